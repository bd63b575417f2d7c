"""What every envelope provides, and the registry in which envelopes are found."""

from typing import Annotated, ClassVar, TypeVar

import numpy as np
from pydantic import Field

from assr_rig.arrays import Array
from assr_rig.registry import Registry
from assr_rig.schema import Model
from assr_rig.stimuli.kinds import kind_of

RateHz = Annotated[float, Field(ge=1, le=2000)]
PhaseDeg = Annotated[float, Field(ge=-360, le=360)]


class Envelope(Model):
    """A function of the angle of a cosine. Reported phases are against a cosine that peaks at frame 0.

    A subclass names itself with `kind: Literal["name"] = "name"`, and its other fields are its keys in a protocol.
    One whose rate changes during a token is a subclass of `Sweep`.
    """

    rate_hz: RateHz
    phase_deg: PhaseDeg = 0.0
    """Of the modulating cosine at time 0."""
    kind: str

    is_periodic: ClassVar[bool] = True
    """Otherwise `rate_hz` is only a mean, and no response is sought at it."""
    modulates_frequency: ClassVar[bool] = False
    """It has a `carrier_shift`, so a carrier that could not follow that is refused."""
    can_replace_ramps: ClassVar[bool] = False
    """It is smooth, so a token that begins and ends in its troughs needs no ramps."""
    counts_in_level: ClassVar[bool] = True
    """Otherwise a noise's level is that which it has without the envelope, whose amplitude must not pass 1."""

    def amplitude(self, angle: Array) -> Array:
        """Relative amplitude at each modulator angle, in radians."""
        return np.ones_like(angle)

    def carrier_shift(self, angle: Array, carrier_hz: float) -> Array | float:
        """What frequency modulation adds to the carrier's phase, in radians."""
        return 0.0


ENVELOPES: Registry[type[Envelope]] = Registry("kind of envelope", "assr_rig.stimuli.envelopes")

EnvelopeType = TypeVar("EnvelopeType", bound=type[Envelope])


def register_envelope(envelope: EnvelopeType) -> EnvelopeType:
    ENVELOPES.add(kind_of(envelope), envelope)
    return envelope
