"""Recomputes a session from its raw record."""

from collections.abc import Callable
from pathlib import Path

from assr_rig.hardware.events import Event, Fault
from assr_rig.progress import Progress, ignore_progress
from assr_rig.results.session import SessionResults
from assr_rig.session.conclusion import conclude
from assr_rig.session.engine import Engine
from assr_rig.session.monitor import snapshot_of
from assr_rig.session.plan import stored_plan
from assr_rig.session.snapshot import Snapshot
from assr_rig.storage.session_folder import SessionFolder

_UNCLOSED = "The recording was not closed: the program or the computer stopped. These are the results up to then."
_EVENTS_PER_PROGRESS = 200


def replay(
    folder: SessionFolder,
    on_progress: Progress = ignore_progress,
    *,
    watched: bool = False,
    on_event: Callable[[Engine, Event], None] | None = None,
) -> Engine:
    if earlier := folder.earlier():
        engine = replay(earlier, on_progress, watched=watched)
        engine.go_on(stored_plan(folder))
    else:
        engine = Engine(stored_plan(folder))
    engine.cutter.watched = watched
    n_samples = max(folder.n_samples, 1)
    for number, event in enumerate(folder.events()):
        engine.handle(event)
        if on_event:
            on_event(engine, event)
        if number % _EVENTS_PER_PROGRESS == 0:
            on_progress(engine.sync.n_samples / n_samples)
    engine.handle(Fault(_UNCLOSED))  # ignored by a session that has ended
    return engine


def analyze_session(path: Path, on_progress: Progress = ignore_progress) -> SessionResults:
    folder = SessionFolder.open(path)
    return conclude(replay(folder, on_progress), folder, on_progress)


def reopen(path: Path, on_progress: Progress) -> Snapshot:
    """For the window."""
    folder = SessionFolder.open(path)
    engine = replay(folder, on_progress, watched=True)
    return snapshot_of(engine, conclude(engine, folder))


def results_of(folder: SessionFolder) -> SessionResults:
    """What was stored, since that is what the operator saw; recomputed only if a crash left none."""
    return folder.read_results() or analyze_session(folder.path)
