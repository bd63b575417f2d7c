"""A band of white or pink noise, with or without a notch."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from assr_rig.schema import AnyCase, Model, problem
from assr_rig.stimuli.carriers.base import AudibleHz, CannotMakeError, Carrier, WaveformRequest, register_carrier
from assr_rig.stimuli.waveforms import NoiseWaveform, Shape, Waveform

_NARROWEST_BAND_HZ = 10
"""A judgement: the shortest loop then still has ten components."""
_WIDEST_BAND_HZ = (20.0, 20_000.0)
"""Of any rig."""
_FROZEN_SEED = 0
"""Any fixed value would do, but another would change the sound of every frozen noise."""


class Notch(Model):
    """A band that is cut out of a noise, given by its edges, or by its centre and its width in hertz or octaves."""

    low_hz: AudibleHz | None = None
    high_hz: AudibleHz | None = None
    centre_hz: AudibleHz | None = None
    width_hz: Annotated[float, Field(ge=_NARROWEST_BAND_HZ, le=20_000)] | None = None
    """Half of it lies on each side of the centre."""
    octaves: Annotated[float, Field(ge=0.05, le=10)] | None = None
    """The centre is then the geometric one."""

    @model_validator(mode="after")
    def _is_given_once(self) -> Self:
        given = {key for key, value in self if value is not None}
        if given not in ({"low_hz", "high_hz"}, {"centre_hz", "width_hz"}, {"centre_hz", "octaves"}):
            raise problem("give the notch as low_hz and high_hz, or as centre_hz with either width_hz or octaves.")
        if self.low_hz and self.high_hz and self.high_hz < self.low_hz + _NARROWEST_BAND_HZ:
            raise problem(
                f"high_hz {self.high_hz:g} is not {_NARROWEST_BAND_HZ} Hz above low_hz {self.low_hz:g}. Raise it.",
                "high_hz",
            )
        return self

    @property
    def edges_hz(self) -> tuple[float, float]:
        if self.centre_hz and self.width_hz:
            return self.centre_hz - self.width_hz / 2, self.centre_hz + self.width_hz / 2
        if self.centre_hz and self.octaves:
            return _octaves_around(self.centre_hz, self.octaves)
        assert self.low_hz and self.high_hz
        return self.low_hz, self.high_hz

    def misfit(self, band_hz: tuple[float, float]) -> str | None:
        """Why it is no notch in a noise of this band, if it is none."""
        from_hz, to_hz = self.edges_hz
        low_hz, high_hz = band_hz
        if from_hz >= low_hz + _NARROWEST_BAND_HZ and to_hz <= high_hz - _NARROWEST_BAND_HZ:
            return None
        return (
            f"a notch from {from_hz:.5g} to {to_hz:.5g} Hz does not leave noise on both sides, in a band from "
            f"{low_hz:.5g} to {high_hz:.5g} Hz. Narrow or move the notch, or widen the band."
        )


def _octaves_around(centre_hz: float, octaves: float) -> tuple[float, float]:
    edge_ratio = 2 ** (octaves / 2)
    return centre_hz / edge_ratio, centre_hz * edge_ratio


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
    notch: Notch | None = None
    """The level is that of the noise which is left, so at one level a wider notch raises the spectrum beside it."""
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

    @model_validator(mode="after")
    def _notch_is_inside(self) -> Self:
        misfit = self.notch.misfit(self.band_hz(*_WIDEST_BAND_HZ)) if self.notch else None
        if misfit:
            raise problem(misfit, "notch")
        return self

    @property
    def narrow_band_hz(self) -> float | None:
        return self.centre_hz if self.octaves and self.octaves <= 1 and not self.notch else None

    def band_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        if self.centre_hz and self.octaves:
            return _octaves_around(self.centre_hz, self.octaves)
        return self.low_hz or low_hz, self.high_hz or high_hz

    def is_too_narrow(self, band_hz: tuple[float, float]) -> bool:
        from_hz, to_hz = band_hz
        return to_hz < from_hz + _NARROWEST_BAND_HZ

    def seed_for(self, presentation_seed: int) -> int:
        return _FROZEN_SEED if self.frozen else presentation_seed

    def waveform(self, request: WaveformRequest, equaliser: Shape | None) -> Waveform:
        misfit = self.notch.misfit(request.band_hz) if self.notch else None
        if misfit:
            raise CannotMakeError(misfit, "carrier")
        try:
            return NoiseWaveform(
                request.band_hz,
                request.envelope,
                pink=self.spectrum == "pink",
                seed=request.seed,
                sample_rate_hz=request.sample_rate_hz,
                shape=equaliser,
                loop_s=self.loop_s,
                notch_hz=self.notch.edges_hz if self.notch else None,
            )
        except ValueError as error:
            raise CannotMakeError(str(error), "envelope") from None
