"""Rows as a CSV file that a spreadsheet opens safely."""

import csv
import io
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from assr_rig.files.text import save_text


def write_csv(path: Path, rows: Iterable[Mapping[str, Any]]) -> None:
    """With a byte-order mark, without which Excel misreads accents."""
    table = [{key: _inert(value) for key, value in row.items()} for row in rows]
    columns = list(dict.fromkeys(key for row in table for key in row))
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(table)
    save_text(path, "\ufeff" + text.getvalue())


def _inert(value: Any) -> Any:
    """A spreadsheet would run text that looks like a formula."""
    formula = isinstance(value, str) and (value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r"))
    return f"'{value}" if formula else value
