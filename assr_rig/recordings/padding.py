"""Finds the zeros that a recorder wrote in place of samples that never came, and did not mark."""

from collections.abc import Sequence

import numpy as np

from assr_rig.arrays import Array
from assr_rig.recordings.breaks import Break, Sign
from assr_rig.recordings.timeline import Read

_SHORTEST_S = 0.04
_FEWEST_SAMPLES = 8
"""A judgement: under a usual packet, and longer than coarse EEG holds one value by chance."""
_STARTING_S = 1.0
"""Zeros that begin this early are those of an amplifier that is starting, as in Nihon Kohden's files."""
_ZERO_WITHIN_UV = 0.5
"""A file's scaling may leave a stored zero a count away from it."""
_MOST_PADDED_SHARE = 0.25
"""A judgement: a channel that is zero for longer is dead, or was never EEG."""
_BLOCK_SAMPLES = 100_000
_MOST_CHECKED_CHANNELS = 8


def find_padding(read_uv: Read, rows: Sequence[int], n_samples: int, sample_rate_hz: float) -> list[Break]:
    """Stretches in which the EEG of `rows` is all zero. Only the first row is searched, and the others confirm."""
    if not rows or not n_samples:
        return []
    starts = range(0, n_samples, _BLOCK_SAMPLES)
    is_held = np.concatenate([_is_held_zero(read_uv, rows[0], start, n_samples) for start in starts])
    edges = np.flatnonzero(np.diff(is_held, prepend=False, append=False)).reshape(-1, 2)
    edges[:, 0] -= 1  # the first zero repeats nothing
    edges = edges[edges[:, 1] - edges[:, 0] >= max(_FEWEST_SAMPLES, _SHORTEST_S * sample_rate_hz)]
    edges = edges[edges[:, 0] > _STARTING_S * sample_rate_hz]
    if np.diff(edges).sum() > _MOST_PADDED_SHARE * n_samples:
        return []
    breaks = []
    for start, stop in edges.tolist():
        others_uv = read_uv(rows[:_MOST_CHECKED_CHANNELS], start, start + _FEWEST_SAMPLES)
        if (others_uv == others_uv[:, :1]).all():
            breaks.append(Break(stop, stop - start, Sign.PADDING, n_padded=stop - start))
    return breaks


def _is_held_zero(read_uv: Read, row: int, start: int, n_samples: int) -> Array:
    """For each sample of the block at `start`."""
    values_uv = read_uv([row], max(start - 1, 0), min(start + _BLOCK_SAMPLES, n_samples))[0]
    is_held = (values_uv[1:] == values_uv[:-1]) & (np.abs(values_uv[1:]) < _ZERO_WITHIN_UV)
    return is_held if start else np.append(False, is_held)
