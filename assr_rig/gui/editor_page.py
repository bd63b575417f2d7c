"""Writing a protocol: its problems as one types, its conditions and sounds, and a dry run."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QListWidget, QMessageBox

from assr_rig.cells.text_table import STIMULUS_TITLES
from assr_rig.errors import InputError
from assr_rig.files.shipped import find, is_shipped, known, own_folder
from assr_rig.files.text import read_text, save_text
from assr_rig.files.user import home
from assr_rig.gui.code_edit import CodeEdit
from assr_rig.gui.page import Page
from assr_rig.gui.patients.records import DRY_RUN_ID
from assr_rig.gui.plots import Plot
from assr_rig.gui.settings import Settings
from assr_rig.gui.theme import theme
from assr_rig.gui.widgets import Picker, Table, button, column, label, row
from assr_rig.session.request import Request

if TYPE_CHECKING:
    from assr_rig.stimuli.stimulus import Stimulus
    from assr_rig.workflows.check import ProtocolSummary
    from assr_rig.workflows.preview import Preview

_TYPING_MS = 300
_SHOWN_ROWS = 500


class _Checked(NamedTuple):
    errors: Sequence[str]
    summary: "ProtocolSummary | None"
    """`None` for a text that cannot be read as a protocol."""


def _checked(path: Path, text: str, rig: str) -> _Checked:
    from assr_rig.files.document import Document
    from assr_rig.paradigms.loader import protocol_from
    from assr_rig.workflows.check import summarise

    try:
        summary = summarise(protocol_from(Document.parse(path, text)), rig)
    except InputError as error:
        return _Checked(error.messages, None)
    return _Checked(summary.errors, summary)


class EditorPage(Page):
    requested = Signal(object)

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.path: Path | None = None
        self._saved_text = ""
        self._stimuli: list[Stimulus] = []
        self.edit, self.problems, self.table = CodeEdit(), QListWidget(), Table(STIMULUS_TITLES)
        self.problems.setWordWrap(True)
        self.name, self.state, self.source = label(kind="heading"), label(), Picker()
        self.waveform, self.spectrum = (
            Plot("Waveform", "Time (ms)", "mPa"),
            Plot("Spectrum", "Frequency (kHz)", "dB SPL"),
        )
        self._waveform_curve = self.waveform.curve()
        self._spectrum_curve = self.spectrum.curve()
        self.save_button, self.run_button = (
            button("&Save", self.save),
            button("&Dry run on the virtual rig", self._dry_run, "main"),
        )
        self._timer = QTimer(self, singleShot=True, interval=_TYPING_MS)
        self._timer.timeout.connect(self._check)
        self.edit.textChanged.connect(self._timer.start)
        self.source.activated.connect(lambda: self.open(known("protocol")[self.source.value]))
        self.problems.itemClicked.connect(self._jump)
        self.problems.itemActivated.connect(self._jump)
        self.table.currentCellChanged.connect(self._preview)
        opening = button("Open a file ...", self._choose)
        tools = row(
            label("Start from", wrap=False),
            self.source,
            opening,
            self.save_button,
            button("Save a copy ...", partial(self.save, copy=True)),
            None,
            self.run_button,
        )
        self.source.setMinimumContentsLength(22)
        left = column(self.name, (self.edit, 4), self.state, (self.problems, 1))
        self.lay_out(tools, (row((left, 1), (column((self.table, 1), (row(self.waveform, self.spectrum), 1)), 1)), 1))

    def enter(self) -> None:
        self.source.offer(known("protocol"), self.source.value or self.settings.text("protocol"))
        if self.path is None and self.settings.text("draft"):
            self.path = Path(self.settings.text("draft_path"))
            self.edit.setPlainText(self.settings.text("draft"))
        elif self.path is None:
            self.open(find("protocol", self.source.value))

    @property
    def unsaved(self) -> bool:
        return self.edit.toPlainText() != self._saved_text

    def keep_draft(self) -> None:
        """What is unsaved comes back at the next launch."""
        if self.path:
            self.settings.setValue("draft", self.edit.toPlainText() if self.unsaved else "")
            self.settings.setValue("draft_path", str(self.path))

    def open(self, path: Path) -> None:
        if (
            self.unsaved
            and QMessageBox.question(self, "Unsaved changes", "Discard the changes to this protocol?")
            != QMessageBox.StandardButton.Yes
        ):
            return
        try:
            self.edit.setPlainText(read_text(path))
            self.path, self._saved_text = path, self.edit.toPlainText()
        except InputError as error:
            self.notice.say(str(error))

    def _choose(self) -> None:
        if path := self.ask_to_open("Open a protocol", "*.yaml *.yml"):
            self.open(path)

    def save(self, *, copy: bool = False) -> None:
        """A shipped protocol is only ever saved as a copy, by default among the user's own."""
        path = self.path
        if path and (copy or is_shipped(path)):
            own_folder("protocol").mkdir(parents=True, exist_ok=True)
            path = self.ask_to_save("Save the protocol", own_folder("protocol") / f"my-{path.name}")
        try:
            if path and is_shipped(path):
                raise InputError(f"{path.parent} holds the shipped protocols. Save yours elsewhere.")
            if path:
                save_text(path, self.edit.toPlainText())
                self.path, self._saved_text = path, self.edit.toPlainText()
                self._check()
        except InputError as error:
            self.notice.say(str(error))

    def _check(self) -> None:
        path, text, rig = self.path, self.edit.toPlainText(), self.settings.text("rig", "virtual")
        if path is None or self.worker.busy:
            self._timer.start()
            return

        self.keep_draft()
        name = path.name
        if is_shipped(path):
            name += " (shipped: Save makes a copy)"
        if self.unsaved:
            name += " (unsaved)"
        self.name.setText(name)
        self.do(partial(_checked, path, text, rig), self._show_checked)

    def _show_checked(self, checked: _Checked) -> None:
        summary = checked.summary
        messages = [f"Error, {error}" for error in checked.errors]
        if summary:
            messages += [f"Warning, {warning}" for warning in summary.warnings]
        texts = [message.replace(f"{self.path}:", "line ", 1) for message in messages]
        self.problems.clear()
        self.problems.addItems(texts[:_SHOWN_ROWS])
        self.problems.setVisible(bool(texts))
        self.edit.mark({line for text in texts if (line := _line_of(text))})
        self.run_button.setEnabled(not checked.errors)
        if summary and not checked.errors:
            self.state.setText(f"✓ No errors. {summary.duration}")
        else:
            self.state.setText(f"✗ {len(checked.errors)} error(s)")
        if summary:  # while the text is broken, the last good table stays
            self._stimuli = summary.stimuli[:_SHOWN_ROWS]
            self.table.fill(summary.stimulus_rows()[:_SHOWN_ROWS])
            self.table.selectRow(max(self.table.currentRow(), 0))
            self._preview()

    def _jump(self, item: Any) -> None:
        if line := _line_of(item.text()):
            self.edit.go_to(line)

    def _preview(self) -> None:
        def preview(stimulus: "Stimulus") -> "Preview":
            from assr_rig.workflows.preview import preview

            return preview(stimulus)

        def draw(found: "Preview") -> None:
            pen = pg.mkPen(theme().accent)
            self._waveform_curve.setData(found.times_ms, found.pressure_mpa, pen=pen)
            self._spectrum_curve.setData(found.frequencies_khz, found.levels_db_spl, pen=pen)

        if 0 <= self.table.currentRow() < len(self._stimuli):
            self.worker.run(partial(preview, self._stimuli[self.table.currentRow()]), draw)

    def _dry_run(self) -> None:
        if self.path:
            text = self.edit.toPlainText()
            self.requested.emit(
                Request(
                    self.path, "virtual", DRY_RUN_ID, home() / "dry-runs", speed=40, allow_loud=True, protocol_text=text
                )
            )


def _line_of(text: str) -> int | None:
    return int(match[1]) if (match := re.match(r"\w+, line (\d+)", text)) else None
