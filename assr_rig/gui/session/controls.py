"""What the operator can do while a session runs."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDoubleSpinBox, QLineEdit, QWidget

from assr_rig.gui.session.grid import Choice
from assr_rig.gui.widgets import button, label, panel, row
from assr_rig.hardware import events
from assr_rig.session.snapshot import Snapshot

_ACTIONS: dict[events.OverrideAction, str] = {
    "level": "Set &level",
    "extend": "&Extend",
    "repeat": "&Repeat",
    "skip": "S&kip",
}
_FIRST_LEVEL_DB = 50.0
"""Softer than speech. Every session begins with this in the box."""
_UNASKED_RISE_DB = 20.0
"""The largest step up that the search itself takes."""
_UNASKED_LEVEL_DB = 80.0
"""A judgement: above this, even a small rise can wake a sleeper or hurt an ear that hears."""


class Controls(QWidget):
    sent = Signal(object)
    level_set = Signal(str)
    """The name of the stimulus."""

    def __init__(self) -> None:
        super().__init__()
        self._snapshot: Snapshot | None = None
        self._choice = Choice()
        self._asked: events.Override | None = None
        """A loud level that waits for the operator's word."""
        self.pause_button = button("&Pause", self._toggle_pause, "main")
        self.target = label(wrap=False)
        self.level = QDoubleSpinBox(minimum=-10, maximum=120, decimals=0, singleStep=5, suffix=" dB")
        self.buttons = {action: button(text, partial(self._override, action)) for action, text in _ACTIONS.items()}
        self._actions = panel(row(self.target, self.level, *self.buttons.values()))
        # Not a dialog, which would block Pause and STOP. Yes lies far from where a second click would land.
        self.question = label(kind="notice", wrap=False)
        self.yes_button = button("&Yes, play it", partial(self._answer, agreed=True))
        self.no_button = button("&No", partial(self._answer, agreed=False))
        self._prompt = panel(row((self.question, 1), self.yes_button, self.no_button))
        self.note = QLineEdit(placeholderText="Add a note, then Enter", maxLength=1000)
        self.note.returnPressed.connect(self._add_note)
        layout = row(self.pause_button, self._actions, (self._prompt, 1), (self.note, 1))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.reset()

    def reset(self) -> None:
        """Nothing of one session is left for the next."""
        self.level.setValue(_FIRST_LEVEL_DB)
        self.note.clear()
        self._ask(None)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self.pause_button.setText("Res&ume" if snapshot.paused else "&Pause")
        self._refresh()

    def aim_at(self, choice: Choice) -> None:
        self._choice = choice
        level = "" if choice.level_db is None else f", {choice.level_db:g} dB"
        self.target.setText(f"  {choice.stimulus[:20]}{level}:")
        self._refresh()

    def _refresh(self) -> None:
        snapshot = self._snapshot
        self._prompt.setVisible(self._asked is not None)
        self.note.setVisible(self._asked is None)
        self._actions.setVisible(self._asked is None and snapshot is not None and snapshot.results.clock.has_eeg)
        sets_levels = snapshot is not None and snapshot.sets_levels
        for action, control in self.buttons.items():
            control.setEnabled(not self._choice.is_over if sets_levels else action in ("extend", "skip"))
        self.level.setEnabled(sets_levels)

    def _toggle_pause(self) -> None:
        self.sent.emit(events.Resume() if self._snapshot and self._snapshot.paused else events.Pause())

    def _override(self, action: events.OverrideAction) -> None:
        choice = self._choice
        if not choice.stimulus:
            return
        level_db = None
        if action == "level":
            level_db = self.level.value()
        elif action != "skip" and self._snapshot and self._snapshot.sets_levels:
            level_db = choice.level_db
        event = events.Override(choice.stimulus, action, level_db)
        rise_db = 0.0 if level_db is None or choice.playing_db is None else level_db - choice.playing_db
        if rise_db > _UNASKED_RISE_DB or (rise_db > 0 and (level_db or 0) > _UNASKED_LEVEL_DB):
            self.question.setText(f"Play {choice.stimulus[:20]} at {level_db:g} dB? That is {rise_db:g} dB louder.")
            self._ask(event)
        else:
            self._send(event)

    def _ask(self, event: events.Override | None) -> None:
        self._asked = event
        self._refresh()
        if event:
            self.no_button.setFocus()

    def _answer(self, *, agreed: bool) -> None:
        event = self._asked
        self._ask(None)
        if event and agreed:
            self._send(event)

    def _send(self, event: events.Override) -> None:
        self.sent.emit(event)
        if event.action == "level":
            self.level_set.emit(event.stimulus)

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
