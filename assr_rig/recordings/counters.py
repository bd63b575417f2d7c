"""Lost samples, from a channel that counts samples or packets.

Boards differ: a Cyton counts 0 to 255, with a Daisy in twos. A Ganglion gives two samples each number, and may
begin every round with a single 0 before 101. So the pattern is learned from the channel itself.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array
from assr_rig.recordings.breaks import Break, Sign

_LEAST_REGULAR_SHARE = 0.7
"""Of the numbers, those that follow on from the one before. A judgement: with fewer, the channel is no counter."""
_FEWEST_NUMBERS = 10
_WHOLE_WITHIN = 0.3
"""A file may have scaled a counter like a voltage, which leaves its numbers only near whole ones."""
_LARGEST_EXACT = 2**24
"""Single precision cannot count past this."""
_NEAR_TOP_SHARE = 0.99
"""A counter that gets this near a power of two and then falls has come round, in the midst of a loss."""
_MOST_ROUND_SHARE = 0.75
"""A judgement: a loss of more of a round may as well be a packet that came twice."""
_SHORTEST_ROUND = 16
"""In samples. A judgement: a shorter round numbers the samples within a packet, and shows no lost packet."""


@dataclass(frozen=True)
class Count:
    breaks: tuple[Break, ...]
    round_samples: int | None
    """After so many it comes round, and a loss is known only up to whole rounds. `None` if it never does."""


@dataclass(frozen=True)
class _Runs:
    """Each stretch of samples with one number."""

    starts: Array
    numbers: Array
    lengths: Array


@dataclass(frozen=True)
class _Pattern:
    step: int
    repeats: int
    """Samples for each number."""
    lowest: int
    highest: int
    comes_round: bool
    opener: int | None = None
    """A number below `lowest` that begins each round with a single sample."""

    @property
    def round_samples(self) -> int | None:
        if not self.comes_round:
            return None
        n_numbers = (self.highest - self.lowest) // self.step + 1
        return n_numbers * self.repeats + (self.opener is not None)

    def places(self, numbers: Array) -> Array:
        """Of each number's first sample, from the start of a round."""
        places = (numbers - self.lowest) // self.step * self.repeats
        if self.opener is None:
            return places
        return np.where(numbers == self.opener, 0, places + 1)


def read_counter(values: Array, *, has_stamps: bool) -> Count | None:
    """`None` if the values follow no pattern. Time stamps can tell a restart from a loss, where there are any."""
    runs = _runs(values)
    if runs is None:
        return None
    pattern = _pattern(runs)
    if pattern is None:
        return None
    round_samples = pattern.round_samples
    places = pattern.places(runs.numbers)
    n_lost = np.diff(places) - runs.lengths[:-1]
    if round_samples:
        repeated = (runs.lengths[:-1] > pattern.repeats) & (n_lost < 0)
        n_lost = np.where(repeated, -1, n_lost % round_samples)
    # A short packet lacks its first samples if it opens the file or follows a loss.
    is_short = (n_lost > 0) & (n_lost == pattern.repeats - runs.lengths[:-1])
    for run in np.flatnonzero(is_short & np.append(True, n_lost[:-1] > 0)):
        if run:
            n_lost[run - 1] += n_lost[run]
        n_lost[run] = 0
    if np.mean(n_lost == 0) < _LEAST_REGULAR_SHARE or (round_samples or _SHORTEST_ROUND) < _SHORTEST_ROUND:
        return None

    _forgive_misread_numbers(n_lost, round_samples)
    jumps = np.flatnonzero(n_lost)
    to_first_number = places[jumps + 1] == 0
    sizes_elsewhere = n_lost[jumps[~to_first_number]]
    # A board that is stopped and started counts from its first number again, however long the pause was.
    restarts = to_first_number & ~np.isin(n_lost[jumps], sizes_elsewhere) & (not has_stamps)
    steps_back = (n_lost[jumps] > _MOST_ROUND_SHARE * (round_samples or np.inf)) & (not has_stamps)
    are_known = (n_lost[jumps] > 0) & ~restarts & ~steps_back
    breaks = [
        Break(sample, size if known else None, Sign.COUNTER)
        for sample, size, known in zip(runs.starts[jumps + 1].tolist(), n_lost[jumps].tolist(), are_known, strict=True)
    ]
    return Count(tuple(breaks), round_samples)


def _runs(values: Array) -> _Runs | None:
    known = np.isfinite(values) & (np.abs(values) < 2**53)
    if not known.all():  # a blank cell is no jump
        places = np.flatnonzero(known)
        if places.size < _FEWEST_NUMBERS:
            return None
        values = np.rint(np.interp(np.arange(values.size), places, values[places]))
    whole = np.rint(values)
    if (np.abs(values - whole) > _WHOLE_WITHIN).any():
        return None
    too_large = np.flatnonzero(whole >= _LARGEST_EXACT)
    if too_large.size and (whole[too_large] % 2 == 0).all():
        whole = whole[: too_large[0]]
    starts = np.flatnonzero(np.diff(whole, prepend=np.nan) != 0)
    if starts.size < _FEWEST_NUMBERS:
        return None
    return _Runs(starts, whole[starts].astype(np.int64), np.diff(starts, append=whole.size))


def _pattern(runs: _Runs) -> _Pattern | None:
    steps = np.diff(runs.numbers)
    step = _commonest(steps)
    if step <= 0:
        return None
    repeats = _commonest(runs.lengths)
    falls = np.flatnonzero(steps < 0)
    lowest = int(runs.numbers.min())
    highest = int(runs.numbers.max())
    if not falls.size:
        return _Pattern(step, repeats, lowest, highest, comes_round=False)

    turns = Counter(zip(runs.numbers[falls].tolist(), runs.numbers[falls + 1].tolist(), strict=True))
    (top, bottom), n_turns = turns.most_common(1)[0]
    if n_turns > 1 and top > highest - step * _FEWEST_NUMBERS:
        return _with_opener(_Pattern(step, repeats, min(bottom, lowest), highest, comes_round=True), runs)
    if n_turns > 2:  # a misread number lies above the top
        return _with_opener(_Pattern(step, repeats, bottom, top, comes_round=True), runs)
    size = 2 ** highest.bit_length()
    if highest + step >= _NEAR_TOP_SHARE * size and lowest >= 0:
        return _Pattern(step, repeats, highest % step, size - step + highest % step, comes_round=True)
    if highest + step >= _NEAR_TOP_SHARE * size and -size <= lowest <= -_NEAR_TOP_SHARE * size:  # it has a sign
        return _Pattern(step, repeats, highest % step - size, size - step + highest % step, comes_round=True)
    is_decimal_round = str(highest - lowest + step).strip("0") == "1" and (top, bottom) == (highest, lowest)
    return _Pattern(step, repeats, lowest, highest, comes_round=is_decimal_round)


def _with_opener(pattern: _Pattern, runs: _Runs) -> _Pattern:
    at_lowest = np.flatnonzero(runs.numbers[:-1] == pattern.lowest)
    if pattern.repeats == 1 or not at_lowest.size or _commonest(runs.lengths[at_lowest]) != 1:
        return pattern
    second = _commonest(runs.numbers[at_lowest + 1])
    return _Pattern(pattern.step, pattern.repeats, second, pattern.highest, comes_round=True, opener=pattern.lowest)


def _forgive_misread_numbers(n_lost: Array, round_samples: int | None) -> None:
    """One wrong number makes a jump away and a jump back."""
    for first in np.flatnonzero((n_lost[:-1] != 0) & (n_lost[1:] != 0)):
        if n_lost[first] and n_lost[first] + n_lost[first + 1] in (0, round_samples):
            n_lost[first : first + 2] = 0


def _commonest(values: Array) -> int:
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[np.argmax(counts)])
