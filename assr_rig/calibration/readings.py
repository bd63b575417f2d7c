"""Meter readings typed into a CSV file."""

import csv
import re
import unicodedata
from pathlib import Path

from assr_rig.calibration.record import Reading, disagreement
from assr_rig.errors import InputError
from assr_rig.files.document import MAX_MESSAGES, Document
from assr_rig.files.text import read_text
from assr_rig.files.yaml_tree import Mapping, Text

COLUMNS = ("ear", "frequency_hz", "output_dbfs", "measured_db_spl")
MAX_ROW_CHARACTERS = 10_000
"""A judgement: room for a long remark beside a reading."""
_UNITS = {"frequency_hz": "hz", "output_dbfs": "db( ?fs)?", "measured_db_spl": "db( ?spl)?"}


def read_readings(path: Path) -> tuple[Reading, ...]:
    lines = read_text(path).split("\n")
    header_line, delimiter, header = _find_header(path, lines)
    readings, line_numbers, errors = [], [], []
    for number, line in enumerate(lines[header_line:], header_line + 1):
        if not line:
            continue
        if len(line) > MAX_ROW_CHARACTERS and not line.startswith("#"):
            raise InputError(f"{path}:{number}: the row is over the limit of {MAX_ROW_CHARACTERS} characters. Mend it.")
        cells = _cells(line, delimiter)
        units = number == header_line + 1 and not re.search(r"\d|left|right", line, re.IGNORECASE)
        if not any(cells) or cells[0].startswith(("#", "```")) or units:
            continue
        try:
            readings.append(_reading(path, number, header, cells))
            line_numbers.append(number)
        except InputError as error:
            errors += error.messages
        if len(errors) > MAX_MESSAGES:
            raise InputError(*errors[:MAX_MESSAGES], f"{path}: has more mistakes. Mend these first.")
    if errors or not readings:
        raise InputError(*errors or [f"{path}:{header_line}: there are no readings under the header. Add them."])
    if found := disagreement(tuple(readings)):
        raise InputError(f"{path}:{line_numbers[found[0]]}: {found[1]}")
    return tuple(readings)


def _cells(line: str, delimiter: str) -> list[str]:
    reader = csv.reader([line[:MAX_ROW_CHARACTERS]], delimiter=delimiter, skipinitialspace=True)
    return [cell.strip() for cell in next(reader, [])]


def _find_header(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    for number, line in enumerate(lines[:50], 1):
        for delimiter in ",;\t":
            header = [re.sub(r"[\W_]+", "_", cell.lower()).strip("_") for cell in _cells(line, delimiter)]
            if all(header.count(column) == 1 for column in COLUMNS):
                return number, delimiter, header
    raise InputError(f"{path}:1: no header row names each of these columns once: {', '.join(COLUMNS)}. Add one.")


def _reading(path: Path, number: int, header: list[str], cells: list[str]) -> Reading:
    if any(cells[len(header) :]):
        raise InputError(
            f"{path}:{number}: the row has {len(cells)} cells and the header {len(header)}. "
            "With decimal commas, separate the cells by semicolons."
        )
    row = Mapping()
    row.line = number
    for column, cell in zip(header, cells, strict=False):
        if column in COLUMNS and cell:
            row[column] = Text(_plain(column, cell), number)
    if missing := [column for column in COLUMNS if column not in row]:
        raise InputError(f"{path}:{number}: the row has no {missing[0]}. Fill it in or remove the row.")
    return Document(path, "", row).validate(Reading)


def _plain(column: str, cell: str) -> str:
    """Without the column's own unit. Only a frequency can have thousands; elsewhere '8,000' is left to fail."""
    text = unicodedata.normalize("NFKC", cell).replace("−", "-")
    text = re.sub(rf"(?i)(?<=\d) *{_UNITS.get(column, '')}$", "", text)
    if column == "frequency_hz":
        text = re.sub(r"^(\d{1,2})[,. ](\d{3})$", r"\1\2", text)
    return re.sub(r"^(-?\d+),(\d{1,2})$", r"\1.\2", text)
