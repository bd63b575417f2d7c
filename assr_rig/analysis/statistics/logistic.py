"""Detection against one variable, by maximum likelihood, with or without a random intercept for each subject."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from assr_rig.arrays import Array

_NODES, _WEIGHTS = special.roots_hermitenorm(41)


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


def fit_logistic(x: Array, hits: Array, subjects: Array | None = None) -> LogisticFit:
    if np.ptp(x) == 0 or np.ptp(hits) == 0:
        return LogisticFit("only one value" if np.ptp(x) == 0 else "always detected" if hits[0] else "never detected")
    if (missed_to := x[hits == 0].max()) <= (hit_from := x[hits == 1].min()):  # the slope is then infinite
        return LogisticFit("separated", float(missed_to + hit_from) / 2)
    z, signs = (x - x.mean()) / x.std(), 2 * hits - 1
    members = np.ones((1, x.size)) if subjects is None else (np.unique(subjects)[:, None] == subjects).astype(float)

    def deviance(values: Array) -> float:
        odds = (values[0] + values[1] * z)[:, None] + (0 if subjects is None else values[2]) * _NODES
        return -2 * float(
            special.logsumexp(members @ special.log_expit(signs[:, None] * odds), axis=1, b=_WEIGHTS).sum()
        )

    start = [0.0, 0.0] + [0.7] * (subjects is not None)
    best = optimize.minimize(deviance, start, method="BFGS", options={"gtol": 1e-5})
    flat = optimize.minimize(lambda rest: deviance(np.insert(rest, 1, 0)), np.delete(start, 1), method="BFGS")
    if np.abs(best.jac).max() > 1e-2 or np.abs(best.x).max() > 25:
        return LogisticFit("did not converge")
    curvature = optimize.approx_fprime(best.x, lambda at: optimize.approx_fprime(at, deviance, 1e-4), 1e-4)
    slope, intercept = best.x[1] / x.std(), best.x[0] - best.x[1] * x.mean() / x.std()
    return LogisticFit(
        "fitted",
        -intercept / slope if slope > 0 else None,
        intercept,
        slope,
        float(np.sqrt(abs(np.linalg.pinv(curvature / 2)[1, 1])) / x.std()),
        float(special.chdtrc(1, max(flat.fun - best.fun, 0))),
        None if subjects is None else abs(best.x[2]),
    )
