"""The average period from each gap's onset and from its offset, and the sine that fits it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from assr_rig.analysis.measures.rates import ModulatedStimulus, modulated_stimuli
from assr_rig.analysis.measures.rows import column_names, columns, curve_rows
from assr_rig.analysis.registry import register_sweep_analysis
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.detection.sweeps import f_test_p
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.results.table import Row, Table
from assr_rig.schema import Name
from assr_rig.stimuli.envelopes import Gap
from assr_rig.timing.resample import REACH, resample

_POINTS = 24
"""In each period. A judgement: close to the 25 samples that the gap study's 25 ms period has at 1 kHz."""
_FEWEST_SWEEPS = 2
"""The test needs a variance across sweeps."""
_ANGLES = 2 * np.pi * np.arange(_POINTS) / _POINTS


class SineFit(OnSweeps):
    kind: Literal["sine-fit"] = "sine-fit"
    heartbeat: tuple[Name, ...] = ()
    """Channels in which to find the beats."""

    def named_channels(self) -> dict[str, Sequence[str]]:
        return super().named_channels() | {"heartbeat": self.heartbeat}


@dataclass(frozen=True)
class Sine:
    """The fit of a sin(x − b), where a is the amplitude and b the phase delay."""

    n_epochs: int
    amplitude_nv: float
    phase_delay_deg: float
    p: float


@dataclass(frozen=True)
class AveragePeriod:
    """In one channel, from one edge of the gap."""

    labels: Row
    times_ms: Array
    average_nv: Array
    sine: Sine


@register_sweep_analysis(SineFit)
def sine_fit(trials: TrialSet, settings: SineFit, name: str) -> list[Table]:
    limit_uv = settings.reject_uv or trials.reject_uv
    periods: list[AveragePeriod] = []
    # Single periods are rejected here, so whole sweeps are not.
    for sweeps in trials.each(settings, heartbeat=settings.heartbeat, reject=False):
        for modulated in modulated_stimuli(sweeps.condition):
            periods += _average_periods(sweeps, modulated, limit_uv)
    return [_fit_table(periods, name), _curve_table(periods, name)]


def _average_periods(sweeps: Sweeps, modulated: ModulatedStimulus, limit_uv: float) -> Iterator[AveragePeriod]:
    gap = modulated.stimulus.envelope
    if not isinstance(gap, Gap):
        return
    whole_periods = _whole_periods(sweeps, modulated, gap)
    if not whole_periods:
        return
    rate_hz = modulated.rate_hz
    cycles = whole_periods.start + np.arange(len(whole_periods) * _POINTS) / _POINTS - gap.phase_deg / 360
    times_ms = 1000 * _ANGLES / (2 * np.pi * rate_hz)
    # The gap ends each of the modulator's cycles, so a cycle begins at the gap's offset.
    for edge, earlier_s in (("onset", gap.gap_ms / 1000), ("offset", 0.0)):
        periods_nv = 1000 * _periods_uv(sweeps, cycles / rate_hz - earlier_s) / sweeps.gain(rate_hz)
        kept = np.abs(periods_nv).max(axis=(1, 3)) <= 1000 * limit_uv
        if kept.any(axis=1).sum() < _FEWEST_SWEEPS:
            continue
        # a sin(x - b) is the real part of a exp(i (x - b - 90°)).
        fits_nv = periods_nv @ (2j * np.exp(-1j * _ANGLES) / _POINTS)
        for index, channel in enumerate(sweeps.channels):
            yield AveragePeriod(
                labels=sweeps.about(channel) | modulated.labels | {"from": edge},
                times_ms=times_ms,
                average_nv=periods_nv[:, index][kept].mean(axis=0),
                sine=_mean_sine(fits_nv[:, index], kept),
            )


def _whole_periods(sweeps: Sweeps, modulated: ModulatedStimulus, gap: Gap) -> range:
    """Which of the modulator's cycles to average. A token's first and last are not whole."""
    rate_hz = modulated.rate_hz
    duration_s = modulated.stimulus.duration_s
    if not duration_s:
        return range(round(sweeps.span_s * rate_hz))
    first_cycle = max(sweeps.times_s[0], 0) * rate_hz + gap.phase_deg / 360
    last_cycle = min(duration_s, sweeps.times_s[-1]) * rate_hz + gap.phase_deg / 360
    return range(math.ceil(first_cycle) + 1, int(last_cycle))


def _periods_uv(sweeps: Sweeps, times_s: Array) -> Array:
    """(n_sweeps, n_channels, n_periods, n_points), read at `times_s`."""
    n_sweeps, n_channels, n_samples = sweeps.samples_uv.shape
    # A steady sweep holds whole periods, so the one that runs off its end is completed from its start.
    wrapped_uv = np.pad(sweeps.samples_uv.reshape(-1, n_samples), ((0, 0), (REACH, REACH + 1)), "wrap")
    positions = (times_s - sweeps.times_s[0]) % sweeps.span_s / sweeps.step_s + REACH
    return resample(wrapped_uv, positions).reshape(n_sweeps, n_channels, -1, _POINTS)


def _mean_sine(fits_nv: Array, kept: Array) -> Sine:
    """Both are (n_sweeps, n_periods): the complex fit to each period, and whether it is within the limit."""
    mean_nv = fits_nv[kept].mean()
    # Neighbouring periods share their noise, so the test is across whole sweeps.
    used = kept.any(axis=1)
    each_sweep_nv = (fits_nv * kept).sum(axis=1)[used] / kept.sum(axis=1)[used]
    n_sweeps = each_sweep_nv.size
    f_ratio = abs(each_sweep_nv.mean()) ** 2 / each_sweep_nv.var(ddof=1) * n_sweeps
    return Sine(
        n_epochs=int(kept.sum()),
        amplitude_nv=abs(mean_nv),
        phase_delay_deg=-np.degrees(np.angle(mean_nv)) % 360,
        p=float(f_test_p(f_ratio, n_sweeps - 1)),
    )


def _fit_table(periods: list[AveragePeriod], name: str) -> Table:
    return Table(
        name,
        "The fit of a sin(x − b)",
        [period.labels | columns(period.sine) for period in periods],
        measures=column_names(Sine),
        drawn=("amplitude_nv", "phase_delay_deg"),
    )


def _curve_table(periods: list[AveragePeriod], name: str) -> Table:
    rows: list[Row] = []
    for period in periods:
        rows += curve_rows(period.labels, time_ms=period.times_ms, average_nv=period.average_nv)
    return Table(
        f"{name}-curves",
        "The average period",
        rows,
        measures=("average_nv",),
        drawn=("average_nv",),
        x="time_ms",
        curve=True,
    )
