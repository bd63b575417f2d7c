"""Runs an analysis that another package wrote, so that no fault of its own costs the session or the other tables."""

import json
import re
import tempfile
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from assr_rig.analysis.registry import ANALYSES, AnalysisInput
from assr_rig.errors import InputError
from assr_rig.installed import author_text, exception_text
from assr_rig.protocol.analyses import AnalysisSettings
from assr_rig.results.table import Table

_FILE_NAME = re.compile(r"\w[\w-]{0,120}")


def run_plugin_analysis(source: AnalysisInput, settings: AnalysisSettings, name: str) -> list[Table]:
    """Whatever goes wrong is an `InputError`."""
    try:
        tables = ANALYSES[settings.kind].run(source, settings, name)
        _try_out(tables)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:
        raise InputError(f"{author_text(type(settings))} failed ({exception_text(error)}). Tell its author.") from None
    return tables


def _try_out(tables: Any) -> None:
    """Each is stored, read back and drawn alone, since later a failure would take every other table with it."""
    from assr_rig.analysis.figures.charts import save_table  # matplotlib takes a while to load

    if not (isinstance(tables, list) and tables and all(isinstance(table, Table) for table in tables)):
        raise TypeError("it did not return a list of one or more Tables")
    names = [table.name for table in tables]
    with tempfile.TemporaryDirectory() as scratch:
        for table in tables:
            if not _FILE_NAME.fullmatch(table.name) or names.count(table.name) > 1:
                raise ValueError(f"'{table.name}' cannot name a table's files")
            TypeAdapter(Table).validate_json(json.dumps(vars(table), allow_nan=False))
            if table.rows:
                save_table(table, Path(scratch))
