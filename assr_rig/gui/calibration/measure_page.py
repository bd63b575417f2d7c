"""Taking readings, by meter or by microphone."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit

from assr_rig.calibration.record import disagreement
from assr_rig.gui.calibration.page import Page
from assr_rig.gui.widgets import Table, button, column, label, panel, row
from assr_rig.schema import EARS, EarName
from assr_rig.technician.microphone import Microphone
from assr_rig.technician.wizard import STEP_DB, Point, QueriedError, Stage, Wizard, parse_decibels


class MeasurePage(Page):
    def __init__(self, model: Wizard, stage: Stage) -> None:
        super().__init__(model, stage, "Level at each frequency" if stage == "response" else "Linearity")
        self._stage, self._playing = stage, False
        self._microphone: Microphone | None = None
        self.table = Table(("Tone", "Output, dBFS", "Reading, dB SPL"))
        self.table.cellClicked.connect(self._stop)
        self.table.cellActivated.connect(lambda: self._play())
        self.prompt, self.virtual_meter = label(kind="heading"), label(kind="faint")
        self.reading = QLineEdit(placeholderText="The meter's reading, dB SPL")
        self.play_button, self.take_button = button("&Play", self._toggle, "main"), button("Take", self._take)
        self.insist_button = button("Keep it all the same", partial(self._take, insist=True))
        self.insist_button.hide()
        self.reading.textEdited.connect(self.insist_button.hide)
        steps = [button(text, partial(self._play, db)) for text, db in (("Softer", -STEP_DB), ("Louder", STEP_DB))]
        hint = label("Enter takes the reading and plays the next tone. To repeat one, choose its row.", "faint")
        entry = row((self.reading, 1), self.take_button)
        self.by_meter = panel(
            column(
                self.prompt, row(self.play_button, *steps), self.virtual_meter, entry, self.insist_button, hint, None
            )
        )

        self.calibrator = QLineEdit("94", placeholderText="dB SPL")
        self.reference_button = button("Listen to the calibrator", self._reference)
        self.ear_buttons = {ear: button(f"Measure the {ear} earphone", partial(self._measure, ear)) for ear in EARS}
        self.by_microphone = panel(
            column(
                label("1. Put the calibrator on the microphone, switch it on, and give its level in dB SPL."),
                row(self.calibrator, self.reference_button),
                label(
                    "2. Leave the gain alone, and put each earphone in the coupler in turn. Linearity is measured too."
                ),
                *self.ear_buttons.values(),
                button("Stop", self.worker.cancel),
                None,
            )
        )
        self.lay_out((row((self.table, 1), (self.by_meter, 1), (self.by_microphone, 1)), 1))

    @property
    def point(self) -> Point:
        points = self.model.points(self._stage)
        return points[min(max(self.table.currentRow(), 0), len(points) - 1)]

    def enter(self) -> None:
        by_meter, self._playing = self.model.choices.method == "meter", False
        self.by_meter.setVisible(by_meter)
        self.by_microphone.setVisible(not by_meter and self._stage == "response")
        self.refresh()
        self._go_to_next()

    def refresh(self) -> None:
        model = self.model
        readings = [(point, model.reading(point)) for point in model.points(self._stage)]
        self.table.fill(
            [
                (str(at), *((f"{one.output_dbfs:g}", f"{one.measured_db_spl:.1f}") if one else ("", "")))
                for at, one in readings
            ]
        )
        playing = f"Playing {self.point} at {model.output_dbfs(self.point):g} dBFS."
        self.prompt.setText(
            playing if self._playing else f"Put the {self.point.ear} earphone in the coupler, then press Play."
        )
        self.play_button.setText("Sto&p" if self._playing else "&Play")
        for field in (self.reading, self.take_button):
            field.setEnabled(self._playing)
        for ear, ear_button in self.ear_buttons.items():
            ear_button.setEnabled(self._microphone is not None and ear in model.ears)
        if self._stage == "linearity" and (bent := disagreement(model.readings())):
            self.notice.say(bent[1])

    def is_done(self) -> bool:
        return not self.model.unmeasured(self._stage) and not (
            self._stage == "linearity" and disagreement(self.model.readings())
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self._playing:  # not the wizard's Next
            self._take()
        else:
            super().keyPressEvent(event)

    def _toggle(self) -> None:
        self._stop() if self._playing else self._play()

    def _stop(self) -> None:
        self._playing = False
        self.virtual_meter.clear()
        self.insist_button.hide()
        self.do(self.model.quiet)

    def _play(self, change_db: float = 0.0) -> None:
        point = self.point

        def play() -> float | None:
            self.model.play(point, change_db)
            return self.model.bench.meter_db_spl(point.ear)

        def started(shown: float | None) -> None:
            self._playing = True
            self.virtual_meter.setText("" if shown is None else f"The virtual meter shows {shown} dB SPL")
            self.refresh()
            self.reading.setFocus()

        self.insist_button.hide()
        self.do(play, started)

    def _take(self, *, insist: bool = False) -> None:
        point, text = self.point, self.reading.text()

        def take() -> str | None:
            try:
                self.model.enter(point, text, insist=insist)
            except QueriedError as query:
                return str(query)
            return None

        def taken(query: str | None) -> None:
            self.insist_button.setVisible(bool(query))
            if query:
                self.notice.say(query)
                return
            self.reading.clear()
            self._play() if self._go_to_next() and self.point.ear == point.ear else self._stop()

        if not self.worker.busy:
            self.do(take, taken)

    def _go_to_next(self) -> bool:
        if waiting := self.model.unmeasured(self._stage):
            self.table.selectRow(self.model.points(self._stage).index(waiting[0]))
        return bool(waiting)

    def _reference(self) -> None:
        text, self._microphone = self.calibrator.text(), None

        def referenced(microphone: Microphone) -> None:
            self._microphone = microphone
            self.refresh()

        self.do(lambda: Microphone(self.model, parse_decibels(text)), referenced)

    def _measure(self, ear: EarName) -> None:
        if self._microphone and not self.worker.busy:
            self.do(
                partial(self._microphone.measure, ear, self.worker.progress),
                lambda doubts: self.notice.say("\n".join(doubts[:3])),
            )
