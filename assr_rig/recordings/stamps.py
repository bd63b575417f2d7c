"""What a file's time stamps show: its sample rate, its losses, and when each sample was taken."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array
from assr_rig.recordings.breaks import Break, Sign
from assr_rig.recordings.counters import Count
from assr_rig.recordings.stamp_line import StampLine, block_means, fit_line
from assr_rig.recordings.stamp_steps import fit_with_steps

_N_STRIDES = 50
"""The rough step is the median over this many stretches. A judgement: each must span many clumps of stamps."""
_FEWEST_FOR_STEPS = 100
"""A judgement: in fewer stamps, a loss cannot be told from jitter."""
_MOST_JUMP_ERROR_S = 0.0012
"""A loss whose length is less sure is of unknown length. Such errors cost a tenth of a response at 90 Hz."""
_MOST_WHOLE_ERROR = 0.15
"""In samples. With a larger standard error, the nearest whole number would often be the wrong one."""
_WHOLE_WITHIN = 0.1
"""In samples: too little to matter."""
_NEAR_S = 0.5
"""A judgement: stamps that jitter place a loss no better than this, and the counter's place is then taken."""
_ROUND_WITHIN_SHARE = 0.1
"""Of a counter's round, by which the stamps may miss a whole number of rounds. A judgement."""
_SURE_ERRORS = 4
"""Standard errors by which stamps must differ from a rate, or from a line, to speak against it."""
_WANDER_BLOCK_S = 4.0
_WANDER_MARGIN = 5
"""Over the root of the number of blocks, this is about five standard errors of their spread against its estimate."""
_LARGEST_STAMP = 1e20
"""Unix time in nanoseconds is less, so a larger one is damage."""
_FEWEST_TURNS = 8
_POWER_WITHIN = 1e-3
"""Of a step's logarithm, from a whole number. It allows for the precision of Unix times."""
_LEAST_WANDER_S = 0.001
"""A judgement: less than this costs under a seventh of a response at 90 Hz."""


@dataclass(frozen=True)
class Stamps:
    rate_hz: float
    uncertainty: float
    """Of the rate, as a share of it."""
    breaks: tuple[Break, ...]
    """The counter's too, where there is one."""
    wander_s: float
    """How far they stray from their line for seconds on end, or 0 if that is only jitter."""
    times_s: Callable[[Array], Array]
    """From samples to their stamps, without the jitter."""


def rough_step(stamps: Array) -> float | None:
    """`None` for stamps that do not rise. They may come in clumps, so steps are measured over many samples."""
    if stamps.size < 2 or not np.isfinite(stamps).all():
        return None
    stride = max(stamps.size // _N_STRIDES, 1)
    step = float(np.median(np.diff(stamps[::stride]))) / stride
    return step if 0 < step < np.inf else None


def with_blanks_filled(stamps: Array) -> Array:
    stamps = np.where(np.abs(stamps) < _LARGEST_STAMP, stamps, np.nan)
    known = np.flatnonzero(np.isfinite(stamps))
    if known.size < 2 or known.size == stamps.size:
        return stamps
    samples = np.arange(stamps.size)
    step = np.median(np.diff(stamps[known]) / np.diff(known))
    return np.interp(samples, known, stamps[known] - step * known) + step * samples


def read_stamps(stamps_s: Array, rough_step_s: float, count: Count | None) -> Stamps:
    finer_s = _unrounded(stamps_s, rough_step_s)
    if finer_s is not None:
        finer = _fitted(finer_s, rough_step_s, count)
        if not (finer.breaks or finer.wander_s):  # a loss would have been smeared
            return finer
    return _fitted(stamps_s, rough_step_s, count)


def _unrounded(stamps_s: Array, step_s: float) -> Array | None:
    """For stamps with too few digits to tell one sample from the next: the time is known where the last one turns."""
    steps_s = np.diff(stamps_s)
    is_shared = np.append(steps_s == 0, False) | np.append(False, steps_s == 0)
    turns = np.flatnonzero((steps_s > 0) & is_shared[:-1] & is_shared[1:])
    powers = np.log10(steps_s[turns])
    is_last_digit = np.abs(powers - np.rint(powers)) < _POWER_WITHIN
    if turns.size < _FEWEST_TURNS or not is_last_digit.all():
        return None
    finer_s = np.where(is_shared, np.nan, stamps_s)
    finer_s[turns + 1] = stamps_s[turns + 1] - (steps_s[turns] - step_s) / 2
    return with_blanks_filled(finer_s)


def _fitted(stamps_s: Array, rough_step_s: float, count: Count | None) -> Stamps:
    first_s = float(np.median(stamps_s[:3]))
    elapsed_s = stamps_s - first_s
    counted = {found.sample: found for found in count.breaks if found.sample} if count else {}
    counts = _counts(stamps_s.size, counted)
    if stamps_s.size < _FEWEST_FOR_STEPS:
        line = fit_line(elapsed_s, counts, np.zeros(0, int), rough_step_s)
    else:
        line = fit_with_steps(elapsed_s, counts, rough_step_s)
    round_samples = count.round_samples if count else None
    breaks = _with_jumps(counted, line, round_samples)

    # With the losses put back, one line runs through them all, and gives the rate far better.
    steady_s = line.times_s(np.arange(counts.size), counts) + line.residuals_s
    counts = _counts(stamps_s.size, breaks)
    unknown = np.array(sorted(sample for sample, found in breaks.items() if found.n_lost is None), int)
    whole = fit_line(steady_s, counts, unknown, line.step_s)
    # The standard error of a slope through n even points is their scatter × √(12 / n), over their span.
    longest_s = float(whole.lengths.max() * whole.step_s)
    standard_error = whole.jitter_s * np.sqrt(12 / longest_s) / longest_s
    return Stamps(
        rate_hz=1 / whole.step_s,
        uncertainty=float(_SURE_ERRORS * standard_error),
        breaks=tuple(breaks[sample] for sample in sorted(breaks) if breaks[sample].n_lost != 0),
        wander_s=0.0 if round_samples else _wander_s(whole),
        times_s=_smoother(whole, counts, first_s),
    )


def _smoother(line: StampLine, counts: Array, first_s: float) -> Callable[[Array], Array]:
    return lambda samples: first_s + line.times_s(samples, counts)


def _counts(n_samples: int, breaks: dict[int, Break]) -> Array:
    """Each sample's number, had none been lost."""
    steps = np.ones(n_samples)
    steps[0] = 0
    for sample, found in breaks.items():
        steps[sample] += found.n_lost or 0
    return np.cumsum(steps)


def _with_jumps(counted: dict[int, Break], line: StampLine, round_samples: int | None) -> dict[int, Break]:
    """The counter's breaks, and the jumps that the stamps show beyond those."""
    breaks = dict(counted)
    counted_samples = np.array(sorted(counted), int)
    # A stretch that is shorter than most has little weight, wherever it is put.
    usual_s = float(np.average(line.lengths, weights=line.lengths)) * line.step_s
    are_measured = line.jump_errors(shortest_s=usual_s / 2) * line.step_s < _MOST_JUMP_ERROR_S
    steps = zip(line.starts[1:].tolist(), line.jumps.tolist(), line.jump_errors().tolist(), are_measured, strict=True)
    for sample, jump, error, is_measured in steps:
        near = _nearest(counted_samples, sample, _NEAR_S / line.step_s if line.jitter_s > line.step_s / 2 else 0)
        if near is None and round_samples and abs(jump) < round_samples / 2:
            continue  # the counter shows that nothing was lost
        sample = sample if near is None else near
        n_counted = breaks[sample].n_lost if sample in breaks else 0
        size = _whole_size(jump, error, line.step_s, round_samples)
        if size is None and is_measured:
            size = jump
        is_known = size is not None and n_counted is not None and size + n_counted >= 0
        n_lost = (size or 0) + (n_counted or 0) if is_known else None
        breaks[sample] = Break(sample, n_lost, Sign.STAMPS)
    return breaks


def _nearest(samples: Array, sample: int, reach: float) -> int | None:
    after = int(np.searchsorted(samples, sample))
    near = [other for other in samples[max(after - 1, 0) : after + 1].tolist() if abs(other - sample) <= reach]
    return min(near, key=lambda other: abs(other - sample), default=None)


def _whole_size(jump: float, error: float, step_s: float, round_samples: int | None) -> float | None:
    """The whole number of samples that a jump surely is, if there is one."""
    if round_samples:
        whole_rounds = round_samples * round(jump / round_samples)
        reach = min(_ROUND_WITHIN_SHARE * round_samples, _SURE_ERRORS * error + _MOST_JUMP_ERROR_S / step_s)
        if whole_rounds and abs(jump - whole_rounds) <= reach:
            return whole_rounds
    if error < _MOST_WHOLE_ERROR and abs(jump - round(jump)) <= _WHOLE_WITHIN + _SURE_ERRORS * error:
        return round(jump)
    return None


def _wander_s(line: StampLine) -> float:
    """Losses that are each too small to see still add up, and unevenly."""
    means_s = block_means(line.residuals_s, round(_WANDER_BLOCK_S / line.step_s))
    if means_s.size < 2:
        return 0.0
    by_jitter_s = line.second_jitter_s / np.sqrt(_WANDER_BLOCK_S)
    by_chance_s = by_jitter_s * (1 + _WANDER_MARGIN / np.sqrt(means_s.size))
    wander_s = float(means_s.std())
    return wander_s if wander_s > max(_LEAST_WANDER_S, by_chance_s) else 0.0
