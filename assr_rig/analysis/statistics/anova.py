"""Repeated-measures ANOVA for any number of within-subject factors, by orthonormal contrasts."""

import itertools
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any

import numpy as np
from scipy import linalg, stats

from assr_rig.arrays import Array
from assr_rig.results.table import Row


def repeated_measures(values: Array, factors: Sequence[str]) -> Iterator[Row]:
    """`values` is (subjects, levels of the first factor, levels of the second, ...), with no cell missing."""
    n, sizes = len(values), values.shape[1:]
    for order in range(1, len(factors) + 1):
        for effect in itertools.combinations(range(len(factors)), order):
            parts = [
                linalg.helmert(size) if axis in effect else np.full((1, size), size**-0.5)
                for axis, size in enumerate(sizes)
            ]
            scores = values.reshape(n, -1) @ reduce(np.kron, parts).T
            k, covariance = scores.shape[1], np.atleast_2d(np.cov(scores.T))
            effect_sum, error_sum = n * np.sum(scores.mean(axis=0) ** 2), (n - 1) * np.trace(covariance)
            row: Row = {
                "effect": " × ".join(factors[axis] for axis in effect),
                "n_subjects": n,
                "df1": k,
                "df2": k * (n - 1),
            }
            if error_sum > 0:
                f, epsilon = effect_sum / error_sum * (n - 1), np.trace(covariance) ** 2 / (k * np.sum(covariance**2))
                row |= {
                    "f": f,
                    "p": stats.f.sf(f, k, k * (n - 1)),
                    "partial_eta2": effect_sum / (effect_sum + error_sum),
                }
                row |= {
                    "gg_epsilon": epsilon,
                    "gg_p": stats.f.sf(f, epsilon * k, epsilon * k * (n - 1)),
                    **_mauchly(covariance, n),
                }
            yield row


def _mauchly(covariance: Array, n: int) -> Row:
    """It needs more subjects than degrees of freedom, and more than two levels."""
    k = len(covariance)
    if not 1 < k < n:
        return {}
    w = max(float(np.linalg.det(covariance / (np.trace(covariance) / k))), 1e-300)
    scaled_df = n - 1 - (2 * k**2 + k + 2) / (6 * k)
    first, second = stats.chi2.sf(-scaled_df * np.log(w), k * (k + 1) / 2 - 1 + np.array([0, 4]))
    # Box's second-order term.
    weight = (k + 2) * (k - 1) * (k - 2) * (2 * k**3 + 6 * k**2 + 3 * k + 2) / (288 * (k * scaled_df) ** 2)
    return {"mauchly_w": w, "mauchly_p": min(first + weight * (second - first), 1.0)}


def bonferroni_pairs(values: Array, factors: Sequence[str], levels: Sequence[Sequence[Any]]) -> Iterator[Row]:
    """Paired t-tests within each factor, over the mean of the others."""
    for axis, (factor, names) in enumerate(zip(factors, levels, strict=True), 1):
        means = np.moveaxis(values, axis, 1).reshape(len(values), len(names), -1).mean(axis=2)
        pairs = list(itertools.combinations(range(len(names)), 2))
        for a, b in pairs:
            differences = means[:, a] - means[:, b]
            row: Row = {
                "factor": factor,
                "first": names[a],
                "second": names[b],
                "difference": differences.mean(),
                "df": len(means) - 1,
            }
            if error := stats.sem(differences):
                p = 2 * stats.t.sf(abs(t := differences.mean() / error), len(means) - 1)
                row |= {"t": t, "p": p, "bonferroni_p": min(p * len(pairs), 1.0)}
            yield row
