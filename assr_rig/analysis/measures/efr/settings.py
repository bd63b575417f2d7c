"""The keys of the analysis `efr`."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from assr_rig.analysis.measures.measurable import passes
from assr_rig.analysis.measures.rates import ModulatedStimulus, modulated_stimuli
from assr_rig.detection.mains import NOMINAL_HZ, TOO_CLOSE_HZ, distance_to_mains_hz
from assr_rig.protocol.analyses import Harmonic, OnSweeps, PlannedSweeps
from assr_rig.protocol.model import Condition
from assr_rig.schema import Positive, problem
from assr_rig.stimuli.envelopes.base import RateHz
from assr_rig.wording import joined

_FEWEST_CYCLES = 3
"""With fewer, no bin on either side is nearer to a harmonic than to the next."""
_ROUNDING_CYCLES = 1e-6


class Efr(OnSweeps):
    kind: Literal["efr"] = "efr"
    rate_hz: RateHz | None = None
    """For a sound that states none, such as a sound file. By default, each stimulus's own."""
    harmonics: Annotated[int, Field(ge=1, le=40)] = 5
    noise_bins: Annotated[int, Field(ge=2, le=200, multiple_of=2)] = 10
    """Around each harmonic, half on each side. With `harmonics`, the default is that of Vasilkov and colleagues."""
    from_s: Annotated[float, Field(ge=0)] = 0.02
    """From a token's onset. A judgement: the brainstem's response has begun by then. A steady sound ignores it."""
    to_s: Positive | None = None
    """By default, and at the latest, the token's end."""
    alpha: Annotated[float, Field(gt=0, lt=1)] = 0.05

    @model_validator(mode="after")
    def _window_is_open(self) -> Self:
        if self.to_s and self.to_s <= self.from_s:
            raise problem(f"to_s {self.to_s:g} is not after from_s {self.from_s:g}. Raise it.", "to_s")
        return self

    @property
    def method(self) -> str:
        end = f"{1000 * self.to_s:g} ms" if self.to_s else "its end"
        rate = f"{self.rate_hz:g} Hz" if self.rate_hz else "the modulation rate"
        return (
            "Where both polarities were played, their averages were added and subtracted, and halved. Harmonics 1 to "
            f"{self.harmonics} of {rate} were measured with no taper over whole cycles, from {1000 * self.from_s:g} ms "
            f"after a token's onset to {end}, or over a steady sound's epoch. Any within {TOO_CLOSE_HZ:g} Hz of a "
            "multiple of the mains frequency, or outside the band, was left out. The mean magnitude of up to "
            f"{self.noise_bins // 2} free bins on each side was subtracted from each harmonic, and the differences "
            "were summed, negative ones included. They were also resynthesised with their phases, and the "
            "peak-to-peak amplitude was halved. For the RMS, the bins' mean power was subtracted instead. The "
            "phase-locking value of single sweeps had its floor from the same bins. "
            "Each harmonic was given an F-test against those bins and, with ten sweeps or more, one against their "
            "scatter. Each kind of test was combined over harmonics by Fisher's method, and the larger p was kept. A "
            f"response was accepted at p ≤ {self.alpha:g}, from all harmonics or from the first alone, with "
            "Bonferroni's correction for the two."
        )

    def followed(self, condition: Condition) -> list[ModulatedStimulus]:
        """The stimuli whose responses are measured, each with its rate."""
        modulated = [
            found
            for found in modulated_stimuli(condition)
            if found.stimulus.envelope is None or found.stimulus.envelope.is_periodic
        ]
        if self.rate_hz is None:
            return modulated
        at_that_rate = [found for found in modulated if found.rate_hz == self.rate_hz]
        longest = max(condition.signals, key=lambda stimulus: stimulus.duration_s or 0)
        return at_that_rate or [ModulatedStimulus(longest, self.rate_hz, {})]

    def measured_s(self, window_s: tuple[float, float], token_s: float | None) -> tuple[float, float]:
        """The part of a sweep within which whole cycles are taken."""
        if token_s is None:
            return window_s
        return max(window_s[0], self.from_s), min(window_s[1], token_s, self.to_s or math.inf)

    def n_cycles(self, rate_hz: float, window_s: tuple[float, float], token_s: float | None) -> int:
        start_s, stop_s = self.measured_s(window_s, token_s)
        return math.floor((stop_s - start_s) * rate_hz + _ROUNDING_CYCLES)

    def shortfall(self, rate_hz: float, window_s: tuple[float, float], token_s: float | None) -> str | None:
        if self.n_cycles(rate_hz, window_s, token_s) >= _FEWEST_CYCLES:
            return None
        remedy = "Lengthen eeg.epoch_s or window_s."
        if token_s:
            remedy = f"Lower from_s {self.from_s:g}, or lengthen the shortest of duration_s, window_s and to_s."
        return f"under {_FEWEST_CYCLES} cycles of {rate_hz:g} Hz lie in the part that would be measured. {remedy}"

    def misfit(self, conditions: Sequence[Condition], windows_s: Sequence[tuple[float, float]]) -> str | None:
        """Only where nothing could be measured. Single conditions are left out with a warning."""
        shortfalls = [
            self.shortfall(found.rate_hz, window_s, found.stimulus.duration_s)
            for condition, window_s in zip(conditions, windows_s, strict=True)
            for found in self.followed(condition)
        ]
        if not shortfalls:
            return (
                f"none of its conditions, such as '{conditions[0].name}', has a fixed modulation rate. Name one that "
                "has under conditions, or give the rate as rate_hz."
            )
        return shortfalls[0] if all(shortfalls) else None

    def losses(self, planned: Sequence[PlannedSweeps]) -> Iterator[tuple[str, str]]:
        for own in planned:
            for found in self.followed(own.condition):
                if shortfall := self.shortfall(found.rate_hz, own.window_s, found.stimulus.duration_s):
                    yield own.condition.name, shortfall
                orders = range(1, self.harmonics + 1)
                if outside := [str(order) for order in orders if not passes(own.band_hz, order * found.rate_hz)]:
                    lost = f"harmonic(s) {joined(outside)} of {found.rate_hz:g} Hz will be left out of the sum"
                    yield own.condition.name, f"{lost}, as outside the band. Widen band_hz, or lower `harmonics`."

    def measured_harmonics(self, rates_hz: Sequence[float]) -> list[Harmonic]:
        followed_hz = [self.rate_hz] if self.rate_hz else rates_hz
        return [Harmonic(order * rate_hz, order) for rate_hz in followed_hz for order in range(1, self.harmonics + 1)]

    def cautions(self, rates_hz: Sequence[float], mains_hz: float | None) -> list[str]:
        cautions = []
        for possible_hz in NOMINAL_HZ if mains_hz is None else (mains_hz,):
            lost = [
                f"{harmonic.order} ({harmonic.frequency_hz:g} Hz)"
                for harmonic in self.measured_harmonics(sorted(set(rates_hz)))
                if distance_to_mains_hz(harmonic.frequency_hz, possible_hz) < TOO_CLOSE_HZ
            ]
            if lost:
                cautions.append(
                    f"with {possible_hz:g} Hz mains, '{self.table_name}' will leave out harmonic(s) "
                    f"{joined(lost, 'and')}, where hum looks the same. Move the envelope's rate_hz: harmonics 1 to 5 "
                    "of 109 Hz are clear of both 50 and 60 Hz."
                )
        return cautions
