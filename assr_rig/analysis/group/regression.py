"""Regression of the group's mean at each level of a column: on that level, or on other measures' means there."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from assr_rig.analysis.group.sample import Sample
from assr_rig.analysis.group.selection import mean_by_subject, select_rows
from assr_rig.analysis.statistics.regression import LinearFit, least_squares
from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.protocol.statistics import Regression
from assr_rig.results.table import Row, grouped

_SPARE_LEVELS = 2
"""Beyond one level for each predictor: one for the intercept, and one to leave an error."""


class _Variable:
    """One measure: each subject's mean at each level of a column."""

    def __init__(self, rows: Sequence[Row], measure: str, across: str) -> None:
        self._by_level = {
            level: mean_by_subject(level_rows, measure) for (level,), level_rows in grouped(rows, [across]).items()
        }
        self.levels = [level for level in self._by_level if level is not None]
        self.subjects = {subject for means in self._by_level.values() for subject in means}

    def values_at(self, level: Any, subjects: set[str]) -> list[float]:
        means = self._by_level.get(level, {})
        return [means[subject] for subject in means.keys() & subjects]

    def group_means(self, levels: Sequence[Any], subjects: set[str]) -> Array:
        return np.array([np.mean(self.values_at(level, subjects)) for level in levels])


def group_regression(settings: Regression, sample: Sample) -> list[LinearFit]:
    """Only the subjects and the levels that every measure has are used."""
    outcome = _Variable(sample.rows, settings.measure, settings.across)
    predictors = []
    for other in settings.against:
        rows = select_rows(sample.tables, other.protocol, other, [settings.across])
        predictors.append(_Variable(rows, other.measure, settings.across))

    variables = [outcome, *predictors]
    subjects = _common_subjects(variables, sample)
    levels = [level for level in outcome.levels if all(variable.values_at(level, subjects) for variable in variables)]
    means = outcome.group_means(levels, subjects)
    n_needed = max(len(predictors), 1) + _SPARE_LEVELS
    if len(levels) < n_needed or np.ptp(means) == 0:
        raise InputError(f"it needs {n_needed} values of '{settings.across}' that differ in the measure.")

    if predictors:
        columns = {
            f"{other.table} {other.measure}": predictor.group_means(levels, subjects)
            for other, predictor in zip(settings.against, predictors, strict=True)
        }
    elif any(isinstance(level, str) for level in levels):
        raise InputError(f"'{settings.across}' is not a number.")
    else:
        columns = {settings.across: np.array(levels)}
    return [least_squares(means, columns)]


def _common_subjects(variables: Sequence[_Variable], sample: Sample) -> set[str]:
    by_variable = [variable.subjects for variable in variables]
    common = set.intersection(*by_variable)
    sample.warn_of_missing_subjects("regression", set.union(*by_variable) - common, len(common), n_needed=1)
    return common
