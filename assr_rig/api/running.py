"""Runs a session for a script."""

import multiprocessing
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, StrictBool

from assr_rig.api.arguments import validated
from assr_rig.api.session import Session
from assr_rig.api.watcher import NEEDS_ANSWERS, Progress, Watcher
from assr_rig.errors import InputError, RigError
from assr_rig.files.shipped import find
from assr_rig.hardware.events import Event
from assr_rig.hardware.rig_file import load_rig
from assr_rig.paradigms.loader import load_protocol, stored_protocol
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.results.choices import Choices
from assr_rig.results.question import Question
from assr_rig.results.session import SessionResults
from assr_rig.schema import Ear, Model, Positive, problem
from assr_rig.session.host import Finished, Refused, SessionProcess
from assr_rig.session.operator import Operator
from assr_rig.session.request import Request
from assr_rig.session.runner import run_session
from assr_rig.session.snapshot import Snapshot
from assr_rig.storage.patient_rules import make_patient
from assr_rig.storage.session_folder import SessionFolder

_POLL_S = 0.02
"""How often the session's process is asked for news. A listening task's question should not wait longer."""
_RUNNING_HERE = threading.Lock()
"""A session changes settings of the whole interpreter, so a second at the same time gets a process of its own."""

_MakeWatcher = Callable[[Callable[[Event], None]], Watcher]


def _birth_date(given: Any) -> date:
    """Pydantic's own would take a number for seconds since 1970, and so a baby for an adult."""
    if isinstance(given, datetime):
        return given.date()
    try:
        return given if isinstance(given, date) else date.fromisoformat(given)
    except (TypeError, ValueError):
        raise problem(f"{given!r} is not a date. Give it as YYYY-MM-DD, or None for an adult.") from None


class _Arguments(Model):
    protocol: Path
    rig: Path
    subject: str
    out: Path
    seed: int | None
    listener: Path | None
    speed: Positive | None
    allow_loud: StrictBool
    """So that no text, such as 'no', is taken for consent."""
    operator: str
    continues: Path | None
    born: Annotated[date, BeforeValidator(_birth_date)] | None
    gestation_weeks: float | None
    max_level_db: float | None
    ear: Ear | None
    frequencies_hz: tuple[Positive, ...]

    def request(self) -> Request:
        patient = None
        if self.born is not None or self.gestation_weeks is not None:
            patient = make_patient(self.subject, born=self.born, gestation_weeks=self.gestation_weeks)
        return Request(
            protocol=self.protocol,
            rig=self.rig,
            subject=self.subject,
            out=self.out,
            listener=find("listener", self.listener) if self.listener else None,
            seed=self.seed,
            speed=self.speed,
            allow_loud=self.allow_loud,
            operator=self.operator,
            continues=self.continues,
            patient=patient,
            choices=Choices(ears=(self.ear,) if self.ear else (), frequencies_hz=self.frequencies_hz),
            max_level_db=self.max_level_db,
        )


def run(
    protocol: str | Path,
    *,
    rig: str | Path,
    subject: str,
    out: str | Path,
    seed: int | None = None,
    listener: str | Path | None = None,
    speed: float | None = None,
    allow_loud: bool = False,
    operator: str = "",
    continues: Session | str | Path | None = None,
    born: date | str | None = None,
    gestation_weeks: float | None = None,
    max_level_db: float | None = None,
    ear: str | None = None,
    frequencies_hz: Sequence[float] = (),
    on_progress: Callable[[Progress], object] | None = None,
    on_question: Callable[[Question], float] | None = None,
    stop: threading.Event | None = None,
) -> Session:
    """Runs one session as `assr-rig run` does, and returns it when it has ended, for whatever reason: see its `status`.

    The callbacks are called in the caller's thread. Setting `stop`, there or in any other thread, fades the sound and
    keeps what was recorded. So do Ctrl-C and an exception in a callback, which are raised once the session is stored.
    `speed` is a virtual rig's, in multiples of real time; by default it goes as fast as it can.
    """
    arguments = {
        "protocol": protocol,
        "rig": rig,
        "subject": subject,
        "out": out,
        "seed": seed,
        "listener": listener,
        "speed": speed,
        "allow_loud": allow_loud,
        "operator": operator,
        "continues": continues.path if isinstance(continues, Session) else continues,
        "born": born,
        "gestation_weeks": gestation_weeks,
        "max_level_db": max_level_db,
        "ear": ear,
        "frequencies_hz": frequencies_hz,
    }
    request = validated(_Arguments, arguments).request()
    _check_callbacks(on_progress, on_question, stop)
    is_real = load_rig(request.rig).rig.virtual is None
    if is_real:
        _check_for_real_rig(request, can_answer=on_question is not None)
    make_watcher = partial(Watcher, on_progress=on_progress, on_question=on_question, stop=stop)
    if not is_real and not request.speed and _RUNNING_HERE.acquire(blocking=False):
        try:
            results, failure = _run_here(request, make_watcher, shown=on_progress is not None)
        finally:
            _RUNNING_HERE.release()
    else:
        results, failure = _run_in_own_process(request, make_watcher)
    session = Session(SessionFolder.open(Path(results.session).absolute()), results)
    if failure:
        failure.add_note(f"The session was {results.status}, and is kept in {session.path}")
        raise failure
    return session


def _check_callbacks(on_progress: object, on_question: object, stop: object) -> None:
    for name, callback in (("on_progress", on_progress), ("on_question", on_question)):
        if callback is not None and not callable(callback):
            raise InputError(f"{name} {callback!r} cannot be called. Give a function of one argument.")
    if stop is not None and not hasattr(stop, "is_set"):
        raise InputError(f"stop {stop!r} is not an event. Give a threading.Event, and set it to end the session.")


def _check_for_real_rig(request: Request, *, can_answer: bool) -> None:
    if request.speed not in (None, 1):
        raise InputError(f"speed {request.speed:g} is for a virtual rig, and '{request.rig}' is real. Leave it out.")
    if can_answer:
        return
    if request.continues:
        file = stored_protocol(SessionFolder.open(request.continues).path)
    else:
        file = load_protocol(request.protocol)
    if not paradigm_of(file.protocol).records_eeg:
        raise InputError(f"{file.document.path}: {NEEDS_ANSWERS}")


def _run_here(
    request: Request, make_watcher: _MakeWatcher, *, shown: bool
) -> tuple[SessionResults, BaseException | None]:
    """A simulation with no pace to keep can wait for a callback."""
    operator = Operator()
    watcher = make_watcher(operator.send)
    if shown:
        operator.show = watcher.show
    with watcher.watching():
        results = run_session(request, operator)
    return results, watcher.failure


def _run_in_own_process(request: Request, make_watcher: _MakeWatcher) -> tuple[SessionResults, BaseException | None]:
    """Nothing that the script does can then hold up the sound, and if the script dies the sound fades."""
    if multiprocessing.current_process().daemon:
        raise InputError(
            "This session needs a process of its own, which a worker of multiprocessing.Pool may not start. Run it "
            "from the script itself, or with concurrent.futures."
        )
    with closing(SessionProcess(request, owner="The script")) as process:
        watcher = make_watcher(process.send)
        with watcher.watching():
            ending = _follow(process, watcher)
    if isinstance(ending, Refused):
        raise watcher.failure or ending.error or RigError(ending.message)
    return ending.results, watcher.failure


def _follow(process: SessionProcess, watcher: Watcher) -> Finished | Refused:
    while True:
        for message in process.poll():
            if isinstance(message, Snapshot):
                watcher.show(message)
            elif isinstance(message, Finished | Refused):
                return message
        time.sleep(_POLL_S)
