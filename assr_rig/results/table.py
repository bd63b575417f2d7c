"""What an analysis gives: a tidy table, and how to draw it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

Row = dict[str, Any]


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
    style: Literal["lines", "bca", "map", "image", "stack"] = "lines"
    """`bca` is lines whose intervals across subjects are of that kind."""
    panels: Sequence[str] | None = None
    lines: Sequence[str] | None = None
    """The columns that set panels and lines apart; by default, they are chosen from the rows."""
    warnings: Sequence[str] = ()
    keys: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.rows[:] = [{key: _plain(value) for key, value in row.items() if _known(value)} for row in self.rows]
        self.keys[:] = dict.fromkeys(key for row in self.rows for key in row if key not in self.measures)


def _known(value: Any) -> bool:
    return value is not None and (isinstance(value, str) or math.isfinite(value))


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return float(f"{value:.6g}") if isinstance(value, float) else value


def grouped(rows: Iterable[Row], keys: Sequence[str]) -> dict[tuple[Any, ...], list[Row]]:
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row.get(key) for key in keys), []).append(row)
    return groups


def in_order(values: Iterable[Any]) -> list[Any]:
    """Numbers rise; words keep their order."""
    unique = list(dict.fromkeys(values))
    return sorted(unique) if all(isinstance(value, int | float) for value in unique) else unique
