"""Everything that is read and checked before a session makes a sound."""

import secrets
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from assr_rig.calibration.gate import Gate
from assr_rig.errors import InputError
from assr_rig.files.document import Document
from assr_rig.files.shipped import find
from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig_file import CalibrationFile, RigFile, load_rig
from assr_rig.paradigms.loader import load_protocol, protocol_from, stored_protocol
from assr_rig.paradigms.paradigm import Paradigm, paradigm_of
from assr_rig.protocol.file import ProtocolFile
from assr_rig.protocol.fitting import AS_WRITTEN, FITTING_FILE
from assr_rig.protocol.recorded_channels import on_electrodes
from assr_rig.schema import FORMAT
from assr_rig.session.case import case_of, check_continued
from assr_rig.session.conduction import for_the_vibrators_ear
from assr_rig.session.fitting import fitted
from assr_rig.session.plan import Plan, stored_plan, stored_routing
from assr_rig.session.request import Request
from assr_rig.session.rig_checks import check_on_rig, checked_montage
from assr_rig.simulation.listener import Listener
from assr_rig.storage.session_folder import SessionFolder

MAX_SEED = 2**32 - 1
"""NumPy's limit."""
_DRAWN_SEEDS = 10**6
"""A seed that is drawn for the user is short enough to type again."""
_LONGEST_SUBJECT = 200


@dataclass(frozen=True)
class Setup:
    protocol_file: ProtocolFile
    rig_file: RigFile
    calibration_file: CalibrationFile
    listener: Listener
    listener_text: str | None
    seed: int

    @property
    def paradigm(self) -> Paradigm[Any]:
        return paradigm_of(self.protocol_file.protocol)

    @property
    def copies(self) -> dict[str, bytes]:
        """The files in force, under the names that they have in a session folder."""
        correction = self.protocol_file.correction_document
        texts = {
            "protocol": self.protocol_file.document.text,
            "rig": self.rig_file.document.text,
            "calibration": self.calibration_file.document.text,
            "listener": self.listener_text,
            "correction": correction.text if correction else None,
            **self.rig_file.texts,
        }
        copies = {f"{name}.yaml": text.encode() for name, text in texts.items() if text}
        if self.protocol_file.fitting != AS_WRITTEN:
            copies[FITTING_FILE] = self.protocol_file.fitting.model_dump_json(indent=2).encode()
        return copies | self.protocol_file.sounds

    def gate(self, *, loud_confirmed: bool) -> Gate:
        file = self.protocol_file
        return self.rig_file.gate(
            self.calibration_file, ramp_s=file.protocol.ramp_s, loud_confirmed=loud_confirmed, fitting=file.fitting
        )

    def plan(self, eeg: EegInfo) -> Plan:
        recorded = on_electrodes(self.protocol_file.protocol, eeg.labels)
        routing = self.rig_file.routing
        stimuli = self.protocol_file.protocol.stimuli
        transducer = routing.tested_transducer(stimuli)
        return Plan(
            protocol=recorded.protocol,
            rig=self.rig_file.rig,
            transducer=transducer,
            eeg=eeg,
            seed=self.seed,
            delay_s=self.rig_file.delay_s(self.calibration_file.calibration, transducer),
            correction=self.protocol_file.correction,
            channel_notes=recorded.notes,
            masking_transducer=routing.masking_transducer(stimuli),
            age=self.protocol_file.fitting.age,
        )

    def electrode_rows(self, labels: Sequence[str]) -> Sequence[int]:
        return checked_montage(self.protocol_file, self.rig_file, labels).rows


def load_setup(request: Request) -> Setup:
    _check_request(request)
    rig_file = load_rig(request.rig)
    if request.continues:
        earlier = SessionFolder.open(request.continues)
        request = _continuing(request, earlier, rig_file)
        protocol_file = stored_protocol(earlier.path)
        check_continued(request, earlier.read_patient(), protocol_file.fitting, rig_file.age_table())
    elif request.protocol_text is None:
        protocol_file = load_protocol(request.protocol)
    else:
        protocol_file = protocol_from(Document.parse(Path(request.protocol), request.protocol_text))
    listener, listener_text = _load_listener(request.listener, rig_file)
    if not request.continues:
        protocol_file = fitted(protocol_file, rig_file, case_of(request, simulated=rig_file.rig.virtual is not None))
    calibration_file = rig_file.load_calibration()
    rig_file = rig_file.equipped_for(protocol_file.protocol.stimuli)
    protocol_file = for_the_vibrators_ear(protocol_file, rig_file.routing)
    problems = check_on_rig(protocol_file, rig_file, calibration_file)
    if problems.errors:
        raise InputError(*problems.errors)
    if problems.loud and not request.allow_loud:
        raise InputError(*problems.loud)
    seed = secrets.randbelow(_DRAWN_SEEDS) if request.seed is None else request.seed
    return Setup(protocol_file, rig_file, calibration_file, listener, listener_text, seed)


def _check_request(request: Request) -> None:
    subject = request.subject
    if not subject.strip() or not subject.isprintable() or len(subject) > _LONGEST_SUBJECT:
        raise InputError(f"subject {subject[:40]!r} is not an ID. Give 1 to {_LONGEST_SUBJECT} printable characters.")
    if request.seed is not None and not 0 <= request.seed <= MAX_SEED:
        raise InputError(f"seed {request.seed} is out of range. Give a whole number from 0 to {MAX_SEED}.")


def _load_listener(path: Path | None, rig_file: RigFile) -> tuple[Listener, str | None]:
    """With the text of its file, if it has one."""
    if path is None:
        return Listener(format=FORMAT), None
    if not rig_file.rig.virtual:
        raise InputError(
            f"{path}: only a virtual rig has a virtual listener, and '{rig_file.rig.name}' is real. "
            "Leave out --listener, or use --rig virtual."
        )
    document = Document.read(path)
    return document.validate(Listener), document.text


def unplayed_protocol_warnings(request: Request) -> list[str]:
    """A continued session plays its own protocol, whichever is named. The window names none."""
    if not (request.continues and request.protocol):
        return []
    stored = Document.read(SessionFolder.open(request.continues).path / "protocol.yaml")
    with suppress(InputError):  # one that cannot be read is not played either
        if Document.read(find("protocol", request.protocol)).tree == stored.tree:
            return []
    return [
        f"'{Path(request.protocol).name}' was not played: it differs from the protocol that this session began with, "
        "which a continued session keeps. To play it, start a new session."
    ]


def _continuing(request: Request, earlier: SessionFolder, rig_file: RigFile) -> Request:
    """The request, with the earlier session's seed and listener."""
    plan = stored_plan(earlier)
    if earlier.read_outline().status == "completed":
        raise InputError(f"{earlier.path}: this session is complete. Start a new one.")
    if earlier.patient_id != request.subject:
        raise InputError(
            f"{earlier.path}: this session is of '{earlier.patient_id}', not '{request.subject}'. Start a new one."
        )
    vibrators = rig_file.equipped_for(plan.protocol.stimuli).routing.vibrators
    if plan.rig != rig_file.rig or stored_routing(earlier.path).vibrators != vibrators:
        raise InputError(
            f"{earlier.path}: was recorded on the rig '{plan.rig.name}' as it was then, and only that can add to its "
            "averages. Choose it, or start a new session."
        )
    listener = earlier.path / "listener.yaml"
    return replace(request, seed=plan.seed, listener=listener if listener.exists() else None)
