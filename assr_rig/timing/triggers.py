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
        edges, changes = [], (values[1:] != values[:-1]).nonzero()[0] + 1
        for n in [0, *changes.tolist()] if values.size else ():
            # Only eight lines are driven; the others float or carry a status. Some amplifiers send -1 for "no change".
            value = float(values[n])
            code = round(value) & 0xFF if abs(value) < 2**31 and value != -1 else 0
            if code and code != self._previous:
                edges.append((self._n_samples + n, code))
            self._previous = code
        self._n_samples += values.size
        return edges
