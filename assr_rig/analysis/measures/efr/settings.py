"""The keys of the analysis `efr`."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from assr_rig.detection.mains import NOMINAL_HZ, TOO_CLOSE_HZ, distance_to_mains_hz
from assr_rig.protocol.analyses import Harmonic, OnSweeps
from assr_rig.schema import Positive, problem
from assr_rig.stimuli.envelopes.base import RateHz
from assr_rig.wording import joined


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
            "Each harmonic was given an F-test against those bins and one against the scatter of the sweeps; "
            f"a response was accepted where both, combined over harmonics by Fisher's method, gave p ≤ {self.alpha:g}."
        )

    def measured_harmonics(self, rates_hz: Sequence[float]) -> list[Harmonic]:
        followed_hz = [self.rate_hz] if self.rate_hz else rates_hz
        return [Harmonic(order * rate_hz, order) for rate_hz in followed_hz for order in range(1, self.harmonics + 1)]

    def cautions(self, rates_hz: Sequence[float], mains_hz: float | None) -> list[str]:
        cautions = []
        for possible_hz in NOMINAL_HZ if mains_hz is None else (mains_hz,):
            lost = [
                f"{harmonic.order} ({harmonic.frequency_hz:g} Hz)"
                for harmonic in self.measured_harmonics(rates_hz)
                if distance_to_mains_hz(harmonic.frequency_hz, possible_hz) < TOO_CLOSE_HZ
            ]
            if lost:
                cautions.append(
                    f"with {possible_hz:g} Hz mains, '{self.table_name}' will leave out harmonic(s) "
                    f"{joined(lost, 'and')}, where hum looks the same. Move the envelope's rate_hz: harmonics 1 to 5 "
                    "of 109 Hz are clear of both 50 and 60 Hz."
                )
        return cautions
