"""Everything that is read and checked before a session makes a sound."""

import secrets
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from assr_rig.calibration.correction import Correction
from assr_rig.calibration.gate import Gate
from assr_rig.calibration.transducer import interpolate_db
from assr_rig.detection.montage import Montage, find_label, make_montage
from assr_rig.errors import InputError, RigError, suggest
from assr_rig.files.document import Document
from assr_rig.hardware.events import Dose, Event, Reach
from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig_file import CalibrationFile, RigFile, load_rig
from assr_rig.protocol.checks import Findings, RigFacts, check_protocol
from assr_rig.protocol.loader import ProtocolFile, load_protocol, protocol_from, stored_protocol
from assr_rig.protocol.threshold import admits, masker, reach_db
from assr_rig.protocol.timing_needs import harmonics_hz
from assr_rig.schema import EARS, FORMAT, EarName
from assr_rig.session.engine import Plan
from assr_rig.session.replay import stored_plan
from assr_rig.session.request import Request
from assr_rig.simulation.devices import virtual_eeg_info
from assr_rig.simulation.listener import Listener
from assr_rig.storage.session_folder import SessionFolder, subject_sessions

MAX_SEED = 2**32 - 1


@dataclass(frozen=True)
class Setup:
    protocol_file: ProtocolFile
    rig_file: RigFile
    calibration_file: CalibrationFile
    listener: Listener
    listener_text: str | None
    seed: int

    @property
    def copies(self) -> dict[str, bytes]:
        """The files in force, under the names that they have in a session folder."""
        texts = {
            "protocol": self.protocol_file.document.text,
            "rig": self.rig_file.document.text,
            "calibration": self.calibration_file.document.text,
            "listener": self.listener_text,
            "correction": self.protocol_file.correction.text if self.protocol_file.correction else None,
            **self.rig_file.texts,
        }
        return {f"{name}.yaml": text.encode() for name, text in texts.items() if text} | self.protocol_file.sounds

    def gate(self, *, loud_confirmed: bool) -> Gate:
        ramp_s = self.protocol_file.protocol.ramp_s
        return self.rig_file.gate(self.calibration_file, ramp_s=ramp_s, loud_confirmed=loud_confirmed)

    def plan(self, eeg: EegInfo) -> Plan:
        correction = self.protocol_file.correction.validate(Correction) if self.protocol_file.correction else None
        delay_s, rig_file = self.rig_file.delay_s(self.calibration_file.calibration), self.rig_file
        return Plan(self.protocol_file.protocol, rig_file.rig, rig_file.transducer, eeg, self.seed, delay_s, correction)

    def reach(self, gate: Gate) -> list[Event]:
        protocol, transducer = self.protocol_file.protocol, self.rig_file.transducer
        if protocol.paradigm != "threshold":
            return []
        condition = protocol.as_played(protocol.conditions[0])
        alone_db, together_db = reach_db(gate, condition.stimuli, protocol.threshold)
        maskable = []
        for one, level_db in zip(condition.tested, alone_db, strict=True):
            other = EARS[one.ear == "left"]
            noise = masker(other, level_db - float(interpolate_db(one.frequency_hz or 2000, transducer.interaural_db)))
            maskable.append(not gate.leveller.outputs[other].bone and admits(gate, [noise]))
        return [Reach(alone_db, together_db, maskable)]

    def electrode_rows(self, labels: Sequence[str]) -> Sequence[int]:
        return checked_montage(self.protocol_file, self.rig_file, labels).rows


def load_setup(request: Request) -> Setup:
    if not request.subject.strip() or not request.subject.isprintable() or len(request.subject) > 200:
        raise InputError(f"subject {request.subject[:40]!r} is not an ID. Give 1 to 200 printable characters.")
    if request.seed is not None and not 0 <= request.seed <= MAX_SEED:
        raise InputError(f"seed {request.seed} is out of range. Give a whole number from 0 to {MAX_SEED}.")
    rig_file = load_rig(request.rig)
    if request.continues:
        request, protocol_file = _continuing(request, SessionFolder.open(request.continues), rig_file)
    elif request.protocol_text is None:
        protocol_file = load_protocol(request.protocol)
    else:
        protocol_file = protocol_from(Document.parse(Path(request.protocol), request.protocol_text))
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
    findings = check_on_rig(protocol_file, rig_file, calibration_file)
    if errors := findings.errors or ([] if request.allow_loud else findings.loud):
        raise InputError(*errors)
    seed = secrets.randbelow(10**6) if request.seed is None else request.seed
    return Setup(protocol_file, rig_file, calibration_file, listener, text, seed)


def _continuing(request: Request, earlier: SessionFolder, rig_file: RigFile) -> tuple[Request, ProtocolFile]:
    plan, path, subject = stored_plan(earlier), earlier.path, earlier.header.subject
    if (earlier.read_results() or {}).get("status") == "completed":
        raise InputError(f"{path}: this session is complete. Start a new one.")
    if subject != request.subject:
        raise InputError(f"{path}: this session is of '{subject}', not '{request.subject}'. Start a new one.")
    if plan.rig != rig_file.rig:
        raise InputError(
            f"{path}: was recorded on the rig '{plan.rig.name}' as it was then, and only that can add to its "
            "averages. Choose it, or start a new session."
        )
    file = stored_protocol(path)
    listener = path / "listener.yaml"
    return replace(request, seed=plan.seed, listener=listener if listener.exists() else None), file


def dose_today(request: Request) -> dict[EarName, float]:
    """What this subject's ears have had in today's earlier sessions, each of which counted on from those before."""
    dose = dict.fromkeys(EARS, 0.0)
    for folder in subject_sessions(request.out, request.subject):
        results = folder.read_results() or {}
        if folder.header.started_at.astimezone().date() != date.today() or results.get("simulated"):
            continue
        shares = {ear: percent / 100 for ear, percent in results.get("dose_percent", {}).items()}
        with suppress(InputError, RigError):
            for event in () if shares else folder.events():  # after a crash, only the log knows
                shares = vars(event) if isinstance(event, Dose) else shares
        dose = {ear: max(share, shares.get(ear, 0.0)) for ear, share in dose.items()}
    if max(dose.values()) >= 1:
        raise InputError(f"subject '{request.subject}' has had a whole daily noise dose today. Go on another day.")
    return dose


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
        eeg = virtual_eeg_info(rig, protocol_file.protocol)
        labels, eeg_rate_hz = eeg.labels, eeg.sample_rate_hz
    gate = rig_file.gate(calibration, ramp_s=protocol_file.protocol.ramp_s) if calibration else None
    timing = rig_file.valid_timing(calibration.calibration if calibration else rig_file.stored_calibration())
    jitter_s = timing.jitter_ms / 1000 if timing else 0.0
    findings = check_protocol(protocol_file, RigFacts(gate, rig.eeg.mains_hz, eeg_rate_hz, rig.sync, jitter_s))
    if harmonics_hz(protocol_file.protocol) and not (timing or rig.virtual):
        findings.warnings.append(
            "This rig's delay has not been measured, so latencies include it. Run the timing check."
        )
    if labels and protocol_file.protocol.eeg.channels:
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
        relabel = "" if rig.virtual else " If the stream's labels are missing or wrong, set eeg.labels in the rig."
        raise InputError(f"{place}: {error}{relabel}") from None
    for n, analysis in enumerate(protocol_file.protocol.analyses):
        named = {key: getattr(analysis, key, None) for key in ("channels", "heartbeat", "left", "right")}
        for key, names in (named | {"clean": getattr(getattr(analysis, "clean", None), "references", None)}).items():
            try:
                if names not in (None, "all", "auto"):
                    make_montage([names] if isinstance(names, str) else names, labels)
            except InputError as error:
                raise InputError(f"{protocol_file.document.place('analyses', n, key)}: {error}") from None
    if check_trigger_channel(rig_file, labels) in montage.rows:
        raise InputError(
            f"{place}: '{rig.eeg.trigger_channel}' is the rig's trigger channel, not an electrode. Choose another."
        )
    return montage


def check_trigger_channel(rig_file: RigFile, labels: Sequence[str]) -> int | None:
    """Its row, if the rig has one."""
    rig, name = rig_file.rig, rig_file.rig.eeg.trigger_channel
    if name and [one.casefold() for one in labels].count(name.casefold()) > 1:
        raise InputError(f"{rig_file.document.place('eeg')}: several channels are '{name}'. Name them in eeg.labels.")
    row = find_label(name, labels) if name else None
    if name and row is None and rig.sync != "timestamps":
        raise InputError(
            f"{rig_file.document.place('eeg', 'trigger_channel')}: the stream '{rig.eeg.stream}' has no channel "
            f"'{name}'. {suggest(name, labels)}"
        )
    return row
