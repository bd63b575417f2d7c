"""What each test has decided, when, and on what evidence."""

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.saved import StatePart, in_column
from assr_rig.schema import Decision

EMERGING_P = 0.05
"""A single look's p below which something seems to be there. It is the customary level, whatever the test's alpha."""


class Decisions:
    """Every array is (n_rows, n_columns). `absent` gives way to a later `present`; `present` is final."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self.present = np.zeros(shape, bool)
        self.absent = np.zeros(shape, bool)
        self.evidence = np.zeros(shape)
        """At the latest look."""
        self.decided_at_epoch = np.zeros(shape, int)
        self.deciding_evidence = np.zeros(shape)
        self.crossed_boundary = np.zeros(shape)
        """The evidence that was needed at the look that found `present`."""
        self.overturned_at_epoch = np.zeros(shape, int)
        """When an `absent` that has since given way was decided; 0 if there was none."""

    def record(self, *, evidence: Array, boundary: Array, crossed: Array, ruled_out: Array, n_seen: Array) -> None:
        """Takes one look. `n_seen` is by column."""
        self.evidence = evidence
        newly_present = crossed & ~self.present
        newly_absent = ruled_out & ~(self.present | self.absent | crossed)
        newly_decided = newly_present | newly_absent
        if not newly_decided.any():
            return
        self.overturned_at_epoch[newly_present] = self.decided_at_epoch[newly_present]
        self.decided_at_epoch = np.where(newly_decided, n_seen, self.decided_at_epoch)
        self.deciding_evidence[newly_decided] = evidence[newly_decided]
        self.crossed_boundary[newly_present] = boundary[newly_present]
        self.present |= newly_present
        self.absent = (self.absent | newly_absent) & ~newly_present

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
            self.evidence,
            self.decided_at_epoch,
            self.deciding_evidence,
            self.crossed_boundary,
            self.overturned_at_epoch,
        ]
        return in_column(column, arrays)
