"""The difference in mean amplitude between two sets of sweeps, and its test."""

from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array

FEWEST_SWEEPS = 5
"""Of each condition. Five and five can be shuffled in 252 ways, and fewer can hardly reach p = 0.05."""
SHUFFLES = 1999
"""A judgement: with the true order that makes 2000, so p goes down to 0.0005."""
_SHUFFLED_VALUES = 2_000_000
"""A bound on memory: so many labels are shuffled at once."""
_CLOSER_SHARE = 0.1
"""A judgement: this share of the gaps may be under the least that was played, since rejection takes sweeps out."""
_LEAST_FREE = 2
"""A judgement: for each of the rarer sweeps, chance places at least this many of the others."""
_COVERAGE = 0.95
_SEED = 0
"""Fixed, so that the same sweeps always give the same result."""
_LEAST_ERROR_UV = 1e-9
"""It keeps a noiseless recording from dividing by zero."""
_TIED_SHARE = 1 - 1e-9
"""A shuffle that gives the true split again may differ from it by rounding."""


@dataclass(frozen=True)
class MeanAmplitude:
    amplitude_uv: float
    amplitude_uv_low: float
    amplitude_uv_high: float
    p: float
    """For this channel alone."""
    corrected_p: float
    """How often noise alone gives as large a t in any of the channels."""
    different: bool


def compare_means(sweeps_uv: Array, in_first: Array, alpha: float) -> list[MeanAmplitude]:
    """One for each channel. `sweeps_uv` is (n_sweeps, n_channels), in the order played, and `in_first` splits them.

    Student's table would err where a few deviants hold blinks. Shuffling is exact for any noise that the two share,
    and with Welch's t it stays close to that where one is the noisier.
    """
    pooled_uv = sweeps_uv - sweeps_uv.mean(axis=0, dtype=float)
    (differences_uv,), (errors_uv,) = _welch(pooled_uv, in_first[None].astype(float))
    reached = _TIED_SHARE * np.abs(differences_uv / errors_uv)
    # The interval rests on the sweeps without their difference, so that its size does not change the width.
    levelled_uv = pooled_uv - np.outer(in_first, differences_uv)
    shuffled, levelled = np.hsplit(_shuffled_t(np.hstack([pooled_uv, levelled_uv]), in_first), 2)
    p_values = (1 + np.count_nonzero(shuffled >= reached, axis=0)) / (1 + SHUFFLES)
    corrected = (1 + np.count_nonzero(shuffled.max(axis=1, keepdims=True) >= reached, axis=0)) / (1 + SHUFFLES)
    margins_uv = errors_uv * np.quantile(levelled, _COVERAGE, axis=0, method="higher")
    return [
        MeanAmplitude(size_uv, size_uv - margin_uv, size_uv + margin_uv, p, corrected_p, bool(corrected_p <= alpha))
        for size_uv, margin_uv, p, corrected_p in zip(differences_uv, margins_uv, p_values, corrected, strict=True)
    ]


def _shuffled_t(pooled_uv: Array, in_first: Array) -> Array:
    """(n_shuffles, n_channels), without their signs.

    Neighbouring sweeps share noise, so a shuffle keeps the rarer condition's sweeps as far apart as they were played.
    """
    rarer = np.flatnonzero(in_first if 2 * in_first.sum() <= in_first.size else ~in_first)
    kept_apart = _least_gap(rarer, in_first.size) * np.arange(rarer.size)
    taken = np.arange(in_first.size - kept_apart[-1]) < rarer.size
    random = np.random.default_rng(_SEED)
    n_at_once = max(_SHUFFLED_VALUES // in_first.size, 1)
    parts = []
    for start in range(0, SHUFFLES, n_at_once):
        n_shuffles = min(n_at_once, SHUFFLES - start)
        _, places = np.nonzero(random.permuted(np.tile(taken, (n_shuffles, 1)), axis=1))
        splits = np.zeros((n_shuffles, in_first.size))
        np.put_along_axis(splits, places.reshape(n_shuffles, -1) + kept_apart, 1, axis=1)
        differences_uv, errors_uv = _welch(pooled_uv, splits)
        parts.append(np.abs(differences_uv / errors_uv))
    return np.concatenate(parts)


def _least_gap(rarer: Array, n_sweeps: int) -> int:
    """How many other sweeps lie between two of the rarer, but never so many that the shuffles would all be alike."""
    played = np.quantile(np.diff(rarer) - 1, _CLOSER_SHARE, method="lower")
    return min(int(played), max(n_sweeps // rarer.size - 1 - _LEAST_FREE, 0))


def _welch(pooled_uv: Array, splits: Array) -> tuple[Array, Array]:
    """The difference of the means and its standard error, for each row of `splits`, which is 1 for the first set."""
    means_uv = []
    variances = []
    for members in (splits, 1 - splits):
        n_sweeps = members[0].sum()
        mean_uv = members @ pooled_uv / n_sweeps
        means_uv.append(mean_uv)
        variances.append(np.maximum(members @ pooled_uv**2 / n_sweeps - mean_uv**2, 0) / (n_sweeps - 1))
    return means_uv[0] - means_uv[1], np.sqrt(variances[0] + variances[1]) + _LEAST_ERROR_UV
