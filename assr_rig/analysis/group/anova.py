"""A repeated-measures ANOVA across subjects, with the checks of its assumptions and its pairs."""

import itertools

import numpy as np

from assr_rig.analysis.group.sample import Sample
from assr_rig.analysis.group.selection import mean_by_subject
from assr_rig.analysis.statistics.anova import AnovaEffect, repeated_measures
from assr_rig.analysis.statistics.assumptions import AssumptionTests, check_assumptions
from assr_rig.analysis.statistics.pairs import PairedTest, bonferroni_pairs
from assr_rig.errors import InputError
from assr_rig.protocol.statistics import Anova
from assr_rig.results.table import grouped, in_order

_LEAST_SUBJECTS = 2
"""One subject leaves no degrees of freedom for the error."""

AnovaResult = AnovaEffect | AssumptionTests | PairedTest


def group_anova(settings: Anova, sample: Sample) -> list[AnovaResult]:
    """Only subjects who have a value in every cell are used."""
    levels = [_levels_of(factor, sample) for factor in settings.factors]
    rows_by_cell = grouped(sample.rows, settings.factors)
    cells = [mean_by_subject(rows_by_cell.get(cell, []), settings.measure) for cell in itertools.product(*levels)]

    complete = [subject for subject in sample.subjects if all(subject in cell for cell in cells)]
    sample.warn_of_missing_subjects("ANOVA", set(sample.subjects) - set(complete), len(complete), _LEAST_SUBJECTS)
    if len(complete) < _LEAST_SUBJECTS:
        return []

    by_cell = np.array([[cell[subject] for cell in cells] for subject in complete])
    by_factor = by_cell.reshape(len(complete), *map(len, levels))
    results: list[AnovaResult] = list(repeated_measures(by_factor, settings.factors))
    assumptions = check_assumptions(by_cell)
    if assumptions:
        results.append(assumptions)
    results += bonferroni_pairs(by_factor, settings.factors, levels)
    return results


def _levels_of(factor: str, sample: Sample) -> list[object]:
    levels = in_order(row[factor] for row in sample.rows if factor in row)
    if len(levels) < 2:
        raise InputError(f"'{factor}' has only one value.")
    return levels
