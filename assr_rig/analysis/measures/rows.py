"""The last step of every analysis: its typed results become the rows of a table."""

from dataclasses import fields
from typing import Any

from assr_rig.arrays import Array
from assr_rig.results.table import Row


def column_names(result_type: type[Any]) -> tuple[str, ...]:
    """A result is a dataclass whose fields are named and ordered as its table's columns."""
    return tuple(field.name for field in fields(result_type))


def columns(result: Any) -> Row:
    """A result's values by column name. `None`, for something that was not found, adds no columns."""
    if result is None:
        return {}
    return {field.name: getattr(result, field.name) for field in fields(result)}


def curve_rows(labels: Row, **series: Array) -> list[Row]:
    """A row for each point of a curve. `labels` are the columns that say which curve it is."""
    points = zip(*series.values(), strict=True)
    return [labels | dict(zip(series, point, strict=True)) for point in points]


def thinned(step_s: float, wanted_step_s: float) -> slice:
    """Picks samples that lie about `wanted_step_s` apart, or all of them where they are no closer than that."""
    return slice(None, None, max(round(wanted_step_s / step_s), 1))
