"""The response's phase delay at the modulation rate, and the latency that it implies."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from assr_rig.analysis.measures.rates import (
    ModulatedStimulus,
    at_nearest_rate,
    complex_amplitudes_nv,
    modulated_stimuli,
)
from assr_rig.analysis.measures.rows import columns
from assr_rig.analysis.registry import register_sweep_analysis
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.detection.sweeps import f_test_p
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.results.table import Row, Table
from assr_rig.schema import Positive

_ALPHA = 0.05
"""The customary level. Noise has a phase too, so none is given for a response that does not reach it."""
_NEAR_WRAP_DEG = 15
"""A judgement, about 1 ms at 40 Hz: a wider margin catches more wrapped latencies, and warns more often for nothing."""


class Latency(OnSweeps):
    kind: Literal["latency"] = "latency"
    cycles: Annotated[int, Field(ge=0, le=20)] = 1
    """Whole cycles that precede the measured phase delay."""
    near_ms: dict[Positive, Positive] = {}
    """By rate. Where it is given, the number of cycles is that which brings the latency nearest."""


@dataclass(frozen=True)
class ChannelDelay:
    """The delay and the latency are `None` where there is no response."""

    channel: str
    amplitude_nv: float
    phase_delay_deg: float | None = None
    latency_ms: float | None = None

    @property
    def near_wrap(self) -> bool:
        """Whether a little noise could have carried the phase delay across 0° or 360°."""
        if not self.phase_delay_deg:
            return False
        return abs(self.phase_delay_deg - 180) > 180 - _NEAR_WRAP_DEG


@dataclass(frozen=True)
class StimulusDelays:
    """The response to one stimulus of one condition."""

    labels: Row
    modulated: ModulatedStimulus
    channels: list[ChannelDelay]


@register_sweep_analysis(Latency)
def latency(trials: TrialSet, settings: Latency, name: str) -> list[Table]:
    measured = measure_delays(trials, settings)
    rows = [delays.labels | columns(channel) for delays in measured for channel in delays.channels]
    near_wrap = any(channel.near_wrap for delays in measured for channel in delays.channels)
    warnings = []
    if near_wrap and not settings.near_ms:
        warnings.append(
            f"'{name}': a phase delay is near 0° or 360°, so its latency may be a whole period out. See near_ms."
        )
    table = Table(
        name,
        "Phase delay and latency",
        rows,
        measures=("amplitude_nv", "phase_delay_deg", "latency_ms"),
        drawn=("amplitude_nv", "latency_ms"),
        remark=(
            "Latency runs from the sound's arrival at the ear. "
            f"It is left out where there is no response at p = {_ALPHA:g}."
        ),
        warnings=warnings,
    )
    return [table]


def measure_delays(trials: TrialSet, settings: Latency) -> list[StimulusDelays]:
    measured = []
    for sweeps in trials.each(settings):
        for modulated in modulated_stimuli(sweeps.condition):
            channels = _channel_delays(sweeps, modulated, settings)
            measured.append(StimulusDelays(sweeps.about() | modulated.labels, modulated, channels))
    return measured


def latency_ms(phase_delay_deg: float, rate_hz: float, settings: Latency) -> float:
    """A phase gives only the part of a cycle. The settings say how many whole cycles came before it."""
    whole_cycles: float = settings.cycles
    if settings.near_ms:
        near_ms = at_nearest_rate(settings.near_ms, rate_hz)
        whole_cycles = np.rint(near_ms / 1000 * rate_hz - phase_delay_deg / 360)
    return 1000 * (phase_delay_deg / 360 + whole_cycles) / rate_hz


def _channel_delays(sweeps: Sweeps, modulated: ModulatedStimulus, settings: Latency) -> list[ChannelDelay]:
    each_sweep_nv = complex_amplitudes_nv(sweeps, sweeps.samples_uv, np.array([modulated.rate_hz]))[..., 0]
    n_sweeps = len(each_sweep_nv)
    means_nv = each_sweep_nv.mean(axis=0)
    errors_nv = each_sweep_nv.std(axis=0, ddof=1) / n_sweeps**0.5
    p_values = f_test_p(np.abs(means_nv / errors_nv) ** 2, n_sweeps - 1)

    # Sweeps begin at the ear, so the tube's delay is already gone; only the modulator's own phase remains.
    envelope = modulated.stimulus.envelope
    modulator_deg = envelope.phase_deg if envelope else 0
    delays_deg = (modulator_deg - np.degrees(np.angle(means_nv))) % 360

    found = []
    for channel, mean_nv, delay_deg, p in zip(sweeps.channels, means_nv, delays_deg, p_values, strict=True):
        if p <= _ALPHA:
            delay_ms = latency_ms(delay_deg, modulated.rate_hz, settings)
            found.append(ChannelDelay(channel, abs(mean_nv), delay_deg, delay_ms))
        else:
            found.append(ChannelDelay(channel, abs(mean_nv)))
    return found
