"""The comparison behind `python -m benchmarks.same_results`."""

import numpy as np
import pytest

from benchmarks.same_results.compare import Comparison


@pytest.mark.parametrize(
    ("earlier", "current", "n_different"),
    [
        ({"a": [1.00001, "x", None]}, {"a": [1.00002, "x", None]}, 0),
        (1e-17, 0.0, 0),
        (np.array([1.0, 0.0, np.nan]), np.array([1.0, 1e-7, np.nan]), 0),
        (1.0, 1.0001, 1),
        (1, 1.0, 1),
        (1, True, 1),
        (float("nan"), 0.0, 1),
        ({"a": 1, "b": 2}, {"b": 2, "a": 1}, 1),
        ({"a": 1}, {"b": 1}, 2),
        ([1, 2], [1], 1),
        (np.array([1.0, 0.0, 0.0]), np.array([1.0, 0.001, np.nan]), 2),
        (np.zeros(2), np.zeros(3), 1),
    ],
)
def test_rounding_passes_and_all_else_is_counted(earlier, current, n_different):
    comparison = Comparison()
    comparison.add("", earlier, current)
    assert comparison.n_different == n_different
    assert bool(comparison.differences) == bool(n_different)
