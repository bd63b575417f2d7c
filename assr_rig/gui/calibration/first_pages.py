"""Choosing what is calibrated, and telling left from right."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QFormLayout, QLineEdit, QSpinBox

from assr_rig.gui.calibration.page import Page
from assr_rig.gui.widgets import Picker, button, label, panel, row
from assr_rig.schema import EARS, EarName
from assr_rig.technician.wizard import STEP_DB, Point, Wizard

_METHODS = {"meter": "A sound level meter: I type its readings", "microphone": "A coupler microphone and a calibrator"}


class SetupPage(Page):
    def __init__(self, model: Wizard) -> None:
        super().__init__(model, "setup", "Set-up")
        self._transducers, now = model.transducers(), model.choices
        self.card, self.transducer, self.coupler, self.method, self.microphone = (Picker() for _ in range(5))
        self.channel = QSpinBox(minimum=1, maximum=128, prefix="channel ", value=now.microphone_channel)
        self.operator, self.instrument = QLineEdit(now.operator), QLineEdit(now.instrument)
        self.instrument.setPlaceholderText("Make, model and serial number")
        self.source, form = label(kind="faint"), QFormLayout()
        microphone = panel(row((self.microphone, 1), self.channel))
        for name, field in (
            ("&Sound card", self.card),
            ("&Transducer", self.transducer),
            ("C&oupler", self.coupler),
            ("", self.source),
            ("&Measure with", self.method),
            ("Microphone", microphone),
            ("&Your name", self.operator),
            ("&Instrument", self.instrument),
        ):
            form.addRow(name, field)
        self.transducer.currentIndexChanged.connect(self._offer_couplers)
        self.coupler.currentIndexChanged.connect(self._show_source)
        self.method.currentIndexChanged.connect(
            lambda: form.setRowVisible(microphone, self.method.value == "microphone")
        )
        self.transducer.offer(self._transducers, now.transducer, lambda name: self._transducers[name].title or name)
        self.method.offer(_METHODS, now.method, _METHODS.__getitem__)
        afresh = button("Start afresh", lambda: self.do(model.start_afresh))
        begun = f"{model.resumed_from:%Y-%m-%d %H:%M}" if model.resumed_from else ""
        self.resumed = panel(
            row((label(f"The readings begun on {begun} are kept, and you can go on with them."), 1), afresh)
        )
        self.lay_out(form, None, self.resumed)

    def enter(self) -> None:
        if not self.card.count():
            self.do(lambda: (self.model.cards("output"), self.model.cards("input")), self._offer_cards)

    def refresh(self) -> None:
        self.resumed.setVisible(self.model.resumed_from is not None)

    def is_done(self) -> bool:
        return self.card.value is not None

    def chosen(self) -> dict[str, Any]:
        pickers = {
            name: getattr(self, name).value for name in ("card", "transducer", "coupler", "method", "microphone")
        }
        typed = {"operator": self.operator.text(), "instrument": self.instrument.text()}
        return pickers | typed | {"microphone_channel": self.channel.value()}

    def validatePage(self) -> bool:
        chosen = self.chosen()
        if all(getattr(self.model.choices, name) == value for name, value in chosen.items()):
            return True
        self.do(partial(self.model.choose, **chosen), lambda _: self.wizard().next())
        return False

    def _offer_cards(self, cards: Any) -> None:
        now = self.model.choices
        self.card.offer(cards[0], now.card)
        self.microphone.offer(cards[1], now.microphone or now.card)
        if now.card not in cards[0]:
            self.notice.say(
                f"The rig's sound card, {now.card}, was not found. Plug it in and start again, or choose another."
            )
        self.completeChanged.emit()

    def _offer_couplers(self) -> None:
        self.coupler.offer(self._transducers[self.transducer.value].couplers, self.model.choices.coupler)

    def _show_source(self) -> None:
        reference = self._transducers[self.transducer.value].couplers[self.coupler.value]
        self.source.setText(f"Its dB HL table is marked '{reference.status}'. {reference.source}")


class EarsPage(Page):
    def __init__(self, model: Wizard) -> None:
        super().__init__(model, "ears", "Left and right")
        self._playing: EarName | None = None
        self.play = {ear: button(f"Play {ear}", partial(self._play, ear)) for ear in EARS}
        self.state = {ear: label() for ear in EARS}
        self.heard = {ear: button(f"The {ear} one", partial(self._heard, ear)) for ear in EARS}
        louder = button("Louder", lambda: self._play(self._playing or "left", STEP_DB))
        self.question = panel(
            row(label("Which earphone sounds?", "heading", wrap=False), *self.heard.values(), louder, None)
        )
        self.lay_out(*(row(self.play[ear], (self.state[ear], 1)) for ear in EARS), self.question, None)

    def enter(self) -> None:
        self._playing = None

    def refresh(self) -> None:
        for ear in EARS:
            self.play[ear].setEnabled(ear in self.model.ears)
            state = "✓ Confirmed" if ear in self.model.work.confirmed else "Not confirmed"
            self.state[ear].setText("Playing ..." if ear == self._playing else state)
        self.question.setVisible(self._playing is not None)

    def is_done(self) -> bool:
        return set(self.model.ears) <= set(self.model.work.confirmed)

    def _play(self, ear: EarName, change_db: float = 0.0) -> None:
        self._playing = ear
        self.do(partial(self.model.play, Point(ear, 1000.0), change_db))

    def _heard(self, ear: EarName) -> None:
        if played := self._playing:
            self._playing = None
            self.do(partial(self.model.confirm_ear, played, ear), self.notice.say)
