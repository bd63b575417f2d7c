"""The participant's window: nothing but the question."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent, QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractSlider, QSizePolicy, QWidget

from assr_rig.gui.theme import theme
from assr_rig.gui.widgets import button, column, label, row
from assr_rig.hardware.events import Answer, Pause
from assr_rig.results.question import Question

_MOST_CHOICES = 4
_EDGE_PX = 30
_HINTS = {"choice": "Click it, or press its number.", "line": "Drag it, or use the arrow keys. Then press Enter."}


class Line(QAbstractSlider):
    """It has no scale and no visible end, so that only its own length counts."""

    def __init__(self) -> None:
        super().__init__(maximum=1000, singleStep=10, pageStep=100, orientation=Qt.Orientation.Horizontal)
        self.setAccessibleName("Length of the line")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.setValue(round(self.maximum() * (event.position().x() - _EDGE_PX) / (self.width() - 2 * _EDGE_PX)))

    def paintEvent(self, event: QPaintEvent) -> None:
        end = _EDGE_PX + (self.width() - 2 * _EDGE_PX) * self.value() // self.maximum()
        middle = self.height() // 2
        with QPainter(self) as painter:
            colour = QColor(theme().accent if self.isEnabled() else theme().line)
            painter.fillRect(_EDGE_PX, middle - 4, end - _EDGE_PX, 8, colour)
            painter.fillRect(end - 5, middle - 24, 10, 48, colour)


class ParticipantWindow(QWidget):
    sent = Signal(object)

    def __init__(self, parent: QWidget | None) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Listening task")
        self._number = 0
        self._answered = 0
        self.prompt = label(kind="title")
        self.feedback = label(kind="title")
        self.choices = [button(str(n), partial(self._answer, n)) for n in range(1, _MOST_CHOICES + 1)]
        for n, choice in enumerate(self.choices, 1):
            choice.setShortcut(str(n))
            choice.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
            choice.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.line = Line()
        self.next_button = button("Next", lambda: self._answer(self.line.value() / 10), "main")
        self.next_button.setShortcut("Return")
        self.line.valueChanged.connect(lambda: self.next_button.setEnabled(self.line.isEnabled()))
        for text in (self.prompt, self.feedback):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        answers = row(*self.choices, self.line)
        self.setLayout(column((self.prompt, 1), (answers, 3), row(None, self.next_button, None), (self.feedback, 1)))
        self.resize(900, 520)

    def show_question(self, question: Question | None) -> None:
        self._number = question.number if question else self._answered
        asking = question is not None and question.open and self._number != self._answered
        if question and asking:
            self.prompt.setText(f"{question.text} {_HINTS[question.kind]}")
        else:
            self.prompt.setText("Listen" if question else "")
        self.feedback.setText(question.feedback if question else "Please wait")
        for number, choice in enumerate(self.choices, 1):
            choice.setVisible(question is not None and number <= question.choices)
            choice.setEnabled(asking)
            lit = "background: #f2b632; color: black;" if question and number == question.playing else ""
            style = f"QPushButton {{ font-size: 48pt; {lit} }}"
            if choice.styleSheet() != style:
                choice.setStyleSheet(style)
        for part in (self.line, self.next_button):
            part.setVisible(question is not None and question.kind == "line")
        if asking != self.line.isEnabled() or not asking:
            self.line.setEnabled(asking)
            self.line.setValue(0)  # the last answer must not anchor the next
            self.next_button.setEnabled(False)
            self.line.setFocus()

    def _answer(self, value: float) -> None:
        self._answered = self._number
        self.line.setEnabled(False)
        self.next_button.setEnabled(False)
        self.sent.emit(Answer(value))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.sent.emit(Pause())
        event.accept()
