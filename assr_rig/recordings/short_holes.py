"""Fills short holes, so that a few lost samples do not cost the whole second around them.

The fill carries on the slow waves and the hum, whose edges would otherwise spread over every frequency. It holds
nothing of a response, so it can only make one smaller.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from assr_rig.arrays import Array
from assr_rig.detection.mains import NOMINAL_HZ
from assr_rig.recordings.timeline import Read

MOST_LOST_SHARE = 0.12
"""Of a second, or of a trial. A judgement of how much amplitude may be lost, that lets through two usual packets."""
_CONTEXT_S = 0.3
"""On each side of a hole. A judgement: enough to tell 50 Hz from 60, and too short for the mains to wander."""
_DEGREE = 2
"""Of the slow waves, and of the change in each line of hum."""
_HARMONICS = 5
"""A judgement: the higher ones are weak."""
_WEAKEST_COMPONENT = 1e-3
"""Of the fit, as a share of the strongest. Aliased harmonics may coincide, and weaker ones would raise the noise."""


class ShortHoles:
    def __init__(self, holes: Array, segment_edges: Sequence[int], sample_rate_hz: float) -> None:
        """`holes` is (n_holes, 2). `segment_edges` has the recording's two ends, and each break of unknown length."""
        self._sample_rate_hz = sample_rate_hz
        self._n_context = round(_CONTEXT_S * sample_rate_hz)
        self._edges = np.array(segment_edges)
        middles = holes.mean(axis=1)
        half_second = sample_rate_hz / 2
        n_lost = lost_before(holes, middles + half_second) - lost_before(holes, middles - half_second)
        at_edge = np.isin(holes, self._edges).any(axis=1)
        self.filled = holes[(n_lost <= MOST_LOST_SHARE * sample_rate_hz) & ~at_edge]

    def reader(self, read: Read) -> Read:
        if not self.filled.size:
            return read
        return lambda rows, start, stop: self._read(read, rows, start, stop)

    def _read(self, read: Read, rows: Sequence[int], start: int, stop: int) -> Array:
        first, end = np.searchsorted(self.filled[:, 1], start, "right"), np.searchsorted(self.filled[:, 0], stop)
        holes = self.filled[first:end]
        if not holes.size:
            return read(rows, start, stop)
        wide_start = max(min(start, holes[0, 0] - self._n_context), 0)
        wide_stop = min(max(stop, holes[-1, 1] + self._n_context), self._edges[-1])
        recorded = read(rows, int(wide_start), int(wide_stop))
        samples = recorded.copy()
        for hole_start, hole_stop in holes.tolist():
            segment = np.searchsorted(self._edges, hole_start, "right")
            near_start = max(hole_start - self._n_context, self._edges[segment - 1])
            near_stop = min(hole_stop + self._n_context, self._edges[segment])
            near = recorded[:, near_start - wide_start : near_stop - wide_start]
            hole = slice(hole_start - near_start, hole_stop - near_start)
            samples[:, hole_start - wide_start : hole_stop - wide_start] = _fill(near, hole, self._sample_rate_hz)
        return samples[:, start - wide_start : stop - wide_start]


def lost_before(holes: Array, samples: Array) -> Array:
    """How many samples are missing before each of `samples`."""
    if not holes.size:
        return np.zeros(np.shape(samples))
    totals = np.cumsum(holes[:, 1] - holes[:, 0])
    return np.interp(samples, holes.ravel(), np.column_stack([np.append(0, totals[:-1]), totals]).ravel())


def _fill(near: Array, hole: slice, sample_rate_hz: float) -> Array:
    """What the fit leaves over is joined by a straight line."""
    known = np.asarray(np.isfinite(near).any(axis=0))
    if not (known[hole.start - 1] and known[hole.stop]):
        return near[:, hole]
    design, solver = _fit(known.tobytes(), sample_rate_hz)
    recorded = np.where(np.isfinite(near), near, np.nan)
    recorded -= (level := recorded[:, hole.start - 1 : hole.start].copy())
    fitted = recorded[:, known] @ solver @ design[:, hole.start - 1 : hole.stop + 1]
    before = recorded[:, hole.start - 1] - fitted[:, 0]
    after = recorded[:, hole.stop] - fitted[:, -1]
    return level + (fitted + np.linspace(before, after, fitted.shape[1], axis=1))[:, 1:-1]


@lru_cache(maxsize=8)
def _fit(known_bytes: bytes, sample_rate_hz: float) -> tuple[Array, Array]:
    """The waves, as (n_waves, n_samples), and the matrix that gives their sizes from the known samples."""
    known = np.frombuffer(known_bytes, bool)
    times_s = np.arange(known.size) / sample_rate_hz
    slow = legendre.legvander(np.linspace(-1, 1, known.size), _DEGREE).T
    waves = [slow]
    for harmonic_hz in np.outer(NOMINAL_HZ, np.arange(1, _HARMONICS + 1)).ravel():
        if harmonic_hz < sample_rate_hz / 2:
            angles = 2 * np.pi * harmonic_hz * times_s
            waves += [slow * np.cos(angles), slow * np.sin(angles)]
    design = np.concatenate(waves)
    return design, np.linalg.pinv(design[:, known], rcond=_WEAKEST_COMPONENT)
