"""The folder that holds one session."""

import json
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from itertools import count
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import ValidationError

from assr_rig.errors import InputError
from assr_rig.files.document import Document
from assr_rig.files.locks import take
from assr_rig.files.text import read_text, safe_name, write_bytes, write_text
from assr_rig.hardware.events import Event
from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig import Rig
from assr_rig.results.base import OMIT_IF_EMPTY
from assr_rig.results.patient import Patient
from assr_rig.results.plugins import PluginParts
from assr_rig.results.session import Outline, SessionResults
from assr_rig.schema import Format, Model
from assr_rig.storage.brainvision import DATA_FILE
from assr_rig.storage.journal import LOCK_FILE, Journal, read_events
from assr_rig.storage.patient_file import PATIENT_FILE as PATIENT_FILE
from assr_rig.storage.patient_file import stored_id, stored_patient

HEADER_FILE = "session.json"
RESULTS_FILE = "results.json"
ANALYSES_FOLDER = "analyses"
EARLIER_FOLDER = "earlier"
SPARE_BYTES = 10_000_000
"""Recording ends while there is still room for the results."""


class CarriedDose(Model):
    """The noise dose that each ear had had that day when the session began."""

    left_percent: float
    right_percent: float
    counts_towards_limit: bool


class SessionHeader(Model):
    format: Format
    version: str
    subject: str
    started_at: datetime
    seed: int
    eeg: EegInfo
    delay_s: float = 0.0
    operator: str = ""
    carried_dose: CarriedDose | None = None
    """`None` in the sessions of the first release."""
    plugins: Annotated[tuple[PluginParts, ...], OMIT_IF_EMPTY] = ()


@dataclass(frozen=True)
class SessionFolder:
    path: Path
    header: SessionHeader

    @classmethod
    def create(
        cls, out: Path, header: SessionHeader, copies: Mapping[str, bytes], earlier: "SessionFolder | None" = None
    ) -> tuple[Self, Journal]:
        """A new folder under `out`, private to its owner, with a copy of each file that is in force."""
        parent = out / safe_name(header.subject)
        try:
            out.mkdir(parents=True, exist_ok=True)
            if (free := shutil.disk_usage(out).free) < 2 * SPARE_BYTES:
                raise InputError(
                    f"{out}: only {free / 1e6:.0f} MB are free there. Free some space, or choose another folder."
                )
            parent.mkdir(mode=0o700, exist_ok=True)
            path, draft = _claim_free_name(parent, f"{header.started_at:%Y-%m-%dT%H%M%S}")
            for name, content in copies.items():
                write_bytes(draft / name, content)
            if earlier:  # so that the new folder is whole by itself
                shutil.copytree(earlier.path, draft / EARLIER_FOLDER, copy_function=link_or_copy)
            write_text(draft / HEADER_FILE, header.model_dump_json(indent=2) + "\n")
            return cls(path, header), Journal(draft, path, header.eeg)
        except OSError as error:
            raise InputError(
                f"{out}: a session cannot be saved there ({error.strerror}). Choose another folder."
            ) from None

    @classmethod
    def open(cls, path: Path) -> Self:
        is_file = path.is_file()
        if is_file:
            path = path.parent
        if not (path / HEADER_FILE).is_file():
            inside = [] if is_file else sessions_under(path)
            remedy = f"Did you mean '{inside[-1]}'?" if inside else "Give the folder that 'assr-rig run' made."
            if is_file:
                remedy += " For someone else's recording, add --protocol and --out."
            raise InputError(f"{path}: is not a session folder, as it has no {HEADER_FILE}. {remedy}")
        try:
            return cls(path, SessionHeader.model_validate(json.loads(read_text(path / HEADER_FILE))))
        except ValidationError as error:
            first = error.errors()[0]
            raise InputError(f"{path / HEADER_FILE}: {'.'.join(map(str, first['loc']))}: {first['msg']}") from None
        except ValueError as error:
            raise InputError(f"{path / HEADER_FILE}: is damaged ({error}). Restore it from a copy.") from None

    def read_patient(self) -> Patient:
        """As last corrected, so the ID may not be the header's. Raises `InputError` if the file is damaged."""
        return stored_patient(self.path) or Patient(id=self.header.subject)

    @property
    def patient_id(self) -> str:
        """Whose session this is now. Where patient.json is damaged, whose it was when it was recorded."""
        return stored_id(self.path) or self.header.subject

    @property
    def day(self) -> date:
        """That of its visit: the day on which it began, by this computer's clock."""
        return self.header.started_at.astimezone().date()

    @property
    def is_simulated(self) -> bool:
        """After a crash there are no results, and the rig tells. One that cannot be read is taken for real."""
        outline = self.read_outline()
        if "simulated" in outline.model_fields_set:
            return outline.simulated
        try:
            return Document.read(self.path / "rig.yaml").validate(Rig).virtual is not None
        except InputError:
            return False

    def earlier(self) -> "SessionFolder | None":
        """The session that this one continues."""
        return SessionFolder.open(self.path / EARLIER_FOLDER) if (self.path / EARLIER_FOLDER).is_dir() else None

    def parts(self) -> "list[SessionFolder]":
        """This session and those that it continues, latest first, as far back as they can be opened."""
        parts = [self]
        with suppress(InputError):
            while earlier := parts[-1].earlier():
                parts.append(earlier)
        return parts

    @property
    def n_samples(self) -> int:
        data = self.path / DATA_FILE
        n_channels = len(self.header.eeg.labels)
        if not (n_channels and data.exists()):
            return 0
        return data.stat().st_size // (4 * n_channels)  # float32

    @property
    def identity(self) -> tuple[str, int]:
        """The same for its copies. The header alone may be the same for two simulations begun in one second."""
        return self.header.model_dump_json(), self.n_samples

    def check_not_recording(self) -> None:
        if (lock := self.path / LOCK_FILE).exists():
            take(lock, f"{self.path}: is still being recorded by another copy of assr-rig. Wait for it to end.")()

    def events(self) -> Iterator[Event]:
        self.check_not_recording()
        return read_events(self.path, len(self.header.eeg.labels))

    @property
    def analyses_path(self) -> Path:
        return self.path / ANALYSES_FOLDER

    def _results_json(self) -> dict[str, Any]:
        try:
            stored = json.loads((self.path / RESULTS_FILE).read_bytes())
        except (OSError, ValueError):
            return {}
        return stored if isinstance(stored, dict) else {}

    @property
    def has_results(self) -> bool:
        """Even ones that are not whole."""
        return bool(self._results_json())

    def read_outline(self) -> Outline:
        return Outline.from_json(self._results_json())

    def read_results(self) -> SessionResults | None:
        """`None` unless they are there and whole."""
        try:
            return SessionResults.from_json(self._results_json())
        except ValidationError:
            return None

    def write_results(self, results: SessionResults) -> None:
        write_text(self.path / RESULTS_FILE, results_text(results))

    def keep_results(self) -> str:
        """Copies the stored results to a name that is free, and returns it."""
        names = (f"results.earlier-{number}.json" for number in count(1))
        name = next(name for name in names if not (self.path / name).exists())
        write_bytes(self.path / name, (self.path / RESULTS_FILE).read_bytes())
        return name


def results_text(results: SessionResults) -> str:
    return json.dumps(results.to_json(), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def _claim_free_name(parent: Path, stamp: str) -> tuple[Path, Path]:
    """The session's path, and the hidden draft that stands for it until it is whole."""
    number = 0
    while True:
        number += 1
        path = parent / (stamp if number == 1 else f"{stamp}-{number}")
        draft = parent.parent / f".{parent.name}-{path.name}"
        try:
            draft.mkdir(mode=0o700)
        except FileExistsError:  # another session is starting in this second
            continue
        if not path.exists():
            return path, draft
        draft.rmdir()


def sessions_under(path: Path) -> list[Path]:
    folders = [header.parent for depth in ("*", "*/*") for header in path.glob(f"{depth}/{HEADER_FILE}")]
    return sorted(folder for folder in folders if folder.name != EARLIER_FOLDER and not folder.name.startswith("."))


def link_or_copy(source: str, target: str) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)


def session_paths(out: Path) -> Iterator[Path]:
    """The sessions that were saved with this `out`, without the drafts."""
    for header in out.glob(f"*/*/{HEADER_FILE}"):
        path = header.parent
        if path.name != EARLIER_FOLDER and not path.parent.name.startswith("."):
            yield path


def _opened(paths: Iterable[Path]) -> list[SessionFolder]:
    """Oldest first. Folders that cannot be opened are passed over."""
    found = []
    for path in paths:
        with suppress(InputError):
            found.append(SessionFolder.open(path))
    return sorted(found, key=lambda folder: (folder.header.started_at.astimezone(), folder.path))


def all_sessions(out: Path) -> list[SessionFolder]:
    """Newest first."""
    return _opened(session_paths(out))[::-1]


def subject_sessions(out: Path, subject: str) -> list[SessionFolder]:
    """Oldest first, with those that were recorded under another ID and have since become this patient's."""
    own_name = safe_name(subject).casefold()  # on some systems, two IDs that differ in case share a folder
    likely = [
        path for path in session_paths(out) if path.parent.name.casefold() == own_name or stored_id(path) == subject
    ]
    return [folder for folder in _opened(likely) if folder.patient_id == subject]
