"""A test for a response that follows no single rate: Hotelling's T² on a few measures of each sweep."""

import numpy as np
from scipy import special

from assr_rig.arrays import Array

_BINS = 9


def time_bins(times_s: Array) -> Array:
    """(n_samples, 9): the mean voltage in equal stretches after the onset, as is usual for cortical responses."""
    after = np.flatnonzero(times_s >= 0) if times_s[-1] > 0 else np.arange(times_s.size)
    probes = np.zeros((times_s.size, min(_BINS, after.size)))
    for column, rows in enumerate(np.array_split(after, probes.shape[1])):
        probes[rows, column] = 1 / rows.size
    return probes


def along_sweep(angle: Array) -> Array:
    """(n_samples, 8): the part that follows a modulator, in each quarter of the token."""
    quarter = np.arange(angle.size)[:, None] * 4 // angle.size == np.arange(4)
    return np.hstack([quarter * np.cos(angle)[:, None], quarter * np.sin(angle)[:, None]])


class ShapeTest:
    def __init__(self, n_channels: int, probes: Array) -> None:
        self._probes, self._n, k = probes, 0, probes.shape[1]
        self._sums, self._products = np.zeros((n_channels, k)), np.zeros((n_channels, k, k))

    def add(self, sweep: Array) -> None:
        values = sweep @ self._probes
        self._n += 1
        self._sums += values
        self._products += values[:, :, None] * values[:, None]

    def p(self) -> Array | None:
        """For each channel, once there are more sweeps than measures."""
        n, k = self._n, self._probes.shape[1]
        if n <= k:
            return None
        means = self._sums / n
        scatter = self._products - n * means[:, :, None] * means[:, None]
        distance = np.einsum("ck,ckl,cl->c", means, np.linalg.pinv(scatter, hermitian=True), means)
        return special.fdtrc(k, n - k, n * distance * (n - k) / k)
