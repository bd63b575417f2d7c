"""A session while it runs, and afterwards."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal

from assr_rig.gui.page import Page
from assr_rig.gui.session.afterwards import Afterwards
from assr_rig.gui.session.context import Context, read_context
from assr_rig.gui.session.controls import ClampPrompt, Controls
from assr_rig.gui.session.participant import ParticipantWindow
from assr_rig.gui.session.status import Heading
from assr_rig.gui.session.views import ResponseView
from assr_rig.gui.settings import Settings
from assr_rig.gui.work import DRAWING, FIGURES, Worker
from assr_rig.results import table
from assr_rig.results.marks import MarkRequest
from assr_rig.results.session import SessionResults
from assr_rig.session.snapshot import Snapshot

_CONTEXT = "context"
_ANALYSES = "analyses"


class SessionPage(Page):
    sent = Signal(object)
    next_step = Signal(object)
    """The `NextStep` that the clinician chose, for the same patient."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.snapshot: Snapshot | None = None
        self.running = False
        self.context = Context()
        self._context_of: str | None = None
        """The session whose context has been asked for."""
        self._drawer = Worker(self, self.notice.say, FIGURES)
        self.heading = Heading()
        self.clamp_prompt = ClampPrompt()
        self.responses = ResponseView()
        self.analyses = self.responses.analyses
        self.summary = self.responses.summary
        self.controls = Controls()
        self.afterwards = Afterwards(self)
        self.participant = ParticipantWindow(self)
        self.clamp_prompt.sent.connect(self.sent)
        self.controls.sent.connect(self.sent)
        self.participant.sent.connect(self.sent)
        self.summary.next_step.connect(self.next_step)
        self.responses.chosen.connect(self.controls.aim_at)
        self.responses.abr.requested.connect(self._change_marks)
        self.controls.level_set.connect(self.responses.follow)
        self.afterwards.changed.connect(self._redraw)
        self.afterwards.reported.connect(self._read_context)  # the scale may be another now
        self.lay_out(self.heading.layout, self.clamp_prompt, (self.responses, 1), self.controls, self.afterwards)

    @property
    def results(self) -> SessionResults:
        assert self.snapshot, "the page is not shown before its first snapshot"
        return self.snapshot.results

    def begin(self, *, running: bool) -> None:
        """Nothing of the last session is kept. One that has ended must be in `snapshot` already."""
        self.running = running
        self._context_of = None
        for topic in (_CONTEXT, _ANALYSES):
            self.worker.forget(topic)
        self.controls.setVisible(running)
        self.controls.reset()
        self.afterwards.setVisible(not running)
        self.notice.say(None)
        self.responses.begin(running=running)
        self.participant.hide()
        self.afterwards.reset()
        if not running:
            self._redraw()
            session = Path(self.results.session)
            self.afterwards.look_for_others(session)
            self.worker.run_latest(_ANALYSES, partial(_stored_analyses, session), self._offer_analyses)

    def _read_context(self) -> None:
        self._context_of = self.results.session
        session = Path(self.results.session)
        read = partial(read_context, session, with_visit=self.results.is_hearing_test)
        self.worker.run_latest(_CONTEXT, read, self._take_context)

    def _change_marks(self, request: MarkRequest) -> None:
        """Jobs run in order, so that several quick changes are all kept."""
        session = self.results.session
        job = partial(_change_marks, Path(session), request, self.settings.text("operator"))
        self.do(job, partial(self._take_marks, session))

    def _take_marks(self, session: str, results: SessionResults) -> None:
        self._drawer.run_latest(session, partial(_redraw_figures, Path(session)), lambda _: self._take_figures(session))
        if self.snapshot and self._reviews(session):
            self.show_snapshot(replace(self.snapshot, results=results.model_copy(update={"session": session})))
            self._read_context()
            self._take_figures(session)

    def _take_figures(self, session: str) -> None:
        if self._reviews(session):
            self.worker.run_latest(_ANALYSES, partial(_stored_analyses, Path(session)), self._offer_analyses)

    def _reviews(self, session: str) -> bool:
        return self.snapshot is not None and not self.running and self.results.session == session

    def _take_context(self, context: Context) -> None:
        self.context = context
        self._redraw()

    def _offer_analyses(self, found: tuple[list[table.Table], Path]) -> None:
        tables, folder = found
        self.analyses.offer(tables, folder)
        if tables:
            self.responses.offer_analyses()

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self._redraw()

    def _redraw(self) -> None:
        snapshot = self.snapshot
        if snapshot is None:
            return
        if self._context_of != snapshot.results.session:
            self.context = Context()
            self._read_context()
        question = snapshot.question
        self.heading.show_snapshot(snapshot, self.context, running=self.running)
        self.controls.show_snapshot(snapshot)
        self.afterwards.show_results(snapshot.results, self.context)
        self.clamp_prompt.setVisible(self.running and question is not None and question.kind == "clamp")
        self.clamp_prompt.text.setText(question.text if question else "")
        self.responses.show_snapshot(snapshot, self.context, self.afterwards.compared)
        if not snapshot.results.clock.has_eeg:
            self.participant.show_question(question)
            if question and not snapshot.results.simulated:
                self.participant.show()


def _stored_analyses(session: Path) -> tuple[list[table.Table], Path]:
    from assr_rig.storage.session_folder import ANALYSES_FOLDER
    from assr_rig.storage.tables import stored_tables

    folder = session / ANALYSES_FOLDER
    return stored_tables(folder), folder


def _change_marks(session: Path, request: MarkRequest, by: str) -> SessionResults:
    from assr_rig.workflows.marks import change_marks

    return change_marks(session, request, by)


def _redraw_figures(session: Path) -> None:
    from assr_rig.workflows.marks import redraw

    with DRAWING:
        redraw(session)
