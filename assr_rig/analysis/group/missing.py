"""The cells in which a subject has no usable value, and why."""

from collections.abc import Iterator, Sequence

from assr_rig.analysis.group.means import averaged_measures, cell_keys
from assr_rig.analysis.group.selection import is_ambiguous
from assr_rig.results.table import REPEAT, SUBJECT, Row, Table, ambiguous_column, grouped, is_number

_AMBIGUOUS = "ambiguous: the data fit another value about as well"
_NO_VALUE = "no value: the analysis found none in this subject's data"
_NO_DATA = "no data: not recorded, or too little was usable"


def missing_cells(protocol: str, table: Table, subjects: Sequence[str]) -> list[Row]:
    """A row for each ambiguous value, and for each drawn measure that one subject lacks where another has it.

    The points of curves are too many to list. A cell with no value for anyone is taken to have none by design, as a
    power law has no time constant.
    """
    keys = cell_keys(table)
    measures = averaged_measures(table)
    if table.curve:  # with no flags, the thousands of cells of a map need not be gone through
        measures = [measure for measure in measures if ambiguous_column(measure) in table.measures]
    missing = []
    for cell, rows in grouped(table.rows, keys).items():
        cell_columns = {key: value for key, value in zip(keys, cell, strict=True) if value is not None}
        for measure in measures:
            reasons = list(_ambiguous(rows, measure))
            if measure in table.drawn and not table.curve:
                reasons += _absent(rows, measure, subjects)
            missing += [
                {"protocol": protocol, "table": table.name, SUBJECT: subject, "measure": measure} | cell_columns | why
                for subject, why in reasons
            ]
    return missing


def _ambiguous(rows: Sequence[Row], measure: str) -> Iterator[tuple[str, Row]]:
    for row in rows:
        if measure in row and is_ambiguous(row, measure):
            repeat = {REPEAT: row[REPEAT]} if REPEAT in row else {}
            yield row[SUBJECT], repeat | {"reason": _AMBIGUOUS}


def _absent(rows: Sequence[Row], measure: str, subjects: Sequence[str]) -> Iterator[tuple[str, Row]]:
    with_rows = {row[SUBJECT] for row in rows}
    with_values = {row[SUBJECT] for row in rows if is_number(row.get(measure))}
    if not with_values:
        return
    for subject in subjects:
        if subject not in with_values:
            yield subject, {"reason": _NO_VALUE if subject in with_rows else _NO_DATA}
