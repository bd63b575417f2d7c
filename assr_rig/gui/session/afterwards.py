"""What can be done with a session once it has ended: save it, go on with it, or compare it."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from assr_rig.files.text import safe_name
from assr_rig.gui.dialog import Dialog
from assr_rig.gui.page import Page
from assr_rig.gui.session.context import Context
from assr_rig.gui.widgets import Picker, button, label, row
from assr_rig.results.session import SessionResults

_OTHERS = "other sessions"


@dataclass(frozen=True)
class _OtherSession:
    title: str
    results: SessionResults


class Afterwards(QWidget):
    changed = Signal()
    """What the page should show has changed."""
    continued = Signal(object)
    reported = Signal()

    def __init__(self, page: Page) -> None:
        super().__init__()
        self._page = page
        self._results: SessionResults | None = None
        self._context = Context()
        self.dialog: Dialog | None = None
        self.report_button = button("&Report ...", self._report, "main")
        self.csv_button = button("Export &CSV ...", self._save_csv)
        self.bids_button = button("Export &BIDS ...", self._save_bids)
        self.continue_button = button("C&ontinue this session", lambda: self.continued.emit(self._folder))
        self.others = Picker()
        self.others.setMinimumContentsLength(24)
        self.others.currentIndexChanged.connect(lambda: self.changed.emit())
        layout = row(
            self.report_button,
            self.csv_button,
            self.bids_button,
            self.continue_button,
            None,
            label("Compare with", wrap=False),
            self.others,
        )
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def reset(self) -> None:
        self._page.worker.forget(_OTHERS)
        self.others.offer([None], text=_title)

    def show_results(self, results: SessionResults, context: Context) -> None:
        self._results = results
        self._context = context
        steps = context.visit.next_steps if context.visit else ()
        is_a_step = any(step.continues and step.continues.resolve() == self._folder.resolve() for step in steps)
        self.continue_button.setVisible(results.status != "completed" and not is_a_step)
        awaits_visit = results.is_hearing_test and not (context.visit or context.problem)
        self.report_button.setEnabled(not awaits_visit)

    def look_for_others(self, session: Path) -> None:
        self._page.worker.run_latest(_OTHERS, partial(_other_sessions, session), self._offer_others)

    def _offer_others(self, others: list[_OtherSession]) -> None:
        self.others.offer([None, *others], text=_title)
        self.others.setEnabled(bool(others))

    @property
    def compared(self) -> SessionResults | None:
        other: _OtherSession | None = self.others.value
        return other.results if other else None

    @property
    def _shown(self) -> SessionResults:
        assert self._results, "the buttons are hidden until there are results"
        return self._results

    @property
    def _folder(self) -> Path:
        return Path(self._shown.session)

    def _ask_to_save(self, title: str, suffix: str) -> Path | None:
        return self._page.ask_to_save(title, f"{safe_name(self._shown.subject)}-{self._folder.name}{suffix}")

    def _report(self) -> None:
        from assr_rig.gui.session.report_dialog import ReportDialog

        visit = self._context.visit
        if visit and visit.sessions:
            self.dialog = ReportDialog(visit, self)
            self.dialog.acted.connect(self._say_reported)
            self.dialog.open()
        else:
            self._save_session_report()

    def _say_reported(self, path: Path) -> None:
        self._page.notice.say(f"The report is saved as {path}")
        self.reported.emit()

    def _save_session_report(self) -> None:
        session = self._folder

        def write(path: Path) -> str:
            from assr_rig.report.session_report import write_report

            return "\n".join([f"The report is saved as {path}", *write_report(session, path)])

        if path := self._page.ask_to_save("Save the report", f"report-{session.name}.pdf"):
            self._page.do(partial(write, path), self._page.notice.say)

    def _save_bids(self) -> None:
        session = self._folder

        def write(root: Path) -> str:
            from assr_rig.storage.session_folder import SessionFolder
            from assr_rig.workflows.export import export_bids

            exported = export_bids(SessionFolder.open(session), root, None, self._page.worker.progress)
            return "\n".join([f"It is saved as {exported.paths[-1]}", *exported.notices])

        if root := QFileDialog.getExistingDirectory(self, "An empty folder, or a BIDS dataset to add to"):
            self._page.do(partial(write, Path(root)), self._page.notice.say)

    def _save_csv(self) -> None:
        results = self._shown

        def write(path: Path) -> str:
            from assr_rig.storage.anonymous import anonymous_rows
            from assr_rig.storage.csv_export import write_csv
            from assr_rig.storage.session_folder import SessionFolder

            write_csv(path, anonymous_rows(SessionFolder.open(Path(results.session)), results))
            return f"The results are saved as {path}"

        if path := self._ask_to_save("Export the results", ".csv"):
            self._page.do(partial(write, path), self._page.notice.say)


def _title(other: _OtherSession | None) -> str:
    return other.title if other else "nothing"


def _other_sessions(session: Path) -> list[_OtherSession]:
    """Of the same subject, newest first."""
    from assr_rig.storage.session_folder import SessionFolder, subject_sessions

    own = SessionFolder.open(session)
    others = []
    for folder in reversed(subject_sessions(own.path.parent.parent, own.patient_id)):
        if folder.path != own.path and (results := folder.read_results()):
            simulated = " (simulated)" if results.simulated else ""
            title = f"{folder.header.started_at:%Y-%m-%d %H:%M} {results.protocol}{simulated}"
            others.append(_OtherSession(title, results))
    return others
