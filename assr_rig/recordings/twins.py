"""Which annotations tell of the same events as a trigger channel does."""

import numpy as np
from scipy import optimize

from assr_rig.arrays import Array

_AT_ONCE = 200
"""Annotations. The cost of pairing grows with the square of their number."""
_LOOK_AHEAD = 50
"""A judgement: so many more take part in each pairing, so that its last ones leave the next their triggers."""


def has_twin(annotated: Array, triggered: Array, reach: float) -> Array:
    """True for each annotation that is paired with a trigger within `reach`. Both are samples, which rise.

    A trigger has one twin at most, so events that are closer together than `reach` stay apart.
    """
    if not triggered.size:
        return np.zeros(annotated.size, bool)
    if _all_can_be_paired(annotated, triggered, reach):  # as is usual, and then the lag may wander as it likes
        return np.ones(annotated.size, bool)
    lag = _lag(annotated, triggered, reach)
    paired = np.zeros(annotated.size, bool)
    free = np.ones(triggered.size, bool)
    for start in range(0, annotated.size, _AT_ONCE):
        some = annotated[start : start + _AT_ONCE + _LOOK_AHEAD]
        near = np.flatnonzero(free & (triggered >= some[0] - reach) & (triggered <= some[-1] + reach))
        chosen = _pair(some, triggered[near], reach, lag)[:_AT_ONCE]
        has_one = chosen < near.size
        paired[start : start + _AT_ONCE] = has_one
        free[near[chosen[has_one]]] = False
    return paired


def _all_can_be_paired(annotated: Array, triggered: Array, reach: float) -> bool:
    """Each in turn takes the earliest trigger within its reach that is still free."""
    numbers = np.arange(annotated.size)
    taken = np.maximum.accumulate(np.searchsorted(triggered, annotated - reach) - numbers) + numbers
    return bool((taken < np.searchsorted(triggered, annotated + reach, "right")).all())


def _pair(annotated: Array, triggered: Array, reach: float, lag: float) -> Array:
    """The index of each annotation's trigger, or one past them all. The pairs keep as close to `lag` as they can."""
    misses = annotated[:, None] - triggered
    costs = np.where(np.abs(misses) <= reach, (misses - lag) ** 2, np.inf)
    alone_costs = np.full((annotated.size, annotated.size), np.inf)
    np.fill_diagonal(alone_costs, (2 * reach) ** 2 + 1)  # more than any pair's
    _, chosen = optimize.linear_sum_assignment(np.hstack([costs, alone_costs]))
    return chosen


def _lag(annotated: Array, triggered: Array, reach: float) -> float:
    """From the first event of each run. Within a regular run, lags that differ by a period fit equally well."""
    annotated_starts = annotated[np.diff(annotated, prepend=-np.inf) > 2 * reach]
    triggered_starts = triggered[np.diff(triggered, prepend=-np.inf) > 2 * reach]
    candidates = np.minimum(np.searchsorted(triggered_starts, annotated_starts - reach), triggered_starts.size - 1)
    lags = annotated_starts - triggered_starts[candidates]
    lags = lags[np.abs(lags) <= reach]
    return float(np.median(lags)) if lags.size else 0.0
