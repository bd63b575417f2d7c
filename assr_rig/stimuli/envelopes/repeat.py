"""The envelope of a train of pulses."""

from typing import Literal

from assr_rig.stimuli.envelopes.base import Envelope, register_envelope


@register_envelope
class Repeat(Envelope):
    """One chirp, click or burst in each period."""

    kind: Literal["repeat"] = "repeat"
