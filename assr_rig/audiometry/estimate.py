"""A threshold, and what it rests on."""

import math
from dataclasses import dataclass

from assr_rig.results.thresholds import ThresholdStatus


@dataclass(frozen=True)
class Estimate:
    status: ThresholdStatus
    assr_db_hl: float | None = None
    estimated_db_hl: float | None = None
    low_db_hl: float | None = None
    high_db_hl: float | None = None
    """The ends of the 90 % interval. With no response, it has no upper end."""
    lowest_present_db_hl: float | None = None
    no_response_at_db_hl: float | None = None
    masked: bool = False

    @property
    def found(self) -> bool:
        return self.status in ("measured", "no response")

    @property
    def width_db(self) -> float:
        if self.low_db_hl is None or self.high_db_hl is None:
            return math.inf
        return self.high_db_hl - self.low_db_hl


UNTESTED = Estimate("untested")
