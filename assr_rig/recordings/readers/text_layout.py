"""Works out how a table is laid out, from its first lines."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from assr_rig.errors import InputError
from assr_rig.recordings.readers.text_cells import Dialect, is_comment

_DELIMITERS = "\t;,"
"""The comma is tried last, since it may be a decimal mark between the others."""
_SAMPLED_LINES = 20
"""The delimiter is told from the last few of the first lines. A judgement: those lie below any title or header."""
_ONE_COMMA_BETWEEN_DIGITS = re.compile(r"-?\d+,\d+")
_UNIT_CELL = re.compile(r"[(\[].*[)\]]|-?|m?s|sec|%|[a-zµμ]?v|kg|m|hz", re.IGNORECASE)

Line = tuple[int, str]
"""Its number in the file, and its text. A plain pair, because a long file has millions."""


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    headings: list[str] | None
    numeric: list[bool]
    """For each column, whether it holds numbers."""
    first_data_line: int

    @property
    def n_columns(self) -> int:
        return len(self.numeric)


def find_layout(path: Path, first_lines: Sequence[Line]) -> Layout:
    lines = [(number, text) for number, text in first_lines if not is_comment(text)]
    # The very last may have been cut short.
    sampled = [text for _, text in lines[-_SAMPLED_LINES:-1] or lines]
    dialect = Dialect(_find_delimiter(sampled))
    rows_by_line = {number: dialect.cells(text) for number, text in lines if dialect.is_data(text)}
    if not _is_mostly_data(lines, list(rows_by_line)):
        problem = "is not a table of numbers" if first_lines else "is empty"
        raise InputError(f"{path}: {problem}. Give a recording with one sample to a row.")

    rows = list(rows_by_line.values())
    n_columns, _ = Counter(map(len, rows)).most_common(1)[0]
    first_data_line = next(number for number, row in rows_by_line.items() if len(row) == n_columns)
    rows_above = [dialect.cells(text) for number, text in lines if number < first_data_line]
    if dialect.delimiter == "," and n_columns == 2 and _may_be_decimal_commas(sampled):
        if not rows_above or len(rows_above[-1]) != 1:
            number, text = lines[-1]
            raise InputError(
                f"{path}:{number}: '{text}' may be two columns or one number with a decimal comma. "
                "Separate columns by semicolons, or add a header that names the one column."
            )
        dialect = Dialect(";")
        n_columns = 1
        rows = [[text] for text in sampled]

    headings = _headings(rows_above, n_columns, trailing_delimiter=not rows[-1][-1])
    return Layout(dialect, headings, _numeric_columns(rows, n_columns, dialect), first_data_line)


def _find_delimiter(texts: Sequence[str]) -> str | None:
    for delimiter in _DELIMITERS:
        n_with_it = sum(delimiter in text for text in texts)
        if 2 * n_with_it > len(texts):
            return delimiter
    return None


def _is_mostly_data(lines: Sequence[Line], data_line_numbers: Sequence[int]) -> bool:
    """From the first line of numbers on, at least half of the lines are such."""
    if not data_line_numbers:
        return False
    n_lines = sum(number >= data_line_numbers[0] for number, _ in lines)
    return 2 * len(data_line_numbers) >= n_lines


def _may_be_decimal_commas(texts: Sequence[str]) -> bool:
    return all(_ONE_COMMA_BETWEEN_DIGITS.fullmatch(text.strip()) for text in texts)


def _numeric_columns(rows: Sequence[list[str]], n_columns: int, dialect: Dialect) -> list[bool]:
    whole_rows = [row for row in rows if len(row) == n_columns]
    numeric = []
    for column in range(n_columns):
        n_numbers = sum(dialect.number(row[column]) is not None for row in whole_rows)
        numeric.append(2 * n_numbers > len(rows))
    return numeric


def _headings(rows_above: Sequence[list[str]], n_columns: int, trailing_delimiter: bool) -> list[str] | None:
    """From the rows above the numbers: a header, perhaps with a row of units under it. A title is none."""
    fewest_cells = n_columns - 1 if trailing_delimiter else n_columns

    def fits(row: list[str]) -> bool:
        return len(row) >= fewest_cells and not any(row[n_columns:])

    def padded(row: list[str]) -> list[str]:
        return [*row, ""][:n_columns]

    if not rows_above or not fits(rows_above[-1]):
        return None
    lower = padded(rows_above[-1])
    if len(rows_above) > 1 and fits(rows_above[-2]):
        upper = padded(rows_above[-2])
        n_names = sum(bool(cell) for cell in upper)
        if n_names > 1 and all(_UNIT_CELL.fullmatch(cell) for cell in lower):
            return [_with_unit(name, cell) for name, cell in zip(upper, lower, strict=True)]
    is_title = n_columns > 1 and not any(lower[1:]) and not trailing_delimiter
    return None if is_title else lower


def _with_unit(name: str, unit_cell: str) -> str:
    unit = unit_cell.strip("()[] -")
    if unit and unit not in name:
        return f"{name} ({unit})"
    return name
