"""The cells of a line of text, and the numbers in them, as people and spreadsheets write those."""

import csv
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from assr_rig.recordings.readers.text_stamps import is_stamp

FILLER = ' \t;,"\xa0'
"""What an empty row of a spreadsheet is made of."""
N_COMPARED = 200
"""Cells that show how a file writes its numbers. A judgement: a whole number is rarely shorter than all of these."""
_FEWEST_COMPARED = 20
"""A judgement: fewer may be alike by chance."""
_SHOWN_CHARACTERS = 40
"""Of a cell, in a message."""
_MARKER_NAME = re.compile(r"mark|event|trig|stim|annot|label|note|comment|element|condition|message", re.IGNORECASE)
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
        """At least one."""
        if self.delimiter is None:
            return [cell.strip('"') for cell in line.split()] or [""]
        if '"' in line and len(self.delimiter) == 1:
            with suppress(csv.Error):  # a quote that never closes
                reader = csv.reader([line], delimiter=self.delimiter, skipinitialspace=True)
                return [cell.strip() for cell in next(reader)]
        return [cell.strip() for cell in line.split(self.delimiter)]

    def number(self, cell: str) -> float | None:
        """NaN for a blank or a spreadsheet's error, and `None` for anything else that is no number."""
        if not cell:
            return np.nan
        if "," in cell and self.delimiter == "," and _THOUSANDS_OR_DECIMALS.fullmatch(cell):
            return None  # a quoted "1,234" could be either
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            return _spreadsheet_number(cell)

    def is_data(self, line: str) -> bool:
        """At least half of its filled cells are numbers or time stamps."""
        filled = [cell for cell in self.cells(line) if cell]
        n_numbers = sum(self.number(cell) is not None or is_stamp(cell) for cell in filled)
        return bool(filled) and 2 * n_numbers >= len(filled)


def is_comment(line: str) -> bool:
    text = line.lstrip('"')
    return text.startswith(("#", "%")) and not _SPREADSHEET_ERROR.match(text)


def is_marker_name(heading: str) -> bool:
    """A column with such a name may hold words among its numbers."""
    return bool(_MARKER_NAME.search(heading))


def shown(cell: str) -> str:
    """In quotes, and fit for one line of a terminal."""
    text = "".join(letter if letter.isprintable() else " " for letter in cell[:_SHOWN_CHARACTERS])
    return f"'{text}...'" if len(cell) > _SHOWN_CHARACTERS else f"'{text}'"


def is_cut_short(cell: str, earlier: Sequence[str]) -> bool:
    """Whether the last cell of a file lacks digits that all the `earlier` ones of its column or row have."""
    if len(earlier) < _FEWEST_COMPARED or not all(other[-1:].isdigit() for other in earlier):
        return False
    lengths = {_fraction_length(other) for other in earlier}
    if lengths == {0}:
        return len(cell.lstrip("-")) < min(len(other.lstrip("-")) for other in earlier)
    if len(lengths) == 1:
        return _fraction_length(cell) < min(lengths)
    return 0 not in lengths and _fraction_length(cell) <= 1


def _fraction_length(cell: str) -> int:
    """Of all from the decimal mark on."""
    mark = max(cell.rfind("."), cell.rfind(","))
    return 0 if mark < 0 else len(cell) - mark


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
