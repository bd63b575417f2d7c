"""What an analysis gives: a tidy table, and how to draw it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

Row = dict[str, Any]
"""Its columns are named by the analysis, or by the author of the protocol."""

SUBJECT = "subject"
"""The column that `group` adds to every row."""
CONDITION = "condition"
REPEAT = "repeat"
CHANNEL = "channel"
PLACE = ("x", "y")
"""In a map of the head: a sensor's position, where the outline has a radius of 1."""
SAMPLE_RATE = "sample_rate_hz"
"""In a table whose power in µV² depends on it."""

_LOW_SUFFIX = "_low"
_HIGH_SUFFIX = "_high"
_COUNT_SUFFIX = "_n"
_AMBIGUOUS_SUFFIX = "_ambiguous"
_FITTED_SUFFIX = "_fitted"

_SIGNIFICANT_DIGITS = 6
"""A judgement: finer than anything is measured, and short enough to read in a CSV file."""


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    rows: list[Row]
    measures: Sequence[str]
    """The columns that were measured, each with its unit in its name. The others say which row it is."""
    drawn: Sequence[str] = ()
    """The measures to draw."""
    x: str | None = None
    """The column along the bottom; by default, the factor with the most values."""
    curve: bool = False
    """Its rows are the points of curves, and too many to print."""
    remark: str = ""
    style: Literal["lines", "bca", "map", "image", "stack", "scatter", "levels", "norms"] = "lines"
    """`bca` is lines whose intervals across subjects are of that kind. `scatter` is points with a fitted line.

    `levels` is an ABR's stack, and `norms` is lines over their normal ranges. `abr_columns.py` names what they read.
    """
    panels: Sequence[str] | None = None
    lines: Sequence[str] | None = None
    """The columns that set panels and lines apart; by default, they are chosen from the rows."""
    warnings: Sequence[str] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    """Of the columns whose names do not say it, such as a protocol's factors."""
    keys: list[str] = field(default_factory=list)
    """The columns that are not measures. They are found from the rows."""

    def __post_init__(self) -> None:
        self.rows[:] = [_tidied(row) for row in self.rows]
        columns = dict.fromkeys(column for row in self.rows for column in row)
        self.keys[:] = [column for column in columns if column not in self.measures]


def _tidied(row: Row) -> Row:
    """Fit for JSON: a value that is absent or not finite has no column."""
    return {column: _plain(value) for column, value in row.items() if _is_known(value)}


def _is_known(value: Any) -> bool:
    if value is None:
        return False
    return isinstance(value, str) or math.isfinite(value)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return to_reported_digits(value)
    return value


def to_reported_digits(value: float) -> float:
    return float(f"{value:.{_SIGNIFICANT_DIGITS}g}")


def low_column(measure: str) -> str:
    """The column for the lower end of a measure's interval."""
    return measure + _LOW_SUFFIX


def high_column(measure: str) -> str:
    """The column for the upper end of a measure's interval."""
    return measure + _HIGH_SUFFIX


def count_column(measure: str) -> str:
    """The column for the number of subjects in a measure's mean."""
    return measure + _COUNT_SUFFIX


def ambiguous_column(measure: str) -> str:
    """The column that is true where the data fit another value of the measure about as well."""
    return measure + _AMBIGUOUS_SUFFIX


def fitted_column(measure: str) -> str:
    """The column for a model's value of the measure."""
    return measure + _FITTED_SUFFIX


def is_interval_column(column: str) -> bool:
    return column.endswith((_LOW_SUFFIX, _HIGH_SUFFIX))


def is_number(value: Any) -> bool:
    """True and false count, since their mean is a share."""
    return isinstance(value, int | float)


def grouped(rows: Iterable[Row], keys: Sequence[str]) -> dict[tuple[Any, ...], list[Row]]:
    """The rows by their values in these columns, in order of first appearance. An absent value is `None`."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        values = tuple(row.get(key) for key in keys)
        groups.setdefault(values, []).append(row)
    return groups


def in_order(values: Iterable[Any]) -> list[Any]:
    """Each value once. Numbers rise; words keep their order."""
    unique = list(dict.fromkeys(values))
    if all(is_number(value) for value in unique):
        return sorted(unique)
    return unique
