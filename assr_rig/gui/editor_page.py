"""Writing a protocol: its problems as one types, its conditions and sounds, and a dry run."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QListWidget, QMessageBox

from assr_rig.errors import InputError
from assr_rig.files.shipped import find, is_shipped, known, own_folder
from assr_rig.files.text import read_text, save_text
from assr_rig.files.user import home
from assr_rig.gui.code_edit import CodeEdit
from assr_rig.gui.page import Page
from assr_rig.gui.plots import Plot
from assr_rig.gui.settings import Settings
from assr_rig.gui.theme import theme
from assr_rig.gui.widgets import Picker, Table, button, column, label, row
from assr_rig.session.request import Request
from assr_rig.wording import STIMULUS_COLUMNS, duration_text, stimulus_cells

_TYPING_MS = 300
_SHOWN_ROWS = 500


class EditorPage(Page):
    requested = Signal(object)

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.path: Path | None = None
        self._saved_text, self._stimuli = "", list[dict[str, Any]]()
        self.edit, self.problems, self.table = CodeEdit(), QListWidget(), Table(STIMULUS_COLUMNS)
        self.problems.setWordWrap(True)
        self.name, self.state, self.source = label(kind="heading"), label(), Picker()
        self.waveform, self.spectrum = (
            Plot("Waveform", "Time (ms)", "mPa"),
            Plot("Spectrum", "Frequency (kHz)", "dB SPL"),
        )
        self._curves = self.waveform.curve(), self.spectrum.curve()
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

        def check() -> dict[str, Any]:
            from assr_rig.workflows.check import summarise_text

            return summarise_text(path, text, rig)

        self.keep_draft()
        self.name.setText(path.name + " (shipped: Save makes a copy)" * is_shipped(path) + " (unsaved)" * self.unsaved)
        self.do(check, self._show_summary)

    def _show_summary(self, summary: dict[str, Any]) -> None:
        texts = [
            f"{kind}, {text.replace(f'{self.path}:', 'line ', 1)}"
            for kind in ("Error", "Warning")
            for text in summary[f"{kind.lower()}s"]
        ]
        self.problems.clear()
        self.problems.addItems(texts[:_SHOWN_ROWS])
        self.problems.setVisible(bool(texts))
        self.edit.mark({line for text in texts if (line := _line_of(text))})
        self.run_button.setEnabled(not summary["errors"])
        self.state.setText(
            f"✗ {len(summary['errors'])} error(s)" if summary["errors"] else f"✓ No errors. {duration_text(summary)}"
        )
        if "conditions" in summary:  # while the text is broken, the last good table stays
            pairs = [(condition, one) for condition in summary["conditions"] for one in condition["stimuli"]][
                :_SHOWN_ROWS
            ]
            self._stimuli = [one for _, one in pairs]
            self.table.fill([stimulus_cells(*pair) for pair in pairs])
            self.table.selectRow(max(self.table.currentRow(), 0))
            self._preview()

    def _jump(self, item: Any) -> None:
        if line := _line_of(item.text()):
            self.edit.go_to(line)

    def _preview(self) -> None:
        def preview(stimulus: dict[str, Any]) -> Any:
            from assr_rig.workflows.render import preview

            return preview(stimulus)

        def draw(found: Any) -> None:
            for curve, (x, y) in zip(self._curves, found, strict=True):
                curve.setData(x, y, pen=pg.mkPen(theme().accent))

        if 0 <= self.table.currentRow() < len(self._stimuli):
            self.worker.run(partial(preview, self._stimuli[self.table.currentRow()]), draw)

    def _dry_run(self) -> None:
        if self.path:
            text = self.edit.toPlainText()
            self.requested.emit(
                Request(
                    self.path, "virtual", "dry run", home() / "dry-runs", speed=40, allow_loud=True, protocol_text=text
                )
            )


def _line_of(text: str) -> int | None:
    return int(match[1]) if (match := re.match(r"\w+, line (\d+)", text)) else None
