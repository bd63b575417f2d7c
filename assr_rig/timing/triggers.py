"""Sync triggers: when they are sent, and where they turn up in the EEG."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from assr_rig.arrays import Array
from assr_rig.timing.trigger_words import WordReader

SYNC_CODES = range(128, 256)
"""Counted through in turn, so each code read back names one trigger. Lower codes are free to mark events."""
INTERVAL_S = 0.2
MARK_S = 0.02
"""A sync code gives way to an event's code that is closer than this."""
_DRIVEN_LINES = 8
"""The others float or carry a status."""


def sync_schedule(sample_rate_hz: float) -> Iterator[tuple[int, int]]:
    """Endless (frame, code) pairs.

    The uneven spacing makes edges fall everywhere between two EEG samples, so their rounding averages out, and keeps
    any crosstalk from the trigger cable from piling up at one modulation rate.
    """
    random, time_s = np.random.default_rng(0), INTERVAL_S
    for code in cycle(SYNC_CODES):
        time_s += INTERVAL_S * random.uniform(0.7, 1.3)
        yield round(time_s * sample_rate_hz), code


class EdgeFinder:
    """Finds where codes begin in a trigger channel that arrives in chunks."""

    def __init__(self, sample_rate_hz: float) -> None:
        self._words = WordReader(sample_rate_hz, _DRIVEN_LINES)

    def push(self, values: Array) -> list[tuple[int, int]]:
        """(sample, code) of each change to a code other than zero."""
        return [(sample, code) for sample, code in self._words.push(values) if code]
