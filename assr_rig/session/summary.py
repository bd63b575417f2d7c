"""What `check` says of a protocol: its problems, its conditions and how long it takes."""

from pathlib import Path
from typing import Any

from assr_rig.detection.detector import n_epochs_in
from assr_rig.detection.stop_rules import fewest_epochs
from assr_rig.errors import InputError
from assr_rig.hardware.rig_file import load_rig
from assr_rig.protocol.checks import Findings, RigFacts, check_protocol
from assr_rig.protocol.loader import ProtocolFile
from assr_rig.protocol.model import Condition, Protocol
from assr_rig.schema import FORMAT
from assr_rig.session.setup import check_on_rig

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
    if protocol.paradigm == "threshold":
        return fewest_epochs(detection) * epoch_s, protocol.threshold.max_s
    longest_s = n_epochs_in(detection.max_s, epoch_s) * epoch_s
    shortest_s = longest_s if detection.stop == "fixed" else fewest_epochs(detection) * epoch_s
    n = len(protocol.conditions) * protocol.repeats
    between_s = (n - 1) * (protocol.pause_s + _CHANGE_OVER_S)
    return n * shortest_s + between_s, n * longest_s + between_s


def _condition(condition: Condition) -> dict[str, Any]:
    described = condition.model_dump(mode="json", exclude_none=True)
    for stimulus in described["stimuli"]:
        if "envelope" in stimulus:
            stimulus["rate_hz"] = stimulus["envelope"]["rate_hz"]
    return {key: value for key, value in described.items() if value}
