"""Numbers from delimited text, however it was saved."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, compress, islice
from pathlib import Path

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.files.text import encoding_of
from assr_rig.recordings.readers.row_store import RowStore

_SNIFFED_LINES = 300
_BATCH_CELLS = 500_000
_LONGEST_LINE = 100_000
_ERROR = re.compile(r"#(DIV/0!|N/A|NUM!|VALUE!|REF!|NAME\?|NULL!|WERT!|NV\b)", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    comments: list[str]
    names: list[str] | None
    numeric: list[bool]
    """Which columns hold numbers; the others are NaN."""
    n_rows: int
    read: RowStore
    warnings: list[str]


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
            return float(cell.replace(",", "."))
        except ValueError:
            return _spelt(cell)

    def is_data(self, line: str) -> bool:
        filled = [cell for cell in self.cells(line) if cell]
        return 2 * sum(self.number(cell) is not None for cell in filled) >= max(len(filled), 1)


def _spelt(cell: str) -> float | None:
    """As spreadsheets write numbers: in groups, with either kind of minus, or as an error."""
    if cell.lower() in ("", "na", "n/a", "null") or _ERROR.fullmatch(cell):
        return np.nan
    text = unicodedata.normalize("NFKC", cell).replace("−", "-")
    text = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", text)
    if grouped := re.fullmatch(r"([-+]?\d{1,3}([,. '])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d+)?", text):
        text = grouped[1].replace(grouped[2], "") + (grouped[3] or "") if grouped[3] or grouped[2] in " '" else text
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def _is_comment(line: str) -> bool:
    return line.lstrip('"').startswith(("#", "%")) and not _ERROR.match(line.lstrip('"'))


def _names(above: list[list[str]], width: int, open_ended: bool) -> list[str] | None:
    """From the rows above the numbers: a header, perhaps with a row of units under it. A title is none."""
    rows = [row for row in above[-2:] if width - open_ended <= len(row) and not any(row[width:])]
    rows = [[*row, ""][:width] for row in rows if above[-1] in rows]
    if len(rows) == 2 and all(map(_is_unit, rows[1])) and sum(map(bool, rows[0])) > 1:
        return [
            f"{name} ({unit})" if (unit := cell.strip("()[] -")) and unit not in name else name
            for name, cell in zip(*rows, strict=True)
        ]
    return rows[-1] if rows and (width == 1 or any(rows[-1][1:]) or open_ended) else None


def _is_unit(cell: str) -> bool:
    return bool(re.fullmatch(r"[(\[].*[)\]]|-?|m?s|sec|%|[a-zµμ]?v|kg|m|hz", cell, re.IGNORECASE))


def read_table(path: Path, on_progress: Callable[[float], None] = lambda share: None) -> Table:
    lines = _lines(path)
    head = list(islice(lines, _SNIFFED_LINES))
    body = [(number, line) for number, line in head if not _is_comment(line)]
    last = [line for _, line in body[-20:-1] or body]
    dialect = _Dialect(next((mark for mark in "\t;," if 2 * sum(mark in line for line in last) > len(last)), None))
    is_data = [dialect.is_data(line) for _, line in body]
    rows = [dialect.cells(line) for _, line in compress(body, is_data)]
    if not rows or np.mean(is_data[is_data.index(True) :]) < 0.5:
        found = "is not a table of numbers" if head else "is empty"
        raise InputError(f"{path}: {found}. Give a recording with one sample to a row.")
    width = Counter(map(len, rows)).most_common(1)[0][0]
    first = next(n for n, (_, line) in enumerate(body) if is_data[n] and len(dialect.cells(line)) == width)
    above = [dialect.cells(line) for _, line in body[:first]]
    if dialect.delimiter == "," and width == 2 and all(re.fullmatch(r"-?\d+,\d+", line.strip()) for line in last):
        if not above or len(above[-1]) != 1:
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
    names = _names(above, width, open_ended=not rows[-1][-1])
    store, warnings = RowStore(width), []
    data = chain(body[first:], (entry for entry in lines if not _is_comment(entry[1])))
    batch = list(islice(data, max(_BATCH_CELLS // width, 2)))
    while batch:
        following = list(islice(data, max(_BATCH_CELLS // width, 2)))
        if not following and len(batch) > 1 and not _is_whole(batch[-1][1], dialect, numeric):
            warnings.append(f"{path}:{batch.pop()[0]}: the last row is not whole and was left out.")
        store.append(_parse(path, batch, dialect, numeric))
        on_progress(min(store.n_rows * (len(batch[0][1]) + 1) / path.stat().st_size, 1))
        batch = following
    return Table([line for _, line in head if _is_comment(line)], names, numeric, store.n_rows, store, warnings)


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    """Numbered lines that hold something."""
    try:
        with path.open("rb") as raw:
            encoding = encoding_of(raw.read(65_536))
        with path.open(encoding=encoding, errors="replace") as file:
            for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), ""), 1):
                if "\0" in line or len(line) == _LONGEST_LINE:
                    raise InputError(
                        f"{path}:{number}: this is neither text with one sample to a row, nor a format known by its "
                        "ending. Is it the right file?"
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
