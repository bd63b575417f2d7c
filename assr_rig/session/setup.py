"""Everything that is read and checked before a session makes a sound."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from assr_rig.calibration.gate import Gate
from assr_rig.detection.montage import Montage, find_label, make_montage
from assr_rig.errors import InputError, suggest
from assr_rig.files.document import Document
from assr_rig.hardware.rig_file import CalibrationFile, RigFile, load_rig
from assr_rig.protocol.checks import Findings, RigFacts, check_protocol
from assr_rig.protocol.loader import ProtocolFile, load_protocol
from assr_rig.schema import FORMAT
from assr_rig.simulation.devices import virtual_eeg_info
from assr_rig.simulation.listener import Listener

MAX_SEED = 2**32 - 1


@dataclass(frozen=True)
class Request:
    """A session as its user asks for it."""

    protocol: str | Path
    rig: str | Path
    subject: str
    out: Path
    listener: Path | None = None
    seed: int | None = None
    speed: float | None = None
    """Of a virtual rig, in multiples of real time; `None` is as fast as it can go."""


@dataclass(frozen=True)
class Setup:
    protocol_file: ProtocolFile
    rig_file: RigFile
    calibration_file: CalibrationFile
    listener: Listener
    listener_text: str | None
    seed: int

    @property
    def copies(self) -> dict[str, str]:
        """The files in force, under the names that they have in a session folder."""
        return {
            "protocol.yaml": self.protocol_file.document.text,
            "rig.yaml": self.rig_file.document.text,
            "calibration.yaml": self.calibration_file.document.text,
            "transducer.yaml": self.rig_file.transducer_document.text,
        } | ({"listener.yaml": self.listener_text} if self.listener_text else {})

    def gate(self) -> Gate:
        return self.rig_file.gate(self.calibration_file, ramp_s=self.protocol_file.protocol.ramp_s)

    def electrode_rows(self, labels: Sequence[str]) -> Sequence[int]:
        return checked_montage(self.protocol_file, self.rig_file, labels).rows


def load_setup(request: Request) -> Setup:
    if not request.subject.strip() or not request.subject.isprintable() or len(request.subject) > 200:
        raise InputError(f"subject {request.subject[:40]!r} is not an ID. Give 1 to 200 printable characters.")
    if request.seed is not None and not 0 <= request.seed <= MAX_SEED:
        raise InputError(f"seed {request.seed} is out of range. Give a whole number from 0 to {MAX_SEED}.")
    protocol_file, rig_file = load_protocol(request.protocol), load_rig(request.rig)
    calibration_file = rig_file.load_calibration()
    listener, text = Listener(format=FORMAT), None
    if request.listener:
        if not rig_file.rig.virtual:
            raise InputError(
                f"{request.listener}: only a virtual rig has a virtual listener, and '{rig_file.rig.name}' is real. "
                "Leave out --listener, or use --rig virtual."
            )
        document = Document.read(request.listener)
        listener, text = document.validate(Listener), document.text
    if errors := check_on_rig(protocol_file, rig_file, calibration_file).errors:
        raise InputError(*errors)
    seed = secrets.randbelow(10**6) if request.seed is None else request.seed
    return Setup(protocol_file, rig_file, calibration_file, listener, text, seed)


def check_on_rig(
    protocol_file: ProtocolFile,
    rig_file: RigFile,
    calibration: CalibrationFile | None,
    eeg_rate_hz: float | None = None,
) -> Findings:
    """As far as the files tell; `eeg_rate_hz` is given once the stream is open."""
    rig = rig_file.rig
    labels, eeg_rate_hz = rig.eeg.labels, eeg_rate_hz or rig.eeg.sample_rate_hz
    if rig.virtual:
        eeg = virtual_eeg_info(rig)
        labels, eeg_rate_hz = eeg.labels, eeg.sample_rate_hz
    gate = rig_file.gate(calibration, ramp_s=protocol_file.protocol.ramp_s) if calibration else None
    findings = check_protocol(protocol_file, RigFacts(gate, rig.eeg.mains_hz, eeg_rate_hz))
    if labels:
        try:
            checked_montage(protocol_file, rig_file, labels)
        except InputError as error:
            findings.errors += error.messages
    return findings


def checked_montage(protocol_file: ProtocolFile, rig_file: RigFile, labels: Sequence[str]) -> Montage:
    rig, place = rig_file.rig, protocol_file.document.place("eeg", "channels")
    try:
        montage = make_montage(protocol_file.protocol.eeg.channels, labels)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if name := rig.eeg.trigger_channel:
        row = find_label(name, labels)
        if row is None and rig.sync == "triggers":
            raise InputError(
                f"{rig_file.document.place('eeg', 'trigger_channel')}: the stream '{rig.eeg.stream}' has no channel "
                f"'{name}'. {suggest(name, labels)}"
            )
        if row in montage.rows:
            raise InputError(f"{place}: '{name}' is the rig's trigger channel, not an electrode. Choose another.")
    return montage
