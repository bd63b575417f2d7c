"""Logistic models of a true-or-false measure against a column, over all subjects."""

from dataclasses import dataclass

import numpy as np

from assr_rig.analysis.group.sample import Sample
from assr_rig.analysis.statistics.logistic import LogisticFit, fit_logistic
from assr_rig.errors import InputError
from assr_rig.protocol.statistics import Logistic
from assr_rig.results.table import SUBJECT, is_number


@dataclass(frozen=True)
class DetectionModel:
    against: str
    model: str
    fit: LogisticFit


def group_logistic(settings: Logistic, sample: Sample) -> list[DetectionModel]:
    """The pooled model and, if there are several subjects, the one with a random intercept."""
    rows = [
        row
        for row in sample.rows
        if isinstance(row.get(settings.measure), bool) and is_number(row.get(settings.against))
    ]
    if not rows:
        raise InputError(f"it must be true or false, and '{settings.against}' a number.")
    x = np.array([row[settings.against] for row in rows], dtype=float)
    hits = np.array([row[settings.measure] for row in rows], dtype=float)
    subjects = np.array([row[SUBJECT] for row in rows])

    models = [DetectionModel(settings.against, "pooled", fit_logistic(x, hits))]
    if np.unique(subjects).size > 1:
        models.append(DetectionModel(settings.against, "random intercept", fit_logistic(x, hits, subjects)))
    return models
