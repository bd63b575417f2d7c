"""Every test of a session at a glance: ear and frequency across, level down."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from assr_rig.gui.theme import theme

Row = Mapping[str, Any]
KEY = "✓ present   – absent   ? undecided   ▶ playing   m masked"
_RANK = {"present": 3, None: 2, "inconclusive": 1, "absent": 0}


class Grid(QTableWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Tests by stimulus and level")
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setMinimumSectionSize(46)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setMinimumSectionSize(22)
        self.verticalHeader().setMaximumWidth(230)
        self._rows: list[str] = []
        self._columns: list[str] = []
        self._cells: dict[tuple[str, str], Row] = {}
        self._picked: tuple[str, str] | None = None
        self._followed = -1
        self.itemSelectionChanged.connect(self._pick)

    def forget(self) -> None:
        self._picked = None
        self.clearSelection()

    @property
    def chosen(self) -> Row:
        """The operator's choice, or else something that is playing. For an empty cell, only its stimulus."""
        if self._picked and self._picked[0] in self._rows and self._picked[1] in self._columns:
            return self._cells.get(self._picked) or {"stimulus": self._picked[1]}
        return max(
            self._cells.values(), key=lambda one: (bool(one.get("live")), one.get("decision") == "present"), default={}
        )

    def _pick(self) -> None:
        for index in self.selectedIndexes():
            self._picked = self._rows[index.row()], self._columns[index.column()]

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_rows()

    def _fit_rows(self) -> None:
        self.verticalHeader().setDefaultSectionSize(
            min(max(self.viewport().height() // max(self.rowCount(), 1), 22), 64)
        )

    def show_responses(self, responses: Sequence[Row]) -> None:
        shown = [one for one in responses if not one.get("superseded")]
        several = len({(one["condition"], one.get("repeat")) for one in shown}) > 1
        if not several:
            shown.sort(key=lambda one: one["level_db"])
        self._cells, playing = {}, set()
        for one in shown:
            run = f" #{one['repeat']}" if "repeat" in one else ""
            key = f"{one['condition']}{run}, {one['level']}" if several else one["level"], one["stimulus"]
            playing |= {key} if one.get("live") else set()
            # Of several channels, or masked and unmasked, the most telling is shown.
            self._cells[key] = max(self._cells.get(key, one), one, key=_weight)
        stimuli = {one["stimulus"]: one for one in responses if not one.get("superseded")}
        self._rows, self._columns = list(dict.fromkeys(row for row, _ in self._cells)), list(stimuli)
        self.blockSignals(True)
        self.setRowCount(len(self._rows))
        self.setColumnCount(len(self._columns))
        self.setVerticalHeaderLabels(self._rows)
        self._fit_rows()
        for n, (name, one) in enumerate(stimuli.items()):
            hz = one.get("carrier_hz")
            header = QTableWidgetItem(
                f"{one['ear'][0].upper()}\n" + (name[:10] if several or not hz else _short_hz(hz))
            )
            header.setForeground(QColor(theme().ears[one["ear"]]))
            self.setHorizontalHeaderItem(n, header)
            for m, row in enumerate(self._rows):
                self._paint(m, n, self._cells.get((row, name)), (row, name) in playing)
        if playing and not self._picked and (at := max(self._rows.index(row) for row, _ in playing)) != self._followed:
            self._followed = at
            self.scrollTo(self.model().index(at, 0))
        if self._picked and self._picked[0] in self._rows and self._picked[1] in self._columns:
            self.setCurrentCell(self._rows.index(self._picked[0]), self._columns.index(self._picked[1]))
        self.blockSignals(False)

    def _paint(self, row: int, column: int, response: Row | None, playing: bool) -> None:
        if (item := self.item(row, column)) is None:
            self.setItem(row, column, item := QTableWidgetItem())
            font = self.font()
            font.setPointSizeF(1.2 * font.pointSizeF())
            font.setBold(True)
            item.setFont(font)
            item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
        decision = response.get("decision") if response else None
        sign = {"present": "✓", "absent": "–"}.get(
            decision or "", "?" * bool(response and response["averaged_s"] and not playing)
        )
        item.setText("▶" * playing + sign + "m" * bool(response and response.get("masked")))
        colour = {"present": theme().good, "absent": theme().line}.get(decision or "")
        item.setBackground(QBrush(QColor(colour)) if colour else QBrush())


def _short_hz(hz: float) -> str:
    return f"{hz / 1000:.2g}k" if hz >= 995 else f"{round(hz, -1):g}"


def _weight(response: Row) -> tuple[bool, int, bool]:
    decision = response.get("decision")
    return (
        bool(response.get("masked")) and decision in ("present", "absent"),
        _RANK[decision],
        bool(response.get("live")),
    )
