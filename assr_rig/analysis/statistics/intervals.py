"""Means with bootstrap intervals."""

import warnings
from typing import Any

import numpy as np
from scipy import stats

from assr_rig.arrays import Array

_DRAWS = 2000


def centre(values: Any, measure: str) -> Array:
    """Along the last axis. Angles have a circular mean."""
    if not measure.endswith("_deg") or measure.endswith("_sd_deg"):
        return np.mean(values, axis=-1)
    turns = np.degrees(np.angle(np.exp(1j * np.radians(values)).mean(axis=-1)))
    return turns if "shift" in measure else turns % 360


def bootstrap(values: Array, measure: str) -> tuple[float, float | None, float | None]:
    """The mean over subjects, with a 95 % percentile interval."""
    mean = float(centre(values, measure))
    if values.size < 3:
        return mean, None, None
    away = centre(values[np.random.default_rng(0).integers(values.size, size=(_DRAWS, values.size))], measure) - mean
    low, high = mean + np.quantile((away + 180) % 360 - 180 if measure.endswith("_deg") else away, [0.025, 0.975])
    return mean, low, high


def bca(values: Array, n_draws: int = 1000) -> tuple[Array, Array]:
    """A 95 % bias-corrected and accelerated interval of the mean along the last axis; NaN where there is none."""
    if values.shape[-1] < 3:
        return (np.full(values.shape[:-1], np.nan),) * 2
    with warnings.catch_warnings(action="ignore"):  # of values that are all the same
        found = stats.bootstrap([values], np.mean, axis=-1, n_resamples=n_draws, batch=100, method="BCa", rng=0)
    return found.confidence_interval.low, found.confidence_interval.high
