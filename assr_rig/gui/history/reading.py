"""Visits as the window lists them. It reads files, and has no Qt."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

from assr_rig.audiometry.compare import changes
from assr_rig.errors import InputError
from assr_rig.paradigms.loader import stored_protocol
from assr_rig.results.visit import Change, Visit
from assr_rig.storage.interpretation import read_interpretation
from assr_rig.storage.patients import Register
from assr_rig.storage.session_folder import SessionFolder
from assr_rig.storage.visits import all_visits, sessions_on
from assr_rig.wording import capitalised, outcome_text, status_text
from assr_rig.workflows.visit import visit_of


@dataclass(frozen=True)
class ListedSession:
    path: Path
    started_at: datetime
    title: str
    state: str
    can_continue: bool


@dataclass(frozen=True)
class Comparison:
    earlier: Visit
    changes: tuple[Change, ...]


@dataclass(frozen=True)
class ReadVisit:
    visit: Visit
    sessions: tuple[ListedSession, ...]
    """All of them, oldest first: also those that were continued, or have no results."""
    interpretation: str
    """The clinician's own, while it covers the visit."""
    comparisons: tuple[Comparison, ...] = ()
    """With each earlier visit that has a threshold in common, newest first."""

    @property
    def latest(self) -> Path:
        return self.sessions[-1].path


def read_visit_on(out: Path, patient_id: str, day: date, *, simulated: bool) -> ReadVisit | None:
    folders = sessions_on(out, patient_id, day, simulated=simulated)
    return _read(folders) if folders else None


def read_visits(out: Path, patient_id: str) -> list[ReadVisit]:
    """Newest first."""
    visits = [_read(folders) for folders in _all_visits(out, patient_id)]
    compared = []
    for number, read in enumerate(visits):
        comparisons = [Comparison(other.visit, changes(other.visit, read.visit)) for other in visits[number + 1 :]]
        compared.append(replace(read, comparisons=tuple(found for found in comparisons if found.changes)))
    return compared


def _all_visits(out: Path, patient_id: str) -> list[list[SessionFolder]]:
    """With those that the register knows in other folders, as from `run --out`."""
    visits = all_visits(out, patient_id)
    listed = {folder.path.resolve() for folders in visits for folder in folders}
    elsewhere: dict[tuple[Path, date, bool], list[SessionFolder]] = {}
    with suppress(InputError):
        for folder in Register().sessions(patient_id):
            if folder.path.resolve() not in listed:
                elsewhere.setdefault((folder.path.parent.parent, folder.day, folder.is_simulated), []).append(folder)
    visits += elsewhere.values()
    return sorted(visits, key=lambda folders: folders[-1].header.started_at.astimezone(), reverse=True)


def _read(folders: Sequence[SessionFolder]) -> ReadVisit:
    visit = visit_of(folders[-1].path)
    text = ""
    try:
        if interpretation := read_interpretation(visit):
            text = interpretation.text
            visit = visit_of(folders[-1].path, interpretation.scale)
    except InputError as error:
        visit = replace(visit, cautions=(*visit.cautions, str(error)))
    counted = {session.path.resolve() for session in visit.sessions}
    sessions = [_listed(folder, is_counted=folder.path.resolve() in counted) for folder in folders]
    return ReadVisit(visit, tuple(sessions), text)


def _listed(folder: SessionFolder, *, is_counted: bool) -> ListedSession:
    outline = folder.read_outline()
    results = folder.read_results()
    was_continued = not is_counted and results is not None
    state = status_text(outline.status, outline.thresholds, results.abr_series if results else ())
    state = f"{capitalised(state)}."
    if was_continued:
        state = "Continued in a later session."
    elif outline.outcome:
        outcome = outcome_text(outline.outcome)
        state = outcome if outline.status == "completed" else f"{state} {outcome}"
    can_continue = outline.status != "completed" and not was_continued
    title = _title(folder) or outline.protocol or folder.path.name
    return ListedSession(folder.path, folder.header.started_at.astimezone(), title, state, can_continue)


def _title(folder: SessionFolder) -> str:
    try:
        return stored_protocol(folder.path).protocol.title
    except InputError:
        return ""
