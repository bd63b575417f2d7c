"""The label and the unit in a column's heading."""

import re

from assr_rig.recordings.units import scale_from, seconds_per_unit

LONGEST_HEADING = 200
"""In characters. A judgement: a longer one is prose, and is not searched for a unit."""
_SPACED_VOLTS = re.compile(r"\b([uµμmn])[ _]+v\b", re.IGNORECASE)
_LABEL_AND_UNIT = re.compile(
    r"(?P<label>.+?)(?:\s*[(\[]\s*(?P<bracketed>\w+)\s*[)\]]|[_ /](?P<appended>\w{1,2}|sec|msec|seconds))"
)


def split_unit(heading: str) -> tuple[str, str]:
    """`Cz_uV`, `Cz (µV)` and `time [ms]` each give a label and a unit."""
    if len(heading) > LONGEST_HEADING:
        return heading[:LONGEST_HEADING], ""
    heading = _SPACED_VOLTS.sub(r"\1V", heading)
    parts = _LABEL_AND_UNIT.fullmatch(heading)
    if parts:
        unit = parts["bracketed"] or parts["appended"]
        # The 0 of `Channel 0` would pass for a power of ten of volts.
        if seconds_per_unit(unit) or (scale_from(unit) and not unit.isdigit()):
            return parts["label"], unit
    return heading, ""
