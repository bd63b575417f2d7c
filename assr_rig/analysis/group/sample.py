"""What one statistic is computed from."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from assr_rig.analysis.group.selection import Tables
from assr_rig.results.table import Row


@dataclass(frozen=True)
class Sample:
    rows: list[Row]
    """Those that match the statistic's `where` and one combination of its `by`."""
    label: str
    """Names those rows in a warning."""
    subjects: Sequence[str]
    """All who ran the protocol, whether they have rows here or not."""
    tables: Tables
    """Of every protocol, for a statistic that sets one measure against another."""
    warnings: list[str]
    """The group's own list, which is added to."""

    def warn_of_missing_subjects(self, statistic: str, left_out: Collection[str], n_left: int, n_needed: int) -> None:
        what = f"The {statistic} of {self.label}"
        if left_out:
            self.warnings.append(f"{what} leaves out {', '.join(sorted(left_out))}, for want of a value in some cell.")
        if n_left < n_needed:
            self.warnings.append(f"{what} was not done: it needs {n_needed} subjects, and has {n_left}.")
