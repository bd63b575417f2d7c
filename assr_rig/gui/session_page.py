"""A session while it runs, and afterwards."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDoubleSpinBox, QFileDialog, QLineEdit, QListWidget, QStackedWidget

from assr_rig.files.text import safe_name
from assr_rig.gui.analysis_view import AnalysisView
from assr_rig.gui.grid import KEY, Grid
from assr_rig.gui.page import Page
from assr_rig.gui.participant import ParticipantWindow
from assr_rig.gui.plots import EegPlot, SpectrumPlot
from assr_rig.gui.result_plots import AudiogramPlot, AveragePlot, HistoryPlots, PolarPlot
from assr_rig.gui.settings import Settings
from assr_rig.gui.widgets import Picker, Table, button, column, label, panel, row
from assr_rig.hardware import events
from assr_rig.session.snapshot import Snapshot
from assr_rig.wording import clock_text, comparison, dose_text, minutes_text, note_text


class SessionPage(Page):
    sent = Signal(object)
    continued = Signal(object)

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.snapshot: Snapshot | None = None
        self.running = False
        self.title, self.times, self.health = (
            label(kind="title", wrap=False),
            label(kind="title", wrap=False),
            label(kind="faint"),
        )
        self.grid, self.audiogram, self.polar, self.history = Grid(), AudiogramPlot(), PolarPlot(), HistoryPlots()
        self.eeg, self.spectrum, self.table, self.about = EegPlot(), SpectrumPlot(), Table(), label()
        self.about.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.remarks = QListWidget()
        self.remarks.setWordWrap(True)
        self.lower_left = QStackedWidget()
        self.lower_left.addWidget(self.eeg)
        self.lower_left.addWidget(self.table)
        self.grid.itemSelectionChanged.connect(self._show_chosen)
        self.controls, self.afterwards = panel(self._controls()), panel(self._afterwards())
        left = column((self.grid, 5), label(KEY, "faint", wrap=False), (self.lower_left, 4))
        details = column(
            self.about,
            (row((self.polar, 1), (self.history.evidence, 1)), 1),
            (row((self.spectrum, 4), (self.history.noise, 3)), 1),
        )
        self.average, self.analyses, self.participant, self.views = (
            AveragePlot(),
            AnalysisView(),
            ParticipantWindow(self),
            QStackedWidget(),
        )
        self.participant.sent.connect(self.sent)
        self.asked, self.clamped_button = (
            label(kind="title"),
            button("&Done", lambda: self.sent.emit(events.Answer(1)), "main"),
        )
        self.asking = panel(
            row((self.asked, 1), self.clamped_button, button("Skip this run", lambda: self.sent.emit(events.Answer(0))))
        )
        self.task = label(kind="title")
        for view in (
            panel(row((left, 8), (self.audiogram, 5), (self.average, 6), (details, 8))),
            self.analyses,
            self.task,
        ):
            self.views.addWidget(view)
        self.lay_out(
            row(self.title, None, self.times),
            self.health,
            self.asking,
            (self.views, 1),
            self.remarks,
            self.controls,
            self.afterwards,
        )

    def _controls(self) -> Any:
        self.pause_button = button("&Pause", self._toggle_pause, "main")
        self.target, self.level = (
            label(wrap=False),
            QDoubleSpinBox(minimum=-10, maximum=120, decimals=0, singleStep=5, suffix=" dB", value=50),
        )
        self.actions_by_name = {
            action: button(text, partial(self._override, action))
            for action, text in (
                ("level", "Set &level"),
                ("extend", "&Extend"),
                ("repeat", "&Repeat"),
                ("skip", "S&kip"),
            )
        }
        self.note = QLineEdit(placeholderText="Add a note, then Enter", maxLength=1000)
        self.note.returnPressed.connect(self._add_note)
        return row(self.pause_button, self.target, self.level, *self.actions_by_name.values(), (self.note, 1))

    def _afterwards(self) -> Any:
        self.report_button = button("Save the &report ...", self._save_report, "main")
        self.csv_button = button("Export &CSV ...", self._save_csv)
        self.bids_button = button("Export &BIDS ...", self._save_bids)
        self.continue_button = button(
            "C&ontinue this session", lambda: self.continued.emit(Path(self.results["session"]))
        )
        self.analyses_button = button("&Analyses", self._redraw)
        self.analyses_button.setCheckable(True)
        self.earlier = Picker()
        self.earlier.setMinimumContentsLength(24)
        self.earlier.currentIndexChanged.connect(self._redraw)
        return row(
            self.report_button,
            self.csv_button,
            self.bids_button,
            self.analyses_button,
            self.continue_button,
            None,
            label("Compare with", wrap=False),
            self.earlier,
        )

    @property
    def results(self) -> dict[str, Any]:
        return self.snapshot.results if self.snapshot else {}

    def begin(self, *, running: bool) -> None:
        self.running = running
        self.controls.setVisible(running)
        self.afterwards.setVisible(not running)
        self.lower_left.setCurrentWidget(self.eeg if running else self.table)
        self.notice.say(None)
        self.earlier.offer([None], text=lambda _: "nothing")
        self.grid.forget()
        self.participant.hide()
        self.analyses_button.setChecked(False)
        self.analyses_button.hide()
        if not running:
            self.do(partial(_other_visits, Path(self.results["session"])), self._offer_visits)
            self.worker.run(partial(_analyses, Path(self.results["session"])), self._offer_analyses)

    def _offer_analyses(self, found: tuple[list[Any], Path]) -> None:
        self.analyses.offer(*found)
        self.analyses_button.setVisible(bool(found[0]))
        self.analyses_button.setChecked(bool(found[0]))
        self._redraw()

    def _offer_visits(self, visits: list[tuple[str, dict[str, Any]]]) -> None:
        self.earlier.offer([None, *visits], text=lambda visit: visit[0] if visit else "nothing")
        self.earlier.setEnabled(bool(visits))

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self._redraw()

    def _redraw(self) -> None:
        if (snapshot := self.snapshot) is None:
            return
        results, earlier = snapshot.results, self.earlier.value[1] if self.earlier.value else {}
        state = "PAUSED: no sound" if snapshot.paused and self.running else snapshot.activity
        state = "WAITING: no sound" if snapshot.trouble and self.running else state
        self.title.setText(f"{results['subject'][:28]} · {state[:44]}")
        left = f" · about {max(round(snapshot.remaining_s / 60), 1)} min left" if self.running else ""
        self.times.setText(minutes_text(results["test_time_s"]) + left)
        troubled = [f"{one['label']} {one['state']}" for one in snapshot.electrodes if one["state"] != "good"]
        facts = [results["protocol"], clock_text(results["clock"]), f"Noise dose: {dose_text(results['dose_percent'])}"]
        self.health.setText("  ·  ".join(facts + [f"✗ {', '.join(troubled[:3])}"] * bool(troubled and self.running)))
        self.pause_button.setText("Res&ume" if snapshot.paused else "&Pause")
        self.continue_button.setVisible(results["status"] != "completed")
        listening, question = results["clock"]["source"] == "none", snapshot.question or {}
        self.asking.setVisible(self.running and question.get("kind") == "clamp")
        self.asked.setText(question.get("text", ""))
        self.views.setCurrentIndex(1 if self.analyses_button.isChecked() else 2 * listening)
        for control in (self.target, self.level, *self.actions_by_name.values()):
            control.setVisible(not listening)
        for control in (self.level, self.actions_by_name["level"], self.actions_by_name["repeat"]):
            control.setEnabled("codes" not in results)
        if listening:
            lines = [_run_text(run) for run in results.get("staircases", [])]
            lines += ["{condition:.40}: {length_percent:.0f} %".format(**one) for one in results.get("ratings", [])]
            self.task.setText("\n".join(lines[-10:]))
            self.participant.show_question(snapshot.question)
            if snapshot.question and not results["simulated"]:
                self.participant.show()
        self.average.setVisible("codes" in results)
        self.grid.show_responses(results["responses"])
        self.audiogram.setVisible("thresholds" in results)
        if "thresholds" in results:
            self.audiogram.show_thresholds(results["thresholds"], earlier.get("thresholds", []))
        self.spectrum.show_spectrum(snapshot, _on_the_spectrum(results["responses"]))
        remarks = [snapshot.trouble or ""] + [f"Warning: {text}" for text in reversed(results["warnings"])]
        remarks = list(filter(None, remarks + [note_text(one) for one in reversed(results.get("notes", []))]))
        if remarks != [self.remarks.item(n).text() for n in range(self.remarks.count())]:
            self.remarks.clear()
            self.remarks.addItems(remarks)
            n_lines = min(sum(1 + len(text) // 160 for text in remarks), 3)
            self.remarks.setFixedHeight(n_lines * self.fontMetrics().lineSpacing() + 10)
        self.remarks.setVisible(bool(remarks))
        if not self.running:
            columns, rows = comparison(results, earlier)
            self.table.set_columns(columns)
            self.table.fill(rows)
        self._show_chosen()

    def _show_chosen(self) -> None:
        one = self.grid.chosen
        self.polar.show_response(one)
        self.history.show_response(one)
        self.average.show_response(one)
        self.target.setText(f"  {one.get('stimulus', '')[:20]}:")
        lines = [f"{one.get('stimulus', '')[:24]}: not tried at this level"]
        if "level" in one:
            name, state = (
                f"{one['stimulus'][:24]}, {one['level']}{', masked' * ('masked' in one)}",
                one.get("decision", "averaging"),
            )
            lines = [f"{name}, {one['channel'][:16]}: {state}"]
        if "amplitude_nv" in one:
            lines.append(
                "{amplitude_nv:.0f} nV at {phase_deg:.0f}°, noise {noise_nv:.0f} nV after {averaged_s:.0f} s".format(
                    **one
                )
            )
        self.about.setText("\n".join(lines))

    def _toggle_pause(self) -> None:
        self.sent.emit(events.Resume() if self.snapshot and self.snapshot.paused else events.Pause())

    def _override(self, action: Any) -> None:
        if name := self.grid.chosen.get("stimulus"):
            self.sent.emit(events.Override(name, action, self.level.value() if action == "level" else None))

    def _add_note(self) -> None:
        if text := self.note.text().strip():
            self.sent.emit(events.Note(text))
            self.note.clear()

    def _suggestion(self, suffix: str) -> str:
        return f"{safe_name(self.results['subject'])}-{Path(self.results['session']).name}{suffix}"

    def _save_report(self) -> None:
        session = Path(self.results["session"])

        def write(path: Path) -> str:
            from assr_rig.report.session_report import write_report

            write_report(session, path)
            return f"The report is saved as {path}"

        if path := self.ask_to_save("Save the report", self._suggestion(".pdf")):
            self.do(partial(write, path), self.notice.say)

    def _save_bids(self) -> None:
        session = Path(self.results["session"])

        def write(root: Path) -> str:
            from assr_rig.storage.session_folder import SessionFolder
            from assr_rig.workflows.export import export_bids

            return f"It is saved as {export_bids(SessionFolder.open(session), root, None, self.worker.progress)[-1]}"

        if root := QFileDialog.getExistingDirectory(self, "An empty folder, or a BIDS dataset to add to"):
            self.do(partial(write, Path(root)), self.notice.say)

    def _save_csv(self) -> None:
        from assr_rig.storage.csv_export import result_rows, write_csv

        if path := self.ask_to_save("Export the results", self._suggestion(".csv")):
            self.do(
                partial(write_csv, path, result_rows(self.results)),
                lambda _: self.notice.say(f"The results are saved as {path}"),
            )


def _on_the_spectrum(responses: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """For each stimulus of the latest condition, in the first channel: what is playing, or else its longest average."""
    if not responses:
        return []
    latest = responses[-1]["condition"], responses[-1].get("repeat"), responses[0]["channel"]
    own = [one for one in responses if (one["condition"], one.get("repeat"), one["channel"]) == latest]
    return list(
        {
            one["stimulus"]: one for one in sorted(own, key=lambda one: (bool(one.get("live")), one["averaged_s"]))
        }.values()
    )


def _other_visits(session: Path) -> list[tuple[str, dict[str, Any]]]:
    from assr_rig.storage.session_folder import SessionFolder, subject_sessions

    own = SessionFolder.open(session)
    others = [one for one in subject_sessions(own.path.parent.parent, own.header.subject) if one.path != own.path]
    visits = [(one.header.started_at, results) for one in reversed(others) if (results := one.read_results())]
    return [
        (f"{at:%Y-%m-%d %H:%M} {results['protocol']}" + " (simulated)" * results["simulated"], results)
        for at, results in visits
    ]


def _analyses(session: Path) -> tuple[list[Any], Path]:
    from assr_rig.session.analyses import FOLDER, stored_tables

    return stored_tables(session / FOLDER), session / FOLDER


def _run_text(run: dict[str, Any]) -> str:
    state = (
        f"threshold {run['threshold_ms']:.2f} ms" if "threshold_ms" in run else f"{len(run['reversals_ms'])} reversals"
    )
    return f"{run['condition'][:40]}, run {run['repeat']}: {len(run['gaps_ms'])} trials, {state}"
