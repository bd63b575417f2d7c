"""Detection against one variable, by maximum likelihood, with or without a random intercept for each subject."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from assr_rig.arrays import Array

_QUADRATURE_POINTS = 41
"""A judgement between accuracy and time. A test holds the fit to one that is integrated by Simpson's rule."""
_NODES, _WEIGHTS = special.roots_hermitenorm(_QUADRATURE_POINTS)

_STARTING_SUBJECT_SD = 0.7
"""In log odds. Any moderate value serves, but not 0, where the gradient vanishes by symmetry."""
_GRADIENT_TOLERANCE = 1e-5
"""The search ends at this gradient of the deviance. It is scipy's default."""
_MOST_FINAL_GRADIENT = 1e-2
"""A judgement: rounding often ends the search short of its tolerance, but a steeper end is no maximum."""
_MOST_LOG_ODDS = 25
"""A judgement: a larger parameter, for a standardised variable, is taken to be on its way to infinity."""
_CURVATURE_STEP = 1e-4
"""For second differences: the fourth root of a float's precision, which balances rounding against truncation."""
_LEAST_SLOPE = 1e-12
"""In log odds per standard deviation. Less is what rounding leaves of a slope that is exactly 0."""

_SLOPE = 1
"""Its place among the parameters, which are the intercept, the slope and perhaps the subjects' deviation."""


@dataclass(frozen=True)
class LogisticFit:
    state: str
    half: float | None = None
    """Where an average subject is detected half the time."""
    intercept: float | None = None
    slope: float | None = None
    slope_error: float | None = None
    p: float | None = None
    """Of the slope, by likelihood ratio."""
    subject_sd: float | None = None


@dataclass(frozen=True)
class _Estimate:
    """In log odds, against the standardised variable."""

    intercept: float
    slope: float
    slope_error: float
    p: float
    subject_sd: float | None = None


def fit_logistic(x: Array, hits: Array, subjects: Array | None = None) -> LogisticFit:
    """`hits` is 1 or 0 at each `x`. With `subjects`, each of them has a random intercept."""
    if np.ptp(x) == 0:
        return LogisticFit("only one value")
    if np.ptp(hits) == 0:
        return LogisticFit("always detected" if hits[0] else "never detected")

    missed_x = x[hits == 0]
    detected_x = x[hits == 1]
    if missed_x.max() <= detected_x.min():  # the slope is then infinite
        return LogisticFit("separated", half=float(missed_x.max() + detected_x.min()) / 2)

    standard_x = (x - x.mean()) / x.std()
    separated_downwards = detected_x.max() <= missed_x.min()
    if subjects is None and not separated_downwards:
        estimate = _fit_pooled(standard_x, hits)
    else:
        estimate = _search_likelihood(standard_x, hits, subjects)
    if estimate is None:
        return LogisticFit("did not converge")
    return _in_units_of(x, estimate)


def _in_units_of(x: Array, estimate: _Estimate) -> LogisticFit:
    slope = estimate.slope / x.std()
    intercept = estimate.intercept - estimate.slope * x.mean() / x.std()
    return LogisticFit(
        "fitted",
        half=-intercept / slope if estimate.slope > _LEAST_SLOPE else None,
        intercept=intercept,
        slope=slope,
        slope_error=float(estimate.slope_error / x.std()),
        p=estimate.p,
        subject_sd=estimate.subject_sd,
    )


def _fit_pooled(standard_x: Array, hits: Array) -> _Estimate | None:
    from statsmodels.discrete.discrete_model import Logit  # slow to load

    design = np.column_stack([np.ones(standard_x.size), standard_x])
    with warnings.catch_warnings(action="ignore"):  # of not converging, which the state tells
        try:
            fit = Logit(hits, design).fit(disp=False)
        except np.linalg.LinAlgError:
            return None
        if not fit.mle_retvals["converged"] or np.abs(fit.params).max() > _MOST_LOG_ODDS:
            return None
        # statsmodels' own null model is fitted by a loose search, although its maximum is known exactly.
        null_log_likelihood = fit.model.loglike([special.logit(hits.mean()), 0.0])
        intercept, slope = fit.params
        return _Estimate(intercept, slope, fit.bse[_SLOPE], _likelihood_ratio_p(2 * (fit.llf - null_log_likelihood)))


def _likelihood_ratio_p(deviance_saved: float) -> float:
    """For one more parameter."""
    return float(special.chdtrc(1, max(deviance_saved, 0)))


class _Deviance:
    """-2 log likelihood, up to a constant. Gauss-Hermite quadrature integrates out each subject's intercept."""

    def __init__(self, standard_x: Array, hits: Array, subjects: Array | None) -> None:
        self._standard_x = standard_x
        self._signs = 2 * hits - 1
        self._has_subjects = subjects is not None
        if subjects is None:
            self._membership = np.ones((1, hits.size))
        else:
            self._membership = (np.unique(subjects)[:, None] == subjects).astype(float)

    def __call__(self, parameters: Array) -> float:
        intercept, slope = parameters[:2]
        subject_sd = parameters[2] if self._has_subjects else 0
        log_odds = (intercept + slope * self._standard_x)[:, None] + subject_sd * _NODES
        by_trial_and_node = special.log_expit(self._signs[:, None] * log_odds)
        by_subject_and_node = self._membership @ by_trial_and_node
        by_subject = special.logsumexp(by_subject_and_node, axis=1, b=_WEIGHTS)
        return -2 * float(by_subject.sum())

    def without_slope(self, other_parameters: Array) -> float:
        return self(np.insert(other_parameters, _SLOPE, 0))

    def gradient(self, parameters: Array) -> Array:
        return optimize.approx_fprime(parameters, self, _CURVATURE_STEP)


def _search_likelihood(standard_x: Array, hits: Array, subjects: Array | None) -> _Estimate | None:
    """For the two fits that statsmodels cannot give.

    It has no random-intercept logistic model by maximum likelihood: `BinomialBayesMixedGLM` is Bayesian, and `MixedLM`
    is linear. And where every hit lies below every miss there is no maximum, so its Newton steps run away, whereas this
    search ends once the likelihood has levelled off.
    """
    deviance = _Deviance(standard_x, hits, subjects)
    start = [0.0, 0.0]
    if subjects is not None:
        start.append(_STARTING_SUBJECT_SD)
    best = optimize.minimize(deviance, start, method="BFGS", options={"gtol": _GRADIENT_TOLERANCE})
    if np.abs(best.jac).max() > _MOST_FINAL_GRADIENT or np.abs(best.x).max() > _MOST_LOG_ODDS:
        return None

    best_without_slope = optimize.minimize(deviance.without_slope, np.delete(start, _SLOPE), method="BFGS")
    information = optimize.approx_fprime(best.x, deviance.gradient, _CURVATURE_STEP) / 2
    covariance = np.linalg.pinv(information)
    intercept, slope = best.x[:2]
    return _Estimate(
        intercept,
        slope,
        slope_error=np.sqrt(abs(covariance[_SLOPE, _SLOPE])),
        p=_likelihood_ratio_p(best_without_slope.fun - best.fun),
        subject_sd=None if subjects is None else abs(best.x[2]),
    )
