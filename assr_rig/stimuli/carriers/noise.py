"""A band of white or pink noise."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from assr_rig.schema import AnyCase, problem
from assr_rig.stimuli.carriers.base import AudibleHz, Carrier, WaveformRequest, register_carrier
from assr_rig.stimuli.waveforms import NoiseWaveform, Shape, Waveform

_NARROWEST_BAND_HZ = 10
"""A judgement: the shortest loop then still has ten components."""
_FROZEN_SEED = 0
"""Any fixed value would do, but another would change the sound of every frozen noise."""


@register_carrier
class Noise(Carrier):
    """Gaussian noise. An edge that is left out is the edge of the rig's calibrated range."""

    kind: Literal["noise"] = "noise"
    spectrum: Annotated[Literal["white", "pink"], AnyCase] = "white"
    low_hz: AudibleHz | None = None
    high_hz: AudibleHz | None = None
    centre_hz: AudibleHz | None = None
    octaves: Annotated[float, Field(ge=0.05, le=10)] | None = None
    """With `centre_hz`, another way to give the edges."""
    frozen: bool = False
    """The same samples in every trial and presentation."""
    loop_s: Annotated[float, Field(ge=1, le=100)] = 20.0
    """It does not repeat sooner than this."""

    is_random: ClassVar[bool] = True

    @model_validator(mode="after")
    def _band_is_open(self) -> Self:
        if self.low_hz and self.high_hz and self.is_too_narrow((self.low_hz, self.high_hz)):
            raise problem(
                f"high_hz {self.high_hz:g} is not {_NARROWEST_BAND_HZ} Hz above low_hz {self.low_hz:g}. Raise it.",
                "high_hz",
            )
        is_half_given = bool(self.centre_hz) != bool(self.octaves)
        is_given_twice = self.centre_hz and (self.low_hz or self.high_hz)
        if is_half_given or is_given_twice:
            raise problem("give the band as centre_hz with octaves, or as low_hz and high_hz.", "centre_hz")
        return self

    @property
    def narrow_band_hz(self) -> float | None:
        return self.centre_hz if self.octaves and self.octaves <= 1 else None

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        if self.centre_hz and self.octaves:
            edge_ratio = 2 ** (self.octaves / 2)
            return self.centre_hz / edge_ratio, self.centre_hz * edge_ratio
        return self.low_hz or low_hz, self.high_hz or high_hz

    def is_too_narrow(self, band_hz: tuple[float, float]) -> bool:
        from_hz, to_hz = band_hz
        return to_hz < from_hz + _NARROWEST_BAND_HZ

    def seed_for(self, presentation_seed: int) -> int:
        return _FROZEN_SEED if self.frozen else presentation_seed

    def waveform(self, request: WaveformRequest, equaliser: Shape | None) -> Waveform:
        return NoiseWaveform(
            request.band_hz,
            request.envelope,
            pink=self.spectrum == "pink",
            seed=request.seed,
            sample_rate_hz=request.sample_rate_hz,
            shape=equaliser,
            loop_s=self.loop_s,
        )
