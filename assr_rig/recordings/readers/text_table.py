"""Numbers from delimited text, however it was saved."""

from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from assr_rig.progress import Progress
from assr_rig.recordings.readers.table import Table
from assr_rig.recordings.readers.text_cells import FILLER
from assr_rig.recordings.readers.text_layout import find_layout
from assr_rig.recordings.readers.text_lines import Line, TextFile
from assr_rig.recordings.readers.text_rows import read_rows
from assr_rig.recordings.readers.text_sideways import find_sideways, read_sideways

_SNIFFED_LINES = 300
"""The layout is told from these. A judgement: enough to reach the numbers below a long preamble."""
_SNIFFED_CHARACTERS = 8_000_000
"""Fewer lines are taken if they are very long. This is what that many rows of the most channels take from numpy."""


def read_table(path: Path, on_progress: Progress) -> Table:
    file = TextFile(path, on_progress)
    with closing(file.lines()) as lines:
        first_lines = _first_lines(lines)
        is_whole_file = next(lines, None) is None
    sideways = find_sideways(path, first_lines, is_whole_file=is_whole_file)
    if sideways:
        return read_sideways(file, sideways, first_lines)
    return read_rows(file, find_layout(path, first_lines), first_lines)


def _first_lines(lines: Iterable[Line]) -> list[Line]:
    """Of those that hold something."""
    first_lines = []
    n_characters = 0
    for number, text in lines:
        is_excel_hint = text[:4].lower() == "sep="
        if text.strip(FILLER) and not is_excel_hint:
            first_lines.append((number, text))
            n_characters += len(text)
        if len(first_lines) == _SNIFFED_LINES or (len(first_lines) > 1 and n_characters > _SNIFFED_CHARACTERS):
            break
    return first_lines
