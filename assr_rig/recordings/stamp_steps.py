"""Finds where time stamps jump for good, and tells that from their jitter.

Stamps may be exact, rounded, noisy, or shared by a chunk, and a stalled link delays them and then catches up. A loss
differs from all of these in that every later stamp stays late.
"""

import numpy as np
from scipy import ndimage, special

from assr_rig.arrays import Array
from assr_rig.recordings.stamp_line import StampLine, block_means, fit_line

_LONGEST_STALL_S = 5.0
"""A judgement: stamps that are late for longer than this have jumped."""
_LEAST_JUMP_SAMPLES = 0.5
_JITTERS_IN_A_JUMP = 2
"""A step in the earliest stamps is looked at if it is this many times their usual distance from the others."""
_JITTERS_IN_A_STALL = 6
"""Stamps that are later than this are replaced, so that a stall does not bend the line."""
_SURE_ERRORS = 6
"""A judgement: among the thousands of places in an hour, jitter alone does not reach so many standard errors."""
_LIKELY_ERRORS = 4.5
"""A step this large is looked at."""
_SIDES_S = (0.125, 0.5, 2.0, 8.0)
"""A step that is smaller than the jitter shows in the means of each side. The short ones part frequent steps."""
_BLOCKS_A_SIDE = 8
_FALL_QUANTILES = np.array([0.16, 0.02])
"""The second allows for chunks, whose stamps fall seldom and far."""
_SHORT_LAGS_S = (0.0, 1 / 16, 1 / 4, 1.0)
"""Over which the usual step is sought. The shorter, the fewer of them hold a loss."""
_LONG_LAG_S = 4.0
"""Spans several chunks, within which stamps may be spaced by a wrong rate."""
_STEADY_LAG_SHARE = 0.1
"""A lag is long enough when its jitter is under this share of it."""
_NEAR_S = 0.5
_LEAST_SUDDEN_SHARE = 0.4
"""Of a jump. A judgement that allows for two losses that were taken for one."""
_MANY_STEPS = 10
_MOST_LOST_SHARE = 0.1
"""A judgement: if more than this is lost at even intervals, the rate is wrong and nothing is lost."""
_UNEVEN_SPREAD = 0.3
"""The interquartile range of waits between losses, as a share of their median. By chance it is about 1.6."""
_LEAST_PACKET_SAMPLES = 4
"""A judgement: uneven steps as large as this are no jitter between chunks."""
_WHOLE_WITHIN = 0.1


def fit_with_steps(stamps_s: Array, counts: Array, rough_step_s: float) -> StampLine:
    """`counts` number the samples, and allow for the losses that a counter has shown."""
    line = _fit_from(stamps_s, counts, _short_step_s(stamps_s, counts, rough_step_s))
    if _are_chunk_borders(line):
        lag = min(round(_LONG_LAG_S / rough_step_s), stamps_s.size // 2)
        line = _fit_from(stamps_s, counts, _step_over(stamps_s, counts, lag)[0] or rough_step_s)
    return line


def _short_step_s(stamps_s: Array, counts: Array, rough_step_s: float) -> float:
    for lag_s in _SHORT_LAGS_S:
        lag = min(round(lag_s / rough_step_s), stamps_s.size // 2)
        step_s, jitter_s = _step_over(stamps_s, counts, lag)
        if jitter_s < _STEADY_LAG_SHARE * step_s:
            return step_s
    return rough_step_s


def _step_over(stamps_s: Array, counts: Array, lag: int) -> tuple[float, float]:
    """The usual step and its jitter. Losses only lengthen steps, so the jitter is told from the short ones."""
    lag = max(lag, 1)
    steps_s = (stamps_s[lag:] - stamps_s[:-lag]) / (counts[lag:] - counts[:-lag])
    shortest_s, usual_s = np.quantile(steps_s, [0.01, 0.5], method="lower")
    jitter_s = usual_s - shortest_s
    reach_s = 2 * jitter_s + _STEADY_LAG_SHARE * abs(usual_s) / lag
    return max(float(steps_s[np.abs(steps_s - usual_s) <= reach_s].mean()), 0.0), float(jitter_s)


def _fit_from(stamps_s: Array, counts: Array, step_s: float) -> StampLine:
    """The second search starts from the first one's slope."""
    return _search(stamps_s, counts, _search(stamps_s, counts, step_s).step_s)


def _search(stamps_s: Array, counts: Array, step_s: float) -> StampLine:
    late_s = stamps_s - counts * step_s
    unspiked_s = ndimage.median_filter(late_s, 3, mode="mirror")
    earliest_s = _lower_envelope(unspiked_s, round(_LONGEST_STALL_S / step_s))
    jitter_s = float(np.median(unspiked_s - earliest_s))
    least_jump_s = max(_LEAST_JUMP_SAMPLES * step_s, _JITTERS_IN_A_JUMP * jitter_s)
    steps = np.flatnonzero(np.abs(np.diff(earliest_s)) > least_jump_s) + 1

    reach_s = _JITTERS_IN_A_STALL * jitter_s + _LEAST_JUMP_SAMPLES * step_s
    is_stray = np.abs(late_s - earliest_s) > reach_s
    steady_s = np.where(is_stray, earliest_s + jitter_s + counts * step_s, stamps_s)
    line = _with_sure_steps(steady_s, counts, steps, step_s)
    for side_s in _SIDES_S:
        small_steps = _small_steps(line, side_s)
        if small_steps.size:
            line = _with_sure_steps(steady_s, counts, np.union1d(line.starts[1:], small_steps), step_s)
    return line


def _lower_envelope(values: Array, width: int) -> Array:
    """Peaks that are narrower than `width` are cut off, and steps stay where they are."""
    width = 2 * (min(width, values.size) // 2) + 1
    # Beyond the ends, a stall would seem to last for ever, so each end is held at the least of its last moments.
    n_last = max(width // 20, 1)
    padded = np.pad(values, width, constant_values=(values[:n_last].min(), values[-n_last:].min()))
    opened = ndimage.maximum_filter1d(ndimage.minimum_filter1d(padded, width), width)
    return opened[width:-width]


def _with_sure_steps(stamps_s: Array, counts: Array, steps: Array, step_s: float) -> StampLine:
    while True:
        line = fit_line(stamps_s, counts, steps, step_s)
        sizes = np.abs(line.jumps)
        sure = (sizes > _LEAST_JUMP_SAMPLES) & (sizes > _SURE_ERRORS * line.jump_errors())
        sure &= ~_are_undone(line) & _are_sudden(line, stamps_s, counts)
        if sure.all():
            return line
        steps = steps[sure]


def _are_sudden(line: StampLine, stamps_s: Array, counts: Array) -> Array:
    """For each step: two stamps near it lie that much further apart. If they only slide, the sender's pace wanders."""
    n_near = round(_NEAR_S / line.step_s)
    are_sudden = []
    for start, jump in zip(line.starts[1:].tolist(), line.jumps.tolist(), strict=True):
        near = slice(max(start - n_near - 1, 0), start + n_near + 1)
        excess = np.diff(stamps_s[near]) / line.step_s - np.diff(counts[near])
        are_sudden.append((excess * np.sign(jump)).max() >= _LEAST_SUDDEN_SHARE * abs(jump))
    return np.array(are_sudden, bool)


def _are_undone(line: StampLine) -> Array:
    """For each step: it is one of two close ones that cancel, as at the two ends of a stall."""
    jumps = line.jumps
    cancel = np.abs(jumps[:-1] + jumps[1:]) < np.abs(jumps[:-1]) / 2
    cancel &= line.lengths[1:-1] * line.step_s < _LONGEST_STALL_S
    undone = np.zeros(jumps.size, bool)
    undone[:-1] |= cancel
    undone[1:] |= cancel
    return undone


def _small_steps(line: StampLine, side_s: float) -> Array:
    """Where the mean of the stamps over `side_s` rises from one side to the other."""
    block_samples = max(round(side_s / _BLOCKS_A_SIDE / line.step_s), 1)
    sums_s = np.append(0, np.cumsum(block_means(line.residuals_s, block_samples)))
    side = _BLOCKS_A_SIDE
    if sums_s.size <= 3 * side:
        return np.zeros(0, int)
    rises_s = (sums_s[2 * side :] - 2 * sums_s[side:-side] + sums_s[: -2 * side]) / side
    rises_s -= np.median(rises_s)
    # Losses only raise the stamps, so their jitter is told from the falls.
    error_s = float(np.max(np.quantile(rises_s, _FALL_QUANTILES) / special.ndtri(_FALL_QUANTILES)))
    if side_s > 1:  # there are too few falls, and a step makes its own by tilting the line
        error_s = line.second_jitter_s * np.sqrt(2 / side_s)
    least_s = max(_LEAST_JUMP_SAMPLES * line.step_s, _LIKELY_ERRORS * error_s)
    peaks = np.flatnonzero((rises_s > least_s) & (rises_s == ndimage.maximum_filter1d(rises_s, 2 * side + 1)))
    steps = []
    for peak in peaks.tolist():
        start = peak * block_samples
        near_s = line.residuals_s[start : start + 2 * side * block_samples]
        steps.append(start + int(np.argmin(np.cumsum(near_s - near_s.mean())[:-1])) + 1)
    return np.array(steps, int)


def _are_chunk_borders(line: StampLine) -> bool:
    """A sender spaces a chunk's stamps by the declared rate. If that is wrong, they jump between any two chunks."""
    jumps = line.jumps
    if jumps.size < _MANY_STEPS:
        return False
    if np.mean(jumps < 0) > _MOST_LOST_SHARE:
        return True
    short, usual, long = np.quantile(line.lengths[1:-1], [0.25, 0.5, 0.75])
    are_uneven = long - short > _UNEVEN_SPREAD * usual
    are_whole = np.mean(np.abs(jumps - np.rint(jumps)) < _WHOLE_WITHIN + 2 * line.jump_errors()) > 0.9
    if np.median(jumps) > _MOST_LOST_SHARE * usual:
        return not (are_uneven and are_whole)
    return not (are_whole or (are_uneven and np.median(jumps) >= _LEAST_PACKET_SAMPLES))
