"""The analyses' tables, kept beside their figures so that the window, the report and `group` need not run them."""

import json
from collections.abc import Iterable
from pathlib import Path

from pydantic import BaseModel, ValidationError

from assr_rig.files.text import save_text
from assr_rig.results.table import Table
from assr_rig.schema import FORMAT

_INDEX_FILE = "tables.json"


class _Index(BaseModel):
    tables: list[Table]


def store_tables(folder: Path, tables: Iterable[Table]) -> None:
    save_text(folder / _INDEX_FILE, json.dumps({"format": FORMAT, "tables": [vars(table) for table in tables]}))


def has_tables(folder: Path) -> bool:
    return (folder / _INDEX_FILE).exists()


def stored_tables(folder: Path) -> list[Table]:
    """None, if they are missing or damaged: they can be made again."""
    try:
        return _Index.model_validate_json((folder / _INDEX_FILE).read_bytes()).tables
    except (OSError, TypeError, ValidationError):
        return []
