"""Finds the zeros or NaNs that a recorder wrote in place of samples that never came, and did not mark."""

from collections.abc import Sequence

import numpy as np

from assr_rig.arrays import Array
from assr_rig.recordings.breaks import Break, Sign
from assr_rig.recordings.contents import BLOCK_SAMPLES
from assr_rig.recordings.timeline import Read

_SHORTEST_S = 0.04
_FEWEST_SAMPLES = 8
"""Of zeros. A judgement: under a usual packet, and longer than coarse EEG holds one value by chance."""
_STARTING_S = 1.0
"""Zeros that begin this early are those of an amplifier that is starting, as in Nihon Kohden's files."""
_ZERO_WITHIN_UV = 0.5
"""A file's scaling may leave a stored zero a count away from it."""


def find_padding(read_uv: Read, rows: Sequence[int], n_samples: int, sample_rate_hz: float) -> list[Break]:
    """Stretches in which all of `rows` are NaN, or in which all stand still and one of them has gone to zero."""
    if not rows or not n_samples:
        return []
    n_least_held = max(_FEWEST_SAMPLES, _SHORTEST_S * sample_rate_hz) - 1
    is_blank = np.ones(n_samples, bool)
    is_held = np.ones(n_samples, bool)
    for row in rows:  # in most files the first rules out everything
        for start in range(0, n_samples, BLOCK_SAMPLES):
            block = slice(start, min(start + BLOCK_SAMPLES, n_samples))
            if is_blank[block].any() or is_held[block].any():
                values_uv = read_uv([row], max(start - 1, 0), block.stop)[0]
                values_uv = values_uv if start else np.append(np.nan, values_uv)
                is_blank[block] &= np.isnan(values_uv[1:])
                is_held[block] &= values_uv[1:] == values_uv[:-1]
        is_held = _without_short_runs(is_held, n_least_held)
        if not (is_blank.any() or is_held.any()):
            return []

    stretches = _runs(is_blank).tolist()
    for start, stop in _runs(is_held).tolist():
        first = start - 1  # the first zero repeats nothing
        values_uv = read_uv(rows, max(first - 1, 0), start)
        if ((np.abs(values_uv[:, -1]) < _ZERO_WITHIN_UV) & (values_uv[:, 0] != values_uv[:, -1])).any():
            stretches.append([first, stop])
    return [
        Break(stop, stop - start, Sign.PADDING, n_padded=stop - start)
        for start, stop in sorted(stretches)
        if start > _STARTING_S * sample_rate_hz
    ]


def _runs(is_so: Array) -> Array:
    """(n_runs, 2): the start and stop of each."""
    return np.flatnonzero(np.diff(is_so, prepend=False, append=False)).reshape(-1, 2)


def _without_short_runs(is_so: Array, n_least: float) -> Array:
    runs = _runs(is_so)
    kept = np.zeros(is_so.size, bool)
    for start, stop in runs[runs[:, 1] - runs[:, 0] >= n_least].tolist():
        kept[start:stop] = True
    return kept
