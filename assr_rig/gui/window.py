"""The main window: its pages, the bar that is always there, and the link to a running session."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QStackedWidget, QWidget

from assr_rig.gui.check_page import CheckPage
from assr_rig.gui.editor_page import EditorPage
from assr_rig.gui.library_page import LibraryPage
from assr_rig.gui.page import Page
from assr_rig.gui.recording_page import RecordingPage
from assr_rig.gui.session.page import SessionPage
from assr_rig.gui.settings import Settings
from assr_rig.gui.start_page import StartPage, WelcomePage
from assr_rig.gui.theme import apply_theme
from assr_rig.gui.widgets import Picker, button, column, label, row
from assr_rig.hardware import events
from assr_rig.session.failures import failure_text
from assr_rig.session.host import Finished, Message, Refused, SessionProcess
from assr_rig.session.request import Request
from assr_rig.session.snapshot import Snapshot, Trace

_FRAME_MS = 16


class Window(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("assr-rig")
        self.settings = settings = Settings()
        self.session: SessionProcess | None = None
        self.look = Picker()
        self.look.setMinimumContentsLength(11)
        self.look.currentIndexChanged.connect(self._change_look)
        self.start, self.check, self.running = StartPage(settings), CheckPage(settings), SessionPage(settings)
        self.library, self.editor, self.recording = LibraryPage(settings), EditorPage(settings), RecordingPage(settings)
        self.look.offer(("system", "light", "dark"), settings.text("look"), lambda name: f"{name.capitalize()} look")
        self.welcome, self.pages = WelcomePage(settings, self.start), QStackedWidget()
        self._origin: Page = self.start
        self._waiting = False
        for page in (self.welcome, self.start, self.check, self.running, self.library, self.editor, self.recording):
            self.pages.addWidget(page)
        places = {
            "New test": self.start,
            "Sessions": self.library,
            "Protocols": self.editor,
            "Other recordings": self.recording,
        }
        self.tabs = {page: button(text, partial(self.go_to, page)) for text, page in places.items()}
        for n, tab in enumerate(self.tabs.values(), 1):
            tab.setCheckable(True)
            tab.setShortcut(QKeySequence(f"Ctrl+{n}"))
        self.virtual = label("VIRTUAL RIG: simulated", "virtual", wrap=False)
        self.virtual.hide()
        self.stop_button = button("STOP", partial(self.send, events.Stop()), "stop")
        self.hint = label("Esc silences", "faint", wrap=False)
        self.setLayout(
            column(
                row(*self.tabs.values(), self.look, None, self.virtual, None, self.hint, self.stop_button),
                (self.pages, 1),
            )
        )

        self.start.requested.connect(self.begin)
        self.start.rig_chosen.connect(self._rig_chosen)
        self.editor.requested.connect(self.begin)
        self.library.opened.connect(self._review)
        self.running.sent.connect(self.send)
        self.running.afterwards.continued.connect(self._continue)
        self.check.sound_button.clicked.connect(self._start_sound)
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._poll)
        self._set_running(False)
        self.resize(1340, 720)
        self.restoreGeometry(QByteArray.fromHex(settings.text("geometry").encode()))
        # Later, so that the window is up before anything heavy is loaded.
        QTimer.singleShot(0, self, self._arrive)

    def _arrive(self) -> None:
        if not self.session:
            self.go_to(self.start if self.settings.text("rig") else self.welcome)

    def go_to(self, page: Page) -> None:
        self.pages.setCurrentWidget(page)
        for own, tab in self.tabs.items():
            tab.setChecked(own is page)
        if page not in (self.check, self.running):
            self.virtual.hide()
        page.enter()

    def _rig_chosen(self, virtual: bool) -> None:
        if self.pages.currentWidget() is self.welcome:
            self.go_to(self.start)
        if self.pages.currentWidget() is self.start:
            self.virtual.setVisible(virtual)

    def _change_look(self) -> None:
        self.settings.setValue("look", self.look.value)
        apply_theme(self.look.value)
        if self.running.snapshot:
            self.running.show_snapshot(self.running.snapshot)

    def begin(self, request: Request) -> None:
        if self.session:
            return
        current = self.pages.currentWidget()
        self._origin = current if isinstance(current, Page) and current is not self.welcome else self.start
        self.session = SessionProcess(request)
        self._set_running(True)
        self.check.begin(request.subject)
        self.go_to(self.check)
        self._waiting = request.hold

    def _continue(self, session: Path) -> None:
        request = self.start.request(self.running.results.subject)
        self.begin(replace(request, continues=session, out=session.parent.parent, listener=None))

    def _start_sound(self) -> None:
        self._waiting = False
        self.send(events.Resume())

    def send(self, event: events.Event) -> None:
        if self.session:
            self.session.send(event)

    def _set_running(self, running: bool) -> None:
        for tab in self.tabs.values():
            tab.setEnabled(not running)
        self.stop_button.setEnabled(running)
        self.hint.setVisible(running)
        if application := QApplication.instance():  # Esc must work whatever has the focus
            (application.installEventFilter if running else application.removeEventFilter)(self)
        self._timer.start() if running else self._timer.stop()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            self.send(events.Pause())
        return False

    def _poll(self) -> None:
        try:
            for message in self.session.poll() if self.session else []:
                self._take(message)
        except Exception as error:  # the sound must not go on behind a window that no longer shows it
            self.send(events.Fault(failure_text(error)))
            if self.session is None or self.session.ended:
                self._go_back(failure_text(error))

    def _take(self, message: Message) -> None:
        checking = self.pages.currentWidget() is self.check
        match message:
            case Trace():
                plot = self.check.eeg if checking else self.running.responses.eeg
                plot.show_trace(message)
            case Snapshot():
                self.virtual.setVisible(message.results.simulated)
                if checking and (self._waiting or not message.ready):
                    self.running.snapshot = message
                    self.check.show_snapshot(message)
                    return
                if checking:
                    self.running.begin(running=True)
                    self.go_to(self.running)
                self.running.show_snapshot(message)
            case Finished() if self.running.snapshot and not (checking and not message.results.test_time_s):
                self._end()
                self._review(replace(self.running.snapshot, results=message.results))
            case Finished():
                interrupted = message.results.status == "interrupted"
                self._go_back("\n".join(message.results.warnings) if interrupted else "")
            case Refused():
                self._go_back(message.message)

    def _go_back(self, reason: str) -> None:
        """The session ended with nothing to show."""
        self._end()
        origin = self.start if self._origin is self.running else self._origin
        self.go_to(origin)
        origin.notice.say(reason)

    def _review(self, snapshot: Snapshot) -> None:
        if self.session:
            return
        self.running.snapshot = snapshot
        self.running.begin(running=False)
        self.go_to(self.running)
        self.virtual.setVisible(snapshot.results.simulated)

    def _end(self) -> None:
        session, self.session = self.session, None
        self._set_running(False)
        if session:
            session.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._end()
        for page in self.tabs:
            page.worker.cancel()
        self.editor.keep_draft()
        self.settings.setValue("geometry", bytes(self.saveGeometry().toHex().data()).decode())
        self.settings.sync()
        event.accept()
