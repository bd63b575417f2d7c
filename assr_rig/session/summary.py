"""What `check` says of a protocol: its problems, its conditions and how long it takes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from assr_rig.detection.detector import n_epochs_in
from assr_rig.detection.stop_rules import fewest_epochs
from assr_rig.errors import InputError
from assr_rig.files.document import Document
from assr_rig.hardware.rig_file import load_rig
from assr_rig.protocol.checks import Findings, RigFacts, check_protocol
from assr_rig.protocol.loader import ProtocolFile, load_protocol, protocol_from
from assr_rig.protocol.model import Condition, Protocol
from assr_rig.schema import FORMAT
from assr_rig.session.setup import check_on_rig
from assr_rig.wording import duration_text

_CHANGE_OVER_S = 4.0
"""The filters' lag and the settling time, once for each presentation."""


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


def duration_s(protocol: Protocol) -> tuple[float, float]:
    """If every stimulus is decided at once, and if none is."""
    detection, epoch_s = protocol.detection, protocol.eeg.epoch_s
    n = len(protocol.conditions) * protocol.repeats
    if protocol.paradigm == "staircase":  # a run takes two to six trials for each reversal
        trial_s = 2 + protocol.staircase.choices * (
            (protocol.conditions[0].duration_s or 0) + protocol.staircase.silence_s
        )
        return 2 * n * protocol.staircase.reversals * trial_s, 6 * n * protocol.staircase.reversals * trial_s
    if protocol.paradigm == "rating":  # an answer takes a few seconds
        n_trials = len(protocol.conditions) * (protocol.repeats + protocol.rating.practice_blocks)
        return (n_trials * (protocol.rating.wait_s + (protocol.conditions[0].duration_s or 0) + 3),) * 2
    if protocol.paradigm == "trials":
        trials = protocol.trials
        n = protocol.repeats * len({one.stage for one in protocol.conditions}) if trials.interleave else n
        rests_s = (n - 1) // trials.rest_every * trials.rest_s if trials.rest_every else 0
        total_s = round(protocol.averaging_s + rests_s + n * (protocol.pause_s + _CHANGE_OVER_S))
        return total_s, total_s
    if protocol.paradigm == "threshold":
        return fewest_epochs(detection) * epoch_s, protocol.threshold.max_s
    longest_s = n_epochs_in(detection.max_s, epoch_s) * epoch_s
    shortest_s = longest_s if detection.stop == "fixed" else fewest_epochs(detection) * epoch_s
    between_s = (n - 1) * (protocol.pause_s + _CHANGE_OVER_S)
    return n * shortest_s + between_s, n * longest_s + between_s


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
