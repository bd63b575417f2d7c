"""The participant's window: nothing but the question."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from assr_rig.gui.widgets import button, column, label, row
from assr_rig.hardware.events import Answer, Pause

_MOST_CHOICES = 4


class ParticipantWindow(QWidget):
    sent = Signal(object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Listening task")
        self._answered = self._number = 0
        self.prompt, self.feedback = label(kind="title"), label(kind="title")
        self.choices = [button(str(n), partial(self._answer, n)) for n in range(1, _MOST_CHOICES + 1)]
        for n, choice in enumerate(self.choices, 1):
            choice.setShortcut(str(n))
            choice.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
            choice.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for text in (self.prompt, self.feedback):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(column((self.prompt, 1), (row(*self.choices), 3), (self.feedback, 1)))
        self.resize(900, 520)

    def show_question(self, question: dict[str, Any] | None) -> None:
        question = question or {
            "number": self._answered,
            "choices": 0,
            "playing": None,
            "open": False,
            "feedback": "Please wait",
        }
        self._number = question["number"]
        asking = question["open"] and self._number != self._answered
        self.prompt.setText(
            "Which sound had a gap? Click it, or press its number." if asking else "Listen" * bool(question["choices"])
        )
        self.feedback.setText(question["feedback"])
        for n, choice in enumerate(self.choices, 1):
            choice.setVisible(n <= question["choices"])
            choice.setEnabled(asking)
            lit = "background: #f2b632; color: black;" * (n == question["playing"])
            if choice.styleSheet() != (style := f"QPushButton {{ font-size: 48pt; {lit} }}"):
                choice.setStyleSheet(style)

    def _answer(self, n: int) -> None:
        self._answered = self._number
        self.sent.emit(Answer(n))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.sent.emit(Pause())
        event.accept()
