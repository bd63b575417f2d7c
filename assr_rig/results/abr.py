"""An auditory brainstem response as it is reported: a series of levels, each with its averages and its waves.

Times are counted from when the stimulus reaches the ear. Positive is the channel's first electrode: vertex up.
"""

from typing import Annotated, Literal

import numpy as np

from assr_rig.arrays import Array
from assr_rig.results.base import OMIT_IF_EMPTY, Flag, Result
from assr_rig.schema import Decision

WaveName = Literal["I", "III", "V"]
WAVE_NAMES: tuple[WaveName, ...] = ("I", "III", "V")
LatencyName = Literal["I", "III", "V", "I-III", "III-V", "I-V"]
LatencyFinding = Literal["early", "normal", "late"]
SeriesStatus = Literal["measured", "at most", "provisional", "no response", "untested"]
"""`measured` has an absent just under its lowest present. `at most` responded at the lowest level that it may play."""


class Traces(Result):
    """Averages on one time axis."""

    first_ms: float
    step_ms: float
    a_nv: tuple[float, ...]
    b_nv: tuple[float, ...]
    """The two buffers, which share no sweep."""
    rarefaction_nv: Annotated[tuple[float, ...], OMIT_IF_EMPTY] = ()
    condensation_nv: Annotated[tuple[float, ...], OMIT_IF_EMPTY] = ()
    """The same sweeps by polarity, where both were played."""

    @property
    def times_ms(self) -> Array:
        return self.first_ms + self.step_ms * np.arange(len(self.a_nv))

    @property
    def mean_nv(self) -> Array:
        return (np.array(self.a_nv) + np.array(self.b_nv)) / 2


class Wave(Result):
    name: WaveName
    latency_ms: float
    amplitude_nv: float | None = None
    """From its peak to the trough that follows."""
    marked_by: Literal["software", "operator"] = "software"
    ambiguous: Flag = False
    """Another peak fits about as well."""


class Latency(Result):
    """That of a wave, or from one wave to another."""

    name: LatencyName
    latency_ms: float
    finding: LatencyFinding | None = None
    """`None` where no norm holds for this age, stimulus and level, or where a mark is in doubt."""


class LatencyRange(Result):
    """What is normal for one latency at one level."""

    name: LatencyName
    low_ms: float
    high_ms: float
    status: str
    """How well it is sourced."""


class AbrLevel(Result):
    level_db: float
    condition: str
    rate_hz: float | None = None
    decision: Decision | None = None
    """`None` while it is being averaged."""
    reason: str | None = None
    p: float | None = None
    alpha: float | None = None
    """The chance of a false present at this level, over all looks."""
    fmp: float | None = None
    """The variance of the average over that of its residual noise."""
    noise_nv: float | None = None
    """The RMS of the residual noise."""
    n_sweeps: int | None = None
    n_rejected: int | None = None
    masker_db_hl: float | None = None
    """The effective level of the noise in the other ear."""
    ear_specific: bool | None = None
    """False where the other ear may have answered."""
    clamped: Flag = False
    """A control with the earphone's tube clamped. It is no part of the threshold."""
    microphonic_nv: float | None = None
    """Peak to peak, of the early part that inverts with the stimulus. Given only where it stands out of the noise."""
    unlike_open: Flag = False
    """Of a control: its early part that inverts differs beyond chance from that with the tube open."""
    traces: Traces | None = None
    waves: Annotated[tuple[Wave, ...], OMIT_IF_EMPTY] = ()
    latencies: Annotated[tuple[Latency, ...], OMIT_IF_EMPTY] = ()
    norms: Annotated[tuple[LatencyRange, ...], OMIT_IF_EMPTY] = ()

    def wave(self, name: WaveName) -> Wave | None:
        return next((wave for wave in self.waves if wave.name == name), None)


class AbrSeries(Result):
    """One stimulus in one ear. Its levels are in `unit`, loudest first."""

    name: str
    ear: str | None = None
    carrier: str | None = None
    frequency_hz: float | None = None
    rate_hz: float | None = None
    conduction: str | None = None
    channel: str | None = None
    polarity: str | None = None
    """These are `None` where a file from elsewhere does not say."""
    unit: str
    status: SeriesStatus
    lowest_present_db: float | None = None
    """The ABR threshold. It is no estimate of the behavioural one."""
    highest_absent_db: float | None = None
    """Below the lowest present; or, with no response, the loudest level that was absent."""
    ear_specific: bool | None = None
    reason: str | None = None
    """What the status rests on, or still lacks, in a sentence."""
    artefact_possible: Flag = False
    """Its response cannot be told from an artefact. The first caution says why."""
    cautions: Annotated[tuple[str, ...], OMIT_IF_EMPTY] = ()
    levels: tuple[AbrLevel, ...] = ()

    @property
    def finished(self) -> bool:
        return self.status in ("measured", "at most", "no response")
