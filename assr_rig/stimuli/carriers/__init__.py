"""What is modulated. Every module in this folder is searched for carriers, so a new one need not be listed here."""

from assr_rig.stimuli.carriers.base import (
    CARRIERS,
    AudibleHz,
    CannotMakeError,
    Carrier,
    WaveformRequest,
    register_carrier,
)
from assr_rig.stimuli.carriers.noise import Noise, Notch
from assr_rig.stimuli.carriers.pulses import Burst, Chirp, Click, Pulse, cochlear_delay_s
from assr_rig.stimuli.carriers.silence import Silence
from assr_rig.stimuli.carriers.tone import Tone
from assr_rig.stimuli.carriers.vowel import Vowel
from assr_rig.stimuli.carriers.wav import Wav
from assr_rig.stimuli.sound import Sound

__all__ = [
    "CARRIERS",
    "AudibleHz",
    "Burst",
    "CannotMakeError",
    "Carrier",
    "Chirp",
    "Click",
    "Noise",
    "Notch",
    "Pulse",
    "Silence",
    "Sound",
    "Tone",
    "Vowel",
    "Wav",
    "WaveformRequest",
    "cochlear_delay_s",
    "register_carrier",
]
