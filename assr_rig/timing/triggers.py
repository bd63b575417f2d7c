"""Sync triggers: when they are sent, and where they turn up in the EEG."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from assr_rig.arrays import Array

SYNC_CODES = range(128, 256)
"""Counted through in turn, so each code read back names one trigger. Lower codes are free to mark events."""
INTERVAL_S = 0.2
MARK_S = 0.02
"""A sync code gives way to an event's code that is closer than this."""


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

    def __init__(self) -> None:
        self._previous = 0
        self._n_samples = 0

    def push(self, values: Array) -> list[tuple[int, int]]:
        """(sample, code) of each change to a code other than zero."""
        # Only eight lines are driven; the others float or carry the amplifier's status. Some send -1 for "no change".
        usable = (np.abs(values) < 2**31) & (values != -1)
        codes = np.rint(np.where(usable, values, 0)).astype(np.int32) & 0xFF
        changes = np.flatnonzero((codes != np.append(self._previous, codes[:-1])) & (codes != 0))
        edges = [(self._n_samples + int(n), int(codes[n])) for n in changes]
        self._n_samples += codes.size
        self._previous = int(codes[-1]) if codes.size else self._previous
        return edges
