"""What a session that records EEG shows: one large view, and the grid or the visit's summary beside it."""

from functools import partial
from typing import Literal

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QButtonGroup, QSizePolicy, QWidget

from assr_rig.cells.comparison import comparison
from assr_rig.gui.analysis_view import AnalysisView
from assr_rig.gui.audiogram import Audiogram
from assr_rig.gui.quality import QualityIndicator
from assr_rig.gui.session.abr.tables import AbrTables
from assr_rig.gui.session.abr.view import AbrView, averaging
from assr_rig.gui.session.context import Context, overlaid
from assr_rig.gui.session.details import Details
from assr_rig.gui.session.grid import Choice, Grid
from assr_rig.gui.session.grid_cells import key_text, threshold_text
from assr_rig.gui.session.remarks import AllRemarks, LatestWarnings, RemarkLog, notes
from assr_rig.gui.session.screening import ScreeningView
from assr_rig.gui.session.summary import Summary
from assr_rig.gui.widgets import Table, button, column, label, panel, row
from assr_rig.results.session import SessionResults
from assr_rig.session.snapshot import Snapshot

View = Literal["waves", "latencies", "result", "analyses", "answers", "plots", "table", "remarks"]

_TITLES: dict[View, str] = {
    "waves": "ABR",
    "latencies": "Latencies",
    "result": "Audiogram",
    "analyses": "Analyses",
    "answers": "Answers",
    "plots": "EEG and evidence",
    "table": "Table",
    "remarks": "Warnings and notes",
}
"""The first that a session has is the one that it opens with."""
_ANSWER_LINES = 10
_LARGE_PERCENT = 55
_LARGE_STUDY_PERCENT = 60
_LARGE_STACKS_PERCENT = 64
"""All are of the width."""
_WARNINGS_SHARE = 0.15
_WARNINGS_SHARE_AFTERWARDS = 0.1
"""Both are of the height, for the latest warnings."""


class ResponseView(QWidget):
    chosen = Signal(object)
    """The `Choice` that the details are about."""

    def __init__(self) -> None:
        super().__init__()
        self.audiogram = Audiogram()
        self.screening = ScreeningView()
        self.abr = AbrView()
        self.latencies = AbrTables(with_norms=True)
        self.abr_beside = AbrTables(with_norms=False)
        self.analyses = AnalysisView()
        self.answers = label(kind="title")
        self.details = Details()
        self.eeg = self.details.eeg
        self.average = self.details.average
        self.table = Table()
        self.remarks = AllRemarks()
        self.quality = QualityIndicator()
        self.grid = Grid()
        self.key = label(kind="faint")
        self.reason = label()
        """Why the chosen stimulus's threshold is what it is."""
        self.summary = Summary()
        self.warnings = LatestWarnings()
        self.warnings_below = LatestWarnings()
        """For a view that has nothing beside it."""
        self.tabs = {view: button(title, partial(self.turn_to, view), "side tab") for view, title in _TITLES.items()}
        self._lay_out()
        self.grid.itemSelectionChanged.connect(self._show_chosen)
        for latest in (self.warnings, self.warnings_below):
            latest.more_wanted.connect(partial(self.turn_to, "remarks"))
        self.begin(running=False)

    def _lay_out(self) -> None:
        group = QButtonGroup(self)
        for tab in self.tabs.values():
            tab.setCheckable(True)
            group.addButton(tab)
        results = (self.abr, self.latencies, self.audiogram, self.screening, self.analyses, self.answers)
        large = (*results, self.details, self.table, self.remarks)
        self._levels = panel(column((self.grid, 1), self.key, self.reason))
        self._below = panel(column(self.warnings_below))
        self._large = panel(column(row(*self.tabs.values(), None), *((view, 1) for view in large), self._below))
        beside = (self._levels, self.abr_beside, self.summary)
        self._beside = panel(column(self.quality, *((view, 1) for view in beside), self.warnings))
        for view in (*large, self._beside):
            view.hide()
        for side in (self._large, self._beside):  # their shares are set, whatever they hold
            side.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._sides = row(self._large, self._beside)
        self._sides.setContentsMargins(0, 0, 0, 0)
        self._sides.setSpacing(10)
        self.setLayout(self._sides)

    def begin(self, *, running: bool) -> None:
        self._running = running
        self._snapshot: Snapshot | None = None
        self._wanted: View | None = None
        self._has_analyses = False
        self._log = RemarkLog()
        self._n_remarks = 0
        self.eeg.setVisible(running)
        self.eeg.forget()
        self.grid.forget()
        self.abr.begin(running=running)
        self._has_audiogram = False
        self._allow_warnings()

    def offer_analyses(self) -> None:
        self._has_analyses = True
        self._arrange()

    def turn_to(self, view: View) -> None:
        self._wanted = view
        self._arrange()
        self._show_chosen()

    def follow(self, stimulus: str) -> None:
        self.grid.follow(stimulus)
        self._show_chosen()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._allow_warnings()

    def _allow_warnings(self) -> None:
        share = _WARNINGS_SHARE if self._running else _WARNINGS_SHARE_AFTERWARDS
        for latest in (self.warnings, self.warnings_below):
            latest.allow(round(share * self.height()))

    def show_snapshot(self, snapshot: Snapshot, context: Context, compared: SessionResults | None) -> None:
        self._snapshot = snapshot
        results = snapshot.results
        self._show_audiogram(results, context, compared)
        self.screening.show_findings(results.findings, running=self._running)
        if results.abr_series:
            self.abr.show_findings(results.findings)
            (self.abr_beside if self._running else self.latencies).show_findings(results.findings)
        self.quality.show_snapshot(snapshot)
        sounds = snapshot.sounds if self._running and snapshot.sets_levels else None
        self.grid.show_responses(results.current_responses, results.thresholds, sounds)
        self.key.setText(key_text(self.grid.marks, results.thresholds))
        if not results.clock.has_eeg:
            self.answers.setText("\n".join(results.findings.lines()[-_ANSWER_LINES:]))
        if not self._running:
            self.summary.show_visit(context, results)
            titles, rows = comparison(results, compared)
            self.table.set_columns(titles)
            self.table.fill(rows)
        self._show_remarks(snapshot)
        self._arrange()
        self._show_chosen()

    def _show_audiogram(self, results: SessionResults, context: Context, compared: SessionResults | None) -> None:
        visit = context.visit
        of_visit = visit.thresholds if visit else ()
        if visit is None or self._running:
            thresholds = overlaid(of_visit, results.thresholds)
        else:  # a session that crashed has no stored results, and so none in its visit
            thresholds = list(of_visit or results.thresholds)
        self._has_audiogram = bool(thresholds)
        self.audiogram.show_thresholds(
            thresholds,
            compared.thresholds if compared else (),
            visit.gaps if visit and not self._running else (),
            age_group=results.age.group if results.age else "adult",
        )

    def _show_remarks(self, snapshot: Snapshot) -> None:
        warnings = self._log.warnings(snapshot)
        own_notes = notes(snapshot)
        self.warnings.show_warnings(warnings)
        self.warnings_below.show_warnings(warnings)
        self.remarks.show_remarks(warnings, own_notes)
        self._n_remarks = len(warnings) + len(own_notes)

    def _title(self, view: View, results: SessionResults) -> str:
        if view == "result" and results.findings.outcome:
            return "Screening"
        if view == "plots" and results.abr_series:
            return "EEG"
        if view == "plots" and not self._running:
            return "Levels and evidence"
        if view == "remarks" and self._n_remarks:
            return f"{_TITLES[view]} ({self._n_remarks})"
        return _TITLES[view]

    def _offered(self, results: SessionResults) -> list[View]:
        has_eeg = results.clock.has_eeg
        is_abr = bool(results.abr_series)
        has: dict[View, bool] = {
            "waves": is_abr,
            "latencies": is_abr and not self._running,
            "result": self._has_audiogram if is_abr else results.is_hearing_test,
            "analyses": self._has_analyses,
            "answers": not has_eeg,
            "plots": has_eeg and (self._running or not is_abr),
            "table": has_eeg and not self._running,
            "remarks": True,
        }
        return [view for view in _TITLES if has[view]]

    def _arrange(self) -> None:
        if self._snapshot is None:
            return
        results = self._snapshot.results
        offered = self._offered(results)
        view = self._wanted if self._wanted in offered else offered[0]
        for own, tab in self.tabs.items():
            tab.setVisible(own in offered)
            tab.setText(self._title(own, results))
        self.tabs[view].setChecked(True)
        is_screening = bool(results.findings.outcome)
        is_abr = bool(results.abr_series)
        has_summary = view in ("result", "waves") and not self._running
        has_levels = results.clock.has_eeg and view != "analyses" and not has_summary and (self._running or not is_abr)
        shown = {
            self.abr: view == "waves",
            self.latencies: view == "latencies",
            self.audiogram: view == "result" and not is_screening,
            self.screening: view == "result" and is_screening,
            self.analyses: view == "analyses",
            self.answers: view == "answers",
            self.details: view == "plots",
            self.table: view == "table",
            self.remarks: view == "remarks",
            self.quality: self._running and results.clock.has_eeg,
            self._levels: has_levels and not is_abr,
            self.abr_beside: has_levels and is_abr,
            self.reason: bool(results.thresholds),
            self.summary: has_summary,
            self._beside: has_levels or has_summary,
            self._below: not (has_levels or has_summary or view == "remarks"),
        }
        for widget, visible in sorted(shown.items(), key=lambda item: item[1]):  # hide first, or the window grows
            widget.setVisible(visible)
        share = _LARGE_PERCENT if results.is_hearing_test else _LARGE_STUDY_PERCENT
        if view == "waves":
            share = _LARGE_STACKS_PERCENT
        self._sides.setStretch(0, share)
        self._sides.setStretch(1, 100 - share)

    def _show_chosen(self) -> None:
        choice = self.grid.chosen
        if self._snapshot and self._snapshot.results.abr_series:  # the controls act on the level being averaged
            live = averaging(self._snapshot.results.findings)
            choice = Choice(live[0].name, level_db=live[1].level_db) if live else Choice(is_over=True)
        self.reason.setText(threshold_text(choice.threshold) if choice.threshold else "")
        if self._snapshot and not self.details.isHidden():
            self.details.show_choice(self._snapshot, choice)
        self.chosen.emit(choice)
