"""The timing check and the review."""

from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QSpinBox

from assr_rig.calibration.review import COLUMNS, timing_text
from assr_rig.gui.calibration.page import Page
from assr_rig.gui.plots import Plot
from assr_rig.gui.theme import theme
from assr_rig.gui.widgets import Picker, Table, button, column, label, panel, row
from assr_rig.technician.timing_check import Loopback
from assr_rig.technician.wizard import Wizard
from assr_rig.wording import EAR_SYMBOLS

_ROUTES = ("an EEG channel", "a sound card's input")


class TimingPage(Page):
    def __init__(self, model: Wizard) -> None:
        super().__init__(model, "timing", "Timing")
        self.route, self.ear, self.card = Picker(), Picker(), Picker()
        self.eeg_channel = QLineEdit("LOOP" if model.rig_file.rig.virtual else "")
        self.sound_channel = QSpinBox(minimum=1, maximum=128, prefix="sound on ")
        self.sync_channel = QSpinBox(minimum=1, maximum=128, prefix="sync on ", value=2)
        self.acoustic = QCheckBox("Through the earphone and a microphone, not by cable")
        form, inputs = QFormLayout(), panel(row((self.card, 1), self.sound_channel, self.sync_channel))
        for name, field in (
            ("From the &output for", self.ear),
            ("&Into", self.route),
            ("C&hannel", self.eeg_channel),
            ("Input", inputs),
            ("", self.acoustic),
        ):
            form.addRow(name, field)
        self.route.currentIndexChanged.connect(
            lambda n: (form.setRowVisible(self.eeg_channel, n == 0), form.setRowVisible(inputs, n == 1))
        )
        self.route.offer(_ROUTES)
        self.run_button, self.result = button("&Run the check", self._run, "main"), label()
        self.plot, self.bars = (
            Plot("", "Sound after its sync mark (ms)", "Count"),
            pg.BarGraphItem(x=[], height=[], width=1),
        )
        self.plot.addItem(self.bars)
        self.lay_out(
            form, row(self.run_button, button("Stop", self.worker.cancel), None), self.result, (self.plot, 20), None
        )

    def enter(self) -> None:
        self.ear.offer(self.model.ears, self.ear.value)
        self.do(
            partial(self.model.cards, "input"),
            lambda cards: self.card.offer(cards, self.card.value or self.model.choices.card),
        )

    def refresh(self) -> None:
        timing = self.model.work.timing or self.model.rig_file.valid_timing(self.model.previous)
        self.result.setText(
            f"Timing{'' if self.model.work.timing or not timing else ' from last time'}: {timing_text(timing)}."
        )
        self.plot.setVisible(bool(timing and timing.delays_ms))
        if timing and timing.delays_ms:
            middle, reach = timing.delay_ms, max(np.abs(np.array(timing.delays_ms) - timing.delay_ms).max(), 0.1)
            counts, edges = np.histogram(timing.delays_ms, 25, (middle - 1.01 * reach, middle + 1.01 * reach))
            self.bars.setOpts(
                x=(edges[1:] + edges[:-1]) / 2,
                height=counts,
                width=0.9 * (edges[1] - edges[0]),
                brush=theme().accent,
                pen=None,
            )

    def _run(self) -> None:
        by_eeg = self.route.currentIndex() == 0
        name, card = (self.eeg_channel.text(), None) if by_eeg else (None, self.card.value)
        loopback = Loopback(
            self.ear.value, self.acoustic.isChecked(), name, card, self.sound_channel.value(), self.sync_channel.value()
        )
        if not self.worker.busy:
            self.do(partial(self.model.check_timing, loopback, self.worker.progress))


class ReviewPage(Page):
    def __init__(self, model: Wizard) -> None:
        super().__init__(model, "review", "Review and save")
        self.saved = False
        self.table, self.facts = Table(COLUMNS), label()
        self.plot = Plot("O right, X left", "Frequency (Hz)", "Full scale (dB SPL)")
        self.plot.getAxis("bottom").setTicks(
            [[(np.log2(hz), str(hz)) for hz in (125, 250, 500, 1000, 2000, 4000, 8000)]]
        )
        self.certificate = QCheckBox("Write a certificate (PDF) beside the rig file")
        self.certificate.setChecked(True)
        self.lay_out((row((self.table, 3), (column(self.plot), 2)), 1), self.facts, self.certificate)

    def refresh(self) -> None:
        if obstacles := self.model.obstacles():
            self.notice.say("\n".join(obstacles))
            return
        review = self.model.review()
        self.table.fill(review.rows)
        self.facts.setText("\n".join(f"{name}: {text}" for name, text in review.facts))
        more = [f"... and {len(review.cautions) - 3} more, which the certificate lists."] * (len(review.cautions) > 3)
        self.notice.say("\n".join(review.cautions[:3] + more))
        self.plot.clear()
        for ear, table in self.model.calibration().full_scale_db_spl().items():
            colour = theme().ears[ear]
            self.plot.plot(
                np.log2(list(table)),
                list(table.values()),
                pen=colour,
                symbol=EAR_SYMBOLS[ear],
                symbolPen=colour,
                symbolBrush=None,
            )

    def is_done(self) -> bool:
        return not self.model.obstacles()

    def validatePage(self) -> bool:
        if not self.saved:
            self.do(partial(self._save, self.certificate.isChecked()), lambda _: self.wizard().accept())
        return self.saved

    def _save(self, certificate: bool) -> None:
        path = self.model.save()
        self.saved = True
        if certificate:
            from assr_rig.report.certificate import write_certificate

            day = f"{self.model.calibration().measured_at:%Y-%m-%dT%H%M%S}"
            write_certificate(self.model.rig_file, path.with_name(f"{path.stem}.{day}.pdf"))
