"""Every test of a session at a glance: ear and frequency across, level down."""

import html
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableWidget, QTableWidgetItem

from assr_rig.cells import DECISION, level_text, threshold_cells
from assr_rig.gui.theme import theme
from assr_rig.report.levels import LevelMark, Outcome, level_marks
from assr_rig.results.responses import StimulusResponse
from assr_rig.results.thresholds import Threshold
from assr_rig.wording import reason_text, threshold_names

KEY = "✓ present   – absent   ? undecided   · brief   ▶ playing   m masked"
SEARCH_KEY = f"{KEY}\nFramed: the threshold rests on it   ✓? unconfirmed   (✓) not counted"
_SIGNS: dict[Outcome, str] = {
    "present": "✓",
    "unconfirmed": "✓?",
    "not counted": "(✓)",
    "absent": "–",
    "undecided": "?",
    "brief": "·",
}
FRAME_ROLE = Qt.ItemDataRole.UserRole
"""The colour of a cell's frame, if it has one."""
_LEAST_ROW_PX = 17
_MOST_ROW_PX = 64


class _Cell(NamedTuple):
    row: str
    stimulus: str


class Choice(NamedTuple):
    stimulus: str = ""
    response: StimulusResponse | None = None
    """`None` for a level at which the stimulus was not tried."""
    level_db: float | None = None
    """Of the test that the operator chose. `None` means whichever level the stimulus is at."""
    playing_db: float | None = None
    """The stimulus's level now; while it is silent, the highest that it has had."""
    is_over: bool = False
    """It belongs to a condition that has been left."""
    threshold: Threshold | None = None


class _Pick(NamedTuple):
    stimulus: str
    row: str | None = None
    """`None` follows the stimulus from level to level."""
    response: StimulusResponse | None = None
    """As it was when it was picked, since its row may go."""


class _Framer(QStyledItemDelegate):
    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().paint(painter, option, index)
        if colour := index.data(FRAME_ROLE):
            painter.save()
            painter.setPen(QPen(QColor(colour), 2))
            painter.drawRect(option.rect.adjusted(1, 1, -1, -1))
            painter.restore()


class Grid(QTableWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Tests by stimulus and level")
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setItemDelegate(_Framer(self))
        self.setWordWrap(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setMinimumSectionSize(46)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setMinimumSectionSize(_LEAST_ROW_PX)
        self.verticalHeader().setMaximumWidth(230)
        self._rows: list[str] = []
        self._stimuli: list[str] = []
        self._marks: dict[_Cell, LevelMark] = {}
        self._thresholds: dict[str, Threshold] = {}
        self._running: list[StimulusResponse] = []
        """Those of the latest condition."""
        self._picked = _Pick("")
        self._followed_row = -1
        self.itemSelectionChanged.connect(self._pick)

    def forget(self) -> None:
        self.follow("")

    def follow(self, stimulus: str) -> None:
        """Chooses this stimulus at whatever level it is."""
        self._picked = _Pick(stimulus)
        self.clearSelection()

    @property
    def chosen(self) -> Choice:
        """It stays where it is, whatever the search does."""
        stimulus, row, picked = self._picked
        own = [response for response in self._running if response.stimulus == stimulus]
        loudest = max(own, key=lambda response: (response.display.live, response.level_db), default=None)
        playing_db = loudest.level_db if loudest else None
        threshold = self._thresholds.get(stimulus)
        if row is None:
            marks = [mark for cell, mark in self._marks.items() if cell.stimulus == stimulus]
            return Choice(
                stimulus, _shown(max(marks, key=_interest, default=None)), None, playing_db, not own, threshold
            )
        is_over = not own or (picked is not None and _run(picked) != _run(own[0]))
        level_db = picked.level_db if picked else None
        return Choice(stimulus, _shown(self._marks.get(_Cell(row, stimulus))), level_db, playing_db, is_over, threshold)

    def _pick(self) -> None:
        for index in self.selectedIndexes():
            cell = _Cell(self._rows[index.row()], self._stimuli[index.column()])
            self._picked = _Pick(cell.stimulus, cell.row, _shown(self._marks.get(cell)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_rows()

    def _fit_rows(self) -> None:
        share_px = self.viewport().height() // max(self.rowCount(), 1)
        self.verticalHeader().setDefaultSectionSize(min(max(share_px, _LEAST_ROW_PX), _MOST_ROW_PX))

    def show_responses(self, responses: Sequence[StimulusResponse], thresholds: Sequence[Threshold] = ()) -> None:
        """Takes those that still count."""
        several_runs = len({_run(response) for response in responses}) > 1
        self._running = [response for response in responses if _run(response) == _run(responses[-1])]
        self._thresholds = {threshold.stimulus: threshold for threshold in thresholds}
        marks = level_marks(responses, thresholds)
        if not several_runs:
            marks.sort(key=lambda mark: mark.response.level_db)
        self._marks = {_cell_of(mark.response, several_runs): mark for mark in marks}
        by_stimulus = {response.stimulus: response for response in responses}
        self._rows = list(dict.fromkeys(cell.row for cell in self._marks))
        self._stimuli = list(by_stimulus)
        self.blockSignals(True)
        self.setRowCount(len(self._rows))
        self.setColumnCount(len(self._stimuli))
        self.setVerticalHeaderLabels(self._rows)
        self._fit_rows()
        for column, response in enumerate(by_stimulus.values()):
            threshold = self._thresholds.get(response.stimulus)
            self.setHorizontalHeaderItem(column, _header(response, threshold, by_name=several_runs))
            for row, title in enumerate(self._rows):
                self._paint(row, column, self._marks.get(_Cell(title, response.stimulus)))
        self._show_pick({cell for cell, mark in self._marks.items() if mark.playing})
        self.blockSignals(False)

    def _show_pick(self, playing: set[_Cell]) -> None:
        stimulus, row, _ = self._picked
        if row in self._rows and stimulus in self._stimuli:
            self.setCurrentCell(self._rows.index(row), self._stimuli.index(stimulus))
            return
        self.clearSelection()
        if row is not None:
            return
        if playing:
            self._scroll_to(max(self._rows.index(cell.row) for cell in playing))
        running = [response.stimulus for response in self._running]
        candidates = [cell.stimulus for cell in playing if cell.stimulus not in running] + running
        if candidates and stimulus not in candidates:  # at the start, and with each new condition
            self._picked = _Pick(min(candidates, key=self._stimuli.index))

    def _scroll_to(self, row: int) -> None:
        if row != self._followed_row:
            self._followed_row = row
            self.scrollTo(self.model().index(row, 0))

    def _paint(self, row: int, column: int, mark: LevelMark | None) -> None:
        item = self.item(row, column)
        if item is None:
            item = QTableWidgetItem()
            font = self.font()
            font.setBold(True)
            item.setFont(font)
            item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            self.setItem(row, column, item)
        quiet = mark is not None and mark.outcome in ("undecided", "brief") and not mark.playing
        item.setText(_signs(mark) if mark else "")
        item.setForeground(QColor(theme().faint if quiet else theme().ink))
        item.setBackground(_background(mark))
        item.setData(FRAME_ROLE, theme().ears[mark.response.ear] if mark and mark.bounds_threshold else None)
        item.setToolTip(_tooltip("\n".join(map(_test_text, mark.tests))) if mark else "")


def _shown(mark: LevelMark | None) -> StimulusResponse | None:
    return (mark.playing or mark.response) if mark else None


def _signs(mark: LevelMark) -> str:
    if mark.outcome in ("undecided", "brief") and mark.playing:
        return "▶m" if mark.playing.masked else "▶"
    if mark.outcome == "brief":
        return _SIGNS[mark.outcome] if mark.response.averaged_s else ""
    return f"{'▶' if mark.playing else ''}{_SIGNS[mark.outcome]}{'m' if mark.response.masked else ''}"


def _background(mark: LevelMark | None) -> QBrush:
    colours: dict[Outcome, str] = {
        "present": theme().good,
        "unconfirmed": theme().caution,
        "not counted": theme().caution,
        "absent": theme().line,
    }
    return QBrush(QColor(colours[mark.outcome])) if mark and mark.outcome in colours else QBrush()


def _test_text(test: StimulusResponse) -> str:
    decision = DECISION.cell(test) if test.decision else "undecided"
    return f"{level_text(test)}: {decision}, {test.averaged_s:.0f} s averaged"


def threshold_text(threshold: Threshold) -> str:
    """All that there is to say of it, in a few lines."""
    cells = threshold_cells(threshold)
    facts = [cells.estimate, cells.finding, cells.status]
    for name, value in (("lowest present", cells.lowest_present), ("highest absent", cells.highest_absent)):
        if value:
            facts.append(f"{name} {value}")
    if cells.masker:
        facts.append(f"masker {cells.masker} dB HL")
    return f"{threshold_names([threshold])}: {', '.join(filter(None, facts))}.\n{reason_text(threshold)}".strip()


def _tooltip(text: str) -> str:
    return "".join(f"<p>{html.escape(line)}</p>" for line in text.splitlines())


def _cell_of(response: StimulusResponse, several_runs: bool) -> _Cell:
    return _Cell(_run_title(response) if several_runs else response.level, response.stimulus)


def _run(response: StimulusResponse) -> tuple[str, int | None]:
    return response.condition, response.repeat


def _interest(mark: LevelMark) -> tuple[bool, bool, bool, float]:
    """Of one stimulus's levels: the one that is playing, or else its lowest present, or else what it rests on."""
    return mark.playing is not None, mark.outcome == "present", mark.bounds_threshold, -mark.response.level_db


def _run_title(response: StimulusResponse) -> str:
    repeat = f" #{response.repeat}" if response.repeat else ""
    return f"{response.condition}{repeat}, {response.level}"


def _header(response: StimulusResponse, threshold: Threshold | None, *, by_name: bool) -> QTableWidgetItem:
    title = response.stimulus[:10] if by_name or not response.carrier_hz else _short_hz(response.carrier_hz)
    doubt = "?" if threshold and threshold.ear_specific is False else ""
    header = QTableWidgetItem(f"{response.ear[0].upper()}{doubt}\n{title}")
    header.setToolTip(_tooltip(threshold_text(threshold)) if threshold else "")
    header.setForeground(QColor(theme().ears[response.ear]))
    return header


def _short_hz(frequency_hz: float) -> str:
    return f"{frequency_hz / 1000:.2g}k" if frequency_hz >= 995 else f"{round(frequency_hz, -1):g}"
