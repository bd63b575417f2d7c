"""What the operator can do while a session runs."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDoubleSpinBox, QLineEdit, QWidget

from assr_rig.gui.widgets import button, label, row
from assr_rig.hardware import events
from assr_rig.session.snapshot import Snapshot

_ACTIONS: dict[events.OverrideAction, str] = {
    "level": "Set &level",
    "extend": "&Extend",
    "repeat": "&Repeat",
    "skip": "S&kip",
}


class Controls(QWidget):
    sent = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._paused = False
        self._stimulus = ""
        self.pause_button = button("&Pause", self._toggle_pause, "main")
        self.target = label(wrap=False)
        self.level = QDoubleSpinBox(minimum=-10, maximum=120, decimals=0, singleStep=5, suffix=" dB", value=50)
        self.buttons = {action: button(text, partial(self._override, action)) for action, text in _ACTIONS.items()}
        self.note = QLineEdit(placeholderText="Add a note, then Enter", maxLength=1000)
        self.note.returnPressed.connect(self._add_note)
        layout = row(self.pause_button, self.target, self.level, *self.buttons.values(), (self.note, 1))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self._paused = snapshot.paused
        self.pause_button.setText("Res&ume" if snapshot.paused else "&Pause")
        for control in (self.target, self.level, *self.buttons.values()):
            control.setVisible(snapshot.results.clock.has_eeg)
        for action, control in self.buttons.items():
            control.setEnabled(snapshot.sets_levels or action not in ("level", "repeat"))
        self.level.setEnabled(snapshot.sets_levels)

    def aim_at(self, stimulus: str) -> None:
        self._stimulus = stimulus
        self.target.setText(f"  {stimulus[:20]}:")

    def _toggle_pause(self) -> None:
        self.sent.emit(events.Resume() if self._paused else events.Pause())

    def _override(self, action: events.OverrideAction) -> None:
        if self._stimulus:
            level_db = self.level.value() if action == "level" else None
            self.sent.emit(events.Override(self._stimulus, action, level_db))

    def _add_note(self) -> None:
        if text := self.note.text().strip():
            self.sent.emit(events.Note(text))
            self.note.clear()


class ClampPrompt(QWidget):
    """Asks the operator to clamp the earphones' tubes."""

    sent = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.text = label(kind="title")
        self.done_button = button("&Done", lambda: self.sent.emit(events.Answer(1)), "main")
        skip_button = button("Skip this run", lambda: self.sent.emit(events.Answer(0)))
        layout = row((self.text, 1), self.done_button, skip_button)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
