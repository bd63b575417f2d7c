"""Under which subject, visit, task and number a recording goes in a dataset."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from pathlib import Path

from assr_rig.errors import InputError
from assr_rig.storage.bids import keys
from assr_rig.storage.bids.dataset import Dataset, StoredRun, is_pseudonym
from assr_rig.storage.session_folder import SessionFolder, subject_sessions

_LABEL = re.compile("[A-Za-z0-9]{1,40}")
_PLAIN_ID = re.compile("[A-Za-z]{0,2}[0-9]{1,3}")
"""Such as S01: too short to hold a name, a date or a hospital's number."""
_LONGEST_TASK = 60


@dataclass(frozen=True)
class Labels:
    """Those that the user gave."""

    subject: str | None = None
    visit: str | None = None

    def __post_init__(self) -> None:
        for flag, label in (("--label", self.subject), ("--visit", self.visit)):
            if label is not None and not _LABEL.fullmatch(label):
                raise InputError(f"{flag} '{label}' is not a BIDS label. Use only letters and digits, up to 40.")


@dataclass(frozen=True)
class Place:
    subject: str
    visit: str | None
    task: str
    run: int

    @property
    def _levels(self) -> list[str]:
        return [f"sub-{self.subject}", *([f"ses-{self.visit}"] if self.visit else [])]

    @property
    def stem(self) -> str:
        """What the names of the run's files begin with."""
        return "_".join([*self._levels, f"task-{self.task}", f"run-{self.run}"])

    @property
    def folder(self) -> Path:
        """From the dataset's root, as are the other paths."""
        return Path(*self._levels, "eeg")

    @property
    def header_path(self) -> Path:
        return self.folder / f"{self.stem}_eeg.vhdr"

    @property
    def scans_path(self) -> Path:
        return self.folder.parent / "_".join([*self._levels, "scans.tsv"])


class Placer:
    """Places the parts of one session in turn. `notices` gathers what the user should be told."""

    def __init__(self, dataset: Dataset, session: SessionFolder, given: Labels) -> None:
        self.notices: list[str] = []
        self._dataset = dataset
        self._session = session
        self._given = given
        self._patient_id = session.read_patient().id
        self._own_label = given.subject or _default_label(self._patient_id)
        self._placed: list[Place] = []
        self._visits_by_key: dict[str, str] = {}

    def already_there(self, part: SessionFolder) -> StoredRun | None:
        """Only a label that the user gave puts a recording under a second subject."""
        runs = self._dataset.runs_of(part, self._own_label)
        if not runs:
            return None
        run = next((run for run in runs if run.subject == self._own_label), runs[0])
        if self._given.subject not in (None, run.subject):
            self.notices.append(f"{run.header_path}: holds this recording too, under another subject. Remove one.")
            return None
        if not run.header_path.is_file():
            raise InputError(
                f"{run.header_path}: is missing, though its run's other files are there. Put it back, or remove every "
                f"{run.header_path.stem.removesuffix('eeg')}* and export again."
            )
        self.notices.append(
            f"{run.header_path}: holds this recording already, and was left as it is. To export it afresh, remove that "
            "run's files."
        )
        return run

    def place(self, part: SessionFolder, protocol_name: str) -> Place:
        visit = self._visit(part)
        task = self._task(protocol_name)
        places = (Place(self._subject, visit, task, run) for run in count(1))
        place = next(place for place in places if self._is_free(place))
        self._placed.append(place)
        return place

    @cached_property
    def _recordings(self) -> list[SessionFolder]:
        """The patient's: this session's parts, and those of the sessions that were saved beside it."""
        sessions = [self._session, *subject_sessions(self._session.path.resolve().parent.parent, self._patient_id)]
        parts = {part.identity: part for session in sessions for part in session.parts() if part.n_samples}
        return list(parts.values())

    @cached_property
    def _exported(self) -> list[tuple[SessionFolder, StoredRun]]:
        """Those of them that are in the dataset, from whichever computer."""
        pairs = []
        for recording in self._recordings:
            with suppress(InputError):  # another session's damage does not hold this one up
                pairs += [(recording, run) for run in self._dataset.runs_of(recording, self._own_label)]
        return pairs

    @cached_property
    def _subject(self) -> str:
        label = self._own_label
        if not self._given.subject and is_pseudonym(label) and label not in self._dataset.subjects:
            label = next((run.subject for _, run in self._exported), label)  # another computer's pseudonym
        if other := _differing_in_case(label, [*self._dataset.subjects, *self._dataset.listed_subjects()]):
            raise InputError(
                f"{self._dataset.root}: has a subject '{other}', and '{label}' differs from that only in case, which "
                f"BIDS forbids. Give --label {other} if they are one person, or else another label."
            )
        if others := sorted({run.subject for _, run in self._exported} - {label}):
            self.notices.append(
                f"{self._dataset.root}: this patient is sub-{label} now, and has other runs as sub-{others[0]}. For "
                f"one subject, remove the new run and export with --label {others[0]}."
            )
        return label

    def _visit(self, part: SessionFolder) -> str | None:
        if self._given.visit:
            return self._checked_visit(self._given.visit)
        if not self._takes_visits():
            self.notices.append(
                f"{self._dataset.root}: has no ses- level for sub-{self._subject} to go by, so every visit is added as "
                "runs. Export to a new folder to have each visit as a ses-."
            )
            return None
        key = keys.visit_key(part, self._subject)
        if key not in self._visits_by_key:
            self._visits_by_key[key] = self._stored_visit(key) or self._new_visit(part)
        return self._visits_by_key[key]

    def _takes_visits(self) -> bool:
        """A dataset keeps the layout that it has, since scripts that read it rely on its paths."""
        dataset = self._dataset
        if dataset.visits(self._subject):
            return True
        if dataset.has_data_outside_visits(self._subject):
            return False
        has_visits = any(map(dataset.visits, dataset.subjects))
        return has_visits or not any(map(dataset.has_data_outside_visits, dataset.subjects))

    def _checked_visit(self, label: str) -> str:
        dataset = self._dataset
        folder = dataset.root / f"sub-{self._subject}"
        if dataset.has_data_outside_visits(self._subject):
            raise InputError(
                f"{folder}: has runs with no ses- level, and BIDS allows no mixture. Leave out --visit {label}, or "
                "export to a new folder."
            )
        all_visits = [visit for subject in dataset.subjects for visit in dataset.visits(subject)]
        if other := _differing_in_case(label, all_visits):
            raise InputError(
                f"{dataset.root}: has a visit '{other}', and '{label}' differs from that only in case, which BIDS "
                f"forbids. Give --visit {other}, or another label."
            )
        return label

    def _stored_visit(self, key: str) -> str | None:
        same_day = [run for run in self._dataset.runs if run.visit_key == key]
        same_day += [run for recording, run in self._exported if keys.visit_key(recording, self._subject) == key]
        return next((run.visit for run in same_day if run.subject == self._subject), None)

    def _new_visit(self, part: SessionFolder) -> str:
        """Its number among the patient's visits, unless the dataset has given that to another."""
        days = sorted({(recording.day, recording.is_simulated) for recording in self._recordings})
        number = days.index((part.day, part.is_simulated)) + 1
        labels = [*self._dataset.visits(self._subject), *self._visits_by_key.values()]
        taken = {int(label) for label in labels if label.isdecimal()}
        if number in taken:
            number = max(taken) + 1
        return f"{number:02d}"

    def _task(self, protocol_name: str) -> str:
        task = re.sub("[^A-Za-z0-9]", "", protocol_name)[:_LONGEST_TASK] or "assr"
        return _differing_in_case(task, [run.task for run in self._dataset.runs if run.task]) or task

    def _is_free(self, place: Place) -> bool:
        """Another program's `run-01` is the same run as `run-1`."""
        start = place.stem.removesuffix(str(place.run))
        taken = re.compile(f"{re.escape(start)}0*{place.run}_", re.IGNORECASE)
        files = (self._dataset.root / place.folder).glob("*")
        return place not in self._placed and not any(taken.match(path.name) for path in files)


def _default_label(patient_id: str) -> str:
    return patient_id if _PLAIN_ID.fullmatch(patient_id) else keys.local_key(patient_id)


def _differing_in_case(label: str, others: Iterable[str]) -> str | None:
    """On Windows and macOS the two would be one file."""
    spellings = [other for other in others if other.casefold() == label.casefold()]
    return spellings[0] if spellings and label not in spellings else None
