"""A recorded session, for a script."""

from copy import deepcopy
from functools import cached_property
from pathlib import Path
from typing import Any

from assr_rig.api.arguments import validated
from assr_rig.api.mne_epochs import accepted_sweeps, session_epochs
from assr_rig.api.mne_raw import session_raw
from assr_rig.errors import InputError
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.results.session import SessionResults
from assr_rig.results.table import Row
from assr_rig.session.plan import stored_plan
from assr_rig.storage.session_folder import SessionFolder
from assr_rig.workflows.opened_session import OpenedSession


class Session:
    """Made by `run` and `open_session`. It writes nothing, and replays its record once, when first it must."""

    def __init__(self, folder: SessionFolder, results: SessionResults | None = None) -> None:
        self._folder = folder
        self._opened = OpenedSession(folder, results)

    def __repr__(self) -> str:
        return f"<Session {self.path}>"

    @property
    def path(self) -> Path:
        """Of its folder."""
        return self._folder.path

    @property
    def results(self) -> dict[str, Any]:
        """As `--json` prints them."""
        return self._opened.results.to_json()

    @property
    def status(self) -> str:
        """`completed`, `stopped` or `interrupted`."""
        return self._opened.results.status

    @cached_property
    def conditions(self) -> list[str]:
        """The names of its protocol's conditions, with their factors written out."""
        return [condition.name for condition in stored_plan(self._folder).protocol.conditions]

    @property
    def tables(self) -> dict[str, list[Row]]:
        """The rows of every table by name, with the curves that `results` leaves out."""
        return {table.name: deepcopy(table.rows) for table in self._opened.tables}

    def raw(self) -> Any:
        """The untouched recording as `mne.io.Raw`, on the amplifier's clock, with its events as annotations."""
        self._require_eeg()
        return session_raw(self._opened.replayed)

    def epochs(self, condition: str, **settings: Any) -> Any:
        """One condition's accepted trials as `mne.Epochs`, on the sound's clock. `settings` are an analysis's."""
        on_sweeps = validated(OnSweeps, settings)
        self._require_eeg()
        replayed = self._opened.replayed
        trials = replayed.trial_set()
        return session_epochs(accepted_sweeps(trials, condition, on_sweeps), trials, replayed)

    def _require_eeg(self) -> None:
        if not any(part.n_samples for part in self._folder.parts()):
            reason = "ended before any was recorded" if self._folder.header.eeg.labels else "is a listening task"
            raise InputError(f"{self.path}: has no EEG, since it {reason}. Use its results and tables.")


def open_session(path: str | Path) -> Session:
    """The session in this folder, finished or not. Nothing in the folder is changed."""
    if not isinstance(path, str | Path):
        raise InputError(f"path {path!r} is not a path. Give the folder that a run made.")
    folder = SessionFolder.open(Path(path).absolute())
    folder.check_not_recording()
    return Session(folder)
