"""What `check` says of a protocol: its problems, its conditions and how long it takes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from assr_rig.errors import InputError
from assr_rig.files.document import Document
from assr_rig.hardware.rig_file import load_rig
from assr_rig.protocol.checks import Findings, RigFacts, check_protocol
from assr_rig.protocol.loader import ProtocolFile, load_protocol, protocol_from
from assr_rig.protocol.model import Condition
from assr_rig.schema import FORMAT
from assr_rig.session.expected import duration_s
from assr_rig.session.setup import check_on_rig
from assr_rig.wording import duration_text


def summarise(file: ProtocolFile, rig: str | Path | None) -> dict[str, Any]:
    protocol = file.protocol
    findings = _findings(file, rig)
    shortest_s, longest_s = duration_s(protocol)
    return {
        "format": FORMAT,
        "protocol": protocol.name,
        "title": protocol.title,
        "paradigm": protocol.paradigm,
        "errors": findings.errors,
        "warnings": findings.loud + findings.warnings,
        "conditions": [_condition(protocol.as_played(condition)) for condition in protocol.conditions],
        "repeats": protocol.repeats,
        "shortest_s": shortest_s,
        "duration_s": longest_s,
    }


def _findings(file: ProtocolFile, rig: str | Path | None) -> Findings:
    """Where there is no calibration, the virtual one stands in, so that levels still meet the ceiling."""
    virtual = load_rig("virtual")
    stand_in = virtual.load_calibration()
    if rig is None:
        return check_protocol(file, RigFacts(virtual.gate(stand_in, ramp_s=file.protocol.ramp_s)))
    rig_file = load_rig(rig)
    try:
        calibration = rig_file.load_calibration()
        cautions = rig_file.cautions(calibration.calibration)
    except InputError as refusal:
        calibration, cautions = stand_in, refusal.messages
    findings = check_on_rig(file, rig_file, calibration)
    findings.warnings += cautions
    return findings


def _condition(condition: Condition) -> dict[str, Any]:
    described = condition.model_dump(mode="json", exclude_none=True)
    for stimulus in described["stimuli"]:
        if "envelope" in stimulus:
            stimulus["rate_hz"] = stimulus["envelope"]["rate_hz"]
    return {key: value for key, value in described.items() if value}


def summarise_text(path: Path, text: str, rig: str) -> dict[str, Any]:
    """For an editor: a text that cannot be read at all gives only its errors."""
    try:
        return summarise(protocol_from(Document.parse(path, text)), rig)
    except InputError as error:
        return {"errors": error.messages, "warnings": []}


@dataclass
class Readiness(Findings):
    """What someone about to start a session needs to know."""

    title: str = ""
    description: str = ""
    duration: str = ""
    rig_state: str = ""
    virtual: bool = False


def readiness(protocol: str, rig: str) -> Readiness:
    found, file, rig_file, calibration = Readiness(), None, None, None
    try:
        file = load_protocol(protocol)
        shortest_s, longest_s = duration_s(file.protocol)
        found.title, found.description = (
            file.protocol.title or file.protocol.name,
            file.protocol.description.strip()[:600],
        )
        found.duration = duration_text({"shortest_s": shortest_s, "duration_s": longest_s})
    except InputError as error:
        found.errors += error.messages
    try:
        rig_file = load_rig(rig)
        found.virtual, calibration = rig_file.rig.virtual is not None, rig_file.load_calibration()
        record, daily = calibration.calibration, rig_file.last_daily_check()
        checked = (
            f"Daily check {'failed' if daily[1] else 'passed'} on {daily[0]:%Y-%m-%d}"
            if daily
            else "No daily check yet"
        )
        chain = f"{record.valid_for.transducer} in {record.coupler}"
        found.rig_state = f"✓ Calibrated on {record.measured_at:%Y-%m-%d}, {chain}\n{checked}"
        found.warnings += rig_file.cautions(record)
    except InputError as error:
        found.rig_state = (
            "✗ Not calibrated as it is now: press Calibrate" if rig_file else "✗ The rig file cannot be used"
        )
        found.errors += error.messages
    if file and rig_file and calibration:
        findings = check_on_rig(file, rig_file, calibration)
        found.errors, found.warnings, found.loud = findings.errors, found.warnings + findings.warnings, findings.loud
    return found
