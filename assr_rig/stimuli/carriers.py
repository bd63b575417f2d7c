"""What is modulated."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from assr_rig.schema import AnyCase, Model, problem

AudibleHz = Annotated[float, Field(ge=20, le=20_000)]


class Tone(Model):
    kind: Literal["tone"] = "tone"
    frequency_hz: AudibleHz

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """Where the rig has to be calibrated, given the range in which it is."""
        return self.frequency_hz, self.frequency_hz


class Noise(Model):
    """Gaussian noise. An edge that is left out is the edge of the rig's calibrated range."""

    kind: Literal["noise"] = "noise"
    spectrum: Annotated[Literal["white", "pink"], AnyCase] = "white"
    low_hz: AudibleHz | None = None
    high_hz: AudibleHz | None = None

    @model_validator(mode="after")
    def _band_is_open(self) -> Self:
        if self.low_hz and self.high_hz and self.high_hz < self.low_hz + 10:
            raise problem(f"high_hz {self.high_hz:g} is not 10 Hz above low_hz {self.low_hz:g}. Raise it.", "high_hz")
        return self

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        return self.low_hz or low_hz, self.high_hz or high_hz


Carrier = Annotated[Tone | Noise, Field(discriminator="kind")]
