"""Ordinary least squares, by statsmodels."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import stats

from assr_rig.arrays import Array

_LEAST_RESIDUAL_SQUARES = 1e-300
"""Near the smallest float. It gives a perfect fit a p-value, where zero would give none."""


@dataclass(frozen=True)
class Term:
    name: str
    coefficient: float
    error: float
    """The coefficient's standard error."""
    p: float


@dataclass(frozen=True)
class LinearFit:
    model: str
    """The predictors, as `a + b`."""
    n_points: int
    r2: float
    adjusted_r2: float
    f: float
    p: float
    terms: tuple[Term, ...]
    """The intercept, then each predictor."""


def least_squares(values: Array, predictors: Mapping[str, Array]) -> LinearFit:
    from statsmodels.regression.linear_model import OLS  # slow to load

    design = np.column_stack([np.ones(values.size), *predictors.values()])
    model = OLS(values, design, hasconst=True)
    # Every predictor costs a degree of freedom. statsmodels would not count one that repeats another.
    model.df_model = len(predictors)
    model.df_resid = values.size - design.shape[1]

    with warnings.catch_warnings(action="ignore"):  # of a perfect fit, and of predictors that repeat each other
        fit = model.fit()
        residual_variance = max(fit.ssr, _LEAST_RESIDUAL_SQUARES) / fit.df_resid
        f = fit.mse_model / residual_variance
        errors = np.sqrt(np.diag(fit.cov_params(scale=residual_variance)))
        term_ps = 2 * stats.t.sf(np.abs(fit.params / errors), fit.df_resid)
        by_term = zip(["intercept", *predictors], fit.params, errors, term_ps, strict=True)
        return LinearFit(
            model=" + ".join(predictors),
            n_points=values.size,
            r2=fit.rsquared,
            adjusted_r2=fit.rsquared_adj,
            f=f,
            p=stats.f.sf(f, fit.df_model, fit.df_resid),
            terms=tuple(Term(name, coefficient, error, p) for name, coefficient, error, p in by_term),
        )
