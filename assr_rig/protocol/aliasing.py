"""The earphone's field carries the sound itself into the EEG, where sampling may fold it onto a tested rate."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assr_rig.arrays import Array
from assr_rig.stimuli.carriers import CannotMakeError, WaveformRequest
from assr_rig.stimuli.envelopes import Sweep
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
_WIDEST_CALIBRATION_HZ = (20, 20_000)
"""A click has all that the rig is calibrated for, which may reach down to its own rate."""
_ALONG_SWEEP_HZ = 10.0
"""A judgement: sidebands this near a swept rate are read as a response to it. It is 2.5 SDs of a 40 ms wavelet."""


class Alias(NamedTuple):
    eeg_rate_hz: float
    rate_hz: float
    """A tested rate on which a line of the sound falls."""
    is_folded: bool = True
    """Otherwise the line is at that rate already, whatever the sample rate."""


def aliased_rates(
    stimulus: Stimulus, rates_hz: Sequence[float], eeg_rates_hz: Sequence[float], within_hz: float
) -> list[Alias]:
    lines_hz = _lines_hz(stimulus)
    return [
        Alias(eeg_rate_hz, rate_hz, is_folded=not (np.abs(lines_hz - rate_hz) < within_hz).any())
        for eeg_rate_hz in eeg_rates_hz
        for rate_hz in rates_hz
        if (np.abs(_folded_hz(lines_hz, eeg_rate_hz) - rate_hz) < within_hz).any()
    ]


def sweep_clearance_hz(sweep: Sweep) -> float:
    """A folded carrier under this meets the swept rate: with its sidebands all along, or at one rate."""
    return 2 * max(sweep.rate_hz, sweep.to_hz) + _ALONG_SWEEP_HZ


def aliasing_onto_sweep(stimulus: Stimulus, sweep: Sweep, eeg_rates_hz: Sequence[float]) -> list[float]:
    """The sample rates that fold its carrier onto its own sweep."""
    lines_hz = _lines_hz(stimulus.model_copy(update={"envelope": None}))
    return [rate_hz for rate_hz in eeg_rates_hz if (_folded_hz(lines_hz, rate_hz) < sweep_clearance_hz(sweep)).any()]


def _folded_hz(lines_hz: Array, eeg_rate_hz: float) -> Array:
    return np.abs(lines_hz - eeg_rate_hz * np.rint(lines_hz / eeg_rate_hz))


def _lines_hz(stimulus: Stimulus) -> Array:
    waveform = _periodic_waveform(stimulus)
    if waveform is None:
        return np.zeros(0)
    if isinstance(waveform, SampledWaveform):  # it tells its power by bands, whose centres are no lines
        return _lines_among_hz(waveform.samples)
    return waveform.frequencies_hz[waveform.powers > _LEAST_POWER]


def _periodic_waveform(stimulus: Stimulus) -> Waveform | None:
    """As any carrier makes it on a rig with a wide band. A token has the lines of the steady sound."""
    carrier = stimulus.carrier
    has_no_one_rate = stimulus.envelope and not (stimulus.envelope.is_periodic and stimulus.rate_hz)
    if carrier.is_random or has_no_one_rate:
        return None
    request = WaveformRequest(
        sample_rate_hz=_USUAL_AUDIO_RATE_HZ,
        band_hz=carrier.band_hz(*_WIDEST_CALIBRATION_HZ),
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
