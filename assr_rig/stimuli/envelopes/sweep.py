"""Amplitude modulation at a rate that changes."""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from assr_rig.arrays import Array
from assr_rig.schema import AnyCase, problem
from assr_rig.stimuli.envelopes.base import RateHz, register_envelope
from assr_rig.stimuli.envelopes.sinusoidal import Am


@register_envelope
class Sweep(Am):
    """AM whose rate glides from `rate_hz` to `to_hz` over the token."""

    kind: Literal["sweep"] = "sweep"  # type: ignore[assignment]
    to_hz: RateHz
    shape: Annotated[Literal["exponential", "linear"], AnyCase] = "exponential"

    can_replace_ramps: ClassVar[bool] = False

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
            growth_per_s = np.log(self.to_hz / self.rate_hz) / duration_s
            cycles = self.rate_hz * np.expm1(growth_per_s * times_s) / growth_per_s
        return 2 * np.pi * cycles + np.radians(self.phase_deg)
