"""A rig file from the devices, streams and ports that are found."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QLineEdit, QSpinBox, QWidget

from assr_rig.files.shipped import known
from assr_rig.gui.widgets import Notice, Picker, button, column, label, row
from assr_rig.gui.work import DEVICES, Worker
from assr_rig.technician.new_rig import Found, look_around, save_rig

_SYNCS = {
    "triggers": "A serial trigger box",
    "audio": "Pulses on a spare sound output",
    "timestamps": "LSL time stamps alone",
}
_MAINS = {None: "Find it in the EEG", 50: "50 Hz", 60: "60 Hz"}


class NewRigDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Set up a rig")
        self.saved_name, self._found = "", Found([], {}, [], [], [])
        self.notice, self.name = Notice(), QLineEdit("booth")
        self.worker = Worker(self, self.notice.say, DEVICES)
        self.card, self.transducer, self.stream, self.sync, self.box, self.back, self.mains = (
            Picker() for _ in range(7)
        )
        self.port, self.output = QComboBox(editable=True), QSpinBox(minimum=3, maximum=128)
        self._form = form = QFormLayout()
        for name, field in (
            ("&Name", self.name),
            ("Sound &card", self.card),
            ("&Earphones", self.transducer),
            ("EEG &stream", self.stream),
            ("S&ync by", self.sync),
            ("&Port", self.port),
            ("&Box", self.box),
            ("&Output channel", self.output),
            ("&Arrives in", self.back),
            ("&Mains", self.mains),
        ):
            form.addRow(name, field)
        self.sync.currentIndexChanged.connect(self._show_rows)
        self.stream.currentIndexChanged.connect(self._offer_channels)
        self.transducer.offer(known("transducer"), "er-3a")
        self.box.offer(known("box"), "generic")
        self.sync.offer(_SYNCS, "triggers", _SYNCS.__getitem__)
        self.mains.offer(_MAINS, None, _MAINS.__getitem__)
        self.save_button = button("Save", self._save, "main")
        self.worker.busy_changed.connect(self.save_button.setDisabled)
        hint = label(
            "Start the amplifier's LSL connector and plug everything in. The rig plays nothing until it is calibrated."
        )
        self.setLayout(
            column(
                hint,
                form,
                None,
                self.notice,
                row(button("Look again", self._look), None, button("Cancel", self.reject), self.save_button),
            )
        )
        self.resize(680, 500)
        self._look()

    def _look(self) -> None:
        self.notice.say("Looking ...")
        self.worker.run(look_around, self._offer)

    def _offer(self, found: Found) -> None:
        self._found = found
        self.card.offer(found.cards, self.card.value)
        self.stream.offer(found.streams, self.stream.value)
        self.port.clear()
        self.port.addItems(found.ports)
        self.notice.say("\n".join(found.problems))

    def _offer_channels(self) -> None:
        found = self._found
        places = [("trigger_channel", name) for name in found.streams.get(self.stream.value, [])]
        places += [("marker_stream", name) for name in found.marker_streams]
        self.back.offer(
            places, found.likely_trigger(self.stream.value), lambda place: f"{place[0].split('_')[1]} {place[1]}"
        )

    def _show_rows(self) -> None:
        sync = self.sync.value
        for field, shown in (
            (self.port, sync == "triggers"),
            (self.box, sync == "triggers"),
            (self.output, sync == "audio"),
            (self.back, sync != "timestamps"),
        ):
            self._form.setRowVisible(field, shown)

    def _save(self) -> None:
        sync = self.sync.value
        if not (self.card.value and self.stream.value):
            self.notice.say("A rig needs a sound card and an EEG stream. Connect them, and press Look again.")
            return
        content: dict[str, Any] = {
            "audio": dict(self.card.value)
            | {"transducer": self.transducer.value, "sync_channel": self.output.value() if sync == "audio" else None},
            "triggers": {"box": self.box.value, "port": self.port.currentText().strip()}
            if sync == "triggers"
            else None,
            "eeg": {"stream": self.stream.value, "mains_hz": self.mains.value}
            | dict([self.back.value] if sync != "timestamps" and self.back.value else []),
            "sync": sync,
        }
        self.worker.run(partial(save_rig, self.name.text().strip(), content), self._saved)

    def _saved(self, name: str) -> None:
        self.saved_name = name
        self.accept()
