"""The levels that a search leaves out, since they are too loud for this patient or this sound card."""

from assr_rig.calibration.gate import Gate
from assr_rig.calibration.levels import SoundRefusedError
from assr_rig.calibration.limits import ClippingError, EarCanalError, PatientLimitError
from assr_rig.paradigms.abr.design import Design, pulses_of
from assr_rig.paradigms.abr.series import series_of
from assr_rig.protocol.model import Condition

_WHY: dict[type, str] = {
    EarCanalError: "in this child's ear canal, a louder one would pass the rig's ceiling",
    PatientLimitError: "a louder one is over this patient's limit, which --max-level-db raises",
    ClippingError: "this rig cannot give a louder one",
}


def why_held_back(design: Design, gate: Gate, condition: Condition) -> str | None:
    """`None` if it may play, or is refused: as a level unsafe for anyone is, and a series with no softer one."""
    if design.settings.search == "all":
        return None
    why = _WHY.get(type(_refusal(gate, condition)))
    if why is None:
        return None
    by_condition = {own.name: series for series in series_of(design.protocol) for own in series.conditions}
    series = by_condition[condition.name]
    playable_db = [level_db for level_db, own in series.by_level.items() if _refusal(gate, own) is None]
    if not playable_db:
        return None
    return f"The search of '{series.name}' stops at {pulses_of(condition).at(max(playable_db)).level}: {why}."


def _refusal(gate: Gate, condition: Condition) -> SoundRefusedError | None:
    try:
        gate.admit(condition.stimuli)
    except SoundRefusedError as refusal:
        return refusal
    return None
