"""Ordinary least squares, and the checks of an ANOVA's assumptions."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy import stats

from assr_rig.arrays import Array
from assr_rig.results.table import Row


def least_squares(values: Array, predictors: Mapping[str, Array]) -> Iterator[Row]:
    """A row for each term, each with the whole model's figures."""
    design = np.column_stack([np.ones(values.size), *predictors.values()])
    n_free, k = values.size - design.shape[1], len(predictors)
    inverse = np.linalg.pinv(design)
    fit = inverse @ values
    left, whole = max(np.sum((values - design @ fit) ** 2), 1e-300), np.sum((values - values.mean()) ** 2)
    f = (whole - left) / k / (left / n_free)
    model = {"r2": 1 - left / whole, "adjusted_r2": 1 - left / whole * (values.size - 1) / n_free, "f": f}
    errors = np.sqrt(left / n_free * np.sum(inverse**2, axis=1))
    for term, size, error in zip(["intercept", *predictors], fit, errors, strict=True):
        own = {"term": term, "coefficient": size, "error": error, "term_p": 2 * stats.t.sf(abs(size / error), n_free)}
        yield {"model": " + ".join(predictors), "n_points": values.size} | model | {"p": stats.f.sf(f, k, n_free)} | own


def assumptions(values: Array) -> Row:
    """For (subjects, cells): Shapiro-Wilk on what subject and cell leave over, and Levene across the cells."""
    left = values - values.mean(axis=0) - values.mean(axis=1, keepdims=True) + values.mean()
    if len(values) < 3 or not np.ptp(values, axis=0).all() or np.ptp(left) == 0:
        return {}
    normal, equal = stats.shapiro(left.ravel()[:5000]), stats.levene(*values.T, center="mean")
    return {
        "shapiro_w": normal.statistic,
        "shapiro_p": normal.pvalue,
        "levene_f": equal.statistic,
        "levene_p": equal.pvalue,
    }
