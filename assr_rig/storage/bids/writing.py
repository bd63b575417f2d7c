"""Adds a session's runs to a dataset. Of the files that are there already, only tables change, each by a row."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from assr_rig import __version__
from assr_rig.errors import InputError
from assr_rig.files.locks import take_named
from assr_rig.storage.bids.dataset import DESCRIPTION_FILE, PARTICIPANT_COLUMN, PARTICIPANTS_FILE, Dataset, has_content
from assr_rig.storage.bids.placing import Labels, Place, Placer
from assr_rig.storage.bids.run_files import Run, json_text, stage_run
from assr_rig.storage.bids.staging import Staging, staged
from assr_rig.storage.bids.tsv import KeptTable, table_text
from assr_rig.storage.session_folder import SessionFolder

_TURN_WAIT_S = 300.0
"""For another export to the same dataset. A judgement: long enough to copy some gigabytes."""
_README = """# Auditory steady-state responses

Recorded and exported with assr-rig. `events.tsv` gives each sound's arrival at the ear, and `events.json` describes the
sounds. A `BAD boundary` there, which is a `New Segment` in the marker file, is a break: do not average across it.
The EEG is on the amplifier's clock: to average over minutes, correct `AmplifierDriftPPM` from `eeg.json`.
A run whose `Simulated` is true is from the virtual rig.
"""
_DESCRIPTION = {
    "Name": "Auditory steady-state responses",
    "BIDSVersion": "1.9.0",
    "DatasetType": "raw",
    "GeneratedBy": [{"Name": "assr-rig", "Version": __version__}],
}
_PARTICIPANT_COLUMNS = {
    PARTICIPANT_COLUMN: {"Description": "The subject's label."},
    "age": {"Description": "At the first visit.", "Units": "year"},
    "sex": {"Description": "Sex.", "Levels": {"F": "female", "M": "male", "O": "other"}},
    "hand": {"Description": "Handedness.", "Levels": {"R": "right", "L": "left", "A": "ambidextrous"}},
    "weight": {"Description": "Body weight.", "Units": "kg"},
    "height": {"Description": "Body height.", "Units": "m"},
}
"""All but the first are for the user to fill in."""


@dataclass(frozen=True)
class Exported:
    paths: list[Path]
    """Each run's header, earliest first."""
    written: list[Path]
    """Those that were not there before."""
    notices: list[str]


def add_runs(root: Path, session: SessionFolder, runs: Sequence[Run], labels: Labels) -> Exported:
    """A recording that is there already is left as it is."""
    refusal = f"{root}: another export is still writing to it. Try again when that has ended."
    release = take_named(f"bids {root.resolve()}", refusal, wait_s=_TURN_WAIT_S)
    try:
        return _add_runs(Dataset(root), session, runs, labels)
    except OSError as error:
        raise InputError(
            f"{error.filename2 or error.filename or root}: cannot be written ({error.strerror or error}), so nothing "
            "was exported. Close any program that has the dataset open, free some space, or choose another folder."
        ) from None
    finally:
        release()


def _add_runs(dataset: Dataset, session: SessionFolder, runs: Sequence[Run], labels: Labels) -> Exported:
    placer = Placer(dataset, session, labels)
    paths = []
    new: list[tuple[Run, Place]] = []
    for run in runs:
        if stored := placer.already_there(run.folder):
            paths.append(stored.header_path)
        else:
            place = placer.place(run.folder, run.protocol_name)
            new.append((run, place))
            paths.append(dataset.root / place.header_path)
    if new:
        with staged(dataset.root) as staging:
            _stage_top_files(dataset, staging)
            for run, place in new:
                _stage_rows(place, staging)
                stage_run(run, place, staging)
    return Exported(paths, [dataset.root / place.header_path for _, place in new], placer.notices)


def _stage_top_files(dataset: Dataset, staging: Staging) -> None:
    if dataset.is_new:
        staging.write(Path(DESCRIPTION_FILE), json_text(_DESCRIPTION).encode())
        staging.write(Path("README"), _README.encode())
        staging.write(Path("participants.json"), json_text(_PARTICIPANT_COLUMNS).encode())
        staging.write(Path(PARTICIPANTS_FILE), table_text(list(_PARTICIPANT_COLUMNS), []).encode())
    elif not has_content(dataset.root / PARTICIPANTS_FILE):  # once it is there, it must list every subject
        rows = [[f"sub-{subject}"] for subject in dataset.subjects]
        staging.write(Path(PARTICIPANTS_FILE), table_text([PARTICIPANT_COLUMN], rows).encode())


def _stage_rows(place: Place, staging: Staging) -> None:
    subject = f"sub-{place.subject}"
    _add_row(staging, Path(PARTICIPANTS_FILE), PARTICIPANT_COLUMN, subject)
    if not has_content(staging.current(place.scans_path)):
        staging.write(place.scans_path, table_text(["filename", "acq_time"], []).encode())
    _add_row(staging, place.scans_path, "filename", f"eeg/{place.header_path.name}")
    users_sessions = Path(subject, f"{subject}_sessions.tsv")
    if place.visit and has_content(staging.current(users_sessions)):
        _add_row(staging, users_sessions, "session_id", f"ses-{place.visit}")


def _add_row(staging: Staging, path: Path, key_column: str, key: str) -> None:
    table = KeptTable(staging.current(path), key_column)
    if key not in table.keys:
        staging.write(path, table.with_row(key))
