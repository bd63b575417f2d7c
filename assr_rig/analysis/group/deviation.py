"""Each subject's value of a measure, against the mean of the group or of its controls."""

import fnmatch
from dataclasses import dataclass

import numpy as np

from assr_rig.analysis.group.sample import Sample
from assr_rig.analysis.group.selection import mean_by_subject
from assr_rig.analysis.statistics.circular import wrapped
from assr_rig.analysis.statistics.intervals import LEAST_VALUES, centre, circular_interval
from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.protocol.statistics import Deviation
from assr_rig.results.angles import is_angle

_LEAST_SUBJECTS = 2
"""One subject would be their own mean."""


@dataclass(frozen=True)
class SubjectDeviation:
    subject: str
    value: float
    reference_mean: float
    difference: float
    z: float | None
    """In standard deviations of the reference subjects."""
    in_reference: bool
    n_reference: int


def group_deviation(settings: Deviation, sample: Sample) -> list[SubjectDeviation]:
    values = mean_by_subject(sample.rows, settings.measure)
    sample.use_only(values, _LEAST_SUBJECTS)
    chosen = [subject for subject in values if any(fnmatch.fnmatchcase(subject, own) for own in settings.reference)]
    if not chosen:
        raise InputError(f"no subject with a usable value is '{', '.join(settings.reference)}'. Change reference.")
    reference = np.array([values[subject] for subject in chosen])
    mean = float(centre(reference, settings.measure))
    has_spread = reference.size >= LEAST_VALUES
    if is_angle(settings.measure) and has_spread and circular_interval(reference, mean).low is None:
        sample.warn("is against angles that scatter too widely to fix a mean, so its differences say little.")

    def from_mean(some: Array | float) -> Array:
        return wrapped(some - mean) if is_angle(settings.measure) else np.asarray(some - mean)

    sd = float(np.sqrt(np.sum(from_mean(reference) ** 2) / (reference.size - 1))) if has_spread else 0
    deviations = []
    for subject, value in values.items():
        difference = float(from_mean(value))
        z = difference / sd if sd else None
        deviations.append(SubjectDeviation(subject, value, mean, difference, z, subject in chosen, reference.size))
    return deviations
