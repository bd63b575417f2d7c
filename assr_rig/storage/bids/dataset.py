"""What a dataset holds already."""

import filecmp
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel, Field, ValidationError

from assr_rig.errors import InputError
from assr_rig.storage.bids import keys
from assr_rig.storage.bids.tsv import KeptTable
from assr_rig.storage.brainvision import DATA_FILE
from assr_rig.storage.session_folder import SessionFolder

DESCRIPTION_FILE = "dataset_description.json"
PARTICIPANTS_FILE = "participants.tsv"
PARTICIPANT_COLUMN = "participant_id"
_LEFT_BY_THE_SYSTEM = ("thumbs.db", "desktop.ini")


class _SidecarKeys(BaseModel):
    recording: str = Field("", alias="RecordingKey")
    visit: str = Field("", alias="VisitKey")


@dataclass(frozen=True)
class StoredRun:
    header_path: Path
    subject: str
    visit: str | None
    task: str | None
    recording_key: str
    visit_key: str
    """The keys are empty for a run that another program wrote."""

    @property
    def is_from_first_release(self) -> bool:
        return len(self.recording_key) == keys.LOCAL_KEY_LENGTH


def _check_root(root: Path) -> None:
    """A dataset is begun only in a folder that looks empty."""
    if not root.exists() or (root / DESCRIPTION_FILE).exists():
        return
    if root.is_file() or any(_is_the_users(path) for path in root.iterdir()):
        raise InputError(f"{root}: holds other files, and is no BIDS dataset. Give a new folder, or a dataset's.")


def _is_the_users(path: Path) -> bool:
    return not path.name.startswith(".") and path.name.casefold() not in _LEFT_BY_THE_SYSTEM


class Dataset:
    def __init__(self, root: Path) -> None:
        _check_root(root)
        self.root = root
        self.is_new = not (root / DESCRIPTION_FILE).exists()
        self.subjects = _labels_in(root, "sub")
        """Those that have a folder."""
        sidecars = [path for pattern in ("sub-*", "sub-*/ses-*") for path in root.glob(f"{pattern}/eeg/*_eeg.json")]
        self.runs = [_stored_run(path, root) for path in sorted(sidecars) if not path.name.startswith(".")]

    def listed_subjects(self) -> list[str]:
        path = self.root / PARTICIPANTS_FILE
        if not has_content(path):
            return []
        return [key.removeprefix("sub-") for key in KeptTable(path, PARTICIPANT_COLUMN).keys]

    def visits(self, subject: str) -> list[str]:
        return _labels_in(self.root / f"sub-{subject}", "ses")

    def has_data_outside_visits(self, subject: str) -> bool:
        folders = [path for path in (self.root / f"sub-{subject}").glob("*") if path.is_dir()]
        return any(not path.name.startswith(("ses-", ".")) and any(path.iterdir()) for path in folders)

    def runs_of(self, folder: SessionFolder, subject: str) -> list[StoredRun]:
        """Those that hold this recording, under any label. `subject` is the label that it would be given here."""
        if not (self.runs and folder.n_samples):
            return []
        known_keys = (keys.recording_key(folder), keys.first_release_key(folder))
        return [run for run in self.runs if run.recording_key in known_keys or _is_unkeyed_copy(run, folder, subject)]


def has_content(path: Path) -> bool:
    return path.exists() and bool(path.read_bytes().strip())


def is_pseudonym(label: str) -> bool:
    return re.fullmatch(f"[0-9a-f]{{{keys.LOCAL_KEY_LENGTH}}}", label) is not None


def _is_unkeyed_copy(run: StoredRun, folder: SessionFolder, subject: str) -> bool:
    """The first release's key and pseudonym are another on each computer, so there the samples have to tell."""
    may_be_the_subject = run.subject == subject or (is_pseudonym(run.subject) and is_pseudonym(subject))
    if not (run.is_from_first_release and may_be_the_subject):
        return False
    data_path = run.header_path.with_suffix(".eeg")
    return data_path.is_file() and filecmp.cmp(data_path, folder.path / DATA_FILE, shallow=False)


def _labels_in(folder: Path, entity: str) -> list[str]:
    return sorted(path.name.removeprefix(f"{entity}-") for path in folder.glob(f"{entity}-*") if path.is_dir())


def _stored_run(sidecar: Path, root: Path) -> StoredRun:
    found = _SidecarKeys.model_construct()
    with suppress(ValidationError):  # it is no longer JSON, or not ours
        found = _SidecarKeys.model_validate_json(sidecar.read_bytes().decode("utf-8-sig", "replace"))
    subject_folder, *visit_folder = sidecar.parent.parent.relative_to(root).parts
    task = re.search("_task-([^_]+)", sidecar.name)
    return StoredRun(
        header_path=sidecar.with_suffix(".vhdr"),
        subject=subject_folder.removeprefix("sub-"),
        visit=visit_folder[0].removeprefix("ses-") if visit_folder else None,
        task=task[1] if task else None,
        recording_key=found.recording,
        visit_key=found.visit,
    )
