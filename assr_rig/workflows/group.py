"""Many sessions in; tables, statistics and figures across subjects out."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

from assr_rig.analysis.figures.charts import save_table
from assr_rig.analysis.group.cohort import Group
from assr_rig.errors import InputError
from assr_rig.files.text import safe_name
from assr_rig.protocol.model import Protocol
from assr_rig.results.table import Table
from assr_rig.schema import FORMAT
from assr_rig.session.analyses import FOLDER, stored_tables
from assr_rig.session.replay import analyze_session, results_of, stored_plan
from assr_rig.storage.csv_export import write_csv
from assr_rig.storage.session_folder import HEADER_FILE, SessionFolder, sessions_under


def group_sessions(
    paths: Sequence[Path], out: Path, on_progress: Callable[[float], None] = lambda share: None
) -> dict[str, Any]:
    folders, group, protocols = _folders(paths), Group({}, {}), dict[str, Protocol]()
    context, simulated = multiprocessing.get_context("spawn"), set()
    with ProcessPoolExecutor(min(len(folders), os.cpu_count() or 1), context, _end_with_parent) as pool:
        for n, (folder, (results, tables)) in enumerate(zip(folders, pool.map(_tables, folders), strict=True), 1):
            on_progress(0.8 * n / len(folders))
            protocol, subject = stored_plan(folder).protocol, folder.header.subject
            simulated.add(bool(results.get("simulated")))
            if protocols.setdefault(protocol.name, protocol) != protocol:
                group.warnings.append(
                    f"{folder.path}: its '{protocol.name}' differs from the first session's, but was pooled with it."
                )
            if results["status"] != "completed":
                group.warnings.append(f"{folder.path}: this session was {results['status']}.")
            _join(group, protocol.name, subject, tables)
    if simulated == {True, False}:
        group.warnings.append("Simulated and real sessions are mixed here.")
    found: dict[str, Any] = {}
    for name, protocol in protocols.items():
        own = [table for (owner, _), table in group.tables.items() if owner == name]
        made = [group.means(name, table) for table in own] + group.statistics(name, protocol.group)
        for table in [*(replace(one, drawn=()) for one in own), *made]:
            save_table(replace(table, title=table.title + " (simulated)" * (True in simulated)), out / safe_name(name))
        found[name] = {
            "subjects": group.subjects[name],
            "tables": {one.name: one.rows for one in made if not one.curve},
        }
    write_csv(out / "missing.csv", group.missing)
    if group.missing:
        group.warnings.append(f"{len(group.missing)} cell(s) have no value; {out / 'missing.csv'} lists them.")
    return {
        "format": FORMAT,
        "out": str(out),
        "simulated": True in simulated,
        "protocols": found,
        "missing": group.missing,
        "warnings": list(dict.fromkeys(group.warnings)),
    }


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _folders(paths: Sequence[Path]) -> list[SessionFolder]:
    """A folder above sessions stands for all of them. One that another continues is already part of that one."""
    found: dict[Path, SessionFolder] = {}
    for path in paths:
        inside = sessions_under(path)
        for one in [path] if (path / HEADER_FILE).is_file() or not inside else inside:
            found[one.resolve()] = SessionFolder.open(one)
    if not found:
        raise InputError("No session was given. Name session folders, or the folder that holds them.")
    continued = [earlier.header for one in found.values() if (earlier := one.earlier())]
    return [one for one in found.values() if one.header not in continued]


def _tables(folder: SessionFolder) -> tuple[dict[str, Any], list[Table]]:
    """The protocol's own analyses, or else the results as tables."""
    if stored_plan(folder).protocol.analyses:
        if tables := stored_tables(folder.path / FOLDER):
            return results_of(folder), tables
        return analyze_session(folder.path), stored_tables(folder.path / FOLDER)
    results = results_of(folder)
    if "thresholds" in results:
        rows = [
            {key: one.get(key) for key in ("ear", "frequency_hz", "estimated_db_hl")} for one in results["thresholds"]
        ]
        return results, [
            Table(
                "thresholds",
                "Estimated hearing level",
                rows,
                ("estimated_db_hl",),
                ("estimated_db_hl",),
                "frequency_hz",
            )
        ]
    keys, measures = ("condition", "stimulus", "channel"), ("amplitude_nv", "noise_nv", "phase_deg")
    kept = [one for one in results["responses"] if not one.get("superseded")]
    rows = [{key: one.get(key) for key in keys + measures} | {"present": one["decision"] == "present"} for one in kept]
    return results, [Table("responses", "Responses", rows, (*measures, "present"), ("amplitude_nv",))]


def _join(group: Group, protocol: str, subject: str, tables: list[Table]) -> None:
    subjects = group.subjects.setdefault(protocol, [])
    if subject in subjects:
        group.warnings.append(
            f"'{subject}' has several sessions of '{protocol}'. They are averaged, and count as one subject."
        )
    else:
        subjects.append(subject)
    for table in tables:
        before = group.tables.get((protocol, table.name))
        rows = [*(before.rows if before else []), *({"subject": subject, **row} for row in table.rows)]
        group.tables[protocol, table.name] = replace(table, rows=rows, keys=[])
