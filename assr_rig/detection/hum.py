"""Removes mains hum and slow waves with one zero-phase filter, retuned to the mains every second.

Zero phase and unit gain mean that a response needs no correction afterwards. The price is a lag of two seconds.
"""

from functools import cache

import numpy as np
from scipy import fft

from assr_rig.arrays import Array, raised_cosine
from assr_rig.detection.mains import MainsTracker, distance_to_mains_hz
from assr_rig.detection.ring_buffer import Cursor, RingBuffer

HOP_S = 0.5
REACH_S = 1.5
NOTCH_HZ = 2.0
"""Further than this from a mains harmonic, the filter changes nothing."""
_RETUNE_HZ = 0.002


@cache
def _notch_table() -> tuple[Array, Array]:
    times_s = np.linspace(-REACH_S, REACH_S, 601)
    kernel = np.sinc(2 * times_s) * np.kaiser(times_s.size, 7.0)
    offsets_hz = np.linspace(0, 2 * NOTCH_HZ, 2001)
    removed = np.cos(2 * np.pi * offsets_hz[:, None] * times_s) @ kernel / kernel.sum()
    return offsets_hz, 1 - removed * raised_cosine(4 - offsets_hz)


def notch_gain(frequencies_hz: Array, mains_hz: float | None) -> Array:
    if not mains_hz:
        return np.ones_like(frequencies_hz, dtype=float)
    return np.interp(distance_to_mains_hz(frequencies_hz, mains_hz), *_notch_table())


class HumRemover:
    """Output begins at sample `first_sample`, a little before the input, and keeps the input's numbering."""

    def __init__(self, n_channels: int, sample_rate_hz: float, *, pass_from_hz: float, mains_hz: float | None) -> None:
        self._sample_rate_hz = sample_rate_hz
        self._hop, self._reach = round(HOP_S * sample_rate_hz), round(REACH_S * sample_rate_hz)
        self._span = self._hop + 2 * self._reach
        self._n_fft = fft.next_fast_len(self._span, real=True)
        self._frequencies_hz = fft.rfftfreq(self._n_fft, 1 / sample_rate_hz)
        # A gentle slope rings only briefly after a blink.
        self._high_pass = raised_cosine(2 * self._frequencies_hz / pass_from_hz - 1)
        self._gain = self._high_pass
        self._tuned_hz, self._n_hops = 0.0, 0
        self._ramp = np.linspace(-1, 1, self._span)
        self._ramp /= np.linalg.norm(self._ramp)
        self._ring = RingBuffer(n_channels, 4 * self._span)
        self._cursor: Cursor | None = None
        self.first_sample = -self._hop
        self.mains = MainsTracker(sample_rate_hz, self._span, mains_hz)

    def push(self, samples: Array) -> list[tuple[Array, Array]]:
        """Takes up to a second of EEG. Gives a clean block and each channel's RMS hum for every hop completed."""
        self._ring.write(samples)
        if self._cursor is None:
            if self._ring.stop < self._span:
                return []
            self._cursor = self._begin()
        blocks = []
        while self._cursor.n_unread >= self._span:
            blocks.append(self._filter(self._cursor.read(self._span, advance=self._hop)))
        return blocks

    def flush(self) -> list[tuple[Array, Array]]:
        """The blocks up to a little past the end of a recording."""
        if self._cursor is None:
            return []
        edge = self._ring.read(self._ring.stop - 2 * self._hop, self._ring.stop)
        return self.push(self._continue(edge, self._reach + 2 * self._hop))

    def _begin(self) -> Cursor:
        held = self._ring.read(0, self._ring.stop)
        self.mains.update(self._detrend(held[:, : self._span]))
        before = self._continue(held[:, 2 * self._hop :: -1], self._reach + self._hop)[:, ::-1]
        self._ring = RingBuffer(len(held), self._ring.capacity, first_sample=-before.shape[1])
        self._ring.write(np.concatenate([before, held], axis=1))
        return Cursor(self._ring)

    def _continue(self, edge: Array, n_samples: int) -> Array:
        """What follows `edge` if its hum goes on and the rest holds still, so that an end makes no transient."""
        n_edge = edge.shape[1]
        times_s = np.arange(-n_edge, n_samples) / self._sample_rate_hz
        columns = [np.ones_like(times_s), times_s, times_s**2]
        if mains_hz := self.mains.frequency_hz:
            for harmonic_hz in np.arange(mains_hz, self._sample_rate_hz / 2 - 1, mains_hz)[:20]:
                wave = np.exp(2j * np.pi * harmonic_hz * times_s)
                columns += [wave.real, wave.imag, wave.real * times_s, wave.imag * times_s]
        design = np.array(columns)
        fit = np.linalg.lstsq(design[:, :n_edge].T, edge.T, rcond=None)[0].T
        hum = fit[:, 3:] @ design[3:]
        rest = edge - hum[:, :n_edge]
        return hum[:, n_edge:] + rest[:, -1:]

    def _detrend(self, block: Array) -> Array:
        block = block - block.mean(axis=1, keepdims=True)
        return block - np.outer(block @ self._ramp, self._ramp)

    def _filter(self, block: Array) -> tuple[Array, Array]:
        block = self._detrend(block)
        self._n_hops += 1
        if self._n_hops % 2:
            self.mains.update(block)
        if self.mains.frequency_hz and abs(self.mains.frequency_hz - self._tuned_hz) > _RETUNE_HZ:
            self._tuned_hz = self.mains.frequency_hz
            self._gain = self._high_pass * notch_gain(self._frequencies_hz, self._tuned_hz)
        spectrum = fft.rfft(block, self._n_fft)
        clean = fft.irfft(spectrum * self._gain, self._n_fft)[:, self._reach : self._reach + self._hop]
        hum_power = (spectrum.real**2 + spectrum.imag**2) @ np.abs(self._high_pass - self._gain)
        return clean, np.sqrt(2 * hum_power / (self._n_fft * self._span))
