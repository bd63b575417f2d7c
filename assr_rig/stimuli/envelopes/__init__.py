"""Modulations. Every module in this folder is searched for envelopes, so a new one need not be listed here."""

from assr_rig.stimuli.envelopes.base import ENVELOPES, Envelope, register_envelope
from assr_rig.stimuli.envelopes.gap import Gap
from assr_rig.stimuli.envelopes.jittered import Jittered
from assr_rig.stimuli.envelopes.pulsed import Rectangular, SeriesEnvelope, Transposed
from assr_rig.stimuli.envelopes.repeat import Repeat
from assr_rig.stimuli.envelopes.sinusoidal import Am, AmSquared, Fm, Mixed
from assr_rig.stimuli.envelopes.sweep import Sweep

__all__ = [
    "ENVELOPES",
    "Am",
    "AmSquared",
    "Envelope",
    "Fm",
    "Gap",
    "Jittered",
    "Mixed",
    "Rectangular",
    "Repeat",
    "SeriesEnvelope",
    "Sweep",
    "Transposed",
    "register_envelope",
]
