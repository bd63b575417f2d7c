"""Results as one tidy table."""

import csv
import io
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from assr_rig.files.text import save_text

_SESSION_KEYS = ("subject", "protocol", "session", "file", "simulated")


def write_csv(path: Path, rows: Iterable[Mapping[str, Any]]) -> None:
    """With a byte-order mark, without which Excel misreads accents."""
    table, text = [{key: _inert(value) for key, value in row.items()} for row in rows], io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in table for key in row)), lineterminator="\n")
    writer.writeheader()
    writer.writerows(table)
    save_text(path, "\ufeff" + text.getvalue())


def _inert(value: Any) -> Any:
    """A spreadsheet would run text that looks like a formula."""
    formula = isinstance(value, str) and (value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r"))
    return f"'{value}" if formula else value


def result_rows(results: Mapping[str, Any]) -> list[dict[str, Any]]:
    """One row for each threshold, response, note, row of an analysis and warning; `row` says which."""
    about = {key: results[key] for key in _SESSION_KEYS if key in results} | {"session_status": results["status"]}
    entries = [(kind, one) for kind in ("threshold", "response", "note") for one in results.get(f"{kind}s", [])]
    entries += [(name, one) for name, rows in results.get("analyses", {}).items() for one in rows]
    entries += [("warning", {"warning": text}) for text in results["warnings"]]
    return [
        about
        | {"row": kind}
        | {
            key: value
            for key, value in (one | one.get("measures", {})).items()
            if key not in ("measures", "live", "track", "wave")
        }
        for kind, one in entries
    ]
