"""The cells of a line of text, and the numbers in them, as people and spreadsheets write those."""

import csv
import re
import unicodedata
from dataclasses import dataclass

import numpy as np

_BLANKS = ("", "na", "n/a", "null")
_SPREADSHEET_ERROR = re.compile(r"#(DIV/0!|N/A|NUM!|VALUE!|REF!|NAME\?|NULL!|WERT!|NV\b)", re.IGNORECASE)
_THOUSANDS_OR_DECIMALS = re.compile(r"[-+]?\d{1,3},\d{3}")
_ACCOUNTING_MINUS = re.compile(r"^\((.+)\)$|^(.+)-$")
_GROUPED = re.compile(
    r"(?P<whole>[-+]?\d{1,3}(?P<mark>[,. '])\d{3}(?:(?P=mark)\d{3})*)(?P<decimals>(?!(?P=mark))[.,]\d+)?"
)


@dataclass(frozen=True)
class Dialect:
    delimiter: str | None
    """`None` is any run of spaces."""

    def cells(self, line: str) -> list[str]:
        if self.delimiter is None:
            return [cell.strip('"') for cell in line.split()]
        reader = csv.reader([line], delimiter=self.delimiter, skipinitialspace=True)
        return [cell.strip() for cell in next(reader, [])]

    def number(self, cell: str) -> float | None:
        """NaN for a blank or a spreadsheet's error, and `None` for anything else that is no number."""
        if "," in cell and self.delimiter == "," and _THOUSANDS_OR_DECIMALS.fullmatch(cell):
            return None  # a quoted "1,234" could be either
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            return _spreadsheet_number(cell)

    def is_data(self, line: str) -> bool:
        """At least half of its filled cells are numbers."""
        filled = [cell for cell in self.cells(line) if cell]
        n_numbers = sum(self.number(cell) is not None for cell in filled)
        return bool(filled) and 2 * n_numbers >= len(filled)


def is_comment(line: str) -> bool:
    text = line.lstrip('"')
    return text.startswith(("#", "%")) and not _SPREADSHEET_ERROR.match(text)


def _spreadsheet_number(cell: str) -> float | None:
    """In groups, with any kind of minus, or an error."""
    if cell.lower() in _BLANKS or _SPREADSHEET_ERROR.fullmatch(cell):
        return np.nan
    text = unicodedata.normalize("NFKC", cell).replace("−", "-")
    text = _ACCOUNTING_MINUS.sub(r"-\1\2", text)
    try:
        return float(_without_groups(text).replace(",", "."))
    except ValueError:
        return None


def _without_groups(text: str) -> str:
    """A point or a comma parts thousands only where the other one marks the decimals."""
    grouped = _GROUPED.fullmatch(text)
    if grouped and (grouped["decimals"] or grouped["mark"] in " '"):
        return grouped["whole"].replace(grouped["mark"], "") + (grouped["decimals"] or "")
    return text
