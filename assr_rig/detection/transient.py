"""The weighted average of responses to brief sounds, and the test of whether it is more than noise.

The unit is a block of consecutive sweeps. Sweeps that overlap share their noise, but blocks hardly do.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from assr_rig.arrays import Array

_LEAST_VARIANCE_UV2 = 1e-6
"""It keeps the weight of a noiseless block finite."""
_LEAST_P = 1e-300
_NEAR_THE_MEAN = 1e-3
"""The saddlepoint formula divides by zero at the mean, so it is read this share away."""


@dataclass(frozen=True)
class WindowMeasure:
    """Of an average within one window, about its own mean there."""

    fmp: float
    """Its variance over that of its residual noise: 1 for noise alone."""
    noise_nv: float
    p: float


class _Window:
    """Weighted sums of the blocks' means within one window, and of their products."""

    def __init__(self, inside: Array) -> None:
        self._inside = inside
        n_samples = int(inside.sum())
        self._sum = np.zeros(n_samples)
        self._twice_weighted_sum = np.zeros(n_samples)
        self._products = np.zeros((n_samples, n_samples))

    def add(self, mean_uv: Array, weight: float) -> None:
        part = mean_uv[self._inside]
        part = weight * (part - part.mean())
        self._sum += part
        self._twice_weighted_sum += weight * part
        self._products += np.outer(part, part)

    def noise_nv(self, weight: float, squared_weight: float) -> float:
        mean_uv = self._sum / weight
        scatter = np.trace(self._products) - 2 * mean_uv @ self._twice_weighted_sum + squared_weight * mean_uv @ mean_uv
        return 1000 * float(np.sqrt(max(scatter, 0) / (weight**2 - squared_weight) / mean_uv.size))

    def mean_and_covariance(self, weight: float, squared_weight: float) -> tuple[Array, Array]:
        """Of the average, from the blocks' scatter about it."""
        mean_uv = self._sum / weight
        crossed = np.outer(mean_uv, self._twice_weighted_sum)
        scatter = self._products - crossed - crossed.T + squared_weight * np.outer(mean_uv, mean_uv)
        return mean_uv, scatter / (weight**2 - squared_weight)

    def measure(self, weight: float, squared_weight: float) -> WindowMeasure:
        noise_nv = self.noise_nv(weight, squared_weight)
        fmp = np.mean((1000 * self._sum / weight / noise_nv) ** 2) if noise_nv else 0.0
        # Without a response, each block is as likely upside down. The products give the spread of such a sum, whatever
        # the noise's spectrum and however it comes and goes, so no degrees of freedom have to be assumed.
        p = quadratic_form_p(float(self._sum @ self._sum), np.linalg.eigvalsh(self._products))
        return WindowMeasure(float(fmp), noise_nv, p)


def quadratic_form_p(value: float, variances: Array) -> float:
    """The chance that Gaussians of these variances have a larger sum of squares, by a saddlepoint approximation."""
    largest = variances.max()
    if value <= 0 or largest <= 0:
        return 1.0
    shares = np.maximum(variances, 0) / largest
    value /= largest
    if abs(value / shares.sum() - 1) < _NEAR_THE_MEAN:
        value = shares.sum() * (1 - _NEAR_THE_MEAN)

    def slope_less_value(tilt: float) -> float:
        return float(np.sum(shares / (1 - 2 * tilt * shares))) - value

    tilt = optimize.brentq(slope_less_value, -shares.size / value, 0.5 - 0.25 / (value + 1))
    cumulant = -0.5 * np.sum(np.log1p(-2 * tilt * shares))
    curvature = 2 * np.sum((shares / (1 - 2 * tilt * shares)) ** 2)
    root = np.sign(tilt) * np.sqrt(2 * (tilt * value - cumulant))
    deviate = root + np.log(tilt * np.sqrt(curvature) / root) / root
    return max(float(special.ndtr(-deviate)), _LEAST_P)


class TransientAverage:
    """One channel. `tested` marks the samples of the response, and `early` those of the cochlear microphonic."""

    def __init__(self, tested: Array, early: Array, *, weighted: bool = True) -> None:
        self._tested = tested
        self._weighted = weighted
        self._response = _Window(tested)
        self._inverting = _Window(early)
        self._buffer_sums = np.zeros((2, tested.size))
        self._buffer_weights = np.zeros(2)
        self._inverting_sum = np.zeros(tested.size)
        self._squared_weight = 0.0
        self._doubtful_weight = 0.0
        self.n_blocks = 0
        self.n_sweeps = 0

    def add(self, sweeps_uv: Array, polarities: Array, *, doubtful: bool = False) -> None:
        """One block, as (n_sweeps, n_samples). If its polarities differ, it has as many of each."""
        weight = float(len(sweeps_uv))
        if self._weighted:
            weight /= max(sweeps_uv[:, self._tested].var(axis=1).mean(), _LEAST_VARIANCE_UV2)
        mean_uv = sweeps_uv.mean(axis=0)
        inverting_uv = polarities @ sweeps_uv / len(sweeps_uv)
        self._response.add(mean_uv, weight)
        self._inverting.add(inverting_uv, weight)
        self._inverting_sum += weight * inverting_uv
        # The lighter buffer takes it, so that the plain mean of the two is the whole average, very nearly.
        buffer = int(np.argmin(self._buffer_weights))
        self._buffer_sums[buffer] += weight * mean_uv
        self._buffer_weights[buffer] += weight
        self._squared_weight += weight**2
        if doubtful:
            self._doubtful_weight += weight
        self.n_blocks += 1
        self.n_sweeps += len(sweeps_uv)

    @property
    def _weight(self) -> float:
        return float(self._buffer_weights.sum())

    @property
    def n_effective_blocks(self) -> float:
        """As many equal blocks would be as steady."""
        return self._weight**2 / self._squared_weight

    @property
    def doubtful_share(self) -> float:
        """Of the weight."""
        return self._doubtful_weight / self._weight

    # Each of these needs two blocks.

    @property
    def mean_uv(self) -> Array:
        return self._buffer_sums.sum(axis=0) / self._weight

    @property
    def buffers_uv(self) -> Array:
        return self._buffer_sums / self._buffer_weights[:, None]

    @property
    def inverting_uv(self) -> Array:
        """Half of the upright sweeps' average less the inverted ones'."""
        return self._inverting_sum / self._weight

    @property
    def noise_nv(self) -> float:
        return self._response.noise_nv(self._weight, self._squared_weight)

    def measure(self) -> WindowMeasure:
        return self._response.measure(self._weight, self._squared_weight)

    def measure_inverting(self) -> WindowMeasure:
        return self._inverting.measure(self._weight, self._squared_weight)

    def p_of_inverting_alike(self, other: "TransientAverage") -> float:
        """The chance that noise makes the early parts that invert differ this much between two averages."""
        own_uv, own_covariance = self._inverting.mean_and_covariance(self._weight, self._squared_weight)
        other_uv, other_covariance = other._inverting.mean_and_covariance(other._weight, other._squared_weight)
        difference_uv = own_uv - other_uv
        variances = np.linalg.eigvalsh(own_covariance + other_covariance)
        return quadratic_form_p(float(difference_uv @ difference_uv), variances)
