"""Reads a patient's session folders of one day, and puts their results together."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from assr_rig.audiometry.abr_summary import neuropathy_cautions
from assr_rig.audiometry.scales import Scale, scale_named
from assr_rig.audiometry.whole_visit import has_whole_dose, whole_visit
from assr_rig.errors import InputError, RigError
from assr_rig.files.shipped import known
from assr_rig.results.patient import Patient
from assr_rig.results.visit import NextStep, Visit, VisitSession
from assr_rig.storage.patient_file import is_damaged, stored_patient
from assr_rig.storage.patients import Register
from assr_rig.storage.session_folder import RESULTS_FILE, SessionFolder, SessionHeader, subject_sessions
from assr_rig.storage.visits import all_visits, sessions_on


def visit_of(session_path: Path, scale: str | None = None) -> Visit:
    """The visit that this session is part of. Nothing is replayed, so a session without results is only named."""
    chosen_scale = scale_named(scale)
    own = SessionFolder.open(session_path.resolve())
    folders = sessions_on(own.path.parent.parent, own.patient_id, own.day, simulated=own.is_simulated)
    is_a_copy = own.path not in [folder.path.resolve() for folder in folders]
    if is_a_copy or is_damaged(own.path):  # the others may not be its patient's
        folders = [own]
    elsewhere = [] if own.is_simulated else _in_other_folders(own.path.parent.parent, own.patient_id)
    return _visit(folders, chosen_scale, elsewhere)


def visits_of(out: Path, patient_id: str, scale: str | None = None) -> list[Visit]:
    """Newest first."""
    chosen_scale = scale_named(scale)
    elsewhere = _in_other_folders(out, patient_id)
    return [_visit(folders, chosen_scale, elsewhere) for folders in all_visits(out, patient_id)]


def _in_other_folders(out: Path, patient_id: str) -> list[SessionFolder]:
    """Only real sessions, since scripts give one ID to many virtual listeners."""
    found = []
    for other in Register().outs():
        if other != out.resolve():
            with suppress(OSError):
                found += subject_sessions(other, patient_id)
    return [folder for folder in found if not folder.is_simulated]


def _visit(of_the_day: Sequence[SessionFolder], scale: Scale, elsewhere: Sequence[SessionFolder]) -> Visit:
    folders = [folder for folder in of_the_day if not is_damaged(folder.path)] or of_the_day
    results = {folder.path: folder.read_results() for folder in folders}
    readable = [folder for folder in folders if results[folder.path]]
    unreadable = _not_continued([folder for folder in folders if not results[folder.path]], by=folders)
    sessions = [
        VisitSession(folder.path, folder.header.started_at, own)
        for folder in _not_continued(readable, by=readable)
        if (own := results[folder.path])
    ]
    patient, patient_cautions = _patient(of_the_day, counted=folders)
    last = folders[-1]
    visit = whole_visit(
        patient, last.day, sessions, scale, simulated=last.is_simulated, known_protocols=known("protocol")
    )
    cautions = [
        *neuropathy_cautions(visit.abrs),  # first, where a full page cannot lose them
        *map(_without_results, unreadable),
        *_unopened(folders),
        *patient_cautions,
        *_kept_elsewhere(of_the_day, elsewhere),
        *_begun_earlier(readable),
        *visit.cautions,
    ]
    steps = visit.next_steps
    if last in unreadable and _has_crashed(last) and not has_whole_dose(visit.dose_percent):
        reason = "The last session was cut short before it could save its results."
        others = [step for step in steps if step.kind != "continue"]
        steps = (NextStep("continue", "Continue the test", reason, continues=last.path), *others)
    return replace(visit, cautions=tuple(dict.fromkeys(cautions)), next_steps=steps)


def _parts(folder: SessionFolder) -> list[SessionHeader]:
    """The headers of the session and of the earlier parts that it holds, latest first."""
    return [part.header for part in folder.parts()]


def _not_continued(folders: Sequence[SessionFolder], *, by: Sequence[SessionFolder]) -> list[SessionFolder]:
    taken_over = [parts[first:] for parts in map(_parts, by) for first in range(1, len(parts))]
    return [
        folder for folder in folders if _parts(folder) not in taken_over or folder.read_outline().status == "completed"
    ]


def _patient(folders: Sequence[SessionFolder], *, counted: Sequence[SessionFolder]) -> tuple[Patient, list[str]]:
    """The latest record that has a date of birth, or else the latest."""
    records = []
    cautions = []
    for folder in folders:
        try:
            records.append(stored_patient(folder.path))
        except InputError as error:
            left_out = "" if folder in counted else ", and is not counted"
            cautions.append(f"{error} Until then, the session may be another patient's{left_out}.")
    found = [record for record in records if record]
    dated = [record for record in found if record.born]
    if len({record.born for record in dated}) > 1:
        cautions.append("The sessions give different dates of birth. Correct the patient in the register.")
    return (dated or found or [Patient(id=folders[-1].patient_id)])[-1], cautions


def _kept_elsewhere(folders: Sequence[SessionFolder], elsewhere: Sequence[SessionFolder]) -> Iterator[str]:
    last = folders[-1]
    here = [header for folder in folders for header in _parts(folder)]
    for other in elsewhere:
        if other.day == last.day and not last.is_simulated and other.header not in here:
            yield (
                f"The session {other.path.name} of the same day is in another folder of sessions, and is not counted. "
                "Move it beside these: 'assr-rig patients show' gives its place."
            )


def _is_recording(folder: SessionFolder) -> bool:
    try:
        folder.check_not_recording()
    except RigError:
        return True
    except (InputError, OSError):  # a folder that cannot be written is not being recorded
        return False
    return False


def _has_crashed(folder: SessionFolder) -> bool:
    return not (folder.path / RESULTS_FILE).exists() and not _is_recording(folder)


def _without_results(folder: SessionFolder) -> str:
    name = f"The session {folder.path.name}"
    if _is_recording(folder):
        return f"{name} is still being recorded, and is not counted."
    fault = "was cut short before it saved its results" if _has_crashed(folder) else f"has a damaged {RESULTS_FILE}"
    return f"{name} {fault}, and is not counted. Open it, or run 'assr-rig analyze' on it, to recover them."


def _unopened(folders: Sequence[SessionFolder]) -> Iterator[str]:
    """Folders beside these whose header is lost. Only their names, which are their times, tell of their day."""
    for parent in dict.fromkeys(folder.path.parent for folder in folders):
        for path in sorted(parent.glob(f"{folders[-1].day.isoformat()}T*/")):
            try:
                SessionFolder.open(path)
            except InputError:
                yield f"The session {path.name} is damaged, and is not counted. Restore it from a copy."


def _begun_earlier(folders: Sequence[SessionFolder]) -> Iterator[str]:
    for folder in folders:
        first_day = _parts(folder)[-1].started_at.astimezone().date()
        if first_day != folder.day:
            yield f"The session {folder.path.name} continues one of {first_day}, and its results rest on both days."
