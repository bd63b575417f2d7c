"""A participant, or the operator, who answers in the terminal."""

import re
import sys
import threading
from collections.abc import Callable

from assr_rig.hardware.events import Answer, Event, Fault
from assr_rig.session.snapshot import Snapshot

_HINTS = {
    "choice": "Type 1 to {choices}, then Enter.",
    "line": "Type its length from 0 to 100, then Enter.",
    "clamp": "Then type 1 and Enter, or 0 to skip this run.",
}


class Keyboard:
    def __init__(self, send: Callable[[Event], None], show: Callable[[Snapshot], None]) -> None:
        self._send = send
        self._show = show
        self._told: set[tuple[int, str]] = set()
        self._kind = ""
        self._reader = threading.Thread(target=self._read, daemon=True)

    def show(self, snapshot: Snapshot) -> None:
        self._show(snapshot)
        question = snapshot.question
        if question is None or snapshot.results.simulated:
            return
        self._kind = question.kind
        if self._reader.ident is None:
            self._reader.start()
        hint = _HINTS[question.kind].format(choices=question.choices)
        text = f"{question.text} {hint}" if question.open else question.feedback
        if text and (question.number, text) not in self._told:
            self._told.add((question.number, text))
            print(text, file=sys.stderr, flush=True)

    def _read(self) -> None:
        # Unbuffered, since a thread that waits in the buffered reader would break the interpreter's exit.
        with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as keys:
            for line in keys:
                if re.fullmatch(rb"\d{1,3}([.,]\d+)?", line.strip()):
                    self._send(Answer(float(line.replace(b",", b"."))))
        nobody = Fault("This protocol needs a participant's answers. Run it in a terminal, or from the window.")
        self._send(Answer(0) if self._kind == "clamp" else nobody)
