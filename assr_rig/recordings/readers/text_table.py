"""Numbers from delimited text, however it was saved."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.files.text import encoding_of
from assr_rig.progress import Progress
from assr_rig.recordings.readers.row_store import RowStore
from assr_rig.recordings.readers.text_cells import is_comment
from assr_rig.recordings.readers.text_layout import Layout, Line, find_layout

_SNIFFED_LINES = 300
"""The layout is told from these. A judgement: enough to reach the numbers below a long preamble."""
_SNIFFED_BYTES = 65_536
"""The encoding is told from these. A judgement: they take in the header, where letters beyond ASCII would be."""
_BATCH_CELLS = 500_000
"""Parsed at a time. A judgement between numpy's cost for each call and the memory that the lines take."""
_FEWEST_BATCH_LINES = 2
"""A last line that is not whole is left out only from a batch that has another."""
_LONGEST_LINE = 100_000
"""In characters. A judgement: room for thousands of channels, so a longer line is no sample."""
_FILLER = ' \t\n;,"\x1a\xa0'
"""What an empty row of a spreadsheet or the end of a DOS file is made of."""


@dataclass(frozen=True)
class Table:
    comments: list[str]
    headings: list[str] | None
    rows: RowStore
    """A column of words is NaN."""
    warnings: list[str]


def read_table(path: Path, on_progress: Progress) -> Table:
    lines = _lines(path)
    first_lines = list(islice(lines, _SNIFFED_LINES))
    layout = find_layout(path, first_lines)
    data_lines = (
        (number, text)
        for number, text in chain(first_lines, lines)
        if number >= layout.first_data_line and not is_comment(text)
    )
    batch_lines = max(_BATCH_CELLS // layout.n_columns, _FEWEST_BATCH_LINES)
    rows = RowStore(layout.n_columns)
    warnings = []
    batch = list(islice(data_lines, batch_lines))
    while batch:
        next_batch = list(islice(data_lines, batch_lines))
        last_number, last_text = batch[-1]
        if not next_batch and len(batch) > 1 and not _is_whole(last_text, layout):
            batch.pop()
            warnings.append(f"{path}:{last_number}: the last row is not whole and was left out.")
        rows.append(_parse(path, batch, layout))
        _, first_text = batch[0]
        bytes_so_far = rows.n_rows * (len(first_text) + 1)
        on_progress(min(bytes_so_far / path.stat().st_size, 1))
        batch = next_batch
    comments = [text for _, text in first_lines if is_comment(text)]
    return Table(comments, layout.headings, rows, warnings)


def _lines(path: Path) -> Iterator[Line]:
    """Those that hold something."""
    try:
        with path.open("rb") as binary:
            encoding = encoding_of(binary.read(_SNIFFED_BYTES))
        with path.open(encoding=encoding, errors="replace") as file:
            for number, text in enumerate(iter(lambda: file.readline(_LONGEST_LINE), ""), 1):
                if "\0" in text or len(text) == _LONGEST_LINE:
                    raise InputError(
                        f"{path}:{number}: this is neither text with one sample to a row, nor a format known by its "
                        "ending. Is it the right file?"
                    )
                is_excel_hint = text.lower().startswith("sep=")
                if text.strip(_FILLER) and not is_excel_hint:
                    yield number, text.strip(" \n\xa0")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None


def _is_whole(text: str, layout: Layout) -> bool:
    return len(layout.dialect.cells(text)) >= layout.n_columns and layout.dialect.is_data(text)


def _parse(path: Path, batch: Sequence[Line], layout: Layout) -> Array:
    """(n_lines, n_columns)"""
    rows = np.full((len(batch), layout.n_columns), np.nan)
    columns = np.flatnonzero(layout.numeric).tolist()
    numbers = _parse_plain(batch, columns, layout)
    if numbers is not None:
        rows[:, columns] = numbers
    else:
        for row, line in zip(rows, batch, strict=True):
            _parse_line_into(row, path, line, columns, layout)
    return rows


def _parse_plain(batch: Sequence[Line], columns: Sequence[int], layout: Layout) -> Array | None:
    """The quick way, or `None` if any line is more than plain numbers."""
    delimiter = layout.dialect.delimiter
    n_columns = layout.n_columns
    texts = [text for _, text in batch]
    if delimiter != ",":
        texts = [text.replace(",", ".") for text in texts]
    if not all(len(text.split(delimiter)) == n_columns for text in texts):
        return None
    try:
        return np.loadtxt(texts, delimiter=delimiter, usecols=columns, comments=None, ndmin=2)
    except ValueError:
        return None


def _parse_line_into(row: Array, path: Path, line: Line, columns: Sequence[int], layout: Layout) -> None:
    """The slow way copes with more, and can say where it fails. A missing last cell stays NaN."""
    number, text = line
    cells = layout.dialect.cells(text)
    if len(cells) < layout.n_columns - 1 or any(cells[layout.n_columns :]):
        raise InputError(f"{path}:{number}: the row has {len(cells)} cells and the others {layout.n_columns}. Mend it.")
    for column in columns:
        if column >= len(cells):
            break
        value = layout.dialect.number(cells[column])
        if value is None:
            raise InputError(f"{path}:{number}: '{cells[column]}' in column {column + 1} is not a number. Mend it.")
        row[column] = value
