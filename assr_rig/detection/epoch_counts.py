"""How many epochs each test has seen and used, and what was wrong with them."""

from typing import NamedTuple

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.quality import Flaw
from assr_rig.detection.saved import StatePart, in_column

_FLAW_BITS = np.arange(len(Flaw))


class FlawCount(NamedTuple):
    flaw: Flaw
    n_epochs: int


class EpochCounts:
    def __init__(self, n_channels: int, n_columns: int) -> None:
        self.n_seen = np.zeros(n_columns, int)
        """Used or not."""
        self.n_accepted = np.zeros((n_channels, n_columns), int)
        self._n_flawed = np.zeros((n_channels, n_columns, len(Flaw)), int)

    def add(self, flaws: Array, used: Array, active: Array) -> None:
        """Takes an epoch's flaws by channel, where it was used by channel and column, and the columns that saw it."""
        self.n_seen += active
        self.n_accepted += used
        self._n_flawed[:, active] += (flaws[:, None, None] >> _FLAW_BITS) & 1

    def commonest_flaw(self, channel: int, column: int) -> FlawCount:
        counts = self._n_flawed[channel, column]
        bit = int(np.argmax(counts))
        return FlawCount(Flaw(1 << bit), int(counts[bit]))

    def parts(self, column: int) -> list[StatePart]:
        return [StatePart(self.n_seen, column), *in_column(column, [self.n_accepted, self._n_flawed])]
