"""Paired t-tests between the levels of a factor, with Bonferroni's correction."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import stats

from assr_rig.arrays import Array


@dataclass(frozen=True)
class PairedTest:
    """Two levels of a factor. There is no test if they differ by exactly the same in every subject."""

    factor: str
    first: Any
    second: Any
    difference: float
    """The first less the second."""
    df: int
    t: float | None = None
    p: float | None = None
    bonferroni_p: float | None = None


def bonferroni_pairs(values: Array, factors: Sequence[str], levels: Sequence[Sequence[Any]]) -> Iterator[PairedTest]:
    """`values` is (subjects, levels of the first factor, ...). Each factor is tested over the mean of the others."""
    for axis, (factor, factor_levels) in enumerate(zip(factors, levels, strict=True), start=1):
        by_level = np.moveaxis(values, axis, 1).reshape(len(values), len(factor_levels), -1)
        yield from _pairs_within(factor, factor_levels, by_level.mean(axis=2))


def _pairs_within(factor: str, levels: Sequence[Any], means: Array) -> Iterator[PairedTest]:
    """`means` is (subjects, levels)."""
    pairs = list(itertools.combinations(range(len(levels)), 2))
    df = len(means) - 1
    for first, second in pairs:
        differences = means[:, first] - means[:, second]
        pair = PairedTest(factor, levels[first], levels[second], differences.mean(), df)
        standard_error = stats.sem(differences)
        if standard_error:
            t = pair.difference / standard_error
            p = 2 * stats.t.sf(abs(t), df)
            pair = replace(pair, t=t, p=p, bonferroni_p=min(p * len(pairs), 1.0))
        yield pair
