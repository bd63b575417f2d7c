"""Carrier × envelope at unit RMS.

A waveform is a pure function of the frame number, so blocks of any size join without a seam.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Protocol

import numpy as np

from assr_rig.arrays import Array
from assr_rig.stimuli.envelopes import Modulation

Shape = Callable[[Array], Array]
"""An amplitude gain for each frequency."""

_CYCLE = 2 * np.pi * np.arange(4096) / 4096
# About 22 s at 48 kHz, and a whole number of epochs at no usual rate.
_NOISE_FRAMES = 2**20
_NOISE_CREST = 5.5


class Waveform(Protocol):
    peak: float
    """No sample is larger than this."""
    frequencies_hz: Array
    powers: Array
    """The share of the power at each of `frequencies_hz`."""

    def render(self, first_frame: int, n_frames: int) -> Array: ...


def extremes(waveform: Waveform, shape: Shape, sample_rate_hz: float) -> tuple[float, float]:
    """The lowest and highest pressure, in units of the RMS, after an earphone whose response is `shape`."""
    edge = 2048
    n_frames = _NOISE_FRAMES if isinstance(waveform, NoiseWaveform) else 2**17
    spectrum = np.fft.rfft(waveform.render(0, n_frames).astype(float))
    spectrum *= shape(np.fft.rfftfreq(n_frames, 1 / sample_rate_hz))
    finer = 1 if isinstance(waveform, NoiseWaveform) else 4  # the peak of a high tone may lie between two frames
    heard = finer * np.fft.irfft(spectrum, finer * n_frames)[finer * edge : -finer * edge]
    rms = float(np.sqrt(waveform.powers @ shape(waveform.frequencies_hz) ** 2))
    return float(heard.min()) / rms, float(heard.max()) / rms


def angle_at(first_frame: int, n_frames: int, cycles_per_frame: float) -> Array:
    # Wrapped in double precision; single precision then keeps errors below -120 dB at a fraction of the cost.
    cycles = np.arange(first_frame, first_frame + n_frames, dtype=np.float64) * cycles_per_frame
    return (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)


class ToneWaveform:
    def __init__(
        self, frequency_hz: float, envelope: Modulation | None, *, sample_rate_hz: float, shape: Shape | None = None
    ) -> None:
        self._frequency_hz, self._envelope, self._sample_rate_hz = frequency_hz, envelope, sample_rate_hz
        cycle: Array = np.ones(_CYCLE.size, complex)
        if envelope:
            cycle = envelope.amplitude(_CYCLE) * np.exp(1j * envelope.carrier_shift(_CYCLE, frequency_hz))
        parts = np.fft.fft(cycle)
        parts_hz = frequency_hz + np.fft.fftfreq(cycle.size, 1 / cycle.size) * (envelope.rate_hz if envelope else 0)
        kept = np.abs(parts) ** 2 > 1e-8 * np.sum(np.abs(parts) ** 2)
        self._shaped: Array | None = None
        if shape:
            parts = parts * kept * shape(parts_hz)
            self._shaped = cycle = np.fft.ifft(parts)
        self._scale = float(np.sqrt(2 / np.mean(np.abs(cycle) ** 2)))
        self.peak = self._scale * float(np.abs(cycle).max())
        self.frequencies_hz = parts_hz[kept]
        self.powers = np.abs(parts[kept]) ** 2 / np.sum(np.abs(parts[kept]) ** 2)

    def render(self, first_frame: int, n_frames: int) -> Array:
        carrier = angle_at(first_frame, n_frames, self._frequency_hz / self._sample_rate_hz)
        if self._envelope is None:
            return np.sin(carrier) * self.peak
        angle = angle_at(first_frame, n_frames, self._envelope.rate_hz / self._sample_rate_hz)
        if self._shaped is not None:
            cycle = np.interp(angle, _CYCLE, self._shaped, period=2 * np.pi)
            return self._scale * (cycle * np.exp(1j * carrier)).imag
        carrier += self._envelope.carrier_shift(angle, self._frequency_hz)
        return self._scale * self._envelope.amplitude(angle) * np.sin(carrier)


class NoiseWaveform:
    """A loop of random-phase noise: its band, RMS and peak are known before it plays."""

    def __init__(
        self,
        band_hz: tuple[float, float],
        envelope: Modulation | None,
        *,
        pink: bool,
        seed: int,
        sample_rate_hz: float,
        shape: Shape | None = None,
    ) -> None:
        self._band_hz, self._envelope, self._seed, self._sample_rate_hz = band_hz, envelope, seed, sample_rate_hz
        self._pink, self._shape = pink, shape
        cycle = envelope.amplitude(_CYCLE) if envelope else np.ones(1)
        self._scale = float(1 / np.sqrt(np.mean(cycle**2)))
        self.peak = self._scale * float(cycle.max()) * _NOISE_CREST
        edges_hz = np.geomspace(*band_hz, 513)
        self.frequencies_hz = np.sqrt(edges_hz[1:] * edges_hz[:-1])
        powers = np.diff(edges_hz) * self._size(self.frequencies_hz) ** 2
        self.powers = powers / powers.sum()

    def _size(self, frequencies_hz: Array) -> Array:
        return frequencies_hz ** (-0.5 if self._pink else 0.0) * (self._shape(frequencies_hz) if self._shape else 1)

    @cached_property
    def _loop(self) -> Array:
        frequencies_hz = np.fft.rfftfreq(_NOISE_FRAMES, 1 / self._sample_rate_hz)
        inside = (frequencies_hz >= self._band_hz[0]) & (frequencies_hz <= self._band_hz[1])
        size = self._size(frequencies_hz[inside])
        random = np.random.default_rng(self._seed)
        spectrum = np.zeros(frequencies_hz.size, complex)
        while True:  # about one draw in thirty has a higher peak
            spectrum[inside] = size * np.exp(2j * np.pi * random.random(size.size))
            loop = np.fft.irfft(spectrum)
            loop /= loop.std()
            if np.abs(loop).max() < _NOISE_CREST:
                return loop.astype(np.float32)

    def render(self, first_frame: int, n_frames: int) -> Array:
        noise = self._scale * self._loop[np.arange(first_frame, first_frame + n_frames) % _NOISE_FRAMES]
        if self._envelope is None:
            return noise
        angle = angle_at(first_frame, n_frames, self._envelope.rate_hz / self._sample_rate_hz)
        return noise * self._envelope.amplitude(angle)
