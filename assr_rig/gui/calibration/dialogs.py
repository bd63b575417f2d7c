"""The calibration wizard and the daily check as windows."""

from functools import partial

from PySide6.QtWidgets import QDialog, QLineEdit, QWidget, QWizard

from assr_rig.gui.calibration.first_pages import EarsPage, SetupPage
from assr_rig.gui.calibration.last_pages import ReviewPage, TimingPage
from assr_rig.gui.calibration.measure_page import MeasurePage
from assr_rig.gui.calibration.page import Page
from assr_rig.gui.widgets import Notice, button, column, label, panel, row
from assr_rig.gui.work import DEVICES, Worker
from assr_rig.hardware.rig_file import RigFile
from assr_rig.technician import daily
from assr_rig.technician.wizard import Wizard


class CalibrationWizard(QWizard):
    def __init__(self, rig_file: RigFile, parent: QWidget | None = None) -> None:
        model = Wizard(rig_file)
        super().__init__(parent)
        self.model = model
        self.setWindowTitle(
            f"Calibrate {rig_file.rig.name}" + (" (virtual rig: simulated)" if rig_file.rig.virtual else "")
        )
        self.setWizardStyle(QWizard.WizardStyle.ClassicStyle)
        self.setOption(QWizard.WizardOption.NoCancelButton, False)
        self.setButtonText(QWizard.WizardButton.CancelButton, "Close, keeping the readings")
        self.setButtonText(QWizard.WizardButton.FinishButton, "&Save")
        self.pages: list[Page] = [
            SetupPage(model),
            EarsPage(model),
            MeasurePage(model, "response"),
            MeasurePage(model, "linearity"),
            TimingPage(model),
            ReviewPage(model),
        ]
        for page in self.pages:
            self.addPage(page)
        self.currentIdChanged.connect(self._turned)
        self.finished.connect(self._release)
        self.resize(1000, 660)

    def _turned(self, index: int) -> None:
        for page in self.pages:
            page.worker.cancel()
        if index >= 0:
            self.pages[index].do(self.model.quiet)
            self.pages[index].enter()

    def _release(self) -> None:
        for page in self.pages:
            page.worker.cancel()
        DEVICES.submit(self.model.close)


class DailyCheckDialog(QDialog):
    def __init__(self, rig_file: RigFile, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Daily check of {rig_file.rig.name}")
        self._rig_file, self._n, self.passed = rig_file, 0, False
        self._check: daily.DailyCheck | None = None
        self.prompt, self.notice = label("Ready", "title"), Notice()
        self.worker = Worker(self, self.notice.say, DEVICES)
        self.reading = QLineEdit(placeholderText="or the meter's reading, then Enter")
        self.reading.returnPressed.connect(lambda: self._answer(self.reading.text()))
        self.start_button = button("&Start", self._start, "main")
        self.good, self.bad = (
            button("Sounds &right", partial(self._answer, True)),
            button("Sounds &wrong", partial(self._answer, False)),
        )
        self.answers = panel(row(self.good, self.bad, (self.reading, 1)))
        self.answers.hide()
        buttons = row(self.start_button, None, button("Close", self.reject))
        self.setLayout(column(self.prompt, label(daily.GUIDANCE), self.answers, self.notice, None, buttons))
        self.finished.connect(lambda: DEVICES.submit(self._close))
        self.resize(640, 300)

    def _close(self) -> None:
        check, self._check = self._check, None
        if check:
            check.close()

    def _start(self) -> None:
        def begin() -> None:
            self._close()
            self._check, self._n = daily.DailyCheck(self._rig_file), 0

        self.notice.say(None)
        self.worker.run(begin, lambda _: self._go_on())

    def _answer(self, answer: str | bool) -> None:
        if self._check and not self.worker.busy:
            self.worker.run(partial(self._check.answer, self._check.points[self._n], answer), lambda _: self._go_on(1))

    def _go_on(self, step: int = 0) -> None:
        if (check := self._check) is None:
            return
        self._n += step
        running = self._n < len(check.points)
        self.reading.clear()
        self.notice.say(None)
        self.answers.setVisible(running)
        self.start_button.setEnabled(not running)
        if running:
            self.prompt.setText(f"{self._n + 1} of {len(check.points)}: {check.points[self._n]}")
            self.worker.run(partial(check.play, check.points[self._n]))
        else:
            self.worker.run(self._close)
            self.worker.run(check.finish, self._conclude)

    def _conclude(self, failures: list[str]) -> None:
        self.passed = not failures
        self.prompt.setText("Passed" if self.passed else "Failed")
        self.notice.say("\n".join([*failures, daily.FAILED]) if failures else None)
