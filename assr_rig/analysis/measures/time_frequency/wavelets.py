"""MNE's Morlet transform, the keys that choose its wavelets, and where in a sweep it can be trusted."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from assr_rig.analysis.measures.rows import thinned
from assr_rig.analysis.measures.time_frequency.coherence import FEWEST_SWEEPS
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.arrays import Array
from assr_rig.protocol.analyses import OnSweeps, PlannedSweeps
from assr_rig.protocol.fields import Band, Window
from assr_rig.schema import AnyCase, Positive, problem

Span = tuple[float, float]
"""From and to, in seconds from the onset."""
Cycles = Annotated[float, Field(ge=1, le=200)]
BaselineMode = Literal["db", "logratio", "ratio", "percent", "zscore", "zlogratio", "mean", "none"]

EDGE_SDS = 3
"""A wavelet is this far inside the sweep, or its value is left out. Beyond it lies 0.13 % of its area."""
SMEAR_SDS = 2
"""A wavelet is this far from a sound or a transient that it must not read. Beyond it lies 2.3 % of its area."""
ROUNDING = 1e-6
"""Far less than a sample, or a step of frequency."""
_TIME_DECIMALS = 9
"""MNE compares times with a baseline's ends exactly, so -0.3 s must not be -0.30000000000000004."""
_MNE_SDS = 5
"""Where MNE ends its wavelets."""
_STEP_SDS = 0.5
"""Of a wavelet, between the points that are tested. Closer points would only repeat each other."""
_FEWEST_CYCLES = 1
"""With fewer, a wavelet is no longer about its own frequency."""
_MOST_FREQUENCIES = 500
"""A judgement: more would take minutes, and give a map of a million rows."""
_TRANSIENT_CYCLES = 4
_TRANSIENT_S = (0.1, 0.4)
"""Judgements: the gamma-band answer to an onset is over by 0.1 s, and the slow waves N1, P2 and N2 by 0.4 s."""
_BASELINE_WORDS = {
    "db": "in decibels against",
    "logratio": "as the logarithm of its ratio to",
    "ratio": "as its ratio to",
    "percent": "as its percentage change from",
    "zscore": "as a z-score against",
    "zlogratio": "as a z-score of its logarithm against",
    "mean": "as its difference from",
}


class OnWavelets(OnSweeps):
    """The keys of every analysis that draws a map of time and frequency."""

    frequencies_hz: Band = (10.0, 90.0)
    step_hz: Positive = 2.0
    cycles: Cycles | tuple[Cycles, Cycles] | None = None
    """In each wavelet. A pair gives those at the lowest and the highest frequency."""
    cycles_per_hz: Annotated[float, Field(gt=0, le=20)] = 0.25
    """Without `cycles`. It gives all wavelets one length."""
    step_s: Annotated[float, Field(ge=0.001, le=1)] | None = None
    """Of the map alone."""
    baseline_s: Window = (-0.3, -0.1)
    baseline_mode: Annotated[BaselineMode, AnyCase] = "db"
    alpha: Annotated[float, Field(ge=0.001, le=0.2)] = 0.05

    @model_validator(mode="after")
    def _has_usable_wavelets(self) -> Self:
        lowest_hz, highest_hz = self.frequencies_hz
        if self.cycles and "cycles_per_hz" in self.model_fields_set:
            raise problem("cycles and cycles_per_hz both set the wavelets. Keep one.", "cycles")
        if not 1 <= (highest_hz - lowest_hz) / self.step_hz <= _MOST_FREQUENCIES:
            raise problem(
                f"step_hz {self.step_hz:g} does not give 2 to {_MOST_FREQUENCIES} frequencies from {lowest_hz:g} to "
                f"{highest_hz:g} Hz. Change it, or frequencies_hz.",
                "step_hz",
            )
        if self.n_cycles(lowest_hz) < _FEWEST_CYCLES:
            raise problem(
                f"cycles_per_hz {self.cycles_per_hz:g} gives under one cycle at {lowest_hz:g} Hz. Raise it, or give "
                "cycles, or begin frequencies_hz higher.",
                "frequencies_hz",
            )
        return self

    def highest_hz(self, rates_hz: Sequence[float]) -> float:
        return self.frequencies_hz[1]

    def grid_hz(self, step_hz: float | None = None) -> Array:
        lowest_hz, highest_hz = self.frequencies_hz
        return np.arange(lowest_hz, highest_hz + ROUNDING, step_hz or self.step_hz)

    def n_cycles(self, frequency_hz: float) -> float:
        if self.cycles is None:
            return self.cycles_per_hz * frequency_hz
        if isinstance(self.cycles, tuple):
            return float(np.interp(frequency_hz, self.frequencies_hz, self.cycles))
        return self.cycles

    def sd_s(self, frequency_hz: float) -> float:
        return self.n_cycles(frequency_hz) / (2 * np.pi * frequency_hz)

    def sd_hz(self, frequency_hz: float) -> float:
        return frequency_hz / self.n_cycles(frequency_hz)

    def needed_s(self, span_s: Span, frequency_hz: float) -> Span:
        """The sweep that holds the wavelets of this span."""
        reach_s = EDGE_SDS * self.sd_s(frequency_hz)
        return span_s[0] - reach_s, span_s[1] + reach_s

    def baseline_misfit(self, window_s: Span, frequency_hz: float) -> str | None:
        if self.baseline_mode == "none":
            return None
        baseline = f"baseline_s {span_text(self.baseline_s)}"
        latest_s = -SMEAR_SDS * self.sd_s(frequency_hz)
        if self.baseline_s[1] > latest_s + ROUNDING:
            return (
                f"the wavelet at {frequency_hz:g} Hz would smear the response into {baseline}. End it by "
                f"{math.floor(100 * latest_s) / 100:g}, or use fewer cycles."
            )
        needed_s = self.needed_s(self.baseline_s, frequency_hz)
        if not holds(window_s, needed_s):
            return (
                f"at {frequency_hz:g} Hz the wavelets of {baseline} reach outside the sweep. "
                f"{widening(window_s, needed_s)}, or write 'baseline_mode: none'."
            )
        return None

    def silence_misfit(self, silence_s: float, frequency_hz: float) -> str | None:
        """`silence_s` is the shortest before a token."""
        reach_s = SMEAR_SDS * self.sd_s(frequency_hz) - self.baseline_s[0]
        if self.baseline_mode != "none" and reach_s > silence_s:
            return (
                f"at {frequency_hz:g} Hz the baseline's wavelets reach {reach_s:.2f} s before the onset, and so into "
                "the token before. Begin baseline_s later, or record with longer silences."
            )
        return None

    def _count_and_baseline_losses(self, planned: PlannedSweeps, frequencies_hz: Sequence[float]) -> Iterator[str]:
        if planned.n_sweeps < FEWEST_SWEEPS:
            yield f"coherence needs {FEWEST_SWEEPS} sweeps, and there will be {planned.n_sweeps}. Raise count."
        if frequencies_hz and (misfit := self.silence_misfit(planned.silence_s, max(frequencies_hz, key=self.sd_s))):
            yield f"power will have no baseline: {misfit}"

    @property
    def wavelets_in_words(self) -> str:
        if self.cycles is None:
            cycles = f"{self.cycles_per_hz:g} cycles for each hertz"
        elif isinstance(self.cycles, tuple):
            cycles = f"{self.cycles[0]:g} to {self.cycles[1]:g} cycles, changing linearly with frequency"
        else:
            cycles = f"{self.cycles:g} cycles"
        lowest_hz, highest_hz = self.frequencies_hz
        return f"MNE's Morlet wavelets ({lowest_hz:g}–{highest_hz:g} Hz in steps of {self.step_hz:g} Hz; {cycles})"

    @property
    def transform_method(self) -> str:
        baseline = ""
        if self.baseline_mode != "none":
            first_s, last_s = self.baseline_s
            baseline = (
                f" Power was expressed {_BASELINE_WORDS[self.baseline_mode]} that from {first_s:g} to {last_s:g} s."
            )
        return (
            f"Sweeps were transformed with {self.wavelets_in_words}, and values within {EDGE_SDS} standard deviations "
            "of a wavelet from a sweep's edge were left out. Inter-trial phase coherence (ITPC) was the length of the "
            "mean unit phasor, evoked power that of the average, and total power the mean of the sweeps' powers."
            f"{baseline} Pairwise phase consistency (PPC) was (N·ITPC² − 1)/(N − 1) at each point, for N sweeps. Over "
            "several points, ITPC and PPC were each averaged, and corrected ITPC was the signed root of the mean PPC."
        )


def transient_s(frequency_hz: float) -> float:
    """For how long the response to a sound's onset lasts at this frequency."""
    return float(np.clip(_TRANSIENT_CYCLES / frequency_hz, *_TRANSIENT_S))


def holds(outer_s: Span, inner_s: Span) -> bool:
    return outer_s[0] - ROUNDING <= inner_s[0] and inner_s[1] <= outer_s[1] + ROUNDING


def span_text(span: tuple[float, float]) -> str:
    return f"[{span[0]:g}, {span[1]:g}]"


def widening(window_s: Span, needed_s: Span) -> str:
    first_s = min(window_s[0], math.floor(100 * needed_s[0]) / 100)
    last_s = max(window_s[1], math.ceil(100 * needed_s[1]) / 100)
    return f"Widen window_s from {span_text(window_s)} to {span_text((first_s, last_s))}"


def window_of(sweeps: Sweeps) -> Span:
    return float(sweeps.times_s[0]), float(sweeps.end_s)


class Transform:
    """Of sweeps that are sampled at these times."""

    def __init__(self, times_s: Array, settings: OnWavelets) -> None:
        self._settings = settings
        self.sample_rate_hz = float(1 / (times_s[1] - times_s[0]))
        self.times_s = np.round(times_s, _TIME_DECIMALS)

    def index(self, time_s: float) -> int:
        """Of the nearest sample."""
        return int(np.clip(round((time_s - self.times_s[0]) * self.sample_rate_hz), 0, self.times_s.size - 1))

    def part(self, span_s: Span) -> slice:
        """With both ends, as MNE crops."""
        return slice(self.index(span_s[0]), self.index(span_s[1]) + 1)

    def tested_points(self, coefficients: Array, frequency_hz: float) -> Array:
        """Of (n_sweeps, n_samples), as few as a test needs."""
        step_s = _STEP_SDS * self._settings.sd_s(frequency_hz)
        return coefficients[:, thinned(1 / self.sample_rate_hz, step_s)].astype(np.complex64)

    def coefficients(self, sweeps_uv: Array, frequency_hz: float, part: slice = slice(None)) -> Array:
        """(n_sweeps, n_samples) to complex (n_sweeps, n_samples of `part`).

        MNE is given only the samples that the part's wavelets reach, which changes no value.
        """
        from mne.time_frequency import tfr_array_morlet  # slow to load

        start, stop, _ = part.indices(self.times_s.size)
        n_reach = math.ceil(_MNE_SDS * self._settings.sd_s(frequency_hz) * self.sample_rate_hz)
        first = max(start - n_reach, 0)
        reached_uv = sweeps_uv[:, first : stop + n_reach].astype(float)
        # MNE takes zeros to lie outside a sweep, but refuses one that is shorter than the wavelet.
        n_lacking = max(2 * n_reach + 1 - reached_uv.shape[1], 0)
        reached_uv = np.pad(reached_uv, ((0, 0), (0, n_lacking)))
        return tfr_array_morlet(
            reached_uv[:, None],
            self.sample_rate_hz,
            [frequency_hz],
            n_cycles=self._settings.n_cycles(frequency_hz),
            zero_mean=True,
            decim=slice(start - first, stop - first),
            verbose="error",
        )[:, 0, 0]
