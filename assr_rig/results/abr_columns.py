"""The columns and words of an ABR's tables that their figures read."""

from assr_rig.results.abr import AbrLevel, Wave

SERIES = "series"
EAR = "ear"
UNIT = "unit"
LEVEL = "level_db"
CONTROL = "control"
TIME = "time_ms"
BUFFERS = ("a_nv", "b_nv")
POLARITIES = ("rarefaction_nv", "condensation_nv")
HALF_DIFFERENCE = "half_difference_nv"
NOTE = "note"
"""What is written beside a trace. Only the trace's first row has it."""
WAVE = "wave"
MARK = "mark"
LATENCY = "latency_ms"
NORMAL = "normal_ms"
"""It has no column of its own, only the two ends of its interval."""

CLAMPED = "tube clamped"
BY_OPERATOR = "operator"
AMBIGUOUS = "ambiguous"


def mark_of(wave: Wave) -> str:
    return AMBIGUOUS if wave.ambiguous else wave.marked_by


def decision_note(level: AbrLevel) -> str:
    parts: list[str] = [level.decision or "unfinished"]
    if level.masker_db_hl is not None:
        parts.append("masked")
    if level.decision == "present" and level.ear_specific is False:
        parts.append("either ear")
    return ", ".join(parts)
