"""One level's average as its waves are sought in it: smoothed, on a fine grid, and beside its residual noise."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

from assr_rig.arrays import Array
from assr_rig.results.abr import AbrSeries, Traces

STEP_MS = 0.025
"""Finer than a latency is read, whatever the sample rate."""
_SMOOTHING_MS = 0.1
"""The SD of a Gaussian that passes up to 1.3 kHz, above which an ABR has next to nothing. It moves no peak."""
_TROUGH_WITHIN_MS = 1.2
"""After wave I or III: the next wave comes about 1 ms later."""
_V_TROUGH_WITHIN_MS = 3.0
"""After wave V, whose trough is the slow negative wave."""
_LEAST_NOISE_NV = 1.0
"""Below any recording's. It keeps ratios finite for buffers that are alike."""
_BASAL_HZ = 4000.0
"""A burst from this frequency up gives much the same response as a click."""
_LEAST_HZ_WITH_EARLY_WAVES = 1500.0
"""A judgement: lower bursts give one slow wave V, and the ripples before it follow the tone's cycles."""


@dataclass(frozen=True)
class Bounds:
    """Where wave V can lie for a kind of sound. They hold for any age and loss, and are no norm."""

    earliest_ms: float = 4.7
    """About four SDs before an adult's wave V to the loudest click."""
    muscle_from_ms: float = 10.0
    """The post-auricular muscle and the middle-latency waves begin here."""
    latest_ms: float = 15.0
    """Later than a premature baby's near threshold."""
    width: float = 1.0
    """Of the waves, as a multiple of those to a click."""
    has_early_waves: bool = True


def bounds_for(series: AbrSeries) -> Bounds:
    """A sound that is not known is taken for a click."""
    click = Bounds()
    octaves = max(math.log2(_BASAL_HZ / series.frequency_hz), 0) if series.frequency_hz else 0
    if series.carrier == "chirp":  # its parts are timed to arrive together, so wave V may come before a click's
        return replace(click, earliest_ms=3.0, muscle_from_ms=11.0, latest_ms=17.0, width=1 + octaves / 3)
    if series.frequency_hz is None:
        return click
    return Bounds(  # the wave comes about 1 ms later for each octave down, and more near threshold
        muscle_from_ms=click.muscle_from_ms + 0.5 + 1.3 * octaves,
        latest_ms=click.latest_ms + 1.5 * octaves,
        width=1 + octaves / 3,
        has_early_waves=series.frequency_hz >= _LEAST_HZ_WITH_EARLY_WAVES,
    )


@dataclass(frozen=True)
class Waveform:
    times_ms: Array
    mean_nv: Array
    noise_nv: Array
    """Half the buffers' difference, which has the noise of their mean and none of the response."""
    width: float

    @classmethod
    def of(cls, traces: Traces, width: float) -> Self:
        recorded_ms = traces.times_ms
        times_ms = np.arange(recorded_ms[0], recorded_ms[-1] + STEP_MS / 2, STEP_MS)
        buffers_nv = CubicSpline(recorded_ms, [traces.a_nv, traces.b_nv], axis=1)(times_ms)
        a_nv, b_nv = gaussian_filter1d(buffers_nv, _SMOOTHING_MS * width / STEP_MS, mode="nearest")
        return cls(times_ms, (a_nv + b_nv) / 2, (a_nv - b_nv) / 2, width)

    def index(self, time_ms: float) -> int:
        return int(np.clip(round((time_ms - self.times_ms[0]) / STEP_MS), 0, len(self.times_ms) - 1))

    def steps(self, click_ms: float) -> int:
        """In a time that is given for a click's waves, and is longer for wider ones."""
        return round(click_ms * self.width / STEP_MS)

    def fall_nv(self, index: int, *, is_wave_v: bool) -> float:
        """From this point to the trough that follows."""
        within = self.steps(_V_TROUGH_WITHIN_MS if is_wave_v else _TROUGH_WITHIN_MS)
        return float(self.mean_nv[index] - self.mean_nv[index : index + within + 1].min())


def can_be_read(traces: Traces | None) -> bool:
    if traces is None or len(traces.a_nv) != len(traces.b_nv) or len(traces.a_nv) < 4 or traces.step_ms <= 0:
        return False
    return bool(np.isfinite(traces.mean_nv).all())


def noise_rms_nv(noise_nv: Array) -> float:
    return max(float(np.sqrt(np.mean(noise_nv**2))), _LEAST_NOISE_NV)


def sharpness_nv(trace_nv: Array, n_steps: int) -> Array:
    """How far each point is above the mean of the two that lie `n_steps` to either side."""
    padded_nv = np.pad(trace_nv, n_steps, mode="edge")
    return trace_nv - (padded_nv[: -2 * n_steps] + padded_nv[2 * n_steps :]) / 2
