"""Tells the pulses of an ASSR test from those of an ABR: fast, strictly periodic, and each in a band of its own."""

import numpy as np

from assr_rig.arrays import Array
from assr_rig.schema import EARS

# Every figure here is an assumption.
_LONGEST_S = 0.014
"""The period of the slowest train that the fast generator follows at nearly its full size."""
_REGULAR_S = 0.0001
"""Successive intervals that differ by less are the same."""
_LEAST_SHARE = 0.6
_LEAST_COUNT = 6
"""A place is periodic when that share of its intervals, and this many, are the same as the next."""
_BROADBAND_HZ = (1100.0, 4500.0)
"""One period at places below the first and above the second is a train of clicks or of broadband chirps."""


def steady_ears(ears: Array, places: Array, times_s: Array, places_hz: Array) -> Array:
    """For each ear, whether it hears such a train. The pulses come in order of ear, place and time."""
    shape = (len(EARS), places_hz.size)
    rows = np.ravel_multi_index((ears, places), shape)
    intervals_s = np.diff(times_s)
    regular = (rows[:-2] == rows[2:]) & (np.abs(np.diff(intervals_s)) < _REGULAR_S) & (intervals_s[1:] < _LONGEST_S)

    def by_place(entries: Array, weights: Array | None = None) -> Array:
        return np.bincount(entries, weights, shape[0] * shape[1]).reshape(shape)

    n_regular = by_place(rows[2:][regular])
    periodic = n_regular >= np.maximum(_LEAST_SHARE * by_place(rows), _LEAST_COUNT)
    periods_s = by_place(rows[2:][regular], intervals_s[1:][regular]) / np.maximum(n_regular, 1)
    steady = np.asarray(periodic.any(axis=1))
    for ear in np.flatnonzero(steady):
        low_s = periods_s[ear, periodic[ear] & (places_hz <= _BROADBAND_HZ[0])]
        high_s = periods_s[ear, periodic[ear] & (places_hz >= _BROADBAND_HZ[1])]
        steady[ear] = not (np.abs(low_s[:, None] - high_s) < _REGULAR_S).any()
    return steady
