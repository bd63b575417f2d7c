"""Notices time stamps that run fast or slow, by how long after its stamp each chunk arrives."""

from collections import deque

import numpy as np

_BIN_S = 1.0
"""The least delay in this time stands for it, since a chunk can come late but never early."""
_KEPT_BINS = 300
"""As long as a usual average."""
_FEWEST_BINS = 8
"""Two for each quarter, and over before any test can end `absent`."""
_LEAST_CHANGE_S = 0.002
"""A judgement: above the wander of a network's least delay, and a fifth of a cycle at 100 Hz."""
_LEAST_CHANGE_SCATTERS = 6
"""Of the delays about their line. A judgement, by which jitter alone does not pass."""
_LEAST_STEP_SHARE = 0.5
"""Of the mean step between quarters, which each must make. One jump in the delay so makes no trend."""
_BINS_IN_A_ROW = 3
"""With a trend, before it is believed. A judgement: a computer can be busy for a second or two."""
_SCATTER_PER_MEDIAN = 1.48
"""A Gaussian's standard deviation over its median absolute value."""


class StampDrift:
    def __init__(self) -> None:
        self._bins: deque[tuple[float, float]] = deque(maxlen=_KEPT_BINS)
        """When each began, and its least delay."""
        self._n_trends = 0
        self.error = 0.0
        """The error that the stamps leave in the amplifier's rate; 0 unless it is clear."""

    def take(self, arrived_s: float, delay_s: float) -> None:
        if self._bins and arrived_s - self._bins[-1][0] < _BIN_S:
            began_s, least_s = self._bins[-1]
            self._bins[-1] = (began_s, min(least_s, delay_s))
            return
        slope = self._trend()
        self._n_trends = self._n_trends + 1 if slope else 0
        self.error = -slope if self._n_trends >= _BINS_IN_A_ROW else 0.0
        self._bins.append((arrived_s, delay_s))

    def _trend(self) -> float:
        """The growth of the delay in seconds a second, or 0 unless it is steady and well clear of the scatter."""
        if len(self._bins) < _FEWEST_BINS:
            return 0.0
        bins = np.array(self._bins)
        times_s, delays_s = np.array([np.median(quarter, axis=0) for quarter in np.array_split(bins, 4)]).T
        change_s = delays_s[-1] - delays_s[0]
        if abs(change_s) < _LEAST_CHANGE_S:
            return 0.0
        slope = change_s / (times_s[-1] - times_s[0])
        misfits_s = bins[:, 1] - slope * bins[:, 0]
        scatter_s = _SCATTER_PER_MEDIAN * np.median(np.abs(misfits_s - np.median(misfits_s)))
        steady = (np.diff(delays_s) / np.diff(times_s) / slope > _LEAST_STEP_SHARE).all()
        return float(slope) if steady and abs(change_s) > _LEAST_CHANGE_SCATTERS * scatter_s else 0.0
