"""A session's analyses: run on its recording, and kept in its folder."""

import json
from dataclasses import asdict
from typing import Any

from assr_rig.analysis.table import Table
from assr_rig.analysis.trial_set import TrialSet
from assr_rig.errors import InputError
from assr_rig.files.text import save_text
from assr_rig.schema import FORMAT
from assr_rig.session.engine import Engine
from assr_rig.session.trials import Trials
from assr_rig.storage.session_folder import SessionFolder

FOLDER, _INDEX = "analyses", "tables.json"


def with_analyses(results: dict[str, Any], engine: Engine, folder: SessionFolder) -> dict[str, Any]:
    """The results gain every table that is not a curve."""
    if not engine.plan.protocol.analyses:
        return results
    from assr_rig.analysis.charts import save_table  # matplotlib takes a while to load
    from assr_rig.analysis.suite import run_analyses

    records = engine.paradigm.records if isinstance(engine.paradigm, Trials) else []
    trials = TrialSet(engine.plan.protocol, folder.recordings(), records, engine.cutter.mains_hz if records else None)
    tables, warnings = list[Table](), list[str]()
    try:
        tables, warnings = run_analyses(trials, results)
        save_text(
            folder.path / FOLDER / _INDEX, json.dumps({"format": FORMAT, "tables": [asdict(one) for one in tables]})
        )
        for table in tables:
            save_table(table, folder.path / FOLDER)
    except (InputError, OSError) as error:
        warnings.append(f"The analyses could not be finished or saved: {error}")
    return results | {
        "analyses": {one.name: one.rows for one in tables if not one.curve},
        "warnings": results["warnings"] + warnings,
    }


def stored_tables(folder: SessionFolder) -> list[Table]:
    try:
        return [Table(**one) for one in json.loads((folder.path / FOLDER / _INDEX).read_bytes())["tables"]]
    except (OSError, ValueError, LookupError, TypeError):
        return []
