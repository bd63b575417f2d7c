"""The keys of the analysis `sweep-following`, and the track that a response takes through time and frequency."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from assr_rig.analysis.measures.left_out import UnmeasurableError
from assr_rig.analysis.measures.measurable import passes
from assr_rig.analysis.measures.time_frequency.artefact import ARTEFACT_METHOD
from assr_rig.analysis.measures.time_frequency.coherence import DRAWS
from assr_rig.analysis.measures.time_frequency.wavelets import (
    ROUNDING,
    SMEAR_SDS,
    OnWavelets,
    Span,
    holds,
    span_text,
    transient_s,
    widening,
)
from assr_rig.analysis.measures.transfer.modulator import Modulator
from assr_rig.arrays import Array
from assr_rig.protocol.analyses import PlannedSweeps, Slug
from assr_rig.protocol.fields import Band, Window
from assr_rig.protocol.model import Condition
from assr_rig.stimuli.envelopes import Sweep

FEWEST_SEARCHED = 5
"""Frequencies. A judgement: fewer leave no room for a peak between two edges."""
_LEAST_USABLE_SHARE = 0.5
"""Of a band's frequencies. A judgement: the mean of fewer would be that of another band."""
PEAK_DRAWS = 1000
"""A judgement: 25 lie beyond each end of an interval."""
_COARSEST_STEP_HZ = 1.0
"""Along the sweep, whatever the map's step. A judgement: people's peaks differ by a few hertz."""
_N_RATE_TIMES = 4001
"""A judgement: enough for straight lines to join the rates of an exponential sweep."""


@dataclass(frozen=True)
class Track:
    modulator: Modulator
    frequencies_hz: Array
    times_s: Array
    """When the response passes each frequency."""
    is_clear: Array
    """Of the response to the onset, and of the sound's end."""

    def within(self, band_hz: tuple[float, float]) -> Array:
        return (self.frequencies_hz >= band_hz[0] - ROUNDING) & (self.frequencies_hz <= band_hz[1] + ROUNDING)


class SweepFollowing(OnWavelets):
    kind: Literal["sweep-following"] = "sweep-following"
    frequencies_hz: Band = (10.0, 100.0)
    cycles_per_hz: Annotated[float, Field(gt=0, le=20)] = 0.5
    baseline_s: Window = (-0.5, -0.2)
    delay_ms: Annotated[float, Field(ge=0, le=300)] = 40.0
    """By which the response is taken to follow the sound."""
    search_hz: Band = (30.0, 60.0)
    smoothing_hz: Annotated[float, Field(ge=0.5, le=20)] = 3.0
    """The standard deviation of the Gaussian under which the peak is sought."""
    bands_hz: Annotated[dict[Slug, Band], Field(max_length=32)] = {"low-gamma": (30, 55), "high-gamma": (70, 100)}

    @property
    def curve_step_hz(self) -> float:
        return min(self.step_hz, _COARSEST_STEP_HZ)

    @property
    def method(self) -> str:
        bands = ", ".join(f"{low_hz:g}–{high_hz:g}" for low_hz, high_hz in self.bands_hz.values())
        averaged = f", and averaged in {bands} Hz" if bands else ""
        return (
            f"{self.transform_method} Coherence along the sweep was read every {self.curve_step_hz:g} Hz, "
            f"{self.delay_ms:g} ms after the modulation passed that rate{averaged}. It was tested against {DRAWS} "
            f"draws in which sweeps had random signs, at alpha = {self.alpha:g}, shared among channels by the maximum "
            f"statistic. Where it was significant from {self.search_hz[0]:g} to {self.search_hz[1]:g} Hz, its peak was "
            "sought there on the scale of the single sweep's signal-to-noise ratio, corrected for the mains notch and "
            f"smoothed (Gaussian, SD {self.smoothing_hz:g} Hz), with a 95 % percentile interval from {PEAK_DRAWS} "
            "resamplings of the sweeps. The amplitude's peak was sought likewise, with sweeps weighted by their noise. "
            "A peak was marked as ambiguous at an edge of that band, at the mains, or "
            f"beside a rival. {ARTEFACT_METHOD}"
        )

    def misfit(self, conditions: Sequence[Condition], windows_s: Sequence[Span]) -> str | None:
        swept = [pair for pair in zip(conditions, windows_s, strict=True) if modulators(pair[0])]
        if not swept:
            return (
                f"none of its conditions, such as '{conditions[0].name}', has an envelope of 'kind: sweep'. Give it "
                "one that has. For a constant rate, use 'kind: time-frequency'."
            )
        for condition, window_s in swept:
            try:
                self.track(condition, window_s)
            except UnmeasurableError as refusal:
                return f"in '{condition.name}', {refusal}"
            if misfit := self.baseline_misfit(window_s, min(self.grid_hz().tolist(), key=self.sd_s)):
                return f"in '{condition.name}', {misfit}"
        return None

    def losses(self, planned: Sequence[PlannedSweeps]) -> Iterator[tuple[str, str]]:
        for own in planned:
            if not modulators(own.condition):
                continue
            name = own.condition.name
            shortest_hz = min(self.grid_hz().tolist(), key=self.sd_s)
            yield from ((name, loss) for loss in self._count_and_baseline_losses(own, [shortest_hz]))
            track = self.track(own.condition, own.window_s)
            usable = track.is_clear & [passes(own.band_hz, hz) for hz in track.frequencies_hz]
            if np.sum(usable & track.within(self.search_hz)) < FEWEST_SEARCHED:
                yield name, f"search_hz lies outside band_hz {span_text(own.band_hz)}, so there is no peak. Widen that."
            for band, band_hz in self.bands_hz.items():
                if misfit := self.band_misfit(band, usable & track.within(band_hz)):
                    yield name, misfit

    def band_misfit(self, band: str, used: Array) -> str | None:
        """`used` is true at the band's usable frequencies."""
        low_hz, high_hz = self.bands_hz[band]
        if used.sum() * self.curve_step_hz >= _LEAST_USABLE_SHARE * (high_hz - low_hz):
            return None
        return (
            f"the band '{band}' is left out, since under half of {low_hz:g} to {high_hz:g} Hz is swept, within "
            "frequencies_hz, band_hz and window_s, and clear of the mains and of the sound's ends. Change bands_hz."
        )

    def track(self, condition: Condition, window_s: Span) -> Track:
        """At the frequencies that the sweep passes, and whose wavelets the window holds."""
        modulator, *others = modulators(condition)
        if others or condition.tested:
            raise UnmeasurableError(
                "the response to the sweep cannot be told from that to another modulated stimulus. Give each a "
                "condition of its own, or leave this one out with conditions."
            )
        frequencies_hz, passed_s = _passing(modulator, self.grid_hz(self.curve_step_hz))
        times_s = passed_s + self.delay_ms / 1000
        smears_s = np.array([SMEAR_SDS * self.sd_s(hz) for hz in frequencies_hz])
        transients_s = np.array([transient_s(hz) for hz in frequencies_hz])
        is_clear = (times_s - smears_s >= transients_s) & (passed_s + smears_s <= modulator.duration_s)
        whole = Track(modulator, frequencies_hz, times_s, is_clear)

        searched = whole.within(self.search_hz) & is_clear
        if searched.sum() < FEWEST_SEARCHED:
            clear_hz = frequencies_hz[is_clear]
            known = f"only from {clear_hz[0]:g} to {clear_hz[-1]:g} Hz" if clear_hz.size else "nowhere"
            raise UnmeasurableError(
                f"search_hz {span_text(self.search_hz)} leaves no room for a peak, since the sweep is within "
                f"frequencies_hz and clear of its own onset and end {known}. Move search_hz, widen frequencies_hz, "
                "or use fewer cycles."
            )
        needed_s = np.array([self.needed_s((at_s, at_s), hz) for at_s, hz in zip(times_s, frequencies_hz, strict=True)])
        held = np.array([holds(window_s, own_s) for own_s in needed_s])
        if not held[searched].all():
            remedy = widening(window_s, (needed_s.min(), needed_s.max()))
            raise UnmeasurableError(f"the wavelets of search_hz reach outside the sweep. {remedy}.")
        return Track(modulator, frequencies_hz[held], times_s[held], is_clear[held])


def modulators(condition: Condition) -> list[Modulator]:
    """Of its swept stimuli."""
    return [
        Modulator(stimulus.envelope, stimulus.duration_s)
        for stimulus in condition.stimuli
        if isinstance(stimulus.envelope, Sweep) and stimulus.duration_s
    ]


def _passing(modulator: Modulator, frequencies_hz: Array) -> tuple[Array, Array]:
    """The frequencies that its rate passes, and when. The rate comes from the angle, so any shape of sweep will do."""
    times_s = np.linspace(0, modulator.duration_s, _N_RATE_TIMES)
    rates_hz = np.gradient(modulator.angle(times_s), times_s, edge_order=2) / (2 * np.pi)
    passed_hz = frequencies_hz[(frequencies_hz >= rates_hz.min()) & (frequencies_hz <= rates_hz.max())]
    rising = np.argsort(rates_hz)
    return passed_hz, np.interp(passed_hz, rates_hz[rising], times_s[rising])
