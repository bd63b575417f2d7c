"""What each test has decided, when, and on what evidence."""

from typing import NamedTuple

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.saved import StatePart, in_column
from assr_rig.schema import Decision

EMERGING_P = 0.05
"""A single look's p below which something seems to be there. It is the customary level, whatever the test's alpha."""


class Standing(NamedTuple):
    """How each test stands at a look. Shapes are (n_rows, n_columns)."""

    p: Array
    evidence: Array
    needed: Array


class Verdicts(NamedTuple):
    """What a look says against a response. Shapes are (n_rows, n_columns)."""

    ruled_out: Array
    """Enough to decide `absent`."""
    supported: Array
    """Enough for an earlier `absent` to stand."""


class Decisions:
    """Every array is (n_rows, n_columns). `absent` stands only while the evidence supports it; `present` is final."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self.present = np.zeros(shape, bool)
        self.absent = np.zeros(shape, bool)
        self.latest = Standing(np.ones(shape), np.zeros(shape), np.full(shape, np.inf))
        self.decided_at_epoch = np.zeros(shape, int)
        self.deciding_p = np.ones(shape)
        self.crossed_boundary = np.zeros(shape)
        """The evidence that was needed at the look that found `present`."""
        self.overturned_at_epoch = np.zeros(shape, int)
        """When an `absent` that has since been withdrawn was decided; 0 if there was none."""

    def record(self, standing: Standing, crossed: Array, verdicts: Verdicts, n_seen: Array) -> None:
        """Takes one look. `n_seen` is by column."""
        self.latest = Standing(*(np.copy(values) for values in standing))
        newly_present = crossed & ~self.present
        newly_absent = verdicts.ruled_out & ~(self.present | self.absent | crossed)
        withdrawn = self.absent & (crossed | ~verdicts.supported)
        newly_decided = newly_present | newly_absent
        if not (newly_decided | withdrawn).any():
            return
        self.overturned_at_epoch[withdrawn] = self.decided_at_epoch[withdrawn]
        self.overturned_at_epoch[newly_absent] = 0
        self.decided_at_epoch = np.where(newly_decided, n_seen, self.decided_at_epoch)
        self.deciding_p[newly_decided] = standing.p[newly_decided]
        self.crossed_boundary[newly_present] = standing.needed[newly_present]
        self.present |= newly_present
        self.absent = (self.absent | newly_absent) & ~withdrawn

    def of_test(self, row: int, column: int) -> Decision | None:
        if self.present[row, column]:
            return "present"
        if self.absent[row, column]:
            return "absent"
        return None

    def all_decided(self, column: int) -> bool:
        return bool((self.present[:, column] | self.absent[:, column]).all())

    def any_present(self, column: int) -> bool:
        return bool(self.present[:, column].any())

    def over_channels(self, column: int) -> Decision:
        """One channel can show a response, but it takes all of them to rule one out."""
        if self.any_present(column):
            return "present"
        if self.absent[:, column].all():
            return "absent"
        return "inconclusive"

    def parts(self, column: int) -> list[StatePart]:
        arrays = [
            self.present,
            self.absent,
            *self.latest,
            self.decided_at_epoch,
            self.deciding_p,
            self.crossed_boundary,
            self.overturned_at_epoch,
        ]
        return in_column(column, arrays)
