"""Beside an ABR's stacks: each series' result, its latencies against their norms, and its levels."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from assr_rig.cells.abr import LATENCY_KEY, abr_latency_table, norm_statuses
from assr_rig.cells.text_table import TextTable
from assr_rig.gui.widgets import Table, breakable, column, label, scrolled
from assr_rig.results.session import Findings
from assr_rig.wording import abr_result_text, correction_text


class AbrTables(QWidget):
    def __init__(self, *, with_norms: bool) -> None:
        """A narrow one leaves the ranges to the stack, and gives only what is early or late."""
        super().__init__()
        self._with_norms = with_norms
        self.results = label()
        self.latencies = Table()
        self.latencies.setAccessibleName("Latencies")
        self.latencies.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.key = label(kind="faint")
        layout = column(scrolled(self.results, self.latencies, self.key, None))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def show_findings(self, findings: Findings) -> None:
        all_series = findings.abr_series
        lines = [line for series in all_series for line in (abr_result_text(series), *series.cautions)]
        self.results.setText(breakable("\n".join([*lines, *map(correction_text, findings.abr_corrections)])))
        self._fill(abr_latency_table(all_series, with_norms=self._with_norms))
        self.key.setText(f"{LATENCY_KEY} {norm_statuses(all_series)}" if self.latencies.rowCount() else "")

    def _fill(self, latencies: TextTable) -> None:
        table = self.latencies
        table.set_columns(latencies.titles)
        table.fill(latencies.rows)
        table.setVisible(bool(latencies.rows))
        around_px = table.horizontalHeader().sizeHint().height() + table.horizontalScrollBar().sizeHint().height()
        table.setFixedHeight(table.verticalHeader().length() + around_px + 2 * table.frameWidth())
