"""Testing someone else's recording."""

import re
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtWidgets import QFormLayout, QLineEdit, QStackedWidget

from assr_rig.cells.responses import left_out_lines, response_key, response_table
from assr_rig.errors import InputError
from assr_rig.files.text import safe_name
from assr_rig.files.user import home
from assr_rig.gui.analysis_view import AnalysisView
from assr_rig.gui.page import Page
from assr_rig.gui.settings import Settings
from assr_rig.gui.widgets import Picker, Table, button, column, label, panel, row
from assr_rig.progress import Progress
from assr_rig.results import table
from assr_rig.results.recording import AnalysisResults, DetectionResults
from assr_rig.results.tidy import result_rows

_FIELDS = {
    "rate": ("&Rates (Hz)", "81 83 85"),
    "channel": ("C&hannels", "All; or names, with commas between"),
    "reference": ("Re&ference", "As recorded"),
    "sample-rate-hz": ("Sample rate (Hz)", "If the file gives none, or a wrong one"),
    "unit": ("Unit", "uV, mV or V, likewise"),
    "stream": ("Stream", "For XDF or MATLAB files with several"),
    "start-s": ("From (s)", "The start of the recording"),
    "end-s": ("To (s)", "Its end"),
    "event": ("Marker", "None: test the whole recording"),
    "window": ("Window (s)", "Start and end after each marker: 0 3"),
    "protocol": ("Or a protocol", "Its name or path, to run its analyses"),
    "marker": ("Its markers", "If not its own: soft=11; loud=12,13"),
}


class _Typed(NamedTuple):
    """The text of each of `_FIELDS`."""

    rate: str
    channel: str
    reference: str
    sample_rate_hz: str
    unit: str
    stream: str
    start_s: str
    end_s: str
    event: str
    window: str
    protocol: str
    marker: str


class _Analysed(NamedTuple):
    results: DetectionResults | AnalysisResults
    tables: list[table.Table]


class RecordingPage(Page):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.results: DetectionResults | AnalysisResults | None = None
        self.file, self.stop, self.table = (
            QLineEdit(placeholderText="BrainVision, EDF, BDF, FIF, XDF, CSV and others"),
            Picker(),
            Table(),
        )
        self.fields = {name: QLineEdit(placeholderText=hint) for name, (_, hint) in _FIELDS.items()}
        self.stop.offer(
            ("sequential", "fixed"),
            text={"sequential": "As the live test would", "fixed": "Once, on the whole record"}.__getitem__,
        )
        self.table.set_columns(("Channel", "Rate Hz", "Decision"))
        form = QFormLayout()
        form.addRow("File", panel(row((self.file, 1), button("Choose ...", self._choose))))
        for name, (text, _) in _FIELDS.items():
            form.addRow(text, self.fields[name])
        form.addRow("Decide", self.stop)
        self.run_button, self.csv_button = (
            button("&Analyse", self._run, "main"),
            button("Export CSV ...", self._save_csv),
        )
        self.csv_button.setEnabled(False)
        self.worker.busy_changed.connect(self.run_button.setDisabled)
        buttons = row(self.run_button, button("Cancel", self.worker.cancel), self.csv_button)
        self.analyses, self.views = AnalysisView(), QStackedWidget()
        self.views.addWidget(self.table)
        self.views.addWidget(self.analyses)
        self.lay_out(
            label("Someone else's recording", "title"), (row((column(form, buttons, None), 2), (self.views, 4)), 1)
        )

    def _choose(self) -> None:
        if path := self.ask_to_open("Open a recording", "*"):
            self.file.setText(str(path))

    def _run(self) -> None:
        typed = _Typed(**{name.replace("-", "_"): field.text().strip() for name, field in self.fields.items()})
        job = partial(_analyse, self.file.text().strip(), typed, self.stop.value, self.worker.progress)
        self.do(job, self._show)

    def _show(self, analysed: _Analysed) -> None:
        results = analysed.results
        self.results = results
        remarks = [
            _with_field_names(warning.replace(results.file, Path(results.file).name)) for warning in results.warnings
        ]
        if isinstance(results, AnalysisResults):
            self.analyses.offer(analysed.tables, Path(results.out))
            self.views.setCurrentWidget(self.analyses)
            remarks.append(f"Saved in {results.out}")
        else:
            titles, rows = response_table(results.responses)
            reasons = [response.reason or "" for response in results.responses]
            self.table.set_columns((*titles, "Why inconclusive"))
            self.table.fill([(*cells, reason) for cells, reason in zip(rows, reasons, strict=True)])
            self.views.setCurrentWidget(self.table)
            remarks += [*left_out_lines(results.left_out), *response_key(results.responses)]
        self.csv_button.setEnabled(True)
        self.notice.say("\n".join(remarks))

    def _save_csv(self) -> None:
        assert self.results, "the button is disabled until there are results"
        if path := self.ask_to_save("Export the results", f"{Path(self.results.file).stem}-results.csv"):
            self.save_csv(path, result_rows(self.results))


def _analyse(file: str, typed: _Typed, stop: Any, on_progress: Progress) -> _Analysed:
    try:
        return _analyse_as_a_command(file, typed, stop, on_progress)
    except InputError as error:
        raise InputError(_with_field_names(str(error))) from None


def _with_field_names(message: str) -> str:
    """The messages name the command's flags; here those are fields."""
    fields = {f"--{name}": f"'{text.replace('&', '')}'" for name, (text, _) in _FIELDS.items()}
    return re.sub(r"--[a-z-]+", lambda flag: fields.get(flag[0], flag[0]), message)


def _analyse_as_a_command(file: str, typed: _Typed, stop: Any, on_progress: Progress) -> _Analysed:
    from assr_rig.analysis.detect.marked import MarkedTrials
    from assr_rig.analysis.detect.recording import detect_in
    from assr_rig.analysis.sweeps.from_markers import parse_markers
    from assr_rig.detection.settings import DetectionSettings
    from assr_rig.paradigms.loader import load_protocol
    from assr_rig.recordings.open_recording import open_recording
    from assr_rig.storage.tables import stored_tables
    from assr_rig.workflows.analyze_recording import analyze_recording, open_origin

    if not file or bool(typed.rate) == bool(typed.protocol):
        raise InputError("Choose a file, and type either its rates or a protocol.")
    rates_hz = _numbers(typed.rate)
    window_s = _numbers(typed.window)
    sample_rate_hz = next(iter(_numbers(typed.sample_rate_hz)), None)
    start_s = next(iter(_numbers(typed.start_s)), None)
    end_s = next(iter(_numbers(typed.end_s)), None)
    if typed.protocol and (typed.start_s or typed.end_s):
        raise InputError("A protocol's analyses take the whole recording. Clear --start-s and --end-s.")
    if bool(typed.event) != (len(window_s) == 2):
        raise InputError("A marker needs a window, as a start and an end in seconds. Give both, or neither.")
    unit = typed.unit or None
    stream = typed.stream or None
    if typed.protocol:
        origin = open_origin(
            Path(file), sample_rate_hz=sample_rate_hz, unit=unit, stream=stream, on_progress=on_progress
        )
        protocol = load_protocol(typed.protocol).protocol
        out = home() / "analyses" / safe_name(f"{Path(file).stem}-{protocol.name}")
        codes = parse_markers(filter(str.strip, typed.marker.split(";")))
        results = analyze_recording(origin, protocol, out, codes, on_progress=on_progress)
        return _Analysed(results, stored_tables(out))
    recording = open_recording(
        Path(file), sample_rate_hz=sample_rate_hz, unit=unit, stream=stream, on_progress=on_progress
    )
    detected = detect_in(
        recording,
        rates_hz,
        DetectionSettings(stop=stop),
        channels=[name.strip() for name in typed.channel.split(",") if name.strip()],
        reference=typed.reference or None,
        trials=MarkedTrials([typed.event], window_s[0], window_s[1]) if typed.event else None,
        start_s=start_s,
        end_s=end_s,
        on_progress=on_progress,
    )
    return _Analysed(detected, [])


def _numbers(text: str) -> list[float]:
    """Spaces or semicolons part them. A comma with no space after it is a decimal comma."""
    try:
        return [float(word.replace(",", ".")) for word in re.split(r",?\s+|;\s*", text) if word]
    except ValueError:
        raise InputError(f"'{text}' is not a list of numbers. Put spaces between them, as in 81 83 85.") from None
