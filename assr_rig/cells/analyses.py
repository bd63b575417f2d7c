"""An analysis's rows."""

from collections.abc import Mapping, Sequence

from assr_rig.cells.text_table import TextTable
from assr_rig.results import table
from assr_rig.wording import (
    column_title,
)


def table_cells(rows: Sequence[table.Row], units: Mapping[str, str] | None = None) -> TextTable:
    """An analysis's rows for reading. The condition is left out where factors follow it in every row."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    if (
        table.CONDITION in columns
        and columns[1] not in (table.REPEAT, table.CHANNEL, "stimulus", "minus")
        and all(columns[1] in row for row in rows)
    ):
        columns.remove(table.CONDITION)
    texts = [tuple(_value_text(row.get(column, "")) for column in columns) for row in rows]
    return TextTable(tuple(column_title(column, units) for column in columns), texts)


def _value_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}"
    return str(value)
