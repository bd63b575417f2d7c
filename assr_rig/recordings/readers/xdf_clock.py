"""Puts an XDF stream's stamps on the recorder's clock, by the offsets that the recorder measured."""

from collections.abc import Sequence

import numpy as np

from assr_rig.arrays import Array

_RESET_S = 1.0
"""An offset that changes by more shows that the sender's clock was set anew. The value is pyxdf's."""
_OUTLIER_S = 1e-4
"""Offsets further from the line count for less, since a delayed packet spoils a measurement. The value is pyxdf's."""
_N_REFITS = 30
"""A judgement: by then the line moves by under a microsecond."""
_LARGEST_S = 1e15
"""Unix time in milliseconds is far less, so a larger time or offset is damage."""
MOST_RESETS = 100
"""A judgement: a computer that restarts so often recorded nothing, and each reset costs a pass over the stamps."""


def clock_runs(offsets: Sequence[tuple[float, float]]) -> list[Array]:
    """The offsets between one reset of the clock and the next, each as (n_offsets, 2) of time and offset."""
    sound = [offset for offset in offsets if abs(offset[0]) < _LARGEST_S and abs(offset[1]) < _LARGEST_S]
    if not sound:
        return []
    runs = _split_at_resets(np.array(sound))
    longer = [run for run in runs if len(run) > 1]  # one that agrees with neither neighbour is a bad measurement
    return _split_at_resets(np.concatenate(longer)) if longer else runs


def on_recorder_clock(stamps_s: Array, runs: Sequence[Array]) -> Array:
    """The stamps keep their jitter."""
    corrected_s = stamps_s.copy()
    start = 0
    for run, following in zip(runs, [*runs[1:], None], strict=False):
        stop = stamps_s.size if following is None else start + _n_before_reset(stamps_s[start:], run, following)
        corrected_s[start:stop] += _fitted_offsets_s(run, stamps_s[start:stop])
        start = stop
    return corrected_s


def _split_at_resets(offsets: Array) -> list[Array]:
    steps = np.diff(offsets, axis=0)
    return np.split(offsets, np.flatnonzero((steps[:, 0] < -_RESET_S) | (np.abs(steps[:, 1]) > _RESET_S)) + 1)


def _n_before_reset(stamps_s: Array, run: Array, following: Array) -> int:
    """The stamps jump as the clock did. Where they show no such jump, each goes with the run that is nearer."""
    jump_s = run[-1, 1] - following[0, 1]
    steps_s = np.diff(stamps_s)
    if jump_s > 0:
        is_reset = (steps_s > jump_s / 2) & (stamps_s[1:] > run[-1, 0]) & (stamps_s[:-1] < following[0, 0])
    else:
        is_reset = steps_s < -_RESET_S / 2
    if is_reset.any():
        return int(np.argmax(is_reset)) + 1
    is_later = _distances_s(stamps_s, following) < _distances_s(stamps_s, run)
    return int(np.argmax(is_later)) if is_later.any() else stamps_s.size


def _distances_s(stamps_s: Array, run: Array) -> Array:
    return np.abs(stamps_s - np.clip(stamps_s, run[0, 0], run[-1, 0]))


def _fitted_offsets_s(run: Array, stamps_s: Array) -> Array:
    """By a line with Huber's weights."""
    times_s = run[:, 0] - run[0, 0]
    usual_s = np.median(run[:, 1])
    offsets_s = run[:, 1] - usual_s
    residuals_s = offsets_s
    for _ in range(_N_REFITS):
        weights = _OUTLIER_S / np.maximum(np.abs(residuals_s), _OUTLIER_S)
        middle_s = np.average(times_s, weights=weights)
        level_s = np.average(offsets_s, weights=weights)
        spread = weights @ (times_s - middle_s) ** 2
        slope = weights @ ((times_s - middle_s) * (offsets_s - level_s)) / spread if spread > _OUTLIER_S**2 else 0.0
        residuals_s = offsets_s - level_s - slope * (times_s - middle_s)
    return usual_s + level_s + slope * (stamps_s - run[0, 0] - middle_s)
