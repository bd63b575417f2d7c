"""The `events.tsv` beside a BIDS recording, whatever the recording's format."""

import csv
import io
import math
import re
from dataclasses import replace
from pathlib import Path

from assr_rig.errors import InputError
from assr_rig.files.text import encoding_of
from assr_rig.recordings.contents import Annotation, Contents, EventTable

_RECORDING_STEM = re.compile(r"(.+)_(eeg|meg|ieeg)")
_CODE_COLUMNS = ("value", "event_value", "stim_code", "trigger")
"""The specification's, then those of older datasets."""
_BLANKS = ("", "n/a", "na", "nan")
_MOST_BYTES = 200_000_000
"""A judgement: about ten times the events of an hour of clicks."""


def with_event_table(contents: Contents, path: Path) -> Contents:
    """A table that cannot be read costs its events, with a warning, and not the recording."""
    stem = _RECORDING_STEM.fullmatch(path.name.partition(".")[0])
    table_path = path.with_name(f"{stem[1]}_events.tsv") if stem else None
    if table_path is None or not table_path.is_file():
        return contents
    try:
        return replace(contents, event_table=_read(table_path))
    except InputError as error:
        return replace(contents, warnings=[*contents.warnings, f"{error} Its events were not used."])


def _read(path: Path) -> EventTable:
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise InputError(f"{path}: is over the limit of {_MOST_BYTES // 1_000_000} MB.")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    text = content.decode(encoding_of(content), "replace")
    heading_line, *lines = io.StringIO(text or "\n", newline=None)
    headings = [heading.strip().strip('"').lower() for heading in heading_line.split("\t")]
    if "onset" not in headings:
        raise InputError(f"{path}:1: there is no column 'onset'. Separate the columns by tabs.")
    onset_column = headings.index("onset")
    duration_column = _column(headings, "duration")
    code_column = _column(headings, *_CODE_COLUMNS)
    name_column = _column(headings, "trial_type")
    coded = []
    named = []
    for number, line in enumerate(lines, 2):
        row = _cells(line, len(headings))
        onset = _cell(row, onset_column)
        if not onset:
            continue
        onset_s = _seconds(onset, f"{path}:{number}")
        duration_s = _seconds(_cell(row, duration_column) or "0", f"{path}:{number}")
        if code := _cell(row, code_column):
            coded.append(Annotation(onset_s, code, duration_s))
        if name := _cell(row, name_column):
            named.append(Annotation(onset_s, name, duration_s))
    return EventTable(path.name, coded, named)


def _cells(line: str, n_columns: int) -> list[str]:
    """Quotation marks may hold a tab. One that is never closed is only text, and must not swallow what follows."""
    plain = line.split("\t")
    try:
        quoted = next(csv.reader([line], delimiter="\t"), [])
    except csv.Error:
        return plain
    return quoted if len(quoted) >= min(n_columns, len(plain)) else plain


def _column(headings: list[str], *names: str) -> int | None:
    return next((headings.index(name) for name in names if name in headings), None)


def _cell(row: list[str], column: int | None) -> str:
    text = row[column].strip() if column is not None and column < len(row) else ""
    return "" if text.lower() in _BLANKS else text


def _seconds(text: str, place: str) -> float:
    try:
        seconds = float(text.replace(",", "."))
    except ValueError:
        seconds = math.nan
    if not abs(seconds) < 1e12:
        raise InputError(f"{place}: '{text}' is not a time in seconds. Mend it.")
    return seconds
