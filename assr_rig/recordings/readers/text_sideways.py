"""Reads a table that lies on its side, with one channel to a row, as MATLAB and EEGLAB save a matrix."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.recordings.contents import MAX_CHANNELS, check_n_channels
from assr_rig.recordings.readers.row_store import RowStore
from assr_rig.recordings.readers.table import Note, Table
from assr_rig.recordings.readers.text_cells import (
    FILLER,
    N_COMPARED,
    Dialect,
    is_comment,
    is_cut_short,
    is_marker_name,
    shown,
)
from assr_rig.recordings.readers.text_headings import LONGEST_HEADING
from assr_rig.recordings.readers.text_layout import DELIMITERS, MAX_ROW_CHARACTERS
from assr_rig.recordings.readers.text_lines import Line, TextFile
from assr_rig.recordings.readers.text_stamps import StampColumn, is_stamp

_FEWEST_SAMPLES = 100
"""A judgement: a narrower table would be too short for any analysis if it lay on its side."""
_FEWEST_SAMPLES_PER_CHANNEL = 4
"""A judgement, for a table that is narrow enough to be either: upright, it would be far too short."""
_PIECE_CHARACTERS = 1_000_000
"""Of a row, parsed at a time, so that its cells are never all in memory."""
_BLOCK_VALUES = 2_000_000
"""Turned at a time. A judgement: 16 MB is little memory and makes few reads."""
_SAMPLE_NAME = re.compile(r"(v|var|x|t|s|sample|time)[ _]?\d+", re.IGNORECASE)
"""As R, MATLAB and people name the columns of a matrix."""


@dataclass(frozen=True)
class Sideways:
    dialect: Dialect
    first_data_line: int
    has_corner: bool
    """A header names the samples, and shows that the first column is none of them."""


def find_sideways(path: Path, first_lines: Sequence[Line], *, is_whole_file: bool) -> Sideways | None:
    """`None` for a table with one sample to a row, and for what is no table."""
    lines = [(number, text) for number, text in first_lines if not is_comment(text)]
    longest = max((text[:MAX_ROW_CHARACTERS] for _, text in lines), key=len, default="")
    dialect = Dialect(next((mark for mark in DELIMITERS if longest.count(mark) >= _FEWEST_SAMPLES - 1), None))
    n_cells = len(dialect.cells(longest))
    is_flat = is_whole_file and n_cells >= max(_FEWEST_SAMPLES, _FEWEST_SAMPLES_PER_CHANNEL * len(lines))
    if n_cells <= MAX_CHANNELS and not is_flat:
        return None
    n_names = 0
    has_corner = False
    for number, text in lines:
        start = text[:MAX_ROW_CHARACTERS]
        cells = dialect.cells(start)
        if 2 * sum(map(bool, cells)) < _FEWEST_SAMPLES:  # a title
            continue
        if dialect.is_data(start):
            check_n_channels(str(path), n_names)
            return None if n_names else Sideways(dialect, number, has_corner or _numbers_samples(cells, dialect))
        if is_marker_name(cells[0]) and not any(map(is_marker_name, cells[1:3])):
            return Sideways(dialect, number, has_corner)
        if not all(_SAMPLE_NAME.fullmatch(cell) for cell in cells[1:-1]):
            n_names = _n_cells(text, dialect)  # they name channels, so the table is upright
        has_corner = not _SAMPLE_NAME.fullmatch(cells[0])
    return None


def _numbers_samples(cells: Sequence[str], dialect: Dialect) -> bool:
    """As pandas writes its header: an empty corner, and then each sample's number or time."""
    values = np.array([dialect.number(cell) for cell in cells[1:_FEWEST_SAMPLES]], float)
    return not cells[0] and bool((values[1:] > values[:-1]).all())


def read_sideways(file: TextFile, sideways: Sideways, first_lines: Sequence[Line]) -> Table:
    path = file.path
    dialect = sideways.dialect
    first_cells = _first_cells(file, sideways)
    has_labels = sideways.has_corner or not any(first_cells) or any(_is_label(cell, dialect) for cell in first_cells)
    if sideways.has_corner and first_cells and not first_cells[0] and any(first_cells):
        first_cells[0] = "header"  # its number, 1, may be another row's label
    end_to_end = RowStore(1)
    stamp_rows = []
    notes = []
    warnings = []
    n_samples = 0
    n_channels = 0
    for line in _channel_lines(file, sideways):
        number, text = line
        is_last = n_channels + 1 == len(first_cells)
        if number == file.unended_line and _ends_cut_short(text, dialect):
            text = text[: -len(_last_cells(text, dialect)[-1]) or None]
            warnings.append(f"{path}:{number}: the last number is not whole and was left out.")
        row = _ChannelRow(f"{path}:{number}", dialect, has_labels=has_labels)
        values = row.parse(text)
        if not n_channels:
            n_samples = values.size
        if values.size < n_samples and is_last:
            if values.size < n_samples - 1:
                warnings = [f"{path}:{number}: the last row is not whole, so its channel was left out."]
                break
        elif values.size < n_samples - 1 or np.isfinite(values[n_samples:]).any():
            raise InputError(f"{path}:{number}: the row has {values.size} samples and the first {n_samples}. Mend it.")
        end_to_end.append(np.append(values, np.nan)[:n_samples, None])
        if row.stamps:
            stamp_rows.append(n_channels)
        notes += [Note(sample, n_channels, word) for sample, word in row.words]
        n_channels += 1
    if not n_samples:
        raise InputError(f"{path}: has no samples. Is it the right file?")

    turned = f"{path}: the table lies on its side, and was read as {n_channels} channel(s) of {n_samples} samples."
    return Table(
        preamble=[text[:MAX_ROW_CHARACTERS] for number, text in first_lines if number < sideways.first_data_line],
        headings=first_cells[:n_channels] if has_labels else None,
        rows=_turned(end_to_end, n_channels, n_samples),
        stamp_columns=stamp_rows,
        notes=sorted(note for note in notes if note.row < n_samples),
        warnings=[turned, *warnings, *filter(None, [file.crash_warning])],
    )


def _channel_lines(file: TextFile, sideways: Sideways) -> Iterator[Line]:
    for number, text in file.lines():
        if number >= sideways.first_data_line and text.strip(FILLER) and not is_comment(text):
            yield number, text


def _first_cells(file: TextFile, sideways: Sideways) -> list[str]:
    """A pass of its own, so that a table which is too large both ways is refused before any number is parsed."""
    first_cells = []
    n_columns = 0
    for _, text in _channel_lines(file, sideways):
        n_columns = n_columns or _n_cells(text, sideways.dialect)
        first_cells.append("".join(sideways.dialect.cells(text[:LONGEST_HEADING])[:1]))
        if len(first_cells) > MAX_CHANNELS:
            check_n_channels(str(file.path), max(n_columns, len(first_cells)))
    return first_cells


def _n_cells(text: str, dialect: Dialect) -> int:
    return sum(len(dialect.cells(piece)) for piece in _pieces(text, dialect))


def _is_label(cell: str, dialect: Dialect) -> bool:
    return dialect.number(cell) is None and not is_stamp(cell)


def _last_cells(text: str, dialect: Dialect) -> list[str]:
    return dialect.cells(text[-MAX_ROW_CHARACTERS:])[1:][-N_COMPARED:]


def _ends_cut_short(text: str, dialect: Dialect) -> bool:
    cells = _last_cells(text, dialect)
    return bool(cells and cells[-1]) and is_cut_short(cells[-1], cells[:-1])


def _pieces(text: str, dialect: Dialect) -> Iterator[str]:
    start = 0
    while (stop := text.find(dialect.delimiter or " ", start + _PIECE_CHARACTERS)) >= 0:
        yield text[start:stop]
        start = stop + 1
    yield text[start:]


class _ChannelRow:
    def __init__(self, place: str, dialect: Dialect, *, has_labels: bool) -> None:
        self._place = place
        self._dialect = dialect
        self._n_labels = 1 if has_labels else 0
        self._holds_markers = False
        self._last_cell = ""
        self.stamps: StampColumn | None = None
        self.words: list[tuple[int, str]] = []
        """By sample."""

    def parse(self, text: str) -> Array:
        blocks: list[Array] = []
        n_samples = 0
        for piece in _pieces(text.removesuffix(self._dialect.delimiter or " "), self._dialect):
            cells = self._dialect.cells(piece)
            if not blocks and cells:
                self._holds_markers = is_marker_name(cells[0])
                cells = cells[self._n_labels :]
                self.stamps = StampColumn() if cells and is_stamp(cells[0]) else None
            try:
                blocks.append(np.array(cells, float))
            except ValueError:
                blocks.append(np.array([self._value(cell, sample) for sample, cell in enumerate(cells, n_samples)]))
            n_samples += len(cells)
        return np.concatenate(blocks)

    def _value(self, cell: str, sample: int) -> float:
        if self.stamps:
            return self.stamps.seconds(cell)
        value = self._dialect.number(cell)
        if value is None and not self._holds_markers:
            column = sample + self._n_labels + 1
            raise InputError(f"{self._place}: {shown(cell)} in column {column} is not a number. Mend it.")
        if value is None and cell != self._last_cell:
            self.words.append((sample, cell))
        self._last_cell = cell
        return np.nan if value is None else value


def _turned(end_to_end: RowStore, n_channels: int, n_samples: int) -> RowStore:
    rows = RowStore(n_channels)
    block_samples = _BLOCK_VALUES // n_channels
    for start in range(0, n_samples, block_samples):
        stop = min(start + block_samples, n_samples)
        rows.append(end_to_end.read_end_to_end(n_samples, range(n_channels), start, stop).T)
    return rows
