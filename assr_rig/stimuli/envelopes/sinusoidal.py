"""Sinusoidal modulation of amplitude, of frequency, or of both."""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from assr_rig.arrays import Array
from assr_rig.stimuli.envelopes.base import Envelope, PhaseDeg, register_envelope

Depth = Annotated[float, Field(ge=0, le=1)]


@register_envelope
class Am(Envelope):
    kind: Literal["am"] = "am"
    depth: Depth = 1.0

    can_replace_ramps: ClassVar[bool] = True

    def amplitude(self, angle: Array) -> Array:
        return 1 + self.depth * np.cos(angle)


@register_envelope
class AmSquared(Envelope):
    kind: Literal["am2"] = "am2"
    depth: Depth = 1.0

    can_replace_ramps: ClassVar[bool] = True

    def amplitude(self, angle: Array) -> Array:
        return 1 + self.depth * (0.5 * (1 + np.cos(angle)) ** 2 - 1)


@register_envelope
class Fm(Envelope):
    kind: Literal["fm"] = "fm"
    depth: Depth = 0.2

    modulates_frequency: ClassVar[bool] = True

    def carrier_shift(self, angle: Array, carrier_hz: float) -> Array:
        return _modulation_index(carrier_hz, self.rate_hz, self.depth) * np.sin(angle)


@register_envelope
class Mixed(Envelope):
    kind: Literal["mixed"] = "mixed"
    depth: Depth = 1.0
    fm_depth: Depth = 0.2
    fm_phase_deg: PhaseDeg = 0.0

    modulates_frequency: ClassVar[bool] = True
    can_replace_ramps: ClassVar[bool] = True

    def amplitude(self, angle: Array) -> Array:
        return 1 + self.depth * np.cos(angle)

    def carrier_shift(self, angle: Array, carrier_hz: float) -> Array:
        fm_angle = angle + float(np.radians(self.fm_phase_deg))
        return _modulation_index(carrier_hz, self.rate_hz, self.fm_depth) * np.sin(fm_angle)


def _modulation_index(carrier_hz: float, rate_hz: float, depth: float) -> float:
    """Depth is the whole excursion: 0.2 swings the carrier 10 % each way."""
    return carrier_hz * depth / (2 * rate_hz)
