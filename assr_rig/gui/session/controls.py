"""What the operator can do while a session runs."""

import math
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from assr_rig.audiometry.jumps import jump_warning
from assr_rig.gui.session.grid import Choice
from assr_rig.gui.widgets import button, field, label, panel, row
from assr_rig.hardware import events
from assr_rig.results.session import SessionResults
from assr_rig.session.snapshot import Snapshot

_ACTIONS: dict[events.OverrideAction, str] = {
    "level": "Set &level",
    "extend": "&Extend",
    "repeat": "&Repeat",
    "skip": "S&kip",
}
_FIRST_LEVEL_DB = 50.0
"""Softer than speech. Every session begins with this in the box."""
_MOST_LEVEL_DB = 120.0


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
        self.level = QDoubleSpinBox(minimum=-10, maximum=_MOST_LEVEL_DB, decimals=0, singleStep=5, suffix=" dB")
        self.buttons = {action: button(text, partial(self._override, action)) for action, text in _ACTIONS.items()}
        self._actions = panel(row(self.target, self.level, *self.buttons.values()))
        # Not a dialog, which would block Pause and STOP. Yes lies far from where a second click would land.
        self.question = label(kind="notice")
        self.yes_button = button("&Yes, play it", partial(self._answer, agreed=True))
        self.no_button = button("&No", partial(self._answer, agreed=False))
        self._prompt = panel(row((self.question, 1), self.yes_button, self.no_button))
        self.note = field(hint="Add a note, then Enter")
        self.note.setMaxLength(1000)
        self.note.returnPressed.connect(self._add_note)
        layout = row(self.pause_button, self._actions, (self._prompt, 1), (self.note, 1))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.reset()

    def reset(self) -> None:
        """Nothing of one session is left for the next."""
        self._snapshot = None
        self._choice = Choice()
        self.target.clear()
        self.level.setMaximum(_MOST_LEVEL_DB)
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
        self.target.setText(f"  {choice.stimulus[:20]}{level}:" if choice.stimulus else "")
        self._refresh()

    def _refresh(self) -> None:
        snapshot = self._snapshot
        self._prompt.setVisible(self._asked is not None)
        self.note.setVisible(self._asked is None)
        self._actions.setVisible(self._asked is None and snapshot is not None and snapshot.results.clock.has_eeg)
        sets_levels = snapshot is not None and snapshot.sets_levels
        is_abr = snapshot is not None and bool(snapshot.results.abr_series)
        for action, control in self.buttons.items():
            is_offered = sets_levels or action in ("extend", "skip")
            control.setEnabled(is_offered and not (self._choice.is_over and (sets_levels or is_abr)))
            control.setVisible(is_offered or not is_abr)
        self.level.setVisible(sets_levels or not is_abr)
        self.level.setEnabled(sets_levels)
        if snapshot:
            self._limit_level(snapshot.results)

    def _limit_level(self, results: SessionResults) -> None:
        """The age's limit is a hearing level. A level in SPL is left for the session to judge."""
        own = (response for response in results.responses if response.stimulus == self._choice.stimulus)
        unit = next((response.level.partition(" ")[2] for response in own), "dB")
        limit_db = results.age.limit_db_hl if results.age else None
        most_db = _MOST_LEVEL_DB if limit_db is None or "SPL" in unit else math.floor(limit_db)
        if (most_db, f" {unit}") != (
            self.level.maximum(),
            self.level.suffix(),
        ):  # setting them undoes typing
            self.level.setMaximum(most_db)
            self.level.setSuffix(f" {unit}")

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
        last = self._snapshot.sounds.get(choice.stimulus) if self._snapshot else None
        if level_db is not None and (warning := jump_warning(level_db, last.level_db if last else None)):
            self.question.setText(f"Play {choice.stimulus[:20]} at {level_db:g} dB? {warning}")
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
            self._send(replace(event, confirmed=True))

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
