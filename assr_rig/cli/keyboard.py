"""A participant who answers in the terminal."""

import sys
import threading
from collections.abc import Callable

from assr_rig.hardware.events import Answer, Event, Fault
from assr_rig.session.snapshot import Snapshot


class Keyboard:
    def __init__(self, send: Callable[[Event], None], show: Callable[[Snapshot], None]) -> None:
        self._send, self._show = send, show
        self._told: set[tuple[int, str]] = set()
        self._reader = threading.Thread(target=self._read, daemon=True)

    def show(self, snapshot: Snapshot) -> None:
        self._show(snapshot)
        if (question := snapshot.question) is None or snapshot.results["simulated"]:
            return
        if self._reader.ident is None:
            self._reader.start()
        prompt = f"Which sound had a gap? Type 1 to {question['choices']}, then Enter."
        if (text := prompt if question["open"] else question["feedback"]) and (
            question["number"],
            text,
        ) not in self._told:
            self._told.add((question["number"], text))
            print(text, file=sys.stderr, flush=True)

    def _read(self) -> None:
        # Unbuffered, since a thread that waits in the buffered reader would break the interpreter's exit.
        with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as keys:
            for line in keys:
                if line.strip().isdigit():
                    self._send(Answer(int(line.strip()[:3])))
        self._send(Fault("This protocol needs a participant's answers. Run it in a terminal, or from the window."))
