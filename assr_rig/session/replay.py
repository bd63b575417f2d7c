"""Recomputes a session from its raw record."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from assr_rig.calibration.correction import Correction
from assr_rig.calibration.transducer import Transducer
from assr_rig.files.document import Document
from assr_rig.hardware.events import Event, Fault
from assr_rig.hardware.rig import Rig
from assr_rig.protocol.loader import stored_protocol
from assr_rig.session.analyses import Progress, with_analyses
from assr_rig.session.engine import Engine, Plan
from assr_rig.session.monitor import snapshot_of
from assr_rig.session.snapshot import Snapshot
from assr_rig.storage.session_folder import SessionFolder

_UNCLOSED = "The recording was not closed: the program or the computer stopped. These are the results up to then."


def with_header(results: dict[str, Any], folder: SessionFolder) -> dict[str, Any]:
    about = {"session": str(folder.path), "subject": folder.header.subject, "seed": folder.header.seed}
    return {"format": results["format"], "status": results["status"], **about, **results}


def stored_plan(folder: SessionFolder) -> Plan:
    """From the copies alone: nothing that they name outside the folder is needed."""
    header, file = folder.header, stored_protocol(folder.path)
    return Plan(
        file.protocol,
        Document.read(folder.path / "rig.yaml").validate(Rig),
        Document.read(folder.path / "transducer.yaml").validate(Transducer),
        header.eeg,
        header.seed,
        header.delay_s,
        file.correction.validate(Correction) if file.correction else None,
    )


def replay(
    folder: SessionFolder,
    on_progress: Progress = lambda share: None,
    *,
    watched: bool = False,
    on_event: Callable[[Engine, Event], None] | None = None,
) -> Engine:
    if earlier := folder.earlier():
        engine = replay(earlier, on_progress, watched=watched)
        engine.go_on(stored_plan(folder))
    else:
        engine = Engine(stored_plan(folder))
    engine.cutter.watched, n_samples = watched, folder.n_samples
    for n, event in enumerate(folder.events()):
        engine.handle(event)
        if on_event:
            on_event(engine, event)
        if n % 200 == 0:
            on_progress(engine.sync.n_samples / max(n_samples, 1))
    engine.handle(Fault(_UNCLOSED))  # ignored by a session that has ended
    return engine


def analyze_session(path: Path, on_progress: Progress = lambda share: None) -> dict[str, Any]:
    folder = SessionFolder.open(path)
    return conclude(replay(folder, on_progress), folder, on_progress)


def reopen(path: Path, on_progress: Progress) -> Snapshot:
    folder = SessionFolder.open(path)
    engine = replay(folder, on_progress, watched=True)
    results, snapshot = conclude(engine, folder), snapshot_of(engine, [], None)
    return replace(snapshot, results=results | {"responses": snapshot.results["responses"]})


def results_of(folder: SessionFolder) -> dict[str, Any]:
    """What was stored, since that is what the operator saw; recomputed only if a crash left none."""
    stored = folder.read_results()
    whole = stored and {"status", "responses", "warnings", "clock", "test_time_s", "dose_percent"} <= stored.keys()
    return stored if stored and whole else analyze_session(folder.path)


def conclude(engine: Engine, folder: SessionFolder, on_progress: Progress = lambda share: None) -> dict[str, Any]:
    """Runs the analyses and stores the results. Earlier ones that differ are kept: someone may have acted on them."""
    results, earlier = (
        with_analyses(with_header(engine.results(), folder), engine, folder, on_progress),
        folder.read_results(),
    )
    try:
        if earlier and _decisions(earlier) != _decisions(results):
            name = next(name for n in count(1) if not (folder.path / (name := f"results.earlier-{n}.json")).exists())
            folder.write_results(earlier, name)
            results["warnings"].append(f"These decisions differ from those stored before, which are kept as {name}.")
        folder.write_results(results)
    except OSError as error:
        results["warnings"].append(f"The results could not be saved in the session folder ({error.strerror}).")
    return results


def _decisions(results: dict[str, Any]) -> list[Any]:
    responses = [(one.get("decision"), one.get("decided_at_s")) for one in results.get("responses", [])]
    return [responses, results.get("thresholds")]
