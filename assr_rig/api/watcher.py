"""Stands in for the operator of a session that a script runs: it reports, asks, and stops."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from assr_rig.errors import InputError
from assr_rig.hardware.events import Answer, Event, Fault, Stop
from assr_rig.results.question import Question
from assr_rig.session.snapshot import Snapshot

NEEDS_ANSWERS = "This protocol needs a participant's answers. Give on_question, or run it from the window."
_STOP_POLL_S = 0.02
"""One block of sound."""
_LONGEST_LINE = 100
"""A line's length is given in per cent."""
_MOST_BEFORE_THE_END = 0.99
"""The time that remains is a guess, so only the end itself is reported as all done."""


@dataclass(frozen=True)
class Progress:
    """How a running session stands."""

    share_done: float
    """From 0 to 1. It never falls, and is 1 only once the session has been completed."""
    test_time_s: float
    remaining_s: float
    """A rough guess in the session's own time, which a virtual rig outruns."""
    activity: str
    trouble: str | None
    """Why there is no sound just now, if a device has failed."""
    question: Question | None
    """The one that is being played or asked. It tells which choice is sounding, and any feedback."""
    results: dict[str, Any] = field(repr=False)
    """So far, without `analyses`. Until the end, `status` is `running`, and an open test has no decision."""


class Watcher:
    """Whatever a callback raises ends the session in good order, and is kept in `failure` for the caller."""

    def __init__(
        self,
        send: Callable[[Event], None],
        on_progress: Callable[[Progress], object] | None,
        on_question: Callable[[Question], float] | None,
        stop: threading.Event | None,
    ) -> None:
        self._send = send
        self._on_progress = on_progress
        self._on_question = on_question
        self._stop = stop
        self.failure: BaseException | None = None
        self._share_done = 0.0
        self._answered: tuple[str, int] | None = None
        self._is_calling_back = False
        self._unsent_stop = [Stop()]
        """Two threads look for a stop, and the one that takes this sends it."""

    def show(self, snapshot: Snapshot) -> None:
        if self.failure:
            return
        try:
            self._is_calling_back = True
            if self._on_progress:
                self._on_progress(self._progress(snapshot))
            self._pass_on_stop()
            if snapshot.question and not snapshot.results.simulated and self._unsent_stop:
                self._answer(snapshot.question)
            self._is_calling_back = False
        except BaseException as error:
            self._is_calling_back = False
            # Its text stays out of the record, since it may name a person.
            self._fail(error, f"an error in the script that ran it ({type(error).__name__})")

    def _fail(self, error: BaseException, cause: str) -> None:
        if self.failure is None:
            self.failure = error
            self._send(Fault(f"The session was ended by {cause}."))

    def _progress(self, snapshot: Snapshot) -> Progress:
        results = snapshot.results
        has_ended = snapshot.activity == results.status
        remaining_s = 0.0 if has_ended else snapshot.remaining_s
        if has_ended and results.status == "completed":
            self._share_done = 1.0
        elif not has_ended and results.test_time_s:
            share = results.test_time_s / (results.test_time_s + remaining_s)
            self._share_done = max(self._share_done, min(share, _MOST_BEFORE_THE_END))
        return Progress(
            share_done=self._share_done,
            test_time_s=results.test_time_s,
            remaining_s=remaining_s,
            activity=snapshot.activity,
            trouble=snapshot.trouble,
            question=snapshot.question,
            results=results.to_json() | {"status": results.status if has_ended else "running"},
        )

    def _answer(self, question: Question) -> None:
        if not question.open:
            return
        if self._answered == (question.kind, question.number):
            return
        self._answered = (question.kind, question.number)
        if self._on_question:
            self._send(Answer(_checked(self._on_question(question), question)))
        elif question.kind == "clamp":
            self._send(Answer(0))  # the results say that the run was skipped
        else:
            self._send(Fault(NEEDS_ANSWERS))

    def _pass_on_stop(self) -> None:
        if self._stop is None or not self._stop.is_set():
            return
        try:
            event = self._unsent_stop.pop()
        except IndexError:
            return
        self._send(event)

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Meanwhile a stop and Ctrl-C reach the session at once, even while a callback is busy."""
        done = threading.Event()

        def look_for_stop() -> None:
            while not done.wait(_STOP_POLL_S):
                self._pass_on_stop()

        self._pass_on_stop()
        thread = threading.Thread(target=look_for_stop, name="assr-rig stop", daemon=True)
        thread.start()
        try:
            with self._taking_ctrl_c():
                yield
        finally:
            done.set()
            thread.join()

    @contextmanager
    def _taking_ctrl_c(self) -> Iterator[None]:
        """The first lets the session close its record and store its results. A second does not wait for that."""
        usual = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or not callable(usual):
            yield
            return

        def interrupt(*_: object) -> None:
            signal.signal(signal.SIGINT, usual)
            self._fail(KeyboardInterrupt(), "Ctrl-C")
            if self._is_calling_back:  # which may be waiting for a person
                raise KeyboardInterrupt

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)


def _checked(answer: object, question: Question) -> float:
    """The session would pass over an answer that it did not offer, and wait for ever."""
    value = float(answer) if isinstance(answer, Real | np.bool_) else np.nan
    if question.kind == "line":
        is_offered = 0 <= value <= _LONGEST_LINE
        offered = f"a length from 0 to {_LONGEST_LINE}"
    elif question.kind == "choice":
        is_offered = value in range(1, question.choices + 1)
        offered = f"a whole number from 1 to {question.choices}"
    else:
        is_offered = value in (0, 1)
        offered = "True once the tubes are clamped, or False to skip that run"
    if not is_offered:
        raise InputError(f"on_question answered {answer!r} to '{question.text}' Return {offered}.")
    return value
