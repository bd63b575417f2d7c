"""Which annotations tell of the same events as a trigger channel does."""

import numpy as np
from scipy import sparse

from assr_rig.arrays import Array


def has_twin(annotated: Array, triggered: Array, reach: float) -> Array:
    """True for each annotation that is paired with a trigger within `reach`. Both are samples, which rise.

    A trigger has one twin at most, so events that are closer together than `reach` stay apart.
    """
    firsts = np.searchsorted(triggered, annotated - reach, "left")
    n_near = np.searchsorted(triggered, annotated + reach, "right") - firsts
    rows = np.repeat(np.arange(annotated.size), n_near)
    columns = np.repeat(firsts - (np.cumsum(n_near) - n_near), n_near) + np.arange(rows.size)
    if np.unique(columns).size == columns.size:  # no trigger is contested
        return n_near > 0

    misses = annotated[rows] - triggered[columns] - _lag(annotated, triggered, reach)
    # No miss is over twice the reach. Whole numbers keep rounding from stalling the search, and zero means no edge.
    costs = 1 + np.rint(misses**2)
    alone_costs = np.full(annotated.size, 2 + np.ceil((2 * reach) ** 2))
    pairs = sparse.coo_array((costs, (rows, columns)), shape=(annotated.size, triggered.size))
    choices = sparse.hstack([pairs, sparse.diags_array(alone_costs)], format="csr")
    _, chosen = sparse.csgraph.min_weight_full_bipartite_matching(choices)
    return chosen < triggered.size


def _lag(annotated: Array, triggered: Array, reach: float) -> float:
    """From the first event of each run. Within a regular run, lags that differ by a period fit equally well."""
    annotated_starts = annotated[np.diff(annotated, prepend=-np.inf) > 2 * reach]
    triggered_starts = triggered[np.diff(triggered, prepend=-np.inf) > 2 * reach]
    candidates = np.minimum(np.searchsorted(triggered_starts, annotated_starts - reach), triggered_starts.size - 1)
    lags = annotated_starts - triggered_starts[candidates]
    lags = lags[np.abs(lags) <= reach]
    return float(np.median(lags)) if lags.size else 0.0
