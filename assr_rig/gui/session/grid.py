"""Every test of a session at a glance: ear and frequency across, level down."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from assr_rig.gui.theme import theme
from assr_rig.results.responses import StimulusResponse

KEY = "✓ present   – absent   ? undecided   ▶ playing   m masked"
_RANK = {"present": 3, None: 2, "inconclusive": 1, "absent": 0}
_LEAST_ROW_PX = 22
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


class _Pick(NamedTuple):
    stimulus: str
    row: str | None = None
    """`None` follows the stimulus from level to level."""
    response: StimulusResponse | None = None
    """As it was when it was picked, since its row may go."""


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
        self.verticalHeader().setMinimumSectionSize(_LEAST_ROW_PX)
        self.verticalHeader().setMaximumWidth(230)
        self._rows: list[str] = []
        self._stimuli: list[str] = []
        self._responses: dict[_Cell, StimulusResponse] = {}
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
        if row is None:
            shown = [response for cell, response in self._responses.items() if cell.stimulus == stimulus]
            response = max(shown, key=lambda shown: _interest(shown, loudest), default=None)
            return Choice(stimulus, response, None, playing_db, is_over=not own)
        is_over = not own or (picked is not None and _run(picked) != _run(own[0]))
        level_db = picked.level_db if picked else None
        return Choice(stimulus, self._responses.get(_Cell(row, stimulus)), level_db, playing_db, is_over)

    def _pick(self) -> None:
        for index in self.selectedIndexes():
            cell = _Cell(self._rows[index.row()], self._stimuli[index.column()])
            self._picked = _Pick(cell.stimulus, cell.row, self._responses.get(cell))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_rows()

    def _fit_rows(self) -> None:
        share_px = self.viewport().height() // max(self.rowCount(), 1)
        self.verticalHeader().setDefaultSectionSize(min(max(share_px, _LEAST_ROW_PX), _MOST_ROW_PX))

    def show_responses(self, responses: Sequence[StimulusResponse]) -> None:
        """Takes those that still count."""
        several_runs = len({_run(response) for response in responses}) > 1
        self._running = [response for response in responses if _run(response) == _run(responses[-1])]
        playing = self._fill_cells(responses, several_runs)
        by_stimulus = {response.stimulus: response for response in responses}
        self._rows = list(dict.fromkeys(cell.row for cell in self._responses))
        self._stimuli = list(by_stimulus)
        self.blockSignals(True)
        self.setRowCount(len(self._rows))
        self.setColumnCount(len(self._stimuli))
        self.setVerticalHeaderLabels(self._rows)
        self._fit_rows()
        for column, response in enumerate(by_stimulus.values()):
            self.setHorizontalHeaderItem(column, _header(response, by_name=several_runs))
            for row, title in enumerate(self._rows):
                cell = _Cell(title, response.stimulus)
                self._paint(row, column, self._responses.get(cell), playing=cell in playing)
        self._show_pick(playing)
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

    def _fill_cells(self, responses: Sequence[StimulusResponse], several_runs: bool) -> set[_Cell]:
        """Returns those that are playing."""
        if not several_runs:
            responses = sorted(responses, key=lambda response: response.level_db)
        self._responses = {}
        playing = set()
        for response in responses:
            cell = _Cell(_run_title(response) if several_runs else response.level, response.stimulus)
            if response.display.live:
                playing.add(cell)
            # Of several channels, or masked and unmasked, the most telling is shown.
            self._responses[cell] = max(self._responses.get(cell, response), response, key=_weight)
        return playing

    def _scroll_to(self, row: int) -> None:
        if row != self._followed_row:
            self._followed_row = row
            self.scrollTo(self.model().index(row, 0))

    def _paint(self, row: int, column: int, response: StimulusResponse | None, *, playing: bool) -> None:
        item = self.item(row, column)
        if item is None:
            item = QTableWidgetItem()
            font = self.font()
            font.setPointSizeF(1.2 * font.pointSizeF())
            font.setBold(True)
            item.setFont(font)
            item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            self.setItem(row, column, item)
        item.setText(_signs(response, playing=playing) if response else "")
        item.setBackground(_background(response))


def _signs(response: StimulusResponse, *, playing: bool) -> str:
    signs = "▶" if playing else ""
    if response.decision == "present":
        signs += "✓"
    elif response.decision == "absent":
        signs += "–"
    elif response.averaged_s and not playing:
        signs += "?"
    return f"{signs}m" if response.masked else signs


def _background(response: StimulusResponse | None) -> QBrush:
    if response and response.decision == "present":
        return QBrush(QColor(theme().good))
    if response and response.decision == "absent":
        return QBrush(QColor(theme().line))
    return QBrush()


def _run(response: StimulusResponse) -> tuple[str, int | None]:
    return response.condition, response.repeat


def _interest(response: StimulusResponse, now: StimulusResponse | None) -> tuple[bool, bool, float]:
    """Of one stimulus's tests: the one that is playing, or else its lowest present."""
    is_playing = now is not None and now.display.live and (_run(now), now.level) == (_run(response), response.level)
    return is_playing or response.display.live, response.decision == "present", -response.level_db


def _run_title(response: StimulusResponse) -> str:
    repeat = f" #{response.repeat}" if response.repeat else ""
    return f"{response.condition}{repeat}, {response.level}"


def _header(response: StimulusResponse, *, by_name: bool) -> QTableWidgetItem:
    title = response.stimulus[:10] if by_name or not response.carrier_hz else _short_hz(response.carrier_hz)
    header = QTableWidgetItem(f"{response.ear[0].upper()}\n{title}")
    header.setForeground(QColor(theme().ears[response.ear]))
    return header


def _short_hz(frequency_hz: float) -> str:
    return f"{frequency_hz / 1000:.2g}k" if frequency_hz >= 995 else f"{round(frequency_hz, -1):g}"


def _weight(response: StimulusResponse) -> tuple[bool, int, bool]:
    decided_with_masking = response.masked and response.decision in ("present", "absent")
    return decided_with_masking, _RANK[response.decision], response.display.live
