"""Long work, kept off the window's thread."""

import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Lock
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from assr_rig.errors import InputError, RigError

DEVICES = ThreadPoolExecutor(1, "devices")
"""One thread for everything that touches PortAudio, which on Windows must be used where it was started."""
FILES = ThreadPoolExecutor(1, "files")
FIGURES = ThreadPoolExecutor(1, "figures")
"""For figures that are drawn again in the background, so that the next job need not wait for them."""
DRAWING = Lock()
"""Held by whoever uses matplotlib beside that thread, since its settings are shared."""


class CancelledError(Exception):
    pass


class Worker(QObject):
    """Runs jobs in order, and hands each result or error back on the window's thread."""

    busy_changed = Signal(bool)
    progressed = Signal(float)
    _ended = Signal(object, object)

    def __init__(self, parent: QObject, on_error: Callable[[str], None], thread: ThreadPoolExecutor = FILES) -> None:
        super().__init__(parent)
        self._on_error, self._thread = on_error, thread
        self._n_jobs, self._cancelled = 0, False
        self._latest: dict[str, object] = {}
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._n_jobs > 0

    def run(self, job: Callable[[], Any], then: Callable[[Any], object] = lambda result: None) -> None:
        def work() -> None:
            outcome: tuple[Callable[[Any], object], Any]
            try:
                outcome = then, job()
            except CancelledError:
                outcome = self._on_error, "Stopped."
            except (InputError, RigError) as error:
                outcome = self._on_error, str(error)
            except Exception as error:
                traceback.print_exc()
                outcome = self._on_error, f"Something went wrong in the program ({error!r}). Please report it."
            with suppress(RuntimeError):  # the window has gone
                self._ended.emit(*outcome)

        if not self.busy:
            self._cancelled = False
        self._n_jobs += 1
        self.busy_changed.emit(True)
        self._thread.submit(work)

    def run_latest(self, topic: str, job: Callable[[], Any], then: Callable[[Any], object]) -> None:
        """A later job on the same topic takes this one's place, so that an answer to an old question is never shown."""
        ticket = object()
        self._latest[topic] = ticket

        def is_wanted() -> bool:
            return self._latest.get(topic) is ticket

        self.run(lambda: job() if is_wanted() else None, lambda result: then(result) if is_wanted() else None)

    def forget(self, topic: str) -> None:
        self._latest.pop(topic, None)

    def progress(self, share: float) -> None:
        """For a job to call; this is also where a cancelled job ends."""
        if self._cancelled:
            raise CancelledError
        self.progressed.emit(share)

    def cancel(self) -> None:
        self._cancelled = True

    def _deliver(self, callback: Callable[[Any], object], value: Any) -> None:
        self._n_jobs -= 1
        self.busy_changed.emit(self.busy)
        callback(value)
