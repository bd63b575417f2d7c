"""Pearson's correlation of two measures across subjects. The measures may come from different protocols."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from assr_rig.analysis.group.sample import Sample
from assr_rig.analysis.group.selection import mean_by_subject, select_rows
from assr_rig.protocol.statistics import Correlation

_LEAST_SUBJECTS = 3
"""Two points always lie on a line."""


@dataclass(frozen=True)
class PearsonTest:
    against: str
    n_subjects: int
    r: float
    r_low: float
    r_high: float
    """The ends of the 95 % interval."""
    p: float


def group_correlation(settings: Correlation, sample: Sample) -> list[PearsonTest]:
    """One test, or none if there are too few subjects or a measure does not vary."""
    against = settings.against
    own = mean_by_subject(sample.rows, settings.measure)
    other = mean_by_subject(select_rows(sample.tables, against.protocol, against), against.measure)

    in_both = [subject for subject in own if subject in other]
    sample.warn_of_missing_subjects("correlation", own.keys() ^ other.keys(), len(in_both), _LEAST_SUBJECTS)
    if len(in_both) < _LEAST_SUBJECTS:
        return []

    own_values = np.array([own[subject] for subject in in_both])
    other_values = np.array([other[subject] for subject in in_both])
    if np.ptp(own_values) == 0 or np.ptp(other_values) == 0:
        return []
    test = stats.pearsonr(own_values, other_values)
    low, high = test.confidence_interval()
    return [PearsonTest(f"{against.protocol} {against.measure}", len(in_both), test.statistic, low, high, test.pvalue)]
