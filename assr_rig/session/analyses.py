"""A session's analyses: run on its recording, and kept in its folder."""

import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from assr_rig.analysis.sweeps.from_markers import trials_in
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.errors import InputError
from assr_rig.files.text import save_text
from assr_rig.protocol.model import Protocol
from assr_rig.recordings.recording import Recording
from assr_rig.results.table import Table
from assr_rig.schema import FORMAT
from assr_rig.session.engine import Engine
from assr_rig.session.trials import Trials
from assr_rig.storage.session_folder import SessionFolder
from assr_rig.storage.session_recording import session_recordings

Progress = Callable[[float], None]
FOLDER, _INDEX = "analyses", "tables.json"


def with_analyses(
    results: dict[str, Any], engine: Engine, folder: SessionFolder, on_progress: Progress
) -> dict[str, Any]:
    if not engine.plan.protocol.analyses:
        return results
    records = engine.paradigm.records if isinstance(engine.paradigm, Trials) else []
    trials = TrialSet(
        engine.plan.protocol, session_recordings(folder), records, engine.cutter.mains_hz if records else None
    )
    return _analysed(results, trials, folder.path / FOLDER, on_progress)


def analyze_recording(
    recording: Recording,
    protocol: Protocol,
    out: Path,
    markers: Mapping[str, Sequence[str]],
    *,
    delay_s: float = 0.0,
    mains_hz: float | None = None,
    on_progress: Progress = lambda share: None,
) -> dict[str, Any]:
    trials, warnings = trials_in(recording, protocol, markers, delay_s=delay_s, mains_hz=mains_hz)
    results: dict[str, Any] = {
        "format": FORMAT,
        "status": "completed",
        "file": recording.name,
        "protocol": protocol.name,
        "out": str(out),
    }
    results |= {"test_time_s": recording.duration_s, "responses": [], "warnings": [*recording.warnings, *warnings]}
    results = _analysed(results, trials, out, on_progress)
    if not (results["analyses"] and (out / _INDEX).exists()):
        raise InputError(*(f"{recording.name}: {text}" for text in results["warnings"]))
    return results


def _analysed(results: dict[str, Any], trials: TrialSet, out: Path, on_progress: Progress) -> dict[str, Any]:
    """The results gain every table that is not a curve."""
    from assr_rig.analysis.figures.charts import save_table  # matplotlib takes a while to load
    from assr_rig.analysis.suite import run_analyses

    tables, warnings = list[Table](), list[str]()
    try:
        tables, warnings = run_analyses(trials, results, on_progress)
        save_text(out / _INDEX, json.dumps({"format": FORMAT, "tables": [vars(one) for one in tables]}))
        for table in tables:
            save_table(table, out)
    except (InputError, OSError) as error:
        warnings.append(f"The analyses could not be finished or saved: {error}")
    return results | {
        "analyses": {one.name: one.rows for one in tables if not one.curve},
        "warnings": results["warnings"] + warnings,
    }


def stored_tables(out: Path) -> list[Table]:
    try:
        return [Table(**one) for one in json.loads((out / _INDEX).read_bytes())["tables"]]
    except (OSError, ValueError, LookupError, TypeError):
        return []
