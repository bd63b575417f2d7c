"""What was read from a table of text, whichever way it lay."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from assr_rig.recordings.readers.row_store import RowStore


class Note(NamedTuple):
    """A word in a column of markers."""

    row: int
    column: int
    text: str


@dataclass(frozen=True)
class Table:
    preamble: list[str]
    """The comments and titles at the top."""
    headings: list[str] | None
    rows: RowStore
    """One for each sample. A word is NaN."""
    stamp_columns: Sequence[int]
    """They held dates or times of day, and now hold seconds."""
    notes: Sequence[Note]
    warnings: list[str]
    joins: Sequence[int] = ()
    """Rows that begin another recording."""
    header_warning: str | None = None
    """For a line that may be the header, but could not be used."""
    empty_rows_warning: str | None = None
    """It matters where nothing else would show that samples are missing."""
