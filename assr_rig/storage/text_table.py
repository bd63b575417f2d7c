"""Numbers from delimited text, however it was saved. Long files are parked on disk, not held in memory."""

import csv
import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.files.text import encoding_of

_SNIFFED_LINES = 300
_BATCH_CELLS = 500_000
_LONGEST_LINE = 100_000
_COMMENT = ("#", "%")


@dataclass(frozen=True)
class Table:
    comments: list[str]
    names: list[str] | None
    numeric: list[bool]
    """Which columns hold numbers; the others are NaN."""
    n_rows: int
    read: "_Store"
    warnings: list[str]


class _Store:
    """Rows in a temporary file, which goes when this does."""

    def __init__(self, n_columns: int) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._n_columns = n_columns
        self.n_rows = 0

    def append(self, rows: Array) -> None:
        self._file.write(rows.tobytes())
        self.n_rows += len(rows)

    def __call__(self, start: int, stop: int) -> Array:
        """(n_columns, n_rows)"""
        self._file.seek(8 * self._n_columns * start)
        return np.frombuffer(self._file.read(8 * self._n_columns * (stop - start))).reshape(-1, self._n_columns).T

    def __del__(self) -> None:
        self._file.close()


@dataclass(frozen=True)
class _Dialect:
    delimiter: str | None
    """`None` is any run of spaces."""

    def cells(self, line: str) -> list[str]:
        if self.delimiter is None:
            return [cell.strip('"') for cell in line.split()]
        return [cell.strip() for cell in next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True), [])]

    def number(self, cell: str) -> float | None:
        if "," in cell and self.delimiter == "," and re.fullmatch(r"[-+]?\d{1,3},\d{3}", cell):
            return None  # a quoted "1,234" may be thousands
        try:
            return float(cell.replace("−", "-").replace(",", "."))
        except ValueError:
            return np.nan if cell.lower() in ("", "na", "n/a", "#n/a", "null") else None

    def is_data(self, line: str) -> bool:
        filled = [cell for cell in self.cells(line) if cell]
        return 2 * sum(self.number(cell) is not None for cell in filled) >= max(len(filled), 1)


def read_table(path: Path) -> Table:
    lines = _lines(path)
    head = list(islice(lines, _SNIFFED_LINES))
    body = [(number, line) for number, line in head if not line.startswith(_COMMENT)]
    last = [line for _, line in body[-20:-1] or body]
    dialect = _Dialect(next((mark for mark in "\t;," if 2 * sum(mark in line for line in last) > len(last)), None))
    rows = [dialect.cells(line) for _, line in body if dialect.is_data(line)]
    if not rows:
        found = "holds no rows of numbers" if head else "is empty"
        raise InputError(f"{path}: {found}. Give a recording with one sample to a row.")
    width = Counter(map(len, rows)).most_common(1)[0][0]
    first = next(n for n, (_, line) in enumerate(body) if dialect.is_data(line) and len(dialect.cells(line)) == width)
    names = dialect.cells(body[first - 1][1]) if first else None
    if dialect.delimiter == "," and width == 2 and all(re.fullmatch(r"-?\d+,\d+", line.strip()) for line in last):
        if not names or len(names) != 1:
            raise InputError(
                f"{path}:{body[-1][0]}: '{body[-1][1]}' may be two columns or one number with a decimal comma. "
                "Separate columns by semicolons, or add a header that names the one column."
            )
        dialect, width = _Dialect(";"), 1
        rows = [[line] for line in last]
    numeric = [
        2 * sum(dialect.number(row[n]) is not None for row in rows if len(row) == width) > len(rows)
        for n in range(width)
    ]
    while names and len(names) > width and not names[-1]:
        names.pop()
    if names and width - 1 <= len(names) <= width and (len(names) == width or not rows[-1][-1]):
        names += [""] * (width - len(names))
    else:
        names = None
    store, warnings = _Store(width), []
    data = chain(body[first:], (entry for entry in lines if not entry[1].startswith(_COMMENT)))
    batch = list(islice(data, max(_BATCH_CELLS // width, 2)))
    while batch:
        following = list(islice(data, max(_BATCH_CELLS // width, 2)))
        if not following and len(batch) > 1 and not _is_whole(batch[-1][1], dialect, numeric):
            warnings.append(f"{path}:{batch.pop()[0]}: the last row is not whole and was left out.")
        store.append(_parse(path, batch, dialect, numeric))
        batch = following
    return Table([line for _, line in head if line.startswith(_COMMENT)], names, numeric, store.n_rows, store, warnings)


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    """Numbered lines that hold something."""
    try:
        with path.open("rb") as raw:
            encoding = encoding_of(raw.read(65_536))
        with path.open(encoding=encoding, errors="replace") as file:
            for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), ""), 1):
                if "\0" in line or len(line) == _LONGEST_LINE:
                    raise InputError(
                        f"{path}:{number}: this is not text with one sample to a row. Is it the right file?"
                    )
                if line.strip(' \t\n;,"\x1a\xa0') and not line.lower().startswith("sep="):
                    yield number, line.strip(" \n\xa0")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None


def _is_whole(line: str, dialect: _Dialect, numeric: list[bool]) -> bool:
    cells = dialect.cells(line)
    return len(cells) >= len(numeric) and dialect.is_data(line)


def _parse(path: Path, batch: list[tuple[int, str]], dialect: _Dialect, numeric: list[bool]) -> Array:
    rows = np.full((len(batch), len(numeric)), np.nan)
    used, mark = np.flatnonzero(numeric), dialect.delimiter
    texts = [line if mark == "," else line.replace(",", ".") for _, line in batch]
    if all(len(text.split(mark)) == len(numeric) for text in texts):
        try:
            rows[:, used] = np.loadtxt(texts, delimiter=mark, usecols=used.tolist(), comments=None, ndmin=2)
            return rows
        except ValueError:
            pass  # the slow way below copes with more, and can say where it fails
    for row, (number, line) in zip(rows, batch, strict=True):
        cells = dialect.cells(line)
        if len(cells) < len(numeric) - 1 or any(cells[len(numeric) :]):
            raise InputError(f"{path}:{number}: the row has {len(cells)} cells and the others {len(numeric)}. Mend it.")
        for column in used[used < len(cells)]:
            if (value := dialect.number(cells[column])) is None:
                raise InputError(f"{path}:{number}: '{cells[column]}' in column {column + 1} is not a number. Mend it.")
            row[column] = value
    return rows
