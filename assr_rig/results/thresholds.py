"""Thresholds as they are reported."""

from typing import Literal

from assr_rig.results.base import KEEP_UNKNOWN_KEYS, Flag, Result

ThresholdStatus = Literal["measured", "provisional", "no response", "untested"]


class Threshold(Result):
    """Its levels are in `unit`. A search gives whole decibels."""

    model_config = KEEP_UNKNOWN_KEYS

    ear: str
    stimulus: str
    unit: str
    conduction: str
    frequency_hz: int | float | None = None
    """`None` for a broadband sound."""
    status: ThresholdStatus
    assr_db_hl: int | float | None = None
    estimated_db_hl: int | float | None = None
    low_db_hl: int | float | None = None
    high_db_hl: int | float | None = None
    """The ends of the 90 % interval. With no response, it has no upper end."""
    lowest_present_db_hl: int | float | None = None
    no_response_at_db_hl: int | float | None = None
    masked: Flag = False
    correction: str
