"""Picks the rows that a statistic asks for, and reduces them to one value for each subject."""

from collections.abc import Mapping, Sequence
from typing import Any

from assr_rig.analysis.statistics.intervals import centre
from assr_rig.errors import InputError, suggest
from assr_rig.protocol.statistics import Measure, Other
from assr_rig.results.table import SUBJECT, Row, Table, grouped, is_number

Tables = Mapping[tuple[str, str], Table]
"""By protocol and name."""


def select_rows(tables: Tables, protocol: str, source: Measure | Other, columns: Sequence[str] = ()) -> list[Row]:
    """The rows of the source's table that match its `where`. The table must also have these `columns`."""
    table = _find_table(tables, protocol, source.table)
    _require_column(source.table, source.measure, table.measures)
    for column in [*columns, *source.where]:
        _require_column(source.table, column, table.keys)
    rows = [row for row in table.rows if _matches(row, source.where)]
    if not rows:
        raise InputError(f"no row of '{source.table}' has {source.where}.")
    return rows


def mean_by_subject(rows: Sequence[Row], measure: str) -> dict[str, float]:
    """A subject with no value is left out."""
    measured = [row for row in rows if is_number(row.get(measure))]
    means = {}
    for (subject,), subject_rows in grouped(measured, [SUBJECT]).items():
        means[subject] = float(centre([row[measure] for row in subject_rows], measure))
    return means


def _find_table(tables: Tables, protocol: str, name: str) -> Table:
    if (protocol, name) in tables:
        return tables[protocol, name]
    names = [table_name for table_protocol, table_name in tables if table_protocol == protocol]
    if not names:
        raise InputError(f"no session of '{protocol}' was given.")
    raise InputError(f"there is no table '{name}'. {suggest(name, names)}")


def _require_column(table_name: str, column: str, choices: Sequence[str]) -> None:
    if column not in choices:
        raise InputError(f"the table '{table_name}' has no column '{column}'. {suggest(column, choices)}")


def _matches(row: Row, where: Mapping[str, str]) -> bool:
    return all(_comparable(row.get(column)) == _comparable(wanted) for column, wanted in where.items())


def _comparable(value: Any) -> str:
    """So that `40.0` matches `40`, and `Left` matches `left`."""
    try:
        return f"{float(value):g}"
    except (TypeError, ValueError):
        return str(value).casefold()
