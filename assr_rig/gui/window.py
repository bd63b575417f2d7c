"""The main window."""

from dataclasses import replace

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLineEdit,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from assr_rig.files.shipped import shipped
from assr_rig.gui.plots import EegPlot, SpectrumPlot
from assr_rig.hardware.events import Stop
from assr_rig.session.host import Finished, SessionProcess
from assr_rig.session.monitor import Snapshot
from assr_rig.session.setup import Request
from assr_rig.wording import clock_text, minutes_text

_COLUMNS = ("Stimulus", "Level", "Channel", "Rate (Hz)", "State", "Amplitude (nV)", "Noise (nV)")


class Window(QWidget):
    def __init__(self, request: Request) -> None:
        super().__init__()
        self.setWindowTitle("assr-rig")
        self._request = request
        self.session: SessionProcess | None = None
        self.subject = QLineEdit(request.subject)
        self.protocol, self.rig = QComboBox(editable=True), QComboBox(editable=True)
        for box, kind, chosen in ((self.protocol, "protocol", request.protocol), (self.rig, "rig", request.rig)):
            box.addItems(list(shipped(kind)))
            box.setCurrentText(str(chosen))
        self.start_button, self.stop_button = QPushButton("Start"), QPushButton("Stop (Esc)")
        self.stop_button.setEnabled(False)
        self.status = QLabel("Name a shipped protocol and rig, or type a file's path. Then press Start.")
        self.status.setTextFormat(Qt.TextFormat.PlainText)
        self.status.setWordWrap(True)
        self.eeg, self.spectrum, self.states = EegPlot(), SpectrumPlot(), QTableWidget(0, len(_COLUMNS))
        self.states.setHorizontalHeaderLabels(_COLUMNS)
        self.states.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.states.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)

        top, plots, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for name, field in (("Subject", self.subject), ("Protocol", self.protocol), ("Rig", self.rig)):
            top.addWidget(QLabel(name))
            top.addWidget(field, 1)
        top.addWidget(self.start_button)
        top.addWidget(self.stop_button)
        plots.addWidget(self.eeg)
        plots.addWidget(self.spectrum)
        layout.addLayout(top)
        layout.addLayout(plots, 1)
        layout.addWidget(self.states, 1)
        layout.addWidget(self.status)

        self.start_button.clicked.connect(self.start)
        self.stop_button.clicked.connect(self.stop)
        QShortcut(QKeySequence(Qt.Key.Key_Escape), self).activated.connect(self.stop)
        self._timer = QTimer(self, interval=30)
        self._timer.timeout.connect(self._poll)

    def start(self) -> None:
        chosen = {
            "protocol": self.protocol.currentText(),
            "rig": self.rig.currentText(),
            "subject": self.subject.text(),
        }
        self.session = SessionProcess(replace(self._request, **chosen))  # type: ignore[arg-type]
        self.status.setText("Opening the rig ...")
        self._set_running(True)

    def stop(self) -> None:
        if self.session:
            self.session.send(Stop())

    def closeEvent(self, event: QCloseEvent) -> None:
        self._end()
        event.accept()

    def _set_running(self, running: bool) -> None:
        for widget in (self.subject, self.protocol, self.rig, self.start_button):
            widget.setEnabled(not running)
        self.stop_button.setEnabled(running)
        self._timer.start() if running else self._timer.stop()

    def _end(self) -> None:
        if self.session:
            self.session.close()
        self.session = None
        self._set_running(False)

    def _poll(self) -> None:
        messages = self.session.poll() if self.session else []
        if snapshots := [message for message in messages if isinstance(message, Snapshot)]:
            self._draw(snapshots[-1])
        if messages and not isinstance(last := messages[-1], Snapshot):
            if isinstance(last, Finished):
                results = last.results
                kind = "Simulated session" if results["simulated"] else "Session"
                lines = [f"{kind} {results['status']}. Saved in {results['session']}", *results["warnings"]]
                self.status.setText("\n".join(lines))
            else:
                self.status.setText(last.message)
            self._end()

    def _draw(self, snapshot: Snapshot) -> None:
        self.eeg.show_snapshot(snapshot)
        self.spectrum.show_snapshot(snapshot)
        self.status.setText(f"{minutes_text(snapshot.test_time_s)}: {snapshot.activity}. {clock_text(snapshot.clock)}")
        self.states.setRowCount(len(snapshot.outcomes))
        for row, one in enumerate(snapshot.outcomes):
            response = one.response
            sizes = ["" if nv is None else f"{nv:.0f}" for nv in (response.amplitude_nv, response.noise_nv)]
            state = response.decision or "averaging"
            cells = [one.stimulus.name, str(one.stimulus.level), response.channel, f"{response.rate_hz:g}", state]
            for column, text in enumerate(cells + sizes):
                self.states.setItem(row, column, QTableWidgetItem(text))
