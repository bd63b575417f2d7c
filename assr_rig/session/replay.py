"""Recomputes a session from its raw record."""

from collections.abc import Callable
from itertools import islice
from pathlib import Path

from assr_rig.hardware.events import Event
from assr_rig.progress import Progress, ignore_progress
from assr_rig.results.session import SessionResults
from assr_rig.session.conclusion import conclude
from assr_rig.session.engine import Engine
from assr_rig.session.failures import failure_text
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
    earlier: Engine | None = None,
) -> Engine:
    """An event that makes the engine fail ends the replay, as it ended the session.

    `earlier` has replayed the session that this one continues, which is then not replayed again.
    """
    engine = _engine_at_start(folder, on_progress, watched=watched, earlier=earlier)
    n_samples = max(folder.n_samples, 1)
    for number, event in enumerate(folder.events()):
        try:
            engine.handle(event)
        except Exception as error:
            engine = _engine_before(number, folder, watched=watched) or engine
            engine.fail(failure_text(error))
            return engine
        if on_event:
            on_event(engine, event)
        if number % _EVENTS_PER_PROGRESS == 0:
            on_progress(engine.sync.n_samples / n_samples)
    if engine.status is None:
        engine.fail(_UNCLOSED)
    return engine


def _engine_at_start(
    folder: SessionFolder, on_progress: Progress, *, watched: bool, earlier: Engine | None = None
) -> Engine:
    if earlier_folder := folder.earlier():
        engine = earlier or replay(earlier_folder, on_progress, watched=watched)
        engine.go_on(stored_plan(folder))
    else:
        engine = Engine(stored_plan(folder))
    engine.cutter.watched = watched
    return engine


def _engine_before(event_number: int, folder: SessionFolder, *, watched: bool) -> Engine | None:
    """An engine that failed is left half-way through an event, so a new one is brought up to that event."""
    try:
        engine = _engine_at_start(folder, ignore_progress, watched=watched)
        for event in islice(folder.events(), event_number):
            engine.handle(event)
    except Exception:  # the failure does not come from the events
        return None
    return engine


def analyze_session(path: Path, on_progress: Progress = ignore_progress) -> SessionResults:
    folder = SessionFolder.open(path)
    return conclude(replay(folder, on_progress), folder, on_progress)


def reopen(path: Path, on_progress: Progress) -> Snapshot:
    """For the window. An ABR's results hold all that it shows, which spares a long replay."""
    folder = SessionFolder.open(path)
    if (stored := folder.read_results()) and stored.abr_series:
        return Snapshot.of_ended(stored.model_copy(update={"session": str(folder.path)}))
    engine = replay(folder, on_progress, watched=True)
    return snapshot_of(engine, conclude(engine, folder))


def results_of(folder: SessionFolder) -> SessionResults:
    """What was stored, since that is what the operator saw; recomputed only if a crash left none."""
    return folder.read_results() or analyze_session(folder.path)
