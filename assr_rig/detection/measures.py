"""The measures that other laboratories report, from plain, unweighted epochs. They decide nothing."""

import numpy as np
from scipy import special

from assr_rig.arrays import Array
from assr_rig.detection.saved import StatePart, in_column

_FEWEST_EPOCHS = 3
"""Hotelling's T² has n - 2 degrees of freedom in its denominator."""
_LEAST_SIZE = 1e-300
"""Keeps a coefficient of zero from being divided by zero."""


class EpochMeasures:
    """Running sums over each epoch's complex coefficient, for any shape of coefficients."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._n = np.zeros(shape, int)
        self._sum = np.zeros(shape, complex)
        self._square_sum = np.zeros(shape, complex)
        self._direction_sum = np.zeros(shape, complex)
        self._power_sum = np.zeros(shape)

    def parts(self, column: int) -> list[StatePart]:
        return in_column(column, [self._n, self._sum, self._square_sum, self._power_sum, self._direction_sum])

    def add(self, coefficients: Array, accepted: Array) -> None:
        values = np.where(accepted, coefficients, 0)
        sizes = np.abs(values)
        self._n += accepted
        self._sum += values
        self._square_sum += values**2
        self._power_sum += sizes**2
        self._direction_sum += values / np.maximum(sizes, _LEAST_SIZE)

    def summary(self, at: tuple[int, ...]) -> dict[str, float]:
        """Each measure with its p for a single test, or nothing while there are too few epochs."""
        n = int(self._n[at])
        if n < _FEWEST_EPOCHS:
            return {}
        mean = complex(self._sum[at]) / n
        scatter = float(self._power_sum[at]) - n * abs(mean) ** 2
        ellipticity = complex(self._square_sum[at]) - n * mean**2
        determinant = scatter**2 - abs(ellipticity) ** 2
        if scatter <= 0 or determinant <= 0:
            return {}
        coherence = n * abs(mean) ** 2 / float(self._power_sum[at])
        t2_circ = (n - 1) * abs(mean) ** 2 / scatter
        # The inverse of the 2 × 2 covariance of real and imaginary parts, written in complex numbers.
        t2 = 2 * n * (n - 1) * (scatter * abs(mean) ** 2 - (ellipticity.conjugate() * mean**2).real) / determinant
        resultant = abs(complex(self._direction_sum[at]))
        return {
            "msc": coherence,
            "msc_p": max(1 - coherence, 0) ** (n - 1),
            "phase_coherence": resultant / n,
            "rayleigh_p": float(np.exp(np.sqrt(1 + 4 * n + 4 * max(n**2 - resultant**2, 0)) - 1 - 2 * n)),
            "hotelling_t2": t2,
            "hotelling_t2_p": float(special.fdtrc(2, n - 2, max(t2, 0) * (n - 2) / (2 * (n - 1)))),
            "t2_circ": t2_circ,
            "t2_circ_p": float(special.fdtrc(2, 2 * n - 2, n * t2_circ)),
        }
