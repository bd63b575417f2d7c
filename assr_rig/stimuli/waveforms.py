"""Carrier × envelope at unit RMS.

A waveform is a pure function of the frame number, so blocks of any size join without a seam.
"""

from functools import cached_property
from typing import Protocol

import numpy as np

from assr_rig.arrays import Array
from assr_rig.stimuli.envelopes import Modulation

_CYCLE = 2 * np.pi * np.arange(4096) / 4096
# About 22 s at 48 kHz, and a whole number of epochs at no usual rate.
_NOISE_FRAMES = 2**20
_NOISE_CREST = 5.5


class Waveform(Protocol):
    peak: float
    """No sample is larger than this."""
    band_hz: tuple[float, float]
    """The frequencies at which the rig has to be calibrated; both are the carrier for a tone."""
    frequencies_hz: Array
    powers: Array
    """The share of the power at each of `frequencies_hz`."""

    @property
    def peak_to_peak(self) -> float: ...

    def render(self, first_frame: int, n_frames: int) -> Array: ...


def _angle(first_frame: int, n_frames: int, cycles_per_frame: float) -> Array:
    # Wrapped in double precision; single precision then keeps errors below -120 dB at a fraction of the cost.
    cycles = np.arange(first_frame, first_frame + n_frames, dtype=np.float64) * cycles_per_frame
    return (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)


class ToneWaveform:
    def __init__(self, frequency_hz: float, envelope: Modulation | None, *, sample_rate_hz: float) -> None:
        self._frequency_hz, self._envelope, self._sample_rate_hz = frequency_hz, envelope, sample_rate_hz
        cycle: Array = np.ones(_CYCLE.size, complex)
        if envelope:
            cycle = envelope.amplitude(_CYCLE) * np.exp(1j * envelope.carrier_shift(_CYCLE, frequency_hz))
        self._scale = float(np.sqrt(2 / np.mean(np.abs(cycle) ** 2)))
        self.peak = self._scale * float(np.abs(cycle).max())
        self.band_hz = (frequency_hz, frequency_hz)
        powers = np.abs(np.fft.fft(cycle)) ** 2
        orders = np.fft.fftfreq(cycle.size, 1 / cycle.size)
        kept = powers > 1e-8 * powers.sum()
        self.frequencies_hz = frequency_hz + orders[kept] * (envelope.rate_hz if envelope else 0)
        self.powers = powers[kept] / powers[kept].sum()

    @cached_property
    def peak_to_peak(self) -> float:
        return float(np.ptp(self.render(0, round(self._sample_rate_hz))))

    def render(self, first_frame: int, n_frames: int) -> Array:
        carrier = _angle(first_frame, n_frames, self._frequency_hz / self._sample_rate_hz)
        if self._envelope is None:
            return self._scale * np.sin(carrier)
        angle = _angle(first_frame, n_frames, self._envelope.rate_hz / self._sample_rate_hz)
        carrier += self._envelope.carrier_shift(angle, self._frequency_hz)
        return self._scale * self._envelope.amplitude(angle) * np.sin(carrier)


class NoiseWaveform:
    """A loop of random-phase noise: its band, RMS and peak are known before it plays."""

    def __init__(
        self, band_hz: tuple[float, float], envelope: Modulation | None, *, pink: bool, seed: int, sample_rate_hz: float
    ) -> None:
        self._envelope, self._pink, self._seed, self._sample_rate_hz = envelope, pink, seed, sample_rate_hz
        self.band_hz = band_hz
        cycle = envelope.amplitude(_CYCLE) if envelope else np.ones(1)
        self._scale = float(1 / np.sqrt(np.mean(cycle**2)))
        self.peak = self._scale * float(cycle.max()) * _NOISE_CREST
        edges_hz = np.geomspace(*band_hz, 513)
        self.frequencies_hz = np.sqrt(edges_hz[1:] * edges_hz[:-1])
        powers = np.diff(np.log(edges_hz) if pink else edges_hz)
        self.powers = powers / powers.sum()

    @cached_property
    def _loop(self) -> Array:
        frequencies_hz = np.fft.rfftfreq(_NOISE_FRAMES, 1 / self._sample_rate_hz)
        inside = (frequencies_hz >= self.band_hz[0]) & (frequencies_hz <= self.band_hz[1])
        size = frequencies_hz[inside] ** (-0.5 if self._pink else 0.0)
        random = np.random.default_rng(self._seed)
        spectrum = np.zeros(frequencies_hz.size, complex)
        while True:  # about one draw in thirty has a higher peak
            spectrum[inside] = size * np.exp(2j * np.pi * random.random(size.size))
            loop = np.fft.irfft(spectrum)
            loop /= loop.std()
            if np.abs(loop).max() < _NOISE_CREST:
                return loop.astype(np.float32)

    @cached_property
    def peak_to_peak(self) -> float:
        return float(np.ptp(self.render(0, _NOISE_FRAMES)))

    def render(self, first_frame: int, n_frames: int) -> Array:
        noise = self._scale * self._loop[np.arange(first_frame, first_frame + n_frames) % _NOISE_FRAMES]
        if self._envelope is None:
            return noise
        angle = _angle(first_frame, n_frames, self._envelope.rate_hz / self._sample_rate_hz)
        return noise * self._envelope.amplitude(angle)
