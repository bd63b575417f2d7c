"""A session's analyses: each table with its figure."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap, QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from assr_rig.cells import table_cells
from assr_rig.gui.widgets import Picker, Table, column, label, row
from assr_rig.results import table

_SHOWN_ROWS = 600


class AnalysisView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.choice, self.table, self.remark, self.figure = Picker(), Table(), label(kind="faint"), QLabel()
        self._folder, self._picture = Path(), QPixmap()
        self.figure.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.figure.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.choice.currentIndexChanged.connect(self._show)
        self.setLayout(row((column(self.choice, (self.table, 1), self.remark), 1), (self.figure, 1)))

    def offer(self, tables: list[table.Table], folder: Path) -> None:
        self._folder = folder
        self.choice.offer(tables, text=lambda one: f"{one.title} ({one.name})")

    def _show(self) -> None:
        if chosen := self.choice.value:
            columns, rows = table_cells(chosen.rows[:_SHOWN_ROWS])
            self.table.set_columns(columns)
            self.table.fill(rows)
            self.remark.setText(f"{chosen.remark} The whole table is {chosen.name}.csv, saved with the figure.".strip())
            self.remark.setToolTip(str(self._folder))
            self._picture = QPixmap(str(self._folder / f"{chosen.name}.png"))
            self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        if not self._picture.isNull():
            ratio, smooth = self.devicePixelRatioF(), Qt.TransformationMode.SmoothTransformation
            fitted = self._picture.scaled(self.figure.size() * ratio, Qt.AspectRatioMode.KeepAspectRatio, smooth)
            fitted.setDevicePixelRatio(ratio)
            self.figure.setPixmap(fitted)
