"""A session's analyses: each table with its figure."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap, QResizeEvent
from PySide6.QtWidgets import QLabel, QScrollArea, QSizePolicy, QSplitter, QWidget

from assr_rig.cells.analyses import table_cells
from assr_rig.gui.widgets import Picker, Table, column, label, panel
from assr_rig.results import table

_SHOWN_ROWS = 600
_SHARES = (1800, 3200)
"""Of the width, for the table and for the figure, until the bar between them is dragged."""
_LEAST_WIDTH_PX = 700
"""A judgement: in a narrower figure the type is hard to read. A tall one scrolls before it shrinks to less."""


class _FigureArea(QScrollArea):
    """Shows a picture as large as fits."""

    def __init__(self) -> None:
        super().__init__()
        self.shown = QLabel()
        self.shown.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._picture = QPixmap()
        self.setWidget(self.shown)
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setAccessibleName("Figure")
        for widget in (self, self.viewport()):
            widget.setProperty("kind", "bare")

    def show_picture(self, path: Path) -> None:
        self._picture = QPixmap(str(path))
        self._fit()
        self.verticalScrollBar().setValue(0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        if self._picture.isNull():
            self.shown.setText("This table has no figure.")
            self.shown.adjustSize()
            return
        room = self.maximumViewportSize()
        width_px = self._picture.size().scaled(room, Qt.AspectRatioMode.KeepAspectRatio).width()
        if width_px < min(_LEAST_WIDTH_PX, room.width()):
            width_px = min(_LEAST_WIDTH_PX, room.width() - self.verticalScrollBar().sizeHint().width())
        ratio = self.devicePixelRatioF()
        fitted = self._picture.scaledToWidth(int(width_px * ratio), Qt.TransformationMode.SmoothTransformation)
        fitted.setDevicePixelRatio(ratio)
        self.shown.setPixmap(fitted)
        self.shown.resize(fitted.deviceIndependentSize().toSize())


class AnalysisView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.choice = Picker()
        self.table = Table()
        self.remark = label(kind="faint")
        self._area = _FigureArea()
        self.figure = self._area.shown
        self._folder = Path()
        self.choice.currentIndexChanged.connect(self._show)

        sides = QSplitter(childrenCollapsible=False)
        for side in (panel(column(self.choice, (self.table, 1), self.remark)), self._area):
            side.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            sides.addWidget(side)
        sides.setSizes(list(_SHARES))
        self.setLayout(column(sides))

    def offer(self, tables: list[table.Table], folder: Path) -> None:
        self._folder = folder
        self.choice.offer(tables, text=lambda one: f"{one.title} ({one.name})")

    def _show(self) -> None:
        if chosen := self.choice.value:
            columns, rows = table_cells(chosen.rows[:_SHOWN_ROWS], chosen.units)
            self.table.set_columns(columns)
            self.table.fill(rows)
            self.remark.setText(f"{chosen.remark} The whole table is {chosen.name}.csv, saved with the figure.".strip())
            self.remark.setToolTip(str(self._folder))
            self._area.show_picture(self._folder / f"{chosen.name}.png")
