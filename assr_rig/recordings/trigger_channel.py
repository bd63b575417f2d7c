"""The codes in a file's trigger channel, apart from lines that idle high or carry a switch."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from assr_rig.arrays import Array
from assr_rig.recordings.markers import Marker
from assr_rig.timing.trigger_words import WordReader

_INPUT_LINES = 16
"""BioSemi keeps its status in the bits above these."""
_CODE_LINES = 8
"""What a trigger box drives."""
_CODE_MASK = 2**_CODE_LINES - 1
_WHOLE_WITHIN = 0.05
"""A judgement: a file that has scaled its codes like a voltage leaves them this near whole numbers."""
_MOST_LEVELS = 256
"""A channel that takes more values, and not whole ones, is a voltage with pulses in it."""
_LEAST_PULSE_SPREADS = 10
"""A judgement: such a pulse stands this far out of the channel's noise."""
_LONGEST_PULSE_S = 0.5
_HELD_PULSES = 4
"""A judgement: a line that stays high through a pulse on the others, and this many times as long, is no part of it."""
_LEAST_ZERO_SHARE = 0.15
"""Of the words. A judgement: with fewer, each code is held until the next, and 1, 3, 1 are three of them."""
_MOST_COINCIDING_SHARE = 0.05
"""Of a button's presses, those that fall on a code's first sample by chance. A judgement."""
_UV_PER_VOLT = 1e6
_LARGEST_SCALED_CODE = 10_000
"""So that a number such as 0.05 is not taken for a code in volts."""
_LEAST_REST_SHARE = 0.4
"""Of the words, those that are the resting one. With a return to rest after every code it is a half."""


@dataclass(frozen=True)
class Triggers:
    markers: list[Marker]
    other_readings: list[Marker] = field(default_factory=list)
    """The same events as the raw words have them, or inverted. Such a code counts only if no marker has it."""
    warnings: tuple[str, ...] = ()
    code_warnings: Mapping[str, str] = field(default_factory=dict)


def decode_triggers(values: Array, sample_rate_hz: float, n_bits: int | None = None) -> Triggers:
    """`n_bits` is the number of lines, where the format has fixed it."""
    values = np.nan_to_num(values, posinf=0, neginf=0)
    if not values.size:
        return Triggers([])
    values = _unscaled(values)
    if (np.abs(values - np.rint(values)) > _WHOLE_WITHIN).any():
        if np.unique(values).size > _MOST_LEVELS:
            values = _pulses_in(values)
        elif n_bits is None:  # numbers that a program wrote, such as the rates that it played
            starts = np.flatnonzero((np.diff(values, prepend=0.0) != 0) & (values != 0))
            return Triggers([Marker(int(sample), f"{values[sample]:.10g}") for sample in starts])
    usual = np.median(values)
    if n_bits is None and (usual >= 2**_INPUT_LINES or usual < -(2**_INPUT_LINES)):
        n_bits = _INPUT_LINES

    reader = WordReader(sample_rate_hz, n_bits, settles=not _is_list(values))
    changes = [(0, 0), *reader.push(values), *reader.flush()]
    samples, words = np.array(changes[1:] if changes[1:2] and changes[1][0] == 0 else changes).T
    if (words < 0).any():  # no lines give these
        return Triggers(_markers(samples, words))
    return _without_held_lines(samples, words, np.diff(samples, append=values.size) / sample_rate_hz)


def _unscaled(values: Array) -> Array:
    """A converter may take codes for volts and write them as microvolts, or the reverse."""
    levels = np.unique(values)
    for factor in (1 / _UV_PER_VOLT, _UV_PER_VOLT):
        scaled = levels[np.abs(levels) < 1e100] * factor
        whole = np.rint(scaled)
        are_codes = 0 in whole and np.unique(whole).size == levels.size and np.abs(whole).max() < _LARGEST_SCALED_CODE
        if are_codes and (np.abs(scaled - whole) <= _WHOLE_WITHIN).all():
            return whole[np.searchsorted(levels, values)]
    return values


def _is_list(values: Array) -> bool:
    """A program writes each marker into one row. It has no lines to settle, so neighbours are two events."""
    return not ((values[1:] == values[:-1]) & (np.abs(values[1:]) > _WHOLE_WITHIN)).any()


def _pulses_in(values: Array) -> Array:
    """Each pulse's code is its height to the nearest whole number, and at least 1."""
    heights = np.abs(values - np.median(values))
    top = np.median(heights[heights >= heights.max() / 2])
    if top < _LEAST_PULSE_SPREADS * np.median(heights):
        return np.zeros(values.size)
    rounded = np.rint(values)
    if np.median(heights) < _WHOLE_WITHIN and np.mean(np.abs(values - rounded) > 4 * _WHOLE_WITHIN) == 0:
        return rounded  # codes with a little noise on them
    return (heights > top / 2) * max(round(top), 1)


def _markers(samples: Array, words: Array) -> list[Marker]:
    starts = (np.diff(words, prepend=0) != 0) & (words != 0)
    return [Marker(sample, str(word)) for sample, word in zip(samples[starts].tolist(), words[starts], strict=True)]


def _without_held_lines(samples: Array, words: Array, durations_s: Array) -> Triggers:
    raw = _markers(samples, words)
    n_lines = int(words.max()).bit_length()
    codes, switches = _without_switches(samples, words, durations_s, range(_CODE_LINES, n_lines))
    if rest := _high_rest(codes, durations_s):
        return _resting_high(samples, codes, rest, switches, raw)
    overlaid, interrupted = _overlaid_lines(codes[_changes(codes)])
    markers = []
    for part in (codes & ~overlaid, codes & overlaid):
        starts = _changes(part)
        part_durations_s = np.add.reduceat(durations_s, starts)
        own, held = _without_switches(samples[starts], part[starts], part_durations_s, range(_CODE_LINES))
        markers += _markers(samples[starts], own)
        switches += held
    taken = {marker.code for marker in markers}
    # A switch on a line that codes use too must not pass for one of them.
    markers += [marker for marker in switches if marker.code not in taken]
    warnings = {
        code: f"the trigger line {code} stays high through other codes {n_times} time(s). There it was taken for a "
        "switch, and not for that code."
        for code, n_times in Counter(marker.code for marker in switches if marker.code in taken).items()
    }
    for code, n_times in Counter(interrupted.tolist()).items():
        warnings[str(code)] = (
            f"other trigger lines come and go during the code {code}, {n_times} time(s). They were taken for a button, "
            "and the code for going on."
        )
    return Triggers(sorted(markers), raw, code_warnings=warnings)


def _changes(words: Array) -> Array:
    return np.flatnonzero(np.diff(words, prepend=-1))


def _without_switches(samples: Array, words: Array, durations_s: Array, lines: range) -> tuple[Array, list[Marker]]:
    """The words without those of `lines` that are held, and a marker wherever a switch is pressed."""
    codes = words.copy()
    switches: list[Marker] = []
    for line in reversed(lines):
        bit = 1 << line
        held = _held_stretches(codes, bit, durations_s)
        codes[held] &= ~bit
        if held.any():
            is_usually_high = durations_s[held].sum() > durations_s.sum() / 2
            pressed = (words & bit == 0) if is_usually_high else held
            switches += [marker for marker in _markers(samples, pressed * bit) if marker.sample]
    return codes, switches


def _overlaid_lines(words: Array) -> tuple[int, Array]:
    """The lines of a second sender, such as a button box, and the code that each of its pulses lay within.

    Such lines come and go within a code, and never rise with it.
    """
    before = words[:-2]
    within = words[1:-1]
    is_nested = (before != 0) & (before == words[2:]) & (within & before == before)
    lines = int(np.bitwise_or.reduce(within[is_nested] ^ before[is_nested]))
    if lines and np.mean(words == 0) >= _LEAST_ZERO_SHARE:
        rising = words[1:] & ~words[:-1]
        own_rising = rising[rising & lines != 0]
        if np.mean(own_rising & ~lines != 0) <= _MOST_COINCIDING_SHARE:
            return lines, before[is_nested]
    return 0, np.zeros(0, int)


def _held_stretches(words: Array, bit: int, durations_s: Array) -> Array:
    """True for each word in which this line is high for a reason of its own."""
    is_high = words & bit != 0
    edges = np.flatnonzero(np.diff(is_high, prepend=False, append=False))
    if not edges.size:
        return is_high
    if bit > _CODE_MASK:
        is_held = _are_switches(words, edges) | is_high.all()
    else:
        changing = int(np.bitwise_or.reduce(words ^ words[0]))
        is_unwired = is_high.all() and 0 < changing < bit  # such an input reads high
        is_held = _outlast_pulses(words, edges, durations_s) | is_unwired
    marks = np.zeros(words.size + 1, int)
    marks[edges[::2][is_held]] = 1
    marks[edges[1::2][is_held]] = -1
    return np.cumsum(marks)[:-1] > 0


def _are_switches(words: Array, edges: Array) -> Array:
    """For each stretch of an upper line. A code of over eight bits would change the lower byte at both its ends."""
    codes = words & _CODE_MASK
    at_edges = np.concatenate([[False], np.diff(codes) != 0, [False]])[edges].reshape(-1, 2)
    n_resting = np.append(0, np.cumsum((codes == 0) | (codes == _CODE_MASK)))
    holds_rest = n_resting[edges[1::2]] > n_resting[edges[::2]]
    is_inside = (edges[::2] > 0) & (edges[1::2] < words.size)
    return (holds_rest & ~at_edges.all(axis=1)) | (is_inside & ~at_edges.any(axis=1))


def _outlast_pulses(words: Array, edges: Array, durations_s: Array) -> Array:
    """For each stretch of a line: whether it holds a whole pulse of other lines, and is far longer."""
    before = words[:-2]
    pulse = words[1:-1]
    is_pulse = (before == words[2:]) & (pulse & before == before) & (pulse != before)
    is_pulse &= durations_s[1:-1] <= _LONGEST_PULSE_S
    # Each is noted at the word before it, which lies in the stretch only if the line was high already.
    pulses_s = np.full(words.size + 1, np.inf)
    pulses_s[np.flatnonzero(is_pulse)] = durations_s[1:-1][is_pulse]
    elapsed_s = np.append(0, np.cumsum(durations_s))
    return elapsed_s[edges[1::2]] - elapsed_s[edges[::2]] >= _HELD_PULSES * np.minimum.reduceat(pulses_s, edges)[::2]


def _high_rest(words: Array, durations_s: Array) -> int:
    """The word that the lines return to after each code, if every code only lowers lines from it. Otherwise 0."""
    rest = int(np.bitwise_or.reduce(words))
    at_rest = words == rest
    if at_rest.all() or not words.all():
        return 0
    rests_there = at_rest.mean() >= _LEAST_REST_SHARE and durations_s[at_rest].sum() > durations_s[~at_rest].sum()
    return rest if rests_there else 0


def _resting_high(samples: Array, words: Array, rest: int, switches: list[Marker], raw: list[Marker]) -> Triggers:
    """Either the inputs are inverted, or the sender rests with every line high. The file cannot say which."""
    as_sent = _markers(samples, np.where(words == rest, 0, words))
    inverted = _markers(samples, words ^ rest)
    either = sorted({marker.code for marker in as_sent} & {marker.code for marker in inverted}, key=int)
    warnings = []
    if either:
        warnings.append(
            f"the trigger lines rest at {rest}, so they may be inverted. Codes {', '.join(either)} are taken as they "
            f"stand; if the lines are inverted, ask for {rest} minus each."
        )
    return Triggers(sorted(as_sent + switches), inverted + raw, tuple(warnings))
