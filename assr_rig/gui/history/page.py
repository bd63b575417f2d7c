"""A patient's visits: air and bone of each on one audiogram, and what has changed since an earlier one."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QBoxLayout, QStackedWidget

from assr_rig.gui.audiogram import Audiogram
from assr_rig.gui.dialog import Dialog
from assr_rig.gui.entry_list import Entry, EntryList
from assr_rig.gui.history.steps import Steps
from assr_rig.gui.history.text import Paragraph, compared, findings, visit_detail, visit_title
from assr_rig.gui.library_page import reopened
from assr_rig.gui.page import Page
from assr_rig.gui.patients.panel import CurrentPatient, PatientPanel
from assr_rig.gui.session.abr.view import AbrView
from assr_rig.gui.settings import Settings
from assr_rig.gui.widgets import (
    Line,
    Picker,
    Tick,
    breakable,
    button,
    caption,
    card,
    column,
    empty,
    label,
    panel,
    row,
    scrolled,
)
from assr_rig.results.session import Findings
from assr_rig.results.visit import NextStep, Visit

if TYPE_CHECKING:
    from assr_rig.gui.history.reading import Comparison, ReadVisit


class HistoryPage(Page):
    opened = Signal(object)
    """The `Snapshot` of a session."""
    stepped = Signal(object, object)
    """A `NextStep`, and the path of the session that it follows."""
    shown = Signal(bool)
    """Whether the visit in view is simulated."""

    def __init__(self, settings: Settings, current: CurrentPatient) -> None:
        super().__init__(settings)
        self._current = current
        self._visits: list[ReadVisit] = []
        self.read: ReadVisit | None = None
        self.dialog: Dialog | None = None
        self.visits = EntryList("Visits")
        self.patients = PatientPanel(self, current, "Patient", self.visits)
        self.title = Line("subtitle")
        self.title.setMinimumHeight(self.patients.menu_button.sizeHint().height())
        self.earlier = Picker()
        self.audiogram = Audiogram()
        self.abr = AbrView(takes_marks=False)
        self.abr_tick = Tick("Show the A&BR")
        self.sessions = EntryList("Sessions")
        self.steps = Steps()
        self._changes = column()
        self._findings = column()
        self.open_button = button("&Open the session", self._open)
        self.continue_button = button("&Continue it", self._continue)
        self.report_button = button("Re&port of this visit ...", self._report, "main")
        self.nothing = label(kind="faint")
        self.nothing.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._views = QStackedWidget()
        self._views.addWidget(card(self.nothing))
        self._views.addWidget(panel(self._visit_layout()))
        self.lay_out((row((self.patients.card, 6), (self._views, 19)), 1))
        self.visits.moved.connect(lambda path: self._show_visit(self._visit_ending_with(path)))
        self.earlier.currentIndexChanged.connect(self._show_comparison)
        self.abr_tick.toggled.connect(self._show_chart)
        self.sessions.moved.connect(self._allow_continuing)
        self.sessions.itemDoubleClicked.connect(self._open)
        self.steps.taken.connect(self.stepped)
        current.changed.connect(lambda: self._read_visits() if self.isVisible() else None)

    def _visit_layout(self) -> QBoxLayout:
        self._comparing = panel(row(caption("Compar&e with", self.earlier), (self.earlier, 1)))
        chart = card(row((self.title, 1), self.abr_tick), (self.audiogram, 1), (self.abr, 1), self._comparing)
        self.abr.hide()
        self._text = scrolled(self._changes, self._findings, self.steps, None)
        found = card((self._text, 1), self.report_button)
        sessions = card((self.sessions, 1), row(self.open_button, self.continue_button))
        return row((chart, 11), (column((found, 5), (sessions, 2)), 9))

    def enter(self) -> None:
        self.patients.enter()
        self._read_visits()

    def _read_visits(self) -> None:
        in_view = self.read.latest if self.read else None
        patient = self._current.patient
        self.visits.offer([])
        self._show_visit(None)
        self.worker.forget("visits")
        self.worker.forget("session")
        self.nothing.setText("" if patient else "Choose a patient to see their visits.")
        if patient:
            job = partial(_read_visits, self.settings.out, patient.id)
            self.worker.run_latest("visits", job, partial(self._offer_visits, in_view))

    def _offer_visits(self, in_view: Path | None, visits: "list[ReadVisit]") -> None:
        self._visits = visits
        if not visits:
            self.nothing.setText("This patient has had no test yet.")
            return
        read = self._visit_ending_with(in_view) or visits[0]
        entries = [Entry(visit_title(own.visit), visit_detail(own), own.latest) for own in visits]
        self.visits.offer([Entry("Visits"), *entries], read.latest)
        self._show_visit(read)

    def _visit_ending_with(self, session: Path | None) -> "ReadVisit | None":
        return next((read for read in self._visits if read.latest == session), None)

    def _show_visit(self, read: "ReadVisit | None") -> None:
        self.read = read
        self._views.setCurrentIndex(0 if read is None else 1)
        self.shown.emit(read is not None and read.visit.simulated)
        if read is None:
            return
        self.title.say(f"Visit of {visit_title(read.visit)}")
        self._show_abr(read.visit)
        _write(self._findings, findings(read))
        self.steps.show_visit(read)
        entries = [Entry(f"{own.started_at:%H:%M}  {own.title}", own.state, own.path) for own in read.sessions]
        self.sessions.offer(entries[::-1], read.latest)
        self._allow_continuing()
        self.report_button.setEnabled(bool(read.visit.sessions))
        self.earlier.setEnabled(bool(read.comparisons))
        self.earlier.offer([None, *read.comparisons], text=partial(_comparison_text, bool(read.comparisons)))

    def _show_abr(self, visit: Visit) -> None:
        """A visit that has only an ABR opens on it."""
        self.abr.begin(running=False)
        self.abr.show_findings(Findings(abr_series=visit.abr_series))
        self.abr_tick.setVisible(bool(visit.abrs and visit.thresholds))
        self.abr_tick.setChecked(bool(visit.abrs and not visit.thresholds))

    def _show_chart(self, shows_abr: bool) -> None:
        shown = {self.abr: shows_abr, self.audiogram: not shows_abr, self._comparing: not shows_abr}
        for widget, visible in sorted(shown.items(), key=lambda item: item[1]):  # hide first, or the window grows
            widget.setVisible(visible)

    def _show_comparison(self) -> None:
        if self.read is None:
            return
        visit = self.read.visit
        comparison: Comparison | None = self.earlier.value
        paragraphs = []
        earlier = []
        if comparison:
            paragraphs = [Paragraph(f"Since {comparison.earlier.day}", "subtitle"), *compared(comparison)]
            earlier = [change.earlier for change in comparison.changes]
        _write(self._changes, [*paragraphs, Paragraph("What was found", "subtitle")])
        self._text.verticalScrollBar().setValue(0)
        groups = {session.results.age.group for session in visit.sessions if session.results.age}
        age_group = groups.pop() if len(groups) == 1 else ""
        self.audiogram.show_thresholds(visit.thresholds, earlier, visit.gaps, age_group=age_group)

    def _allow_continuing(self) -> None:
        sessions = self.read.sessions if self.read else ()
        self.continue_button.setEnabled(any(own.can_continue for own in sessions if own.path == self.sessions.value))

    def _open(self) -> None:
        if path := self.sessions.value:
            self.notice.say(None)
            self.worker.run_latest("session", partial(reopened, path, self.worker.progress), self.opened.emit)

    def _continue(self) -> None:
        if path := self.sessions.value:
            self.stepped.emit(continuation(path), path)

    def _report(self) -> None:
        from assr_rig.gui.session.report_dialog import ReportDialog

        if self.read:
            self.dialog = ReportDialog(self.read.visit, self)
            self.dialog.acted.connect(self._say_reported)
            self.dialog.show()

    def _say_reported(self, path: Path) -> None:
        self._read_visits()  # the interpretation or the scale may be another now
        self.notice.say(f"The report is saved as {path}")


def continuation(session: Path) -> NextStep:
    return NextStep("continue", "Continue", "", continues=session)


def _write(layout: QBoxLayout, paragraphs: Sequence[Paragraph]) -> None:
    empty(layout)
    layout.setSpacing(5)
    for paragraph in paragraphs:
        text = label(breakable(paragraph.text), paragraph.kind)
        layout.addWidget(text)
        text.show()


def _comparison_text(are_any: bool, comparison: "Comparison | None") -> str:
    if comparison:
        return visit_title(comparison.earlier)
    return "nothing" if are_any else "no earlier visit has these thresholds"


def _read_visits(out: Path, patient_id: str) -> "list[ReadVisit]":
    from assr_rig.gui.history.reading import read_visits

    return read_visits(out, patient_id)
