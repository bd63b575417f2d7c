"""A session in a process of its own, so that a busy window cannot starve the sound and a dead one ends it."""

import multiprocessing
import signal
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection

from assr_rig.errors import InputError, RigError
from assr_rig.hardware.events import Event, Fault
from assr_rig.results.session import SessionResults
from assr_rig.session.failures import failure_text
from assr_rig.session.operator import Operator
from assr_rig.session.request import Request
from assr_rig.session.snapshot import Snapshot, Trace
from assr_rig.session.spawning import spawning

_CLOSE_S = 5.0
"""How long a session may take to fade its sound and close its record."""
_MOST_MESSAGES = 20
"""In one poll, so that a fast sender cannot keep the window there."""
_WINDOW = "The window"


@dataclass(frozen=True)
class Finished:
    results: SessionResults


@dataclass(frozen=True)
class Refused:
    """The session could not start, or its process died."""

    message: str
    error: InputError | RigError | None = field(default=None, compare=False)
    """Where the product itself refused."""


Message = Trace | Snapshot | Finished | Refused


class SessionProcess:
    def __init__(self, request: Request, owner: str = _WINDOW) -> None:
        """`owner` is what the results call this process, should it die first."""
        context = multiprocessing.get_context("spawn")
        self._inbox, child_out = context.Pipe(duplex=False)
        child_in, self._outbox = context.Pipe(duplex=False)
        arguments = (request, child_in, child_out, owner)
        self._process = context.Process(target=_serve, args=arguments, name="assr-rig engine")
        with spawning():
            self._process.start()
        child_in.close()
        child_out.close()
        self.pid = self._process.pid
        self.ended = False

    def send(self, event: Event) -> None:
        with suppress(OSError):
            self._outbox.send(event)

    def poll(self) -> list[Message]:
        """The latest of each kind that has come since the last call."""
        latest: dict[type, Message] = {}
        for _ in range(_MOST_MESSAGES):
            try:
                if self.ended or not self._inbox.poll():
                    break
                message = self._inbox.recv()
            except (EOFError, OSError):
                message = Refused("The engine stopped without warning. What it had recorded is under All sessions.")
            latest[type(message)] = message
            self.ended = isinstance(message, Finished | Refused)
        return list(latest.values())

    def close(self) -> None:
        """Ends the session if it still runs."""
        self.ended = True
        self._outbox.close()
        self._inbox.close()
        self._process.join(_CLOSE_S)
        if self._process.is_alive():
            self._process.kill()
            self._process.join()


def _serve(request: Request, inbox: Connection, outbox: Connection, owner: str = _WINDOW) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    from assr_rig.session.runner import run_session  # the window's own process has no need of it

    pending: dict[type, Message] = {}
    fresh = threading.Condition()

    def post(message: Message) -> None:
        with fresh:
            pending[type(message)] = message
            fresh.notify()

    def send() -> None:  # only this thread waits for a window that is not reading
        with suppress(OSError):
            while True:
                with fresh:
                    fresh.wait_for(lambda: pending)
                    message = pending.pop(next(iter(pending)))
                is_last = isinstance(message, Finished | Refused)
                try:
                    outbox.send(message)
                except OSError:
                    raise
                except Exception as error:  # the thread lives on, since the results have yet to go this way
                    operator.send(Fault(failure_text(error)))
                    if is_last:
                        outbox.send(Refused(failure_text(error)))
                if is_last:
                    return

    def listen() -> None:
        try:
            while True:
                operator.send(inbox.recv())
        except (EOFError, OSError):
            operator.send(Fault(f"{owner} closed while the session was running."))
        except Exception as error:
            operator.send(Fault(failure_text(error)))

    operator = Operator(post, show_trace=post)
    signal.signal(signal.SIGTERM, lambda *_: operator.send(Fault("The session was ended by SIGTERM.")))
    if hasattr(signal, "SIGHUP"):  # a terminal that closes ends the owner, and the session must outlive it to fade
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    sender = threading.Thread(target=send, daemon=True)
    sender.start()
    threading.Thread(target=listen, daemon=True).start()
    try:
        post(Finished(run_session(request, operator)))
    except (InputError, RigError) as error:
        post(Refused(failure_text(error), error))
    except Exception as error:
        post(Refused(failure_text(error)))
    sender.join()
