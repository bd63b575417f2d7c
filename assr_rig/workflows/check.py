"""What `check` says of a protocol: its problems, its conditions and how long it takes."""

from pathlib import Path
from typing import Any

from pydantic import field_serializer

from assr_rig.cells.text_table import Cells
from assr_rig.errors import InputError
from assr_rig.hardware.rig_file import load_rig
from assr_rig.paradigms.checks import check_protocol
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.protocol.checks import Problems, RigFacts
from assr_rig.protocol.file import ProtocolFile
from assr_rig.protocol.model import Condition
from assr_rig.results.base import Result
from assr_rig.schema import FORMAT
from assr_rig.session.rig_checks import check_on_rig
from assr_rig.stimuli.carriers import Vowel, Wav
from assr_rig.stimuli.envelopes import Sweep
from assr_rig.stimuli.stimulus import Stimulus
from assr_rig.wording import duration_text


class ProtocolSummary(Result):
    format: int = FORMAT
    protocol: str
    title: str
    paradigm: str
    errors: tuple[str, ...]
    warnings: tuple[str, ...]
    conditions: tuple[Condition, ...]
    """As played."""
    repeats: int
    shortest_s: int | float
    duration_s: int | float
    """The longest."""

    @field_serializer("conditions")
    def _conditions_as_json(self, conditions: tuple[Condition, ...]) -> list[dict[str, Any]]:
        return [_condition_as_json(condition) for condition in conditions]

    @property
    def duration(self) -> str:
        return duration_text(self.shortest_s, self.duration_s)

    @property
    def stimuli(self) -> list[Stimulus]:
        return [stimulus for condition in self.conditions for stimulus in condition.stimuli]

    def stimulus_rows(self) -> list[Cells]:
        """Under `STIMULUS_TITLES`, one for each of `stimuli`."""
        return [
            (
                condition.name,
                stimulus.name,
                stimulus.ear,
                str(stimulus.level),
                _carrier(stimulus),
                "continuous" if stimulus in condition.maskers else _envelope(stimulus),
            )
            for condition in self.conditions
            for stimulus in condition.stimuli
        ]


def summarise(file: ProtocolFile, rig: str | Path | None) -> ProtocolSummary:
    protocol = file.protocol
    problems = _problems(file, rig)
    shortest_s, longest_s = paradigm_of(protocol).duration_s()
    return ProtocolSummary(
        protocol=protocol.name,
        title=protocol.title,
        paradigm=protocol.paradigm,
        errors=tuple(problems.errors),
        warnings=(*problems.loud, *problems.warnings),
        conditions=tuple(protocol.as_played(condition) for condition in protocol.conditions),
        repeats=protocol.repeats,
        shortest_s=shortest_s,
        duration_s=longest_s,
    )


def _problems(file: ProtocolFile, rig: str | Path | None) -> Problems:
    """Where there is no calibration, the virtual one stands in, so that levels still meet the ceiling."""
    virtual = load_rig("virtual").equipped_for(file.protocol.stimuli)
    stand_in = virtual.load_calibration()
    if rig is None:
        return check_protocol(file, RigFacts(virtual.gate(stand_in, ramp_s=file.protocol.ramp_s)))
    rig_file = load_rig(rig)
    try:
        calibration = rig_file.load_calibration()
        cautions = rig_file.cautions(calibration.calibration)
    except InputError as refusal:
        calibration = stand_in
        cautions = refusal.messages
    problems = check_on_rig(file, rig_file, calibration)
    problems.warnings += cautions
    return problems


def _condition_as_json(condition: Condition) -> dict[str, Any]:
    """Keys that are empty or false are left out, and each stimulus repeats its envelope's rate."""
    stimuli = []
    for stimulus in condition.stimuli:
        rate = {"rate_hz": stimulus.envelope.rate_hz} if stimulus.envelope else {}
        stimuli.append(stimulus.model_dump(mode="json", exclude_none=True) | rate)
    described = condition.model_dump(mode="json", exclude_none=True) | {"stimuli": stimuli}
    return {key: value for key, value in described.items() if value}


def _carrier(stimulus: Stimulus) -> str:
    carrier = stimulus.carrier
    if isinstance(carrier, Wav):
        return f"{carrier.kind} {carrier.file}"
    frequency_hz = carrier.f0_hz if isinstance(carrier, Vowel) else stimulus.frequency_hz
    return f"{carrier.kind} {frequency_hz:g} Hz" if frequency_hz else carrier.kind


def _envelope(stimulus: Stimulus) -> str:
    envelope = stimulus.envelope
    parts = []
    if isinstance(envelope, Sweep):
        parts.append(f"{envelope.kind} {envelope.rate_hz:.6g} Hz to {envelope.to_hz:g} Hz")
    elif envelope:
        parts.append(f"{envelope.kind} {envelope.rate_hz:.6g} Hz")
    if stimulus.duration_s:
        parts.append(f"{1000 * stimulus.duration_s:g} ms")
    return ", ".join(parts)
