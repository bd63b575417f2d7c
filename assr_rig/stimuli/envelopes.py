"""Modulations. Each peaks at frame 0, which is the reference of every reported phase."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from assr_rig.arrays import Array
from assr_rig.schema import Model

Depth = Annotated[float, Field(ge=0, le=1)]


class Modulation(Model):
    rate_hz: Annotated[float, Field(ge=1, le=2000)]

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


Envelope = Annotated[Am | AmSquared | Fm | Mixed | Repeat, Field(discriminator="kind")]
