"""Works out how a table with one sample to a row is laid out, from its first lines."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise
from pathlib import Path

from assr_rig.errors import InputError
from assr_rig.recordings.contents import check_n_channels
from assr_rig.recordings.readers.text_cells import Dialect, is_comment, is_marker_name, shown
from assr_rig.recordings.readers.text_lines import Line
from assr_rig.recordings.readers.text_stamps import is_stamp

MAX_ROW_CHARACTERS = 100_000
"""A judgement: a hundred for each of the most channels, so a longer row is no sample."""
DELIMITERS = "\t;,"
"""The comma is tried last, since it may be a decimal mark between the others."""
_SAMPLED_LINES = 20
"""The delimiter is told from the last few of the first lines. A judgement: those lie below any title or header."""
_ONE_COMMA_BETWEEN_DIGITS = re.compile(r"-?\d+,\d+")
_WHOLE_NUMBER = re.compile(r"-?\d+")
_UNIT_CELL = re.compile(
    r"[(\[].*[)\]]|-?|m?s|sec(onds)?|%|[a-zµμ]?v|(micro|milli|nano)?volts?|[km]?g|m|hz|(deg|°)/s|counts?|a\.u\.",
    re.IGNORECASE,
)


class Holds(Enum):
    """What is in a column."""

    NUMBERS = auto()
    STAMPS = auto()
    """Dates or times of day."""
    MARKERS = auto()
    """Words, which are events; numbers; or nothing."""
    OTHER_TEXT = auto()
    """Other words in nearly every row."""


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    headings: list[str] | None
    columns: list[Holds]
    usual_n_cells: int
    """Fewer than the columns where rows leave out the markers that they do not have."""
    first_data_line: int
    header_warning: str | None
    """For a line that may be the header, but could not be used."""

    @property
    def n_columns(self) -> int:
        return len(self.columns)


@dataclass(frozen=True)
class _Row:
    line: int
    cells: list[str]
    is_data: bool


def find_layout(path: Path, first_lines: Sequence[Line]) -> Layout:
    lines = [(number, text[:MAX_ROW_CHARACTERS]) for number, text in first_lines if not is_comment(text)]
    # The very last may have been cut short.
    sampled = [text for _, text in lines[-_SAMPLED_LINES:-1] or lines]
    dialect = Dialect(_find_delimiter(sampled))
    rows = _rows(lines, dialect)
    if not _is_mostly_data(rows):
        problem = "is not a table of numbers" if first_lines else "is empty"
        raise InputError(f"{path}: {problem}. Give a recording with one sample to a row.")
    n_cells = _usual_n_cells(rows)
    first = _first_data_row(rows, n_cells, dialect)
    if dialect.delimiter == "," and n_cells == 2 and _may_be_decimal_commas(sampled):
        if first == 0 or len(rows[first - 1].cells) != 1:
            number, text = lines[-1]
            raise InputError(
                f"{path}:{number}: {shown(text)} may be two columns or one number with a decimal comma. "
                "Separate columns by semicolons, or add a header that names the one column."
            )
        dialect = Dialect(";")
        n_cells = 1
        rows = _rows(lines, dialect)

    data = [row.cells for row in rows[first:] if row.is_data] or [rows[first].cells]
    headings, n_header_rows = _headings([row.cells for row in rows[:first]], data, n_cells)
    n_columns = len(headings) if headings else n_cells
    check_n_channels(str(path), n_columns)
    whole_rows = [cells + [""] * (n_columns - len(cells)) for cells in data if len(cells) >= n_cells]
    columns = [
        _column_holds([cells[column] for cells in whole_rows], headings[column] if headings else "", dialect)
        for column in range(n_columns)
    ]
    if headings:
        warning = _second_header_warning(path, rows[: first - n_header_rows], n_columns)
    else:
        warning = _unused_header_warning(path, first_lines, rows[first].line, dialect, n_cells)
    return Layout(dialect, headings, columns, n_cells, rows[first].line, warning)


def _rows(lines: Sequence[Line], dialect: Dialect) -> list[_Row]:
    return [_Row(number, dialect.cells(text), dialect.is_data(text)) for number, text in lines]


def _find_delimiter(texts: Sequence[str]) -> str | None:
    if _has_spaced_decimal_commas(texts):
        return ", "
    for delimiter in DELIMITERS:
        n_with_it = sum(delimiter in text for text in texts)
        if 2 * n_with_it > len(texts):
            return delimiter
    return None


def _has_spaced_decimal_commas(texts: Sequence[str]) -> bool:
    """As in `0, 12,50, -3,25`, which old OpenBCI software writes on a computer with a decimal comma."""
    if not texts or not all(", " in text for text in texts):
        return False
    cells = [
        cell for text in texts for cell in text.split(", ") if not (_WHOLE_NUMBER.fullmatch(cell) or is_stamp(cell))
    ]
    return bool(cells) and _may_be_decimal_commas(cells)


def _may_be_decimal_commas(texts: Sequence[str]) -> bool:
    return all(_ONE_COMMA_BETWEEN_DIGITS.fullmatch(text.strip()) for text in texts)


def _is_mostly_data(rows: Sequence[_Row]) -> bool:
    """From the first line of numbers on, at least half of the lines are such."""
    are_data = [row.is_data for row in rows]
    return any(are_data) and 2 * sum(are_data) >= len(rows) - are_data.index(True)


def _usual_n_cells(rows: Sequence[_Row]) -> int:
    return Counter(len(row.cells) for row in rows if row.is_data).most_common(1)[0][0]


def _first_data_row(rows: Sequence[_Row], n_cells: int, dialect: Dialect) -> int:
    first = next(index for index, row in enumerate(rows) if row.is_data and len(row.cells) == n_cells)
    if first + 1 < len(rows) and _is_numbered_header(rows[first].cells, rows[first + 1].cells, dialect):
        return first + 1
    # Rows with a marker may be longer than the usual ones, and may come before any of those.
    while first and len(rows[first - 1].cells) > n_cells and _starts_as_data(rows[first - 1], dialect):
        first -= 1
    return first


def _is_numbered_header(cells: Sequence[str], next_cells: Sequence[str], dialect: Dialect) -> bool:
    """As in `time,1,2,3`."""
    has_name = dialect.number(cells[0]) is None and not is_stamp(cells[0])
    is_over_data = dialect.number(next_cells[0]) is not None or is_stamp(next_cells[0])
    return has_name and is_over_data and all(cell.isdigit() or dialect.number(cell) is None for cell in cells)


def _starts_as_data(row: _Row, dialect: Dialect) -> bool:
    start = row.cells[0]
    return row.is_data and bool(start) and (is_stamp(start) or dialect.number(start) is not None)


def _column_holds(cells: Sequence[str], heading: str, dialect: Dialect) -> Holds:
    filled = [cell for cell in cells if cell]
    if 2 * sum(map(is_stamp, filled)) > len(filled):
        return Holds.STAMPS
    if is_marker_name(heading):
        return Holds.MARKERS
    if 2 * sum(dialect.number(cell) is not None for cell in filled) > len(filled):
        return Holds.NUMBERS
    n_changes = sum(cell != before for before, cell in pairwise(cells))
    return Holds.OTHER_TEXT if 2 * n_changes > len(cells) else Holds.MARKERS


def _headings(rows_above: Sequence[list[str]], data: Sequence[list[str]], n_cells: int) -> tuple[list[str] | None, int]:
    """From a header, perhaps with a row of units under it, and how many rows they took. A title is none."""
    if not rows_above:
        return None, 0
    trailing_delimiter = not data[-1][-1]
    lower = _fitted(rows_above[-1], data, n_cells, trailing_delimiter)
    if lower is None:
        return None, 0
    upper = _fitted(rows_above[-2], data, n_cells, trailing_delimiter) if len(rows_above) > 1 else None
    if upper and sum(map(bool, upper)) > 1 and all(_UNIT_CELL.fullmatch(cell) for cell in lower):
        units = lower + [""] * len(upper)
        return [_with_unit(name, unit) for name, unit in zip(upper, units, strict=False)], 2
    is_title = n_cells > 1 and not any(lower[1:]) and not trailing_delimiter
    return (None, 0) if is_title else (lower, 1)


def _fitted(row: list[str], data: Sequence[list[str]], n_cells: int, trailing_delimiter: bool) -> list[str] | None:
    """One name for each column, or `None` if it cannot be told which names belong to which."""
    if len(row) < (n_cells - 1 if trailing_delimiter else n_cells):
        return None
    extra = [name for name in row[n_cells:] if name]
    if not extra:
        return [*row, ""][:n_cells]
    if all(map(is_marker_name, extra)) or any(len(cells) == len(row) for cells in data):
        return row
    return None


def _with_unit(name: str, unit_cell: str) -> str:
    unit = unit_cell.strip("()[] -")
    if unit and unit not in name:
        return f"{name} ({unit})"
    return name


def _second_header_warning(path: Path, rows_above: Sequence[_Row], n_columns: int) -> str | None:
    if rows_above and n_columns > 1 and sum(map(bool, rows_above[-1].cells)) == n_columns:
        return (
            f"{path}:{rows_above[-1].line}: this line also has a cell for each column, but the names were taken from "
            "below it. If it is the header, remove the rows between it and the numbers."
        )
    return None


def _unused_header_warning(
    path: Path, first_lines: Sequence[Line], first_data_line: int, dialect: Dialect, n_cells: int
) -> str | None:
    above = [(number, text) for number, text in first_lines if number < first_data_line]
    for number, text in reversed(above[-_SAMPLED_LINES:]):
        n_names = sum(map(bool, dialect.cells(text[:MAX_ROW_CHARACTERS].lstrip("#% "))))
        if n_names > 1 and not is_comment(text):
            return (
                f"{path}:{number}: this line has {n_names} cells and the rows below it {n_cells}, so it was not used "
                "and the columns are numbered. If it is the header, give it one name for each column."
            )
        if n_names == n_cells > 1:
            return (
                f"{path}:{number}: this line is a comment, so the columns are numbered. If it is the header, remove "
                "the sign that begins it."
            )
    return None
