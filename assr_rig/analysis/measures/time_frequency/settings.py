"""The keys of the analysis `time-frequency`, and where its windows lie in each condition."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from assr_rig.analysis.measures.left_out import UnmeasurableError
from assr_rig.analysis.measures.measurable import passes
from assr_rig.analysis.measures.rates import ModulatedStimulus, modulated_stimuli
from assr_rig.analysis.measures.time_frequency.artefact import ARTEFACT_METHOD
from assr_rig.analysis.measures.time_frequency.coherence import DRAWS
from assr_rig.analysis.measures.time_frequency.wavelets import (
    EDGE_SDS,
    ROUNDING,
    OnWavelets,
    Span,
    holds,
    span_text,
    transient_s,
    widening,
)
from assr_rig.protocol.analyses import PlannedSweeps, Slug
from assr_rig.protocol.fields import Band, Window
from assr_rig.protocol.model import Condition
from assr_rig.schema import Model, problem

_STEADY_FROM_S = 0.2
"""Where the steady part of the response to a click train is taken to begin (Parciauskaite et al. 2019)."""
_FEWEST_CYCLES = 4
"""Of the rate, in the part that is tested. A Hann taper's main lobe then ends halfway to the next harmonic."""
_APART_SDS = 2.45
"""Of a wavelet's spectrum. At this distance it reads 5 % of another response."""


class NamedWindow(Model):
    name: Slug
    span_s: Window | None = None
    """By default, from 0.2 s to the token's end."""
    band_hz: Band | None = None
    """By default, around a multiple of the condition's own rate."""
    harmonic: Annotated[int, Field(ge=1, le=50)] = 1

    @model_validator(mode="after")
    def _has_one_band(self) -> Self:
        if self.band_hz and self.harmonic != 1:
            raise problem("band_hz and harmonic both set the window's band. Keep one.", "harmonic")
        return self


@dataclass(frozen=True)
class Box:
    """A window, as it lies in one condition."""

    name: str
    span_s: Span
    frequencies_hz: list[float]
    modulated: ModulatedStimulus | None = None
    """The stimulus whose rate it is about, unless it has a band of its own."""
    harmonic: int = 1
    tested_s: Span | None = None
    """The part in which that stimulus plays and its onset has died away, if that is long enough for a test."""

    @property
    def rate_hz(self) -> float | None:
        return self.harmonic * self.modulated.rate_hz if self.modulated else None

    @property
    def why_untested(self) -> str | None:
        if self.tested_s or not self.modulated:
            return None
        return (
            f"the window '{self.name}' has no test and no phase, since under four cycles of the rate lie in it between "
            "the response to the onset and the sound's end. Move or lengthen its span_s, lengthen the sound, or give "
            "it a band_hz to test for any locked activity."
        )


class TimeFrequency(OnWavelets):
    kind: Literal["time-frequency"] = "time-frequency"
    windows: Annotated[tuple[NamedWindow, ...], Field(min_length=1, max_length=32)] = (NamedWindow(name="steady"),)
    around_hz: Annotated[float, Field(ge=0, le=50)] = 2.0
    """To each side of the rate, in a window that has no band of its own."""
    head_map: bool = False
    """Of the first window, from every EEG channel."""

    @model_validator(mode="after")
    def _names_each_window_once(self) -> Self:
        names = [window.name for window in self.windows]
        for name in names:
            if names.count(name) > 1:
                raise problem(f"two windows are named '{name}'. Rename one.", "windows")
        return self

    @property
    def uses_all_channels(self) -> bool:
        return self.head_map or super().uses_all_channels

    @property
    def method(self) -> str:
        windows = "; ".join(self._in_words(window) for window in self.windows)
        head = " Any head map is against the average of the usable channels." if self.head_map else ""
        return (
            f"{self.transform_method} These were averaged in windows ({windows}). In a window at a rate, amplitude, "
            "phase and the test came from each sweep's Hann-tapered sinusoid at that rate, after the response to the "
            f"onset. Phase locking was tested against {DRAWS} draws in which sweeps had random signs, at alpha = "
            f"{self.alpha:g} for each condition and window, shared among channels by the maximum statistic. "
            f"{ARTEFACT_METHOD}{head}"
        )

    def _in_words(self, window: NamedWindow) -> str:
        span = "{:g} to {:g} s".format(*window.span_s) if window.span_s else "the steady part"
        if window.band_hz:
            return f"{window.name}: {span}, {window.band_hz[0]:g}–{window.band_hz[1]:g} Hz"
        multiple = "" if window.harmonic == 1 else f"{window.harmonic} times "
        return f"{window.name}: {span}, within {self.around_hz:g} Hz of {multiple}the rate"

    def misfit(self, conditions: Sequence[Condition], windows_s: Sequence[Span]) -> str | None:
        if not any(window.band_hz for window in self.windows) and not any(own.tested for own in conditions):
            return (
                f"none of its conditions, such as '{conditions[0].name}', has one rate to put a window around. Give "
                "each entry of windows a band_hz. For a swept rate, use 'kind: sweep-following'."
            )
        for condition, window_s in zip(conditions, windows_s, strict=True):
            try:
                boxes = [box for window in self.windows for box in self.boxes(window, condition, window_s)]
            except UnmeasurableError as refusal:
                return f"in '{condition.name}', {refusal}"
            if boxes and condition.duration_s is None and self.baseline_mode != "none":
                return f"'{condition.name}' is a steady sound, so it has no baseline. Write 'baseline_mode: none'."
            for frequency_hz in sorted({frequency_hz for box in boxes for frequency_hz in box.frequencies_hz}):
                if misfit := self.baseline_misfit(window_s, frequency_hz):
                    return f"in '{condition.name}', {misfit}"
        return None

    def losses(self, planned: Sequence[PlannedSweeps]) -> Iterator[tuple[str, str]]:
        for own in planned:
            name = own.condition.name
            boxes = [box for window in self.windows for box in self.boxes(window, own.condition, own.window_s)]
            frequencies_hz = [frequency_hz for box in boxes for frequency_hz in box.frequencies_hz]
            yield from ((name, loss) for loss in self._count_and_baseline_losses(own, frequencies_hz))
            for box in boxes:
                if box.why_untested:
                    yield name, box.why_untested
                if not all(passes(own.band_hz, frequency_hz) for frequency_hz in box.frequencies_hz):
                    yield name, f"the window '{box.name}' lies outside band_hz {span_text(own.band_hz)}. Widen that."

    def boxes(self, window: NamedWindow, condition: Condition, window_s: Span) -> list[Box]:
        """One for a window with a band. Otherwise one for each rate, of which a condition may have none."""
        if window.band_hz:
            frequencies_hz = self._frequencies_in(window, window.band_hz)
            return [Box(window.name, self._span_s(window, condition, window_s, frequencies_hz), frequencies_hz)]
        boxes = []
        for modulated in modulated_stimuli(condition):
            rate_hz = window.harmonic * modulated.rate_hz
            frequencies_hz = self._frequencies_in(window, (rate_hz - self.around_hz, rate_hz + self.around_hz))
            self._require_apart(window, condition, modulated)
            span_s = self._span_s(window, condition, window_s, frequencies_hz)
            tested_s = _tested_s(span_s, modulated, rate_hz)
            boxes.append(Box(window.name, span_s, frequencies_hz, modulated, window.harmonic, tested_s))
        return boxes

    def _frequencies_in(self, window: NamedWindow, band_hz: tuple[float, float]) -> list[float]:
        about = f"the window '{window.name}' needs {band_hz[0]:g} to {band_hz[1]:g} Hz"
        if not holds(self.frequencies_hz, band_hz):
            raise UnmeasurableError(f"{about}, and frequencies_hz is {span_text(self.frequencies_hz)}. Widen it.")
        inside_hz = [hz for hz in self.grid_hz().tolist() if holds(band_hz, (hz, hz))]
        if not inside_hz:
            raise UnmeasurableError(f"{about}, where step_hz {self.step_hz:g} puts no wavelet. Lower it.")
        return inside_hz

    def _require_apart(self, window: NamedWindow, condition: Condition, modulated: ModulatedStimulus) -> None:
        """From the rate's other multiples, and from the other stimuli's rates."""
        rate_hz = window.harmonic * modulated.rate_hz
        others_hz = [other.rate_hz for other in modulated_stimuli(condition) if other.stimulus != modulated.stimulus]
        nearest_hz = min([rate_hz + modulated.rate_hz, *others_hz], key=lambda other_hz: abs(other_hz - rate_hz))
        apart_hz = abs(nearest_hz - rate_hz)
        if apart_hz < _APART_SDS * self.sd_hz(rate_hz):
            remedy = "Give them other rates."
            if apart_hz > ROUNDING:
                remedy = f"Give cycles of {math.ceil(_APART_SDS * rate_hz / apart_hz)} or more."
            raise UnmeasurableError(
                f"a wavelet of {self.n_cycles(rate_hz):.3g} cycles cannot tell {rate_hz:g} Hz from a response at "
                f"{nearest_hz:g} Hz. {remedy}"
            )

    def _span_s(self, window: NamedWindow, condition: Condition, window_s: Span, frequencies_hz: list[float]) -> Span:
        longest_hz = max(frequencies_hz, key=self.sd_s)
        if window.span_s:
            span_s = window.span_s
        elif condition.duration_s:
            span_s = (_STEADY_FROM_S, condition.duration_s)
        else:
            reach_s = EDGE_SDS * self.sd_s(longest_hz)
            span_s = (window_s[0] + reach_s, window_s[1] - reach_s)
        if span_s[1] <= span_s[0]:
            raise UnmeasurableError(
                f"the sound is too short for the window '{window.name}' to find a steady part. Give that window a "
                "span_s, or leave this condition out with conditions."
            )
        needed_s = self.needed_s(span_s, longest_hz)
        if not holds(window_s, needed_s):
            raise UnmeasurableError(
                f"the wavelets of the window '{window.name}' reach outside the sweep. {widening(window_s, needed_s)}, "
                "or shorten span_s."
            )
        return span_s


def _tested_s(span_s: Span, modulated: ModulatedStimulus, rate_hz: float) -> Span | None:
    first_s, last_s = span_s
    if duration_s := modulated.stimulus.duration_s:
        first_s = max(first_s, transient_s(rate_hz))
        last_s = min(last_s, duration_s)
    if (last_s - first_s) * modulated.rate_hz < _FEWEST_CYCLES - ROUNDING:
        return None
    return first_s, last_s
