"""Finds the mains frequency and follows it as it wanders."""

import statistics
from collections import deque
from typing import NamedTuple

import numpy as np
from scipy import fft

from assr_rig.arrays import Array

NOMINAL_HZ = (50.0, 60.0)
TOO_CLOSE_HZ = 1.5
"""A rate nearer than this to a mains harmonic cannot be told from it."""
_SEARCH_HZ = 1.0
_FLOOR_HZ = 6.0
_PROMINENCE = 30.0
_KEPT_SIGHTINGS = 120
"""One a second. A judgement: long enough to average the grid's wander."""
_FEWEST_SIGHTINGS = 5
"""A judgement: the median of these survives one artefact."""
_SURE_DEVIATIONS = 6
"""Median deviations over √n that are about three standard errors of a median."""


class FollowedLine(NamedTuple):
    nominal_hz: float
    frequency_hz: float
    """At the amplifier's nominal rate."""
    uncertainty_hz: float


def distance_to_mains_hz(frequencies_hz: Array | float, mains_hz: float | None) -> Array:
    """How far the nearest mains harmonic is. `None` means 50 or 60 Hz, and 0 means no mains."""
    frequencies_hz = np.asarray(frequencies_hz, dtype=float)
    if mains_hz == 0:
        return np.full(frequencies_hz.shape, np.inf)
    candidates_hz = NOMINAL_HZ if mains_hz is None else (mains_hz,)
    nearest_hz = [np.maximum(np.rint(frequencies_hz / hz), 1) * hz for hz in candidates_hz]
    return np.min(np.abs(frequencies_hz - np.array(nearest_hz)), axis=0)


class MainsTracker:
    def __init__(self, sample_rate_hz: float, n_samples: int, nominal_hz: float | None) -> None:
        self.nominal_hz = nominal_hz
        """50 or 60, 0 for no mains, or `None` while neither has been seen."""
        self.frequency_hz = nominal_hz or None
        # A Gaussian window makes a line's log spectrum a parabola, whose top is exact.
        self._window = np.exp(-0.5 * np.linspace(-4, 4, n_samples) ** 2)
        self._n_fft = fft.next_fast_len(n_samples, real=True)
        self._bin_hz = sample_rate_hz / self._n_fft
        self._total: Array | float = 0.0
        self._n_blocks = 0
        self._sightings_hz: deque[float] = deque(maxlen=_KEPT_SIGHTINGS)

    def line(self) -> FollowedLine | None:
        """Where the line has lain of late, if it is strong enough to follow."""
        if not self.nominal_hz or len(self._sightings_hz) < _FEWEST_SIGHTINGS:
            return None
        median_hz = statistics.median(self._sightings_hz)
        deviation_hz = statistics.median(abs(seen_hz - median_hz) for seen_hz in self._sightings_hz)
        return FollowedLine(
            self.nominal_hz, median_hz, _SURE_DEVIATIONS * deviation_hz / len(self._sightings_hz) ** 0.5
        )

    def update(self, block: Array) -> None:
        """Look at (n_channels, n_samples) of EEG with its offset removed."""
        if self.nominal_hz == 0:
            return
        spectrum = fft.rfft(block * self._window, self._n_fft)
        power = (spectrum.real**2 + spectrum.imag**2).sum(axis=0) + 1e-30
        if self.nominal_hz is None:
            self._choose(power)
        if self.nominal_hz is not None:
            # An amplifier's own notch may have removed the fundamental and left its harmonics.
            for harmonic in (1, 3, 2):
                prominence, frequency_hz = self._line(power, harmonic * self.nominal_hz)
                if prominence > _PROMINENCE:
                    self.frequency_hz = frequency_hz / harmonic
                    self._sightings_hz.append(self.frequency_hz)
                    break

    def _choose(self, power: Array) -> None:
        self._total = self._total + power / np.median(power)  # so that one artefact does not drown the rest
        self._n_blocks += 1
        # Averaging flattens the noise, so a weaker line comes to count.
        needed = 2 + _PROMINENCE / np.sqrt(max(self._n_blocks / 3, 1))
        for harmonic in (1, 3):
            prominence, nominal_hz = max((self._line(self._total, harmonic * hz)[0], hz) for hz in NOMINAL_HZ)
            if prominence > needed:
                self.nominal_hz = self.frequency_hz = nominal_hz
                return

    def _line(self, power: Array, near_hz: float) -> tuple[float, float]:
        """Height over the surrounding noise, and frequency, of the peak near `near_hz`."""
        centre, search, floor = (round(hz / self._bin_hz) for hz in (near_hz, _SEARCH_HZ, _FLOOR_HZ))
        if centre + search + 1 >= power.size:
            return 0.0, near_hz
        peak = centre - search + int(np.argmax(power[centre - search : centre + search + 1]))
        below, top, above = np.log(power[peak - 1 : peak + 2])
        if top <= max(below, above):
            return 0.0, near_hz
        around = np.sort(power[centre - floor : centre + floor + 1])
        shift = 0.5 * (below - above) / (below - 2 * top + above)
        return float(power[peak] / around[around.size // 2]), float((peak + shift) * self._bin_hz)
