"""A carrier and an envelope, as another package would add them. Run as a script, it is `assr-rig` with both."""

from typing import Literal

import numpy as np

from assr_rig.cli import main
from assr_rig.stimuli.carriers import AudibleHz, CannotMakeError, Carrier, register_carrier
from assr_rig.stimuli.envelopes import Envelope, register_envelope
from assr_rig.stimuli.waveforms import ToneWaveform


class Chord:
    """Tones of equal power that share no component."""

    def __init__(self, tones):
        self._tones = tones
        self.peak = sum(tone.peak for tone in tones) / np.sqrt(len(tones))
        self.frequencies_hz = np.concatenate([tone.frequencies_hz for tone in tones])
        self.powers = np.concatenate([tone.powers for tone in tones]) / len(tones)

    def render(self, first_frame, n_frames):
        return sum(tone.render(first_frame, n_frames) for tone in self._tones) / np.sqrt(len(self._tones))


@register_carrier
class Fifth(Carrier):
    kind: Literal["fifth"] = "fifth"
    root_hz: AudibleHz

    def band_hz(self, low_hz, high_hz):
        return self.root_hz, 1.5 * self.root_hz

    def waveform(self, request, equaliser):
        if equaliser:
            raise CannotMakeError("a fifth cannot be equalised.", "equalise")
        rate_hz = request.sample_rate_hz
        return Chord([ToneWaveform(hz, request.envelope, sample_rate_hz=rate_hz) for hz in request.band_hz])


@register_envelope
class Cubed(Envelope):
    kind: Literal["cubed"] = "cubed"

    def amplitude(self, angle):
        return (1 + np.cos(angle)) ** 3


if __name__ == "__main__":
    main()
