"""Critical values that keep the error rate of a whole series of looks at alpha.

With noise alone, the average divided by its standard error wanders as a known diffusion whose clock is the logarithm
of the information gathered. We carry the distribution of that wander among the runs not yet stopped. At each look
the boundary is put where the share above it equals the alpha that this look may spend (Lan and DeMets' method). It
follows the information actually gained, so it stays exact when noise changes or epochs are rejected.
"""

from functools import cache

import numpy as np
from scipy import fft, linalg, special

from assr_rig.arrays import Array

ONE_SIDED = 0
"""In place of a number of complex components: one real Gaussian u of variance 1/2, whose evidence is u × |u|."""
_N_CELLS = 160
_ONE_SIDED_SPAN = (-2.0, 5.0)
"""Of u. Runs that would go lower are far from any boundary, and the top is reached once in 10¹² tries."""


def _at_rest(n_components: int) -> tuple[Array, Array, Array]:
    """Cell edges, the share in each cell and the density at each edge, of the square root of the evidence."""
    if n_components == ONE_SIDED:
        edges = np.linspace(*_ONE_SIDED_SPAN, _N_CELLS + 1)
        return edges, -np.diff(special.erfc(edges)) / 2, np.exp(-(edges**2)) / np.sqrt(np.pi)
    low, high = special.gammaincinv(n_components, 1e-9), special.gammainccinv(n_components, 1e-14)
    edges = np.linspace(np.sqrt(low), np.sqrt(high), _N_CELLS + 1)
    density = 2 * np.exp((2 * n_components - 1) * np.log(edges) - edges**2 - special.gammaln(n_components))
    return edges, -np.diff(special.gammaincc(n_components, edges**2)), density


@cache
def _diffusion(n_components: int) -> tuple[Array, Array, Array, Array]:
    """Cell edges, resting shares, decay rates and modes of the length of `n_components` complex unit Gaussians."""
    edges, shares, density = _at_rest(n_components)
    flow = density[1:-1] / (4 * (edges[1] - edges[0]))
    leaving = (np.append(flow, 0) + np.append(0, flow)) / shares
    rates, modes = linalg.eigh_tridiagonal(leaving, -flow / np.sqrt(shares[1:] * shares[:-1]))
    rates[0] = 0.0
    return edges, shares / shares.sum(), rates, modes


class Boundary:
    """The boundaries of `n_tests` tests, each of a sum of `n_components` unit exponentials (half a chi-square)."""

    def __init__(self, n_tests: int, n_components: int) -> None:
        self._edges, shares, self._rates, self._modes = _diffusion(n_components)
        self._at_rest = shares
        self._root = np.sqrt(shares)
        self._running = np.tile(shares, (n_tests, 1))
        self._spent = np.zeros(n_tests)

    @property
    def state(self) -> list[Array]:
        return [self._running, self._spent]

    def look(self, log_growth: Array, alpha_so_far: Array) -> Array:
        """Critical values for one look; infinite where `alpha_so_far` allows nothing new.

        `log_growth` is ln(variance of the running sum now / at the previous call), for each test.
        """
        return self.spend(log_growth, np.maximum(alpha_so_far - self._spent, 0))

    def restart(self, tests: Array) -> None:
        """These tests go on with another statistic, of whose past nothing is known."""
        self._running[tests] = self._at_rest

    def spend(self, log_growth: Array, budget: Array) -> Array:
        """The same as `look`, given the alpha of this look alone."""
        modes = (self._running / self._root) @ self._modes
        modes *= np.exp(-np.minimum(np.outer(log_growth, self._rates), 200))
        running = np.maximum((modes @ self._modes.T) * self._root, 0)
        above = np.cumsum(running[:, ::-1], axis=1)[:, ::-1]
        cell = np.maximum((above >= budget[:, None]).sum(axis=1) - 1, 0)
        tests = np.arange(cell.size)
        kept = above[tests, cell] - budget
        position = kept / np.maximum(running[tests, cell], 1e-300)
        running[np.arange(_N_CELLS) > cell[:, None]] = 0
        running[tests, cell] = kept
        self._running = running
        self._spent += budget
        critical = (self._edges[cell] + position * (self._edges[1] - self._edges[0])) ** 2
        return np.where(budget > 0, critical, np.inf)


class SumBoundary:
    """The same for one running sum of unit exponentials, which grows by one term at each look."""

    _STEP = 0.02

    def __init__(self) -> None:
        kernel = -np.diff(np.exp(-np.maximum(np.arange(-0.5, 1300) * self._STEP, 0)))
        self._kernel, self._running = kernel / kernel.sum(), np.ones(1)
        self._first_cell, self._spent = 0, 0.0

    def look(self, alpha_so_far: float) -> float:
        n = self._running.size + self._kernel.size - 1
        n_fft = fft.next_fast_len(n, real=True)
        running = np.maximum(fft.irfft(fft.rfft(self._running, n_fft) * fft.rfft(self._kernel, n_fft), n_fft)[:n], 0)
        above = np.cumsum(running[::-1])[::-1]
        stop = int(np.sum(above > max(alpha_so_far - self._spent, 1e-13)))
        start = int(np.sum(np.cumsum(running) < 1e-13))
        critical = (self._first_cell + stop - 0.5) * self._STEP if alpha_so_far > self._spent else np.inf
        self._spent += float(running[stop:].sum())
        self._running, self._first_cell = running[start:stop], self._first_cell + start
        return critical
