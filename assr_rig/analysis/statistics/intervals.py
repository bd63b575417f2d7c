"""Means with bootstrap intervals. A measure's name says whether it is an angle."""

import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from assr_rig.arrays import Array

_LEAST_VALUES = 3
"""With two values, an interval would be no more than the values themselves."""
_INTERVAL_QUANTILES = (0.025, 0.975)
"""The ends of the customary 95 % interval."""
_PERCENTILE_DRAWS = 2000
"""A judgement between steady ends and time: it leaves 50 draws beyond each end."""
_BCA_DRAWS = 1000
"""As in the study of sweeps that the `transfer` analysis follows."""
_BCA_BATCH = 100
"""Draws that are held in memory at once. A judgement between memory and speed."""
_SEED = 0
"""Fixed, so that the same values always give the same interval."""


class MeanInterval(NamedTuple):
    mean: float
    low: float | None = None
    high: float | None = None


class Interval(NamedTuple):
    low: Array
    high: Array


def centre(values: ArrayLike, measure: str) -> Array:
    """The mean along the last axis. Angles have a circular mean: from 0° to 360°, or within ±180° for a shift."""
    is_angle = measure.endswith("_deg") and not measure.endswith("_sd_deg")
    if not is_angle:
        return np.mean(np.asarray(values), axis=-1)
    mean_vector = np.exp(1j * np.radians(values)).mean(axis=-1)
    mean_deg = np.degrees(np.angle(mean_vector))
    if "shift" in measure:
        return mean_deg
    return mean_deg % 360


def bootstrap(values: Array, measure: str) -> MeanInterval:
    """The mean over subjects, with a 95 % percentile interval if there are enough of them."""
    mean = float(centre(values, measure))
    if values.size < _LEAST_VALUES:
        return MeanInterval(mean)
    drawn = np.random.default_rng(_SEED).integers(values.size, size=(_PERCENTILE_DRAWS, values.size))
    deviations = centre(values[drawn], measure) - mean
    if measure.endswith("_deg"):
        deviations = (deviations + 180) % 360 - 180
    low, high = mean + np.quantile(deviations, _INTERVAL_QUANTILES)
    return MeanInterval(mean, low, high)


def bca(values: Array, n_draws: int = _BCA_DRAWS) -> Interval:
    """A 95 % bias-corrected and accelerated interval of the mean along the last axis; NaN where there is none."""
    if values.shape[-1] < _LEAST_VALUES:
        unknown = np.full(values.shape[:-1], np.nan)
        return Interval(unknown, unknown)
    with warnings.catch_warnings(action="ignore"):  # of values that are all the same
        result = stats.bootstrap(
            [values], np.mean, axis=-1, n_resamples=n_draws, batch=_BCA_BATCH, method="BCa", rng=_SEED
        )
    return Interval(result.confidence_interval.low, result.confidence_interval.high)
