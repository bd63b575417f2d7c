"""Phrases and symbols that the terminal, the window and the report share."""

from collections.abc import Mapping
from typing import Any

DISCLAIMER = "Not a certified medical device. The software has not been tried on a person or a physical rig."
EAR_COLOURS = {"right": "#d11f1f", "left": "#1560d4", "both": "#7b4fc9"}
EAR_SYMBOLS = {"right": "o", "left": "x", "both": "d"}


def minutes_text(duration_s: float) -> str:
    minutes, seconds = divmod(round(duration_s), 60)
    return f"{minutes} min {seconds:02d} s" if minutes else f"{seconds} s"


def clock_text(clock: Mapping[str, Any]) -> str:
    if "drift_ppm" not in clock:
        return f"Sync by {clock['source']}: not locked"
    return f"Sync by {clock['source']}: drift {clock['drift_ppm']:+.0f} ppm, jitter {clock['jitter_ms']:.2f} ms"


THRESHOLD_COLUMNS = ("Ear", "Hz", "Estimated", "90 % interval", "ASSR threshold", "Lowest present", "Status")


def threshold_cells(one: Mapping[str, Any]) -> tuple[str, ...]:
    """Under `THRESHOLD_COLUMNS`. No response is never shown as a number."""
    estimate, interval = "", ""
    if "no_response_at_db_hl" in one:
        estimate, interval = f"none at {one['no_response_at_db_hl']} {one['unit']}", f"above {one['low_db_hl']}"
    elif "estimated_db_hl" in one:
        estimate, interval = f"{one['estimated_db_hl']} {one['unit']}", f"{one['low_db_hl']} to {one['high_db_hl']}"
    notes = [one["status"], *["bone"] * (one["conduction"] == "bone"), *["masked"] * ("masked" in one)]
    levels = (str(one.get(key, "")) for key in ("assr_db_hl", "lowest_present_db_hl"))
    return one["ear"], str(one.get("frequency_hz", one["stimulus"])), estimate, interval, *levels, ", ".join(notes)
