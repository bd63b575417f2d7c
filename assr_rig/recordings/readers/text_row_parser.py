"""The values and the markers in the rows of a table whose layout is known."""

from collections.abc import Sequence

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import Role, role_by_name
from assr_rig.errors import InputError
from assr_rig.recordings.readers.table import Note
from assr_rig.recordings.readers.text_cells import is_marker_name, shown
from assr_rig.recordings.readers.text_headings import split_unit
from assr_rig.recordings.readers.text_layout import MAX_ROW_CHARACTERS, Holds, Layout
from assr_rig.recordings.readers.text_lines import Line, TextFile
from assr_rig.recordings.readers.text_stamps import StampColumn


class DamagedRowError(InputError):
    """It is fatal only if more samples of the same recording follow."""


class RowParser:
    def __init__(self, file: TextFile, layout: Layout) -> None:
        self._file = file
        self._path = file.path
        self._layout = layout
        self._number_columns = self._columns_of(Holds.NUMBERS)
        self.stamps = {column: StampColumn() for column in self._columns_of(Holds.STAMPS)}
        self._notes: dict[int, list[Note]] = {column: [] for column in self._columns_of(Holds.MARKERS)}
        self._last_marker = dict.fromkeys(self._notes, "")
        self._headings = layout.headings or [""] * layout.n_columns
        self._signal_columns = [
            column
            for column in self._number_columns
            if role_by_name(split_unit(self._headings[column])[0]) is not Role.TIME
        ]

    def _columns_of(self, holds: Holds) -> list[int]:
        return [column for column, found in enumerate(self._layout.columns) if found is holds]

    def notes(self, n_rows: int) -> list[Note]:
        kept = []
        for column, notes in self._notes.items():
            # A word that fills its whole column, such as the subject's name, is no event.
            is_constant = [note.row for note in notes] == [0] and self._last_marker[column]
            if not is_constant or is_marker_name(self._headings[column]):
                kept += notes
        return sorted(note for note in kept if note.row < n_rows)

    def parse_plain(self, texts: Sequence[str], first_row: int) -> Array | None:
        """(n_lines, n_columns) the quick way, or `None` if any line is more than a sample in plain numbers."""
        layout = self._layout
        delimiter = layout.dialect.delimiter
        if not self._number_columns or not all(map(self._is_plain, texts)):
            return None
        pointed = texts
        if delimiter == ", ":
            pointed = [text.replace(", ", ";") for text in pointed]
            delimiter = ";"
        if delimiter != ",":
            pointed = [text.replace(",", ".") for text in pointed]
        rows = np.full((len(texts), layout.n_columns), np.nan)
        columns = self._number_columns
        try:
            rows[:, columns] = np.loadtxt(pointed, delimiter=delimiter, usecols=columns, comments=None, ndmin=2)
        except ValueError:
            return None
        if self.stamps or self._notes:
            missing = [""] * (layout.n_columns - layout.usual_n_cells)
            for index, text in enumerate(texts):
                self._parse_words(text.split(layout.dialect.delimiter) + missing, rows[index], first_row + index)
        return rows

    def _is_plain(self, text: str) -> bool:
        if not 0 < len(text) <= MAX_ROW_CHARACTERS or text[0] in "#%\t" or '"' in text:
            return False
        cells = text.split(self._layout.dialect.delimiter)
        if len(cells) != self._layout.usual_n_cells:
            return False
        return not self.stamps or all(column < len(cells) and ":" in cells[column] for column in self.stamps)

    def parse_line(self, line: Line, row_index: int) -> list[float] | None:
        """The slow way copes with more, and can say where it fails. `None` for a row that only holds an event."""
        number, text = line
        layout = self._layout
        cells = layout.dialect.cells(text)
        lacks_only_last = len(cells) == layout.usual_n_cells - 1 and number != self._file.unended_line
        if (len(cells) < layout.usual_n_cells and not lacks_only_last) or any(cells[layout.n_columns :]):
            raise DamagedRowError(
                f"{self._path}:{number}: the row has {len(cells)} cells and the others {layout.usual_n_cells}. Mend it."
            )
        cells += [""] * (layout.n_columns - len(cells))
        for column in self.stamps:
            if ":" not in cells[column] and layout.dialect.number(cells[column]) is None:
                raise DamagedRowError(
                    f"{self._path}:{number}: {shown(cells[column])} in column {column + 1} is not a time. Mend it."
                )
        row = [np.nan] * layout.n_columns
        for column in self._number_columns:
            value = layout.dialect.number(cells[column])
            if value is None:
                raise DamagedRowError(
                    f"{self._path}:{number}: {shown(cells[column])} in column {column + 1} is not a number. Mend it."
                )
            row[column] = value
        if self._signal_columns and not any(cells[column] for column in self._signal_columns):
            words = [column for column in self._notes if layout.dialect.number(cells[column]) is None]
            for column in words:
                self._notes[column].append(Note(row_index, column, cells[column]))
            if words:
                return None
        self._parse_words(cells, row, row_index)
        return row

    def _parse_words(self, cells: Sequence[str], row: Array | list[float], row_index: int) -> None:
        """A marker that stays the same for many rows is one event."""
        for column, stamps in self.stamps.items():
            row[column] = stamps.seconds(cells[column].strip())
        for column, notes in self._notes.items():
            cell = cells[column].strip()
            value = self._layout.dialect.number(cell)
            if value is not None:
                row[column] = value
            elif cell != self._last_marker[column]:
                notes.append(Note(row_index, column, cell))
            self._last_marker[column] = cell
