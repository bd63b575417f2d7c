"""Modulations, as functions of the angle of a cosine. Reported phases are against a cosine that peaks at frame 0."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from assr_rig.arrays import Array
from assr_rig.schema import AnyCase, Model, problem

Depth = Annotated[float, Field(ge=0, le=1)]


class Modulation(Model):
    rate_hz: Annotated[float, Field(ge=1, le=2000)]
    phase_deg: Annotated[float, Field(ge=-360, le=360)] = 0.0
    """Of the modulating cosine at time 0."""

    def amplitude(self, angle: Array) -> Array:
        """Relative amplitude at each modulator angle, in radians."""
        return np.ones_like(angle)

    def carrier_shift(self, angle: Array, carrier_hz: float) -> Array | float:
        """What frequency modulation adds to the carrier's phase, in radians."""
        return 0.0

    def _swing(self, angle: Array, carrier_hz: float, depth: float) -> Array:
        # Depth is the whole excursion: 0.2 swings the carrier 10 % each way.
        return carrier_hz * depth / (2 * self.rate_hz) * np.sin(angle)


class Am(Modulation):
    kind: Literal["am"] = "am"
    depth: Depth = 1.0

    def amplitude(self, angle: Array) -> Array:
        return 1 + self.depth * np.cos(angle)


class AmSquared(Modulation):
    kind: Literal["am2"] = "am2"
    depth: Depth = 1.0

    def amplitude(self, angle: Array) -> Array:
        return 1 + self.depth * (0.5 * (1 + np.cos(angle)) ** 2 - 1)


class Fm(Modulation):
    kind: Literal["fm"] = "fm"
    depth: Depth = 0.2

    def carrier_shift(self, angle: Array, carrier_hz: float) -> Array:
        return self._swing(angle, carrier_hz, self.depth)


class Mixed(Modulation):
    kind: Literal["mixed"] = "mixed"
    depth: Depth = 1.0
    fm_depth: Depth = 0.2
    fm_phase_deg: Annotated[float, Field(ge=-360, le=360)] = 0.0

    def amplitude(self, angle: Array) -> Array:
        return 1 + self.depth * np.cos(angle)

    def carrier_shift(self, angle: Array, carrier_hz: float) -> Array:
        return self._swing(angle + float(np.radians(self.fm_phase_deg)), carrier_hz, self.fm_depth)


class Repeat(Modulation):
    """One chirp, click or burst in each period."""

    kind: Literal["repeat"] = "repeat"


class Gap(Modulation):
    """A silence that ends each period. The level is that of the sound without it."""

    kind: Literal["gap"] = "gap"
    gap_ms: Annotated[float, Field(ge=0)]

    @model_validator(mode="after")
    def _leaves_some_sound(self) -> Self:
        if self.gap_ms * self.rate_hz > 950:
            raise problem(f"gap_ms {self.gap_ms:g} fills the {1000 / self.rate_hz:g} ms period. Shorten it.", "gap_ms")
        return self

    def amplitude(self, angle: Array) -> Array:
        # The nudge keeps an edge that falls exactly on a frame from depending on rounding.
        return (angle / (2 * np.pi) + 5e-6) % 1 < 1 - self.gap_ms * self.rate_hz / 1000 + (self.gap_ms == 0)


class Sweep(Am):
    """AM whose rate glides from `rate_hz` to `to_hz` over the token."""

    kind: Literal["sweep"] = "sweep"  # type: ignore[assignment]
    to_hz: Annotated[float, Field(ge=1, le=2000)]
    shape: Annotated[Literal["exponential", "linear"], AnyCase] = "exponential"

    @model_validator(mode="after")
    def _moves(self) -> Self:
        if self.to_hz == self.rate_hz:
            raise problem(f"to_hz {self.to_hz:g} is where the sweep begins. For one rate, use 'kind: am'.", "to_hz")
        return self

    def angle(self, times_s: Array, duration_s: float) -> Array:
        """The integral of the rate."""
        if self.shape == "linear":
            cycles = times_s * (self.rate_hz + (self.to_hz - self.rate_hz) * times_s / (2 * duration_s))
        else:
            growth = np.log(self.to_hz / self.rate_hz) / duration_s
            cycles = self.rate_hz * np.expm1(growth * times_s) / growth
        return 2 * np.pi * cycles + np.radians(self.phase_deg)


Envelope = Annotated[Am | AmSquared | Fm | Mixed | Repeat | Gap | Sweep, Field(discriminator="kind")]
