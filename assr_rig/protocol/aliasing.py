"""The earphone's field carries the sound itself into the EEG, where sampling may fold it onto a tested rate."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assr_rig.arrays import Array
from assr_rig.stimuli.carriers import Pulse, Tone
from assr_rig.stimuli.envelopes import Sweep
from assr_rig.stimuli.stimulus import Stimulus
from assr_rig.stimuli.waveforms import PulseWaveform, ToneWaveform, Waveform

USUAL_EEG_RATES_HZ = (250.0, 256.0, 500.0, 512.0, 1000.0, 1024.0, 2000.0, 2048.0)
_LEAST_POWER = 1e-4
"""Lines more than 40 dB under the whole sound are passed over."""
_USUAL_AUDIO_RATE_HZ = 48_000
_USUAL_CALIBRATION_HZ = (125, 8000)


class Alias(NamedTuple):
    eeg_rate_hz: float
    rate_hz: float
    """The first of the tested rates on which a line of the sound falls."""


def aliased_rates(
    stimulus: Stimulus, rates_hz: Sequence[float], eeg_rates_hz: Sequence[float], within_hz: float
) -> list[Alias]:
    lines_hz = _lines_hz(stimulus)
    aliases = []
    for eeg_rate_hz in eeg_rates_hz:
        folded_hz = np.abs(lines_hz - eeg_rate_hz * np.rint(lines_hz / eeg_rate_hz))
        hit_hz = [rate_hz for rate_hz in rates_hz if (np.abs(folded_hz - rate_hz) < within_hz).any()]
        if hit_hz:
            aliases.append(Alias(eeg_rate_hz, hit_hz[0]))
    return aliases


def _lines_hz(stimulus: Stimulus) -> Array:
    waveform = _periodic_waveform(stimulus)
    if waveform is None:
        return np.zeros(0)
    return waveform.frequencies_hz[waveform.powers > _LEAST_POWER]


def _periodic_waveform(stimulus: Stimulus) -> Waveform | None:
    carrier = stimulus.carrier
    alternating = stimulus.polarity == "alternating"
    if isinstance(carrier, Tone) and not isinstance(stimulus.envelope, Sweep):
        return ToneWaveform(
            carrier.frequency_hz, stimulus.envelope, sample_rate_hz=_USUAL_AUDIO_RATE_HZ, alternating=alternating
        )
    if isinstance(carrier, Pulse) and stimulus.rate_hz:
        band_hz = carrier.band_hz(*_USUAL_CALIBRATION_HZ)
        try:
            return PulseWaveform(
                carrier.spectrum,
                band_hz,
                stimulus.rate_hz,
                sample_rate_hz=_USUAL_AUDIO_RATE_HZ,
                alternating=alternating,
            )
        except ValueError:  # the gate refuses such a sound, and says why
            return None
    return None
