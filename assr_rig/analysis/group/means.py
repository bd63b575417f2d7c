"""A table's means across subjects, and the cells in which a subject has no value."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from assr_rig.analysis.group.selection import mean_by_subject
from assr_rig.analysis.statistics.intervals import MeanInterval, bca, bootstrap
from assr_rig.results.table import (
    REPEAT,
    SUBJECT,
    Row,
    Table,
    count_column,
    grouped,
    high_column,
    is_interval_column,
    is_number,
    low_column,
)

_INTERVAL_TITLES = {"lines": ", with 95 % bootstrap interval", "bca": ", with 95 % BCa interval"}
"""By the table's style. The other styles are drawn with no interval."""


def mean_table(table: Table, n_subjects: int) -> Table:
    """Each subject's repeats are averaged first, so that every subject counts once."""
    keys = _cell_keys(table)
    measures = _averaged_measures(table)
    rows = []
    for cell, cell_rows in grouped(table.rows, keys).items():
        row: Row = dict(zip(keys, cell, strict=True))
        for measure in measures:
            row |= _mean_columns(cell_rows, measure, table.style)
        rows.append(row)

    columns = []
    for measure in measures:
        columns += [measure, low_column(measure), high_column(measure), count_column(measure)]
    return replace(
        table,
        name=f"{table.name}-means",
        title=_title(table, n_subjects),
        rows=rows,
        measures=columns,
        x=None if table.x == REPEAT else table.x,
        keys=[],
    )


def missing_cells(protocol: str, table: Table, subjects: Sequence[str]) -> list[Row]:
    """A row for each drawn measure that a subject lacks in a cell. The points of curves are too many to list."""
    if table.curve:
        return []
    keys = _cell_keys(table)
    drawn = [measure for measure in _averaged_measures(table) if measure in table.drawn]
    missing = []
    for cell, cell_rows in grouped(table.rows, keys).items():
        cell_columns = dict(zip(keys, cell, strict=True))
        for measure in drawn:
            measured = mean_by_subject(cell_rows, measure)
            missing += [
                {"protocol": protocol, "table": table.name, SUBJECT: subject, "measure": measure, **cell_columns}
                for subject in subjects
                if subject not in measured
            ]
    return missing


def _cell_keys(table: Table) -> list[str]:
    return [key for key in table.keys if key not in (SUBJECT, REPEAT)]


def _averaged_measures(table: Table) -> list[str]:
    """Neither words nor the ends of a subject's own interval."""
    numeric = [measure for measure in table.measures if any(is_number(row.get(measure)) for row in table.rows)]
    return [measure for measure in numeric if not is_interval_column(measure)]


def _mean_columns(rows: Sequence[Row], measure: str, style: str) -> Row:
    values = np.array(list(mean_by_subject(rows, measure).values()))
    if not values.size:
        return {}
    if style not in _INTERVAL_TITLES:
        return {measure: values.mean()}
    if style == "bca":
        low, high = bca(values)
        estimate = MeanInterval(values.mean(), float(low), float(high))
    else:
        estimate = bootstrap(values, measure)
    return {
        measure: estimate.mean,
        low_column(measure): estimate.low,
        high_column(measure): estimate.high,
        count_column(measure): values.size,
    }


def _title(table: Table, n_subjects: int) -> str:
    without_own_interval = table.title.split(", with")[0]
    return f"{without_own_interval}: mean of {n_subjects} subject(s){_INTERVAL_TITLES.get(table.style, '')}"
