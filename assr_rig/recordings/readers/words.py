"""Where a file scales every channel, tells whether triggers and counts are the stored numbers or the scaled ones."""

from collections.abc import Callable

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import Role, role_by_name
from assr_rig.recordings.contents import BLOCK_SAMPLES

_MOST_VALUES = 2**16
"""Enough to judge by, and as many as sixteen trigger lines can carry."""
_COARSEST_GAIN = 1.5
"""With a coarser step than this, a writer could not have stored neighbouring codes as physical values."""


def is_named_as_words(label: str) -> bool:
    return role_by_name(label) in (Role.TRIGGER, Role.COUNTER)


def distinct_values(read: Callable[[int, int], Array], n_samples: int) -> Array:
    """Of one channel, which `read` gives from a start to a stop."""
    values = np.zeros(0)
    for start in range(0, n_samples, BLOCK_SAMPLES):
        values = np.union1d(values, read(start, min(start + BLOCK_SAMPLES, n_samples)))
        if values.size > _MOST_VALUES:
            break
    return values[np.isfinite(values)]


def scale_to_whole_numbers(stored: Array, gain: float, offset: float) -> bool:
    """Each of the distinct `stored` values scales to a whole number of its own, to within one step."""
    physical = stored * gain + offset
    whole = np.rint(physical)
    if abs(gain) > _COARSEST_GAIN and 0 in stored:
        return False
    return bool((np.abs(physical - whole) <= abs(gain)).all()) and np.unique(whole).size == stored.size


def are_stored_words(label: str, stored: Array, gain: float, offset: float) -> bool:
    """Amplifiers store the words themselves under the EEG's range; converters scale them as they do any signal."""
    if scale_to_whole_numbers(stored, gain, offset) or (stored != np.rint(stored)).any():
        return False
    # A trigger line that was sampled as a voltage has noise below zero.
    return role_by_name(label) is not Role.TRIGGER or bool((stored >= 0).all())
