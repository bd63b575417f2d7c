"""Gaps in a noise."""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from assr_rig.arrays import Array
from assr_rig.schema import problem
from assr_rig.stimuli.envelopes.base import Envelope, register_envelope

_MOST_SILENT_MS_PER_S = 950
"""A judgement: a twentieth of each period is left to sound."""
_EDGE_NUDGE_CYCLES = 5e-6
"""More than a single-precision angle's rounding, so an edge that falls exactly on a frame does not depend on that."""


@register_envelope
class Gap(Envelope):
    """A silence that ends each period. The level is that of the sound without it."""

    kind: Literal["gap"] = "gap"
    gap_ms: Annotated[float, Field(ge=0)]

    counts_in_level: ClassVar[bool] = False

    @model_validator(mode="after")
    def _leaves_some_sound(self) -> Self:
        if self.gap_ms * self.rate_hz > _MOST_SILENT_MS_PER_S:
            raise problem(f"gap_ms {self.gap_ms:g} fills the {1000 / self.rate_hz:g} ms period. Shorten it.", "gap_ms")
        return self

    def amplitude(self, angle: Array) -> Array:
        if self.gap_ms == 0:
            return np.ones_like(angle, dtype=bool)
        share_of_period = (angle / (2 * np.pi) + _EDGE_NUDGE_CYCLES) % 1
        sounding_share = 1 - self.gap_ms * self.rate_hz / 1000
        return share_of_period < sounding_share
