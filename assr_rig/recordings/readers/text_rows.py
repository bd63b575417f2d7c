"""Reads a table that has one sample to a row."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from assr_rig.errors import InputError
from assr_rig.recordings.readers.row_store import RowStore
from assr_rig.recordings.readers.table import Table
from assr_rig.recordings.readers.text_cells import FILLER, N_COMPARED, is_comment, is_cut_short
from assr_rig.recordings.readers.text_layout import MAX_ROW_CHARACTERS, Layout
from assr_rig.recordings.readers.text_lines import Line, TextFile
from assr_rig.recordings.readers.text_preamble import Preamble
from assr_rig.recordings.readers.text_row_parser import DamagedRowError, RowParser

_BATCH_CHARACTERS = 1_000_000
"""Parsed at a time. A judgement between numpy's cost for each call and the memory that the lines take."""
_LONGEST_FOOTER = 5
"""Lines at the end of a recording that need not be samples. A judgement: a cut row, or a few lines of summary."""


def read_rows(file: TextFile, layout: Layout, first_lines: Sequence[Line]) -> Table:
    preamble = Preamble(file.path, layout, first_lines)
    reader = _RowReader(file, layout, preamble)
    for batch in _batches(line for line in file.lines() if line[0] >= layout.first_data_line):
        reader.add(batch)
    return reader.finish()


def _batches(lines: Iterable[Line]) -> Iterator[list[Line]]:
    batch = []
    n_characters = 0
    for line in lines:
        batch.append(line)
        n_characters += len(line[1]) + 1
        if n_characters > _BATCH_CHARACTERS:
            yield batch
            batch = []
            n_characters = 0
    if batch:
        yield batch


class _RowReader:
    def __init__(self, file: TextFile, layout: Layout, preamble: Preamble) -> None:
        self._file = file
        self._layout = layout
        self._preamble = preamble
        self._parser = RowParser(file, layout)
        self._rows = RowStore(layout.n_columns)
        self._n_rows = 0
        """With those of the batch in hand."""
        self._recent: deque[str] = deque(maxlen=N_COMPARED)
        self._damaged: list[tuple[int, InputError]] = []
        """Since the last sample, by line."""
        self._empty_rows = _EmptyRows()
        self._line_of_join: dict[int, int] = {}
        self._warnings: list[str] = []

    def add(self, batch: Sequence[Line]) -> None:
        # A single column cannot tell an empty line from a missing sample.
        if self._layout.n_columns > 1:
            batch = [line for line in batch if line[1]]
        if batch and batch[-1][0] == self._file.unended_line:
            self._add_lines(batch[:-1])
            self._add_unended(batch[-1])
        else:
            self._add_lines(batch)

    def finish(self) -> Table:
        path = self._file.path
        if not self._n_rows:
            raise self._damaged[0][1] if self._damaged else InputError(f"{path}: has no samples. Is it the right file?")
        self._end_recording()
        joins = [row for row in self._line_of_join if 0 < row < self._n_rows]
        if joins:
            self._warnings.append(
                f"{path}:{self._line_of_join[joins[0]]}: the samples break off and begin again here, so the file was "
                f"read as {len(joins) + 1} pieces."
            )
        if self._file.crash_warning:
            self._warnings.append(self._file.crash_warning)
        return Table(
            preamble=self._preamble.texts,
            headings=self._layout.headings,
            rows=self._rows,
            stamp_columns=list(self._parser.stamps),
            notes=self._parser.notes(self._n_rows),
            warnings=self._warnings,
            joins=joins,
            header_warning=self._layout.header_warning,
            empty_rows_warning=self._empty_rows.warning(str(path), self._n_rows),
        )

    def _add_unended(self, line: Line) -> None:
        number, text = line
        cells = self._layout.dialect.cells
        is_row = text.strip(FILLER) and not is_comment(text)
        if is_row and is_cut_short(cells(text)[-1], [cells(other)[-1] for other in self._recent]):
            self._set_aside(number, InputError(f"{self._file.path}:{number}: the last number is cut short. Mend it."))
        else:
            self._add_lines([line])

    def _add_lines(self, lines: Sequence[Line]) -> None:
        texts = [text for _, text in lines]
        plain = self._parser.parse_plain(texts, self._n_rows) if texts else None
        if plain is not None:
            self._count_samples(texts)
            self._rows.append(plain)
            return
        rows = [self._sample_in(line) for line in lines]
        self._rows.append(np.array([row for row in rows if row is not None], float))

    def _sample_in(self, line: Line) -> list[float] | None:
        number, text = line
        if len(text) > MAX_ROW_CHARACTERS:
            raise InputError(
                f"{self._file.path}:{number}: the row is over the limit of {MAX_ROW_CHARACTERS} characters. Mend it."
            )
        if not text.strip(FILLER):
            self._empty_rows.add(number)
            return None
        if is_comment(text):
            if self._preamble.is_repeated_by(line) or self._hides_sample(text):
                self._join(number)
            return None
        try:
            row = self._parser.parse_line(line, self._n_rows)
        except DamagedRowError as error:
            if self._preamble.is_repeated_by(line):
                self._join(number)
            else:
                self._set_aside(number, error)
            return None
        if row is not None:
            self._count_samples([text])
        return row

    def _hides_sample(self, comment: str) -> bool:
        dialect = self._layout.dialect
        cells = dialect.cells(comment.lstrip("#% "))
        numbers = [cell for cell in cells if cell and dialect.number(cell) is not None]
        return len(cells) == self._layout.usual_n_cells and len(numbers) >= max(len(cells) - 1, 1)

    def _count_samples(self, texts: Sequence[str]) -> None:
        if self._damaged:
            raise InputError(*self._damaged[0][1].messages)
        self._empty_rows.confirm()
        self._n_rows += len(texts)
        self._recent.extend(texts[-N_COMPARED:])

    def _set_aside(self, number: int, error: InputError) -> None:
        self._damaged.append((number, error))
        if len(self._damaged) > _LONGEST_FOOTER:
            raise InputError(*self._damaged[0][1].messages)

    def _join(self, number: int) -> None:
        if self._n_rows in self._line_of_join:  # what is damaged within a second preamble is another header
            return
        self._end_recording()
        self._line_of_join[self._n_rows] = number

    def _end_recording(self) -> None:
        self._empty_rows.forget()
        if not self._damaged:
            return
        n_lines = len(self._damaged)
        what = (
            "the last row is not whole and was" if n_lines == 1 else f"the last {n_lines} rows are not whole and were"
        )
        self._warnings.append(f"{self._file.path}:{self._damaged[0][0]}: {what} left out.")
        self._damaged.clear()


class _EmptyRows:
    """Counts those that lie between samples."""

    def __init__(self) -> None:
        self._first_line = 0
        self._n_between = 0
        self._n_since_sample = 0

    def add(self, number: int) -> None:
        if not self._n_between and not self._n_since_sample:
            self._first_line = number
        self._n_since_sample += 1

    def confirm(self) -> None:
        self._n_between += self._n_since_sample
        self._n_since_sample = 0

    def forget(self) -> None:
        self._n_since_sample = 0

    def warning(self, name: str, n_samples: int) -> str | None:
        is_double_spaced = self._n_between == n_samples - 1
        if not self._n_between or is_double_spaced:
            return None
        return (
            f"{name}:{self._first_line}: {self._n_between} empty row(s) were skipped, the first here. If they stand "
            "for lost samples, a response may be missed: write NaN in them."
        )
