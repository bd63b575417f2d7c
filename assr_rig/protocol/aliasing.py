"""The earphone's field carries the sound itself into the EEG, where sampling may fold it onto a tested rate."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assr_rig.arrays import Array
from assr_rig.stimuli.carriers import CannotMakeError, WaveformRequest
from assr_rig.stimuli.stimulus import Stimulus
from assr_rig.stimuli.waveforms import SampledWaveform, Waveform

USUAL_EEG_RATES_HZ = (250.0, 256.0, 500.0, 512.0, 1000.0, 1024.0, 2000.0, 2048.0)
_LEAST_POWER = 1e-4
"""Lines more than 40 dB under the whole sound are passed over."""
_LINE_OVER_FLOOR = 100
"""In power, over the median of the bins around it. A judgement: no peak of a noise reaches that."""
_FLOOR_BINS = 31
"""About four times the width of a line under the Blackman-Harris window."""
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
    if isinstance(waveform, SampledWaveform):  # it tells its power by bands, whose centres are no lines
        return _lines_among_hz(waveform.samples)
    return waveform.frequencies_hz[waveform.powers > _LEAST_POWER]


def _periodic_waveform(stimulus: Stimulus) -> Waveform | None:
    """As any carrier makes it on a usual rig. A token has the lines of the steady sound."""
    carrier = stimulus.carrier
    has_no_one_rate = stimulus.envelope and not (stimulus.envelope.is_periodic and stimulus.rate_hz)
    if carrier.is_random or has_no_one_rate:
        return None
    request = WaveformRequest(
        sample_rate_hz=_USUAL_AUDIO_RATE_HZ,
        band_hz=carrier.band_hz(*_USUAL_CALIBRATION_HZ),
        envelope=stimulus.envelope,
        alternating=stimulus.polarity == "alternating",
        duration_s=stimulus.duration_s if carrier.needs_duration else None,
        seed=0,
    )
    try:
        return carrier.waveform(request, None)
    except CannotMakeError:  # it is silence, or the gate refuses it and says why
        return None


def _lines_among_hz(samples: Array) -> Array:
    """The peaks of their spectrum that stand clear of what lies around them."""
    from scipy import ndimage, signal

    frequencies_hz, powers = signal.periodogram(samples, _USUAL_AUDIO_RATE_HZ, "blackmanharris", scaling="spectrum")
    floors = np.maximum(_LINE_OVER_FLOOR * ndimage.median_filter(powers, _FLOOR_BINS), _LEAST_POWER * samples.var())
    peaks, _ = signal.find_peaks(powers, height=floors)
    # The top of the window's main lobe is nearly a parabola in decibels, which places a line between two bins.
    below, top, above = np.log(powers[[peaks - 1, peaks, peaks + 1]])
    return frequencies_hz[peaks] + frequencies_hz[1] * (below - above) / (2 * (below - 2 * top + above))
