"""Each sweep's wavelet coefficients along the track, and what the filters do to a response there."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from assr_rig.analysis.measures.sweep_following.settings import SweepFollowing, Track
from assr_rig.analysis.measures.time_frequency.maps import frequency_misfit, reads_hum
from assr_rig.analysis.measures.time_frequency.wavelets import Transform
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.arrays import Array
from assr_rig.detection.mains import TOO_CLOSE_HZ, distance_to_mains_hz

_PAD_S = 2.0
"""The notch rings for less than this."""
_MOST_CHANGE = 0.1
"""A judgement: where the notch changes a response's signal-to-noise ratio by more, its coherence is marked."""
_NOTCH_SDS = 3
_NOTCH_HZ = 2.0
"""A wavelet further from the mains than this many hertz and those SDs of its spectrum does not feel the notch."""
_OFFSETS_SDS = np.linspace(-4, 4, 161)
"""Across a wavelet's spectrum."""


@dataclass(frozen=True)
class Reading:
    """Only at the frequencies that the recording can be read at."""

    track: Track
    amplitudes_nv: Array
    """(n_channels, n_sweeps, n_frequencies): complex, and scaled to the response's amplitude before the filters."""
    snr_kept: Array
    """The share of a response's signal-to-noise ratio, in amplitude, that the filters leave."""
    at_mains: Array
    mains_hz: float
    """0 where there is no hum."""

    @property
    def is_usable(self) -> Array:
        return self.track.is_clear & ~self.at_mains


def read_along(sweeps: Sweeps, settings: SweepFollowing, track: Track) -> Reading:
    readable = [
        not (frequency_misfit(sweeps, hz) or reads_hum(sweeps, settings, hz)) for hz in track.frequencies_hz.tolist()
    ]
    track = Track(track.modulator, track.frequencies_hz[readable], track.times_s[readable], track.is_clear[readable])
    transform = Transform(sweeps.times_s, settings)

    def along(sweeps_uv: Array) -> Array:
        found = np.zeros((len(sweeps_uv), track.frequencies_hz.size), complex)
        for column, (frequency_hz, time_s) in enumerate(zip(track.frequencies_hz, track.times_s, strict=True)):
            found[:, column] = transform.coefficients(sweeps_uv, frequency_hz, transform.part((time_s, time_s)))[:, 0]
        return found

    plain, filtered = np.abs(along(_model_responses(sweeps, settings, track)))
    snr_kept = filtered / plain / np.array([_noise_gain(sweeps, settings, hz) for hz in track.frequencies_hz])
    coefficients = np.array([along(sweeps.samples_uv[:, row]) for row in range(len(sweeps.channels))])
    at_mains = _at_mains(sweeps, settings, track, snr_kept)
    return Reading(track, 1000 * coefficients / filtered, snr_kept, at_mains, sweeps.mains_hz or 0)


def _at_mains(sweeps: Sweeps, settings: SweepFollowing, track: Track, snr_kept: Array) -> Array:
    """Out to the furthest frequency that a notch distorts. Its loss of signal and of noise cancel at some within."""
    distances_hz = distance_to_mains_hz(track.frequencies_hz, sweeps.mains_hz or 0)
    reaches_hz = np.array([_NOTCH_HZ + _NOTCH_SDS * settings.sd_hz(hz) for hz in track.frequencies_hz])
    is_distorted = (distances_hz < reaches_hz) & (np.abs(snr_kept - 1) > _MOST_CHANGE)
    return distances_hz <= distances_hz[is_distorted].max(initial=TOO_CLOSE_HZ)


def _model_responses(sweeps: Sweeps, settings: SweepFollowing, track: Track) -> Array:
    """(2, n_samples): a response of 1 µV at every rate, before and after the filters."""
    n_pad = round(_PAD_S / sweeps.step_s)
    n_samples = sweeps.times_s.size
    times_s = sweeps.times_s[0] + sweeps.step_s * np.arange(-n_pad, n_samples + n_pad) - settings.delay_ms / 1000
    sounding = (times_s >= 0) & (times_s <= track.modulator.duration_s)
    plain = sounding * np.cos(track.modulator.angle(times_s))
    filtered = fft.irfft(fft.rfft(plain) * sweeps.gain(fft.rfftfreq(plain.size, sweeps.step_s)), plain.size)
    return np.array([plain, filtered])[:, n_pad : n_pad + n_samples]


def _noise_gain(sweeps: Sweeps, settings: SweepFollowing, frequency_hz: float) -> float:
    """Of the filters, for white noise under this wavelet."""
    gains = sweeps.gain(frequency_hz + settings.sd_hz(frequency_hz) * _OFFSETS_SDS)
    return float(np.sqrt(np.average(gains**2, weights=np.exp(-(_OFFSETS_SDS**2)))))
