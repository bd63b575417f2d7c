"""Carrier × envelope at unit RMS.

A waveform is a pure function of the frame number, so blocks of any size join without a seam.
"""

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np
from scipy import fft

from assr_rig.arrays import Array
from assr_rig.stimuli.envelopes import Envelope, SeriesEnvelope
from assr_rig.stimuli.sidebands import Sidebands, noise_sidebands, tone_sidebands

Shape = Callable[[Array], Array]
"""An amplitude gain for each frequency."""

_CYCLE = 2 * np.pi * np.arange(4096) / 4096
_NOISE_CREST = 5.5
_NOISE_BANDS = 512
"""A judgement: a noise's power is told in this many bands, each far narrower than any bend of a calibration."""
_LOWEST_BAND_EDGE_HZ = 20.0


class Waveform(Protocol):
    peak: float
    """No sample is larger than this."""
    frequencies_hz: Array
    powers: Array
    """The share of the power at each of `frequencies_hz`."""

    def render(self, first_frame: int, n_frames: int) -> Array: ...


def angle_at(first_frame: int, n_frames: int, cycles_per_frame: float, phase_deg: float = 0.0) -> Array:
    # Wrapped in double precision; single precision then keeps errors below -120 dB at a fraction of the cost.
    cycles = np.arange(first_frame, first_frame + n_frames, dtype=np.float64) * cycles_per_frame + phase_deg / 360
    return (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)


class _Periodic:
    """Most steady sounds repeat exactly within a few seconds, and are then worked out only once."""

    def __init__(self, frequencies_hz: Sequence[float], sample_rate_hz: float) -> None:
        fits = [s for s in (1, 2, 4) if all(hz * s % 1 == 0 for hz in (*frequencies_hz, sample_rate_hz))]
        self._loop_frames = round(fits[0] * sample_rate_hz) if fits else 0

    def _compute(self, first_frame: int, n_frames: int) -> Array:
        raise NotImplementedError

    @cached_property
    def _loop(self) -> Array:
        return self._compute(0, self._loop_frames).astype(np.float32)

    def render(self, first_frame: int, n_frames: int) -> Array:
        return (
            _from_loop(self._loop, first_frame, n_frames) if self._loop_frames else self._compute(first_frame, n_frames)
        )


def _from_loop(loop: Array, first_frame: int, n_frames: int) -> Array:
    at = first_frame % loop.size
    return (
        loop[at : at + n_frames] if at + n_frames <= loop.size else loop.take(np.arange(at, at + n_frames), mode="wrap")
    )


class ToneWaveform(_Periodic):
    """`phase_deg` is that of the carrier's sine at frame 0. `ValueError` if the envelope cannot be made."""

    def __init__(
        self,
        frequency_hz: float,
        envelope: Envelope | None,
        *,
        sample_rate_hz: float,
        shape: Shape | None = None,
        alternating: bool = False,
        phase_deg: float = 0.0,
    ) -> None:
        self._carrier_phase_deg = phase_deg
        self._frequency_hz, self._envelope, self._sample_rate_hz = frequency_hz, envelope, sample_rate_hz
        self._cycle_hz = envelope.rate_hz / (1 + alternating) if envelope else 0.0
        self._phase_deg = envelope.phase_deg / (1 + alternating) if envelope else 0.0
        super().__init__([frequency_hz, self._cycle_hz], sample_rate_hz)
        self._table: Array | None = None
        self._sidebands: Sidebands | None = None
        if isinstance(envelope, SeriesEnvelope):
            self._from_series(tone_sidebands(envelope, frequency_hz, sample_rate_hz, alternating), shape)
        else:
            self._from_cycle(shape, alternating)

    def _from_series(self, sidebands: Sidebands, shape: Shape | None) -> None:
        if shape:
            gains = shape(np.abs(self._frequency_hz + sidebands.offsets_hz))
            sidebands = replace(sidebands, parts=sidebands.parts * gains)
        self._sidebands = sidebands
        self.frequencies_hz, powers = sidebands.around_tone(self._frequency_hz, self._carrier_phase_deg)
        self.powers = powers / powers.sum()
        self._scale = float(1 / np.sqrt(powers.sum()))
        self.peak = self._scale * sidebands.peak

    def _from_cycle(self, shape: Shape | None, alternating: bool) -> None:
        envelope, frequency_hz = self._envelope, self._frequency_hz
        cycle: Array = np.ones(_CYCLE.size, complex)
        if envelope:
            angle = _CYCLE * (1 + alternating)
            cycle = envelope.amplitude(angle) * np.exp(1j * envelope.carrier_shift(angle, frequency_hz))
            cycle *= np.sign(np.cos(_CYCLE)) if alternating else 1
        parts = np.fft.fft(cycle)
        parts_hz = frequency_hz + np.fft.fftfreq(cycle.size, 1 / cycle.size) * self._cycle_hz
        kept = np.abs(parts) ** 2 > 1e-8 * np.sum(np.abs(parts) ** 2)
        if shape or alternating:
            parts = parts * kept * (shape(parts_hz) if shape else 1)
            self._table = cycle = np.fft.ifft(parts)
        self._scale = float(np.sqrt(2 / np.mean(np.abs(cycle) ** 2)))
        self.peak = self._scale * float(np.abs(cycle).max())
        self.frequencies_hz = parts_hz[kept]
        self.powers = np.abs(parts[kept]) ** 2 / np.sum(np.abs(parts[kept]) ** 2)

    def _compute(self, first_frame: int, n_frames: int) -> Array:
        carrier = angle_at(first_frame, n_frames, self._frequency_hz / self._sample_rate_hz, self._carrier_phase_deg)
        if self._envelope is None:
            return np.sin(carrier) * self.peak
        if self._sidebands is not None:
            envelope = self._sidebands.summed(first_frame, n_frames, self._sample_rate_hz)
            return self._scale * (envelope * np.exp(1j * carrier.astype(float))).imag
        angle = angle_at(first_frame, n_frames, self._cycle_hz / self._sample_rate_hz, self._phase_deg)
        if self._table is not None:
            cycle = np.interp(angle, _CYCLE, self._table, period=2 * np.pi)
            return self._scale * (cycle * np.exp(1j * carrier)).imag
        carrier += self._envelope.carrier_shift(angle, self._frequency_hz)
        return self._scale * self._envelope.amplitude(angle) * np.sin(carrier)


def orders_in_band(band_hz: tuple[float, float], rate_hz: float, alternating: bool) -> Array:
    """A train's harmonics: of its rate, or the odd ones of half its rate. `ValueError` if it has none."""
    cycle_hz = rate_hz / (1 + alternating)
    orders = np.arange(1, int(band_hz[1] / cycle_hz) + 1, 1 + alternating)
    orders = orders[orders * cycle_hz >= band_hz[0]]
    if not orders.size:
        raise ValueError("no harmonic of the rate lies in the band")
    return orders


class PulseWaveform(_Periodic):
    """A train of pulses as a sum of harmonics, so that each pulse falls between frames exactly where it should."""

    def __init__(
        self,
        spectrum: Shape,
        band_hz: tuple[float, float],
        rate_hz: float,
        *,
        sample_rate_hz: float,
        shape: Shape | None = None,
        alternating: bool = False,
        phase_deg: float = 0.0,
    ) -> None:
        self._cycles_per_frame = (cycle_hz := rate_hz / (1 + alternating)) / sample_rate_hz
        super().__init__([cycle_hz], sample_rate_hz)
        orders = orders_in_band(band_hz, rate_hz, alternating)
        self.frequencies_hz = orders * cycle_hz
        parts = spectrum(self.frequencies_hz) * (shape(self.frequencies_hz) if shape else 1)
        self.powers = np.abs(parts) ** 2 / np.sum(np.abs(parts) ** 2)
        dense = np.zeros(2 ** int(np.log2(orders[-1]) + 8) + 1, complex)  # fine enough to be read linearly
        dense[orders] = parts * np.exp(1j * orders * np.radians(phase_deg) / (1 + alternating))
        cycle = np.fft.irfft(dense)
        self._table = np.append(cycle, cycle[0]) / cycle.std()
        self.peak = float(np.abs(self._table).max())

    def _compute(self, first_frame: int, n_frames: int) -> Array:
        at = (np.arange(first_frame, first_frame + n_frames) * self._cycles_per_frame % 1) * (self._table.size - 1)
        below = at.astype(np.intp)
        return self._table[below] + (at - below) * (self._table[below + 1] - self._table[below])


class SampledWaveform:
    """These samples from `first_frame` on, with silence around them."""

    def __init__(self, samples: Array, sample_rate_hz: int, first_frame: int = 0) -> None:
        self.samples = samples
        self.first_frame = first_frame
        self.peak = float(np.abs(samples).max())
        n_fft = max(samples.size, sample_rate_hz // 4)
        hz, powers = np.fft.rfftfreq(n_fft, 1 / sample_rate_hz), np.abs(np.fft.rfft(samples, n_fft)) ** 2
        edges_hz = np.append(0, np.geomspace(20, sample_rate_hz / 2, 512))
        self.frequencies_hz = (edges_hz[1:] + edges_hz[:-1]) / 2
        self.powers = np.histogram(hz, edges_hz, weights=powers)[0] / powers.sum()

    def render(self, first_frame: int, n_frames: int) -> Array:
        at = np.arange(first_frame, first_frame + n_frames) - self.first_frame
        return self.samples.take(at, mode="clip") * ((at >= 0) & (at < self.samples.size))


class NoiseWaveform:
    """A loop of random-phase noise: its band, RMS and peak are known before it plays.

    `notch_hz` lies inside the band, and is cut out before the envelope is applied. `ValueError` if the envelope cannot
    be made.
    """

    def __init__(
        self,
        band_hz: tuple[float, float],
        envelope: Envelope | None,
        *,
        pink: bool,
        seed: int,
        sample_rate_hz: float,
        shape: Shape | None = None,
        loop_s: float = 20.0,
        notch_hz: tuple[float, float] | None = None,
    ) -> None:
        # A power of two is a whole number of epochs at no usual rate.
        self.loop_frames, self._skipped = 2 ** math.ceil(math.log2(loop_s * sample_rate_hz)), 0
        self._bands_hz = ((band_hz[0], notch_hz[0]), (notch_hz[1], band_hz[1])) if notch_hz else (band_hz,)
        self._envelope, self._seed, self._sample_rate_hz = envelope, seed, sample_rate_hz
        self._pink, self._shape = pink, shape
        edges_hz = np.array([np.geomspace(*part_hz, _NOISE_BANDS + 1) for part_hz in self._bands_hz])
        self.frequencies_hz = np.sqrt(edges_hz[:, 1:] * edges_hz[:, :-1]).ravel()
        powers = np.diff(edges_hz).ravel() * _noise_size(self.frequencies_hz, pink, shape) ** 2
        self.powers = powers / powers.sum()
        self._sidebands: Sidebands | None = None
        if isinstance(envelope, SeriesEnvelope):
            self._sidebands = noise_sidebands(envelope, band_hz, sample_rate_hz)
            self._scale = float(1 / np.sqrt(self._sidebands.power))
            self.peak = self._scale * self._sidebands.peak * _NOISE_CREST
            self._spread_powers(edges_hz, self._sidebands)
        else:
            cycle = envelope.amplitude(_CYCLE) if envelope and envelope.counts_in_level else np.ones(1)
            self._scale = float(1 / np.sqrt(np.mean(cycle**2)))
            self.peak = self._scale * float(cycle.max()) * _NOISE_CREST

    def _spread_powers(self, edges_hz: Array, sidebands: Sidebands) -> None:
        """Each sideband is a copy of the noise, and they reach far outside its band. `edges_hz` is (n_parts, n)."""
        below_edges = np.pad(self.powers.reshape(len(edges_hz), -1), ((0, 0), (1, 0))).cumsum()
        new_edges_hz = np.append(0, np.geomspace(_LOWEST_BAND_EDGE_HZ, self._sample_rate_hz / 2, _NOISE_BANDS))
        line_powers = np.abs(sidebands.parts) ** 2 / sidebands.power

        def share_below(frequency_hz: float) -> float:
            return line_powers @ np.interp(frequency_hz - sidebands.offsets_hz, edges_hz.ravel(), below_edges)

        # What is shifted below 0 Hz is heard mirrored.
        powers = np.diff([share_below(edge_hz) - share_below(-edge_hz) for edge_hz in new_edges_hz])
        self.frequencies_hz = (new_edges_hz[1:] + new_edges_hz[:-1]) / 2
        self.powers = np.maximum(powers, 0)

    def further_on(self, n_frames: int) -> "NoiseWaveform":
        """The same envelope on another stretch of the noise."""
        self.render(0, 1)  # so that the copy shares the loop
        moved = copy.copy(self)
        moved._skipped = n_frames
        return moved

    @cached_property
    def _loop(self) -> Array:
        return _noise(self.loop_frames, self._sample_rate_hz, self._bands_hz, self._pink, self._shape, self._seed)

    def render(self, first_frame: int, n_frames: int) -> Array:
        noise = self._scale * _from_loop(self._loop, first_frame + self._skipped, n_frames)
        if self._envelope is None:
            return noise
        if self._sidebands is not None:
            return noise * self._sidebands.summed(first_frame, n_frames, self._sample_rate_hz).real
        angle = angle_at(first_frame, n_frames, self._envelope.rate_hz / self._sample_rate_hz, self._envelope.phase_deg)
        return noise * self._envelope.amplitude(angle)


def _noise_size(frequencies_hz: Array, pink: bool, shape: Shape | None) -> Array:
    return frequencies_hz ** (-0.5 if pink else 0.0) * (shape(frequencies_hz) if shape else 1)


@lru_cache(maxsize=8)  # a staircase puts ever new gaps in one noise, and an audiogram has a band for each stimulus
def _noise(
    n_frames: int, rate_hz: float, bands_hz: tuple[tuple[float, float], ...], pink: bool, shape: Shape | None, seed: int
) -> Array:
    frequencies_hz = fft.rfftfreq(n_frames, 1 / rate_hz)
    inside = np.any([(frequencies_hz >= low_hz) & (frequencies_hz <= high_hz) for low_hz, high_hz in bands_hz], axis=0)
    size, random = _noise_size(frequencies_hz[inside], pink, shape), np.random.default_rng(seed)
    spectrum = np.zeros(frequencies_hz.size, np.complex64)
    while True:  # about one draw in thirty has a higher peak
        angles = (2 * np.pi * random.random(size.size)).astype(np.float32)
        spectrum[inside] = size / size.max() * (np.cos(angles) + 1j * np.sin(angles))
        loop = fft.irfft(spectrum)
        loop /= loop.std(dtype=float)
        if np.abs(loop).max() < _NOISE_CREST:
            return loop
