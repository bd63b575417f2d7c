"""Past sessions."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QLineEdit

from assr_rig.gui.page import Page
from assr_rig.gui.settings import Settings
from assr_rig.gui.widgets import Table, button, label, row
from assr_rig.session.snapshot import Snapshot
from assr_rig.wording import minutes_text, status_text

if TYPE_CHECKING:
    from assr_rig.storage.session_folder import SessionFolder

Entry = tuple[Path, tuple[str, ...]]


class LibraryPage(Page):
    opened = Signal(object)

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._entries: list[Entry] = []
        self._shown: list[Entry] = []
        self.search = QLineEdit(
            placeholderText="Search by subject, date, protocol, operator, status or note", clearButtonEnabled=True
        )
        self.table, self.where = (
            Table(("Date", "Subject", "Protocol", "Status", "Time", "Rig", "Operator", "Notes")),
            label(kind="faint"),
        )
        self.open_button = button("&Open", self._open, "main")
        self.search.textChanged.connect(self._filter)
        self.table.cellActivated.connect(self._open)
        self.lay_out(
            label("Sessions", "title"),
            self.search,
            (self.table, 1),
            row((self.where, 1), button("Change the folder ...", self._change_folder), self.open_button),
        )

    def enter(self) -> None:
        self.search.setFocus()
        self.do(partial(_entries, self.settings.out), self._offer)

    def _offer(self, entries: list[Entry]) -> None:
        self._entries = entries
        self._filter()

    def _filter(self) -> None:
        words = self.search.text().casefold().split()
        self._shown = [entry for entry in self._entries if all(word in " ".join(entry[1]).casefold() for word in words)]
        self.table.fill([[text[:80] for text in cells] for _, cells in self._shown[:2000]])
        self.table.selectRow(0)
        self.open_button.setEnabled(bool(self._shown))
        self.where.setText(f"{len(self._shown)} of {len(self._entries)} sessions in {self.settings.out}")

    def _change_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Where sessions are kept", str(self.settings.out)):
            self.settings.setValue("sessions", folder)
            self.enter()

    def _open(self) -> None:
        def reopen(path: Path) -> Snapshot:
            from assr_rig.session import replay

            return replay.reopen(path, self.worker.progress)

        if self._shown and not self.worker.busy:
            self.do(partial(reopen, self._shown[max(self.table.currentRow(), 0)][0]), self.opened.emit)


def _entries(out: Path) -> list[Entry]:
    from assr_rig.storage.session_folder import all_sessions

    return [(folder.path, _cells(folder)) for folder in all_sessions(out)]


def _cells(folder: "SessionFolder") -> tuple[str, ...]:
    header = folder.header
    date = f"{header.started_at:%Y-%m-%d %H:%M}"
    outline = folder.read_outline()
    duration = "" if outline.test_time_s is None else minutes_text(outline.test_time_s)
    rig = f"{outline.rig} (simulated)" if outline.simulated else outline.rig
    notes = "; ".join(note.note for note in outline.notes if note.note)
    status = status_text(outline.status, outline.thresholds)
    return date, header.subject, outline.protocol, status, duration, rig, header.operator, notes
