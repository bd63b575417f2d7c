"""First launch, and choosing a subject, a protocol and a rig."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QFormLayout, QLineEdit, QListWidget

from assr_rig.errors import InputError
from assr_rig.files.shipped import known, shipped
from assr_rig.gui.page import Page
from assr_rig.gui.settings import Settings
from assr_rig.gui.widgets import Notice, Picker, button, column, label, panel, row
from assr_rig.session.request import Request
from assr_rig.wording import DISCLAIMER

if TYPE_CHECKING:
    from assr_rig.workflows.readiness import Readiness

_SPEEDS = {1.0: "Real time", 10.0: "10 times as fast", 40.0: "40 times as fast"}


class WelcomePage(Page):
    def __init__(self, settings: Settings, start: "StartPage") -> None:
        super().__init__(settings)
        self.virtual_button = button("&Try the virtual rig", partial(start.use_rig, "virtual"), "main")
        self.real_button = button("&Set up a real rig ...", start.set_up_rig)
        choices = row(
            (
                column(
                    self.virtual_button,
                    label("A simulated listener and devices. Nothing needs to be plugged in."),
                    None,
                ),
                1,
            ),
            (
                column(
                    self.real_button,
                    label("Choose from the sound cards, EEG streams and ports found, then calibrate."),
                    None,
                ),
                1,
            ),
        )
        choices.setSpacing(24)
        text = label("It measures auditory steady-state responses, and estimates hearing from them.")
        middle = column(None, label("Welcome to assr-rig", "title"), text, choices, label(DISCLAIMER, "faint"), None)
        middle.setSpacing(18)
        self.lay_out((row(None, (middle, 3), None), 1))


class StartPage(Page):
    requested = Signal(object)
    rig_chosen = Signal(bool)
    """Whether it is virtual."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.dialog: QDialog | None = None
        self._paths: list[str] = []
        self.subject, self.operator = QComboBox(editable=True), QLineEdit(settings.text("operator"))
        self.subject.setCompleter(None)  # type: ignore[arg-type]
        self.subject.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.subject.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        if typed := self.subject.lineEdit():
            typed.setPlaceholderText("Choose one, or type a new ID")
        self.protocols, self.rig, self.listener, self.speed = QListWidget(), Picker(), Picker(), Picker()
        self.title, self.description, self.duration, self.rig_state = label(kind="heading"), label(), label(), label()
        self.problems, self.loud = Notice(), QCheckBox("I confirm levels above 100 dB HL for this subject")
        self.loud.hide()
        self.speed.offer(_SPEEDS, float(settings.text("speed", "10")), _SPEEDS.__getitem__)
        self.start_button = button("&Next: check the electrodes", self._start, "main")
        who, simulation = QFormLayout(), QFormLayout()
        who.addRow("&Subject", self.subject)
        who.addRow("&Operator", self.operator)
        simulation.addRow("&Listener", self.listener)
        simulation.addRow("Spee&d", self.speed)
        self.simulation = panel(simulation)
        self.rig_buttons = [
            button("Daily check ...", partial(self._open_dialog, "DailyCheckDialog")),
            button("Calibrate ...", partial(self._open_dialog, "CalibrationWizard")),
            button("Check links", self._examine),
        ]
        other_rigs = row(button("Set up a new rig ...", self.set_up_rig), button("Open a rig file ...", self._open_rig))
        columns = row(
            (column(label("1. Who", "title"), who, None), 2),
            (
                column(
                    label("2. Protocol", "title"),
                    (self.protocols, 1),
                    self.title,
                    self.description,
                    self.duration,
                    button("Open a protocol file ...", self._open_protocol),
                ),
                3,
            ),
            (
                column(
                    label("3. Rig", "title"),
                    self.rig,
                    self.rig_state,
                    self.simulation,
                    row(*self.rig_buttons),
                    other_rigs,
                    None,
                ),
                3,
            ),
        )
        columns.setSpacing(20)
        self.lay_out((columns, 1), self.problems, row(None, self.loud, self.start_button))
        self.subject.editTextChanged.connect(lambda text: self.notice.say(None) if text else None)
        self.protocols.currentRowChanged.connect(self._assess)
        self.rig.currentIndexChanged.connect(self._assess)

    def enter(self) -> None:
        from assr_rig.storage.session_folder import all_sessions

        self._offer(self.settings.text("protocol", "audiogram-80hz"), self.settings.text("rig", "virtual"))
        self.listener.offer(
            [None, *known("listener").values()],
            self.listener.value,
            lambda path: path.stem if path else "normal hearing",
        )
        self.worker.run(partial(all_sessions, self.settings.out), self._offer_subjects)

    def _offer_subjects(self, sessions: Any) -> None:
        typed = self.subject.currentText()
        self.subject.blockSignals(True)
        self.subject.clear()
        self.subject.addItems(list(dict.fromkeys(one.header.subject for one in sessions)))
        self.subject.setCurrentText(typed)
        if not typed:
            self.subject.setCurrentIndex(-1)
        self.subject.blockSignals(False)

    def _offer(self, protocol: str, rig: str) -> None:
        self._paths = list(dict.fromkeys([*known("protocol"), protocol]))
        self.protocols.blockSignals(True)
        self.protocols.clear()
        self.protocols.addItems([Path(name).name for name in self._paths])
        self.protocols.setCurrentRow(self._paths.index(protocol))
        self.protocols.blockSignals(False)
        self.rig.offer(
            dict.fromkeys(["virtual", *(name for name in known("rig") if name not in shipped("rig")), rig]),
            rig,
            lambda name: Path(name).name,
        )

    def use_protocol(self, name: str) -> None:
        self._offer(name, self.rig.value or "virtual")

    def use_rig(self, name: str) -> None:
        self.settings.setValue("rig", name)
        self.enter()

    def _open_protocol(self) -> None:
        if path := self.ask_to_open("Open a protocol", "*.yaml *.yml"):
            self.use_protocol(str(path))

    def _open_rig(self) -> None:
        if path := self.ask_to_open("Open a rig", "*.yaml *.yml"):
            self.use_rig(str(path))

    def _assess(self) -> None:
        protocol, rig = self._paths[self.protocols.currentRow()], self.rig.value
        self.settings.setValue("protocol", protocol)
        self.settings.setValue("rig", rig)
        self.start_button.setEnabled(False)

        def assess() -> "Readiness":
            from assr_rig.workflows.readiness import readiness

            return readiness(protocol, rig)

        self.worker.run(assess, self._show_readiness)

    def _show_readiness(self, found: "Readiness") -> None:
        for field, text in (
            (self.title, found.title),
            (self.description, found.description),
            (self.duration, found.duration),
            (self.rig_state, found.rig_state),
        ):
            field.setText(text)
        texts = found.errors or found.loud + found.warnings
        self.problems.say("\n".join(texts[:3] + [f"... and {len(texts) - 3} more; see Protocols."] * (len(texts) > 3)))
        self.loud.setChecked(False)
        self.loud.setVisible(bool(found.loud))
        self.simulation.setVisible(found.virtual)
        self.rig_buttons[1].setEnabled(self.rig.value != "virtual")
        self.start_button.setEnabled(not found.errors)
        self.rig_chosen.emit(found.virtual)

    def request(self, subject: str) -> Request:
        for key, value in (("operator", self.operator.text()), ("speed", str(self.speed.value))):
            self.settings.setValue(key, value)
        request = Request(
            self.settings.text("protocol"), self.settings.text("rig"), subject, self.settings.out, hold=True
        )
        listener = None if self.simulation.isHidden() else self.listener.value
        return replace(
            request,
            listener=listener,
            speed=self.speed.value,
            operator=self.operator.text().strip(),
            allow_loud=self.loud.isChecked(),
        )

    def _start(self) -> None:
        if not (subject := self.subject.currentText().strip()):
            self.notice.say("Choose a subject, or type a new ID.")
            self.subject.setFocus()
        elif self.loud.isVisible() and not self.loud.isChecked():
            self.notice.say("This protocol goes above 100 dB HL. Tick the box to confirm that, or choose another.")
        else:
            self.notice.say(None)
            self.requested.emit(self.request(subject))

    def _show_dialog(self, dialog: QDialog) -> None:
        self.dialog = dialog
        dialog.setWindowModality(Qt.WindowModality.WindowModal)
        dialog.show()

    def _open_dialog(self, kind: str) -> None:
        from assr_rig.gui.calibration import dialogs
        from assr_rig.hardware.rig_file import load_rig

        try:
            dialog = getattr(dialogs, kind)(load_rig(self.rig.value), self)
        except InputError as error:
            self.notice.say(str(error))
            return
        dialog.finished.connect(self._assess)
        self._show_dialog(dialog)

    def set_up_rig(self) -> None:
        from assr_rig.gui.calibration.new_rig import NewRigDialog

        dialog = NewRigDialog(self.window())
        dialog.accepted.connect(lambda: self.use_rig(dialog.saved_name))
        self._show_dialog(dialog)

    def _examine(self) -> None:
        rig = self.rig.value

        def examine() -> str:
            from assr_rig.gui.work import DEVICES
            from assr_rig.technician import doctor

            checks = DEVICES.submit(doctor.examine, rig).result().checks
            return "\n".join(f"{'✓' if check.ok else '✗'} {check.name}: {check.detail}" for check in checks)

        self.do(examine, self.notice.say)
