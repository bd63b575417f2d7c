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
