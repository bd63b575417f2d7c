"""BIDS tables: new ones, and a row added to one that a user may have edited."""

import codecs
from collections.abc import Iterable, Sequence
from pathlib import Path

from assr_rig.errors import InputError
from assr_rig.files.text import encoding_of

NOT_AVAILABLE = "n/a"
_UTF8_BOM_AS_BYTES = codecs.BOM_UTF8.decode("latin-1")


def table_text(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A cell that is `None` or empty is not available."""
    lines = ["\t".join(NOT_AVAILABLE if cell in (None, "") else str(cell) for cell in row) for row in (columns, *rows)]
    return "\n".join(lines) + "\n"


class KeptTable:
    """Its columns, cells, encoding and line ends stay byte for byte as they are."""

    def __init__(self, path: Path, key_column: str) -> None:
        content = path.read_bytes()
        self._encoding = _exact_encoding(content)
        try:
            self._text = content.decode(self._encoding)
        except UnicodeDecodeError:
            raise InputError(f"{path}: is not text. Save it as tab-separated text in UTF-8.") from None
        lines = self._text.removeprefix("\ufeff").removeprefix(_UTF8_BOM_AS_BYTES).replace("\r", "\n").split("\n")
        self._columns, *rows = [[cell.strip().strip('"') for cell in line.split("\t")] for line in lines]
        if key_column not in self._columns:
            raise InputError(
                f"{path}:1: has no column '{key_column}'. Add it, and save the file with tabs between its columns."
            )
        self._key_column = key_column
        index = self._columns.index(key_column)
        self.keys = [row[index] for row in rows if len(row) > index]

    def with_row(self, key: str) -> bytes:
        line_end = next((end for end in ("\r\n", "\r") if end in self._text), "\n")
        cells = [key if column == self._key_column else NOT_AVAILABLE for column in self._columns]
        lines = [self._text.rstrip("\r\n"), "\t".join(cells), ""]
        return line_end.join(lines).encode(self._encoding)


def _exact_encoding(content: bytes) -> str:
    """One that gives the same bytes back. What is added is ASCII, so Latin-1 carries UTF-8 and any code page."""
    encoding = encoding_of(content)
    if encoding == "utf-16":
        return "utf-16-le" if content.startswith(codecs.BOM_UTF16_LE) else "utf-16-be"
    return encoding if encoding.startswith("utf-16") else "latin-1"
