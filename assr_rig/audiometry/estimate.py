"""A threshold, and what it rests on."""

from dataclasses import dataclass, field
from typing import NamedTuple

from assr_rig.audiometry.support import Support
from assr_rig.results.thresholds import Finding, ThresholdStatus


class Interval(NamedTuple):
    """The likeliest value of a level, and the ends of its 90 % interval."""

    low_db: float
    middle_db: float
    high_db: float

    @property
    def width_db(self) -> float:
        return self.high_db - self.low_db


@dataclass(frozen=True)
class Estimate:
    status: ThresholdStatus
    reason: str
    finding: Finding = "unknown"
    support: Support = field(default_factory=Support)
    assr_db_hl: float | None = None
    estimated_db_hl: float | None = None
    low_db_hl: float | None = None
    high_db_hl: float | None = None
    """The ends of the 90 % interval. With no response, it has no upper end."""
    at_normal_level: bool = False
    """Some ear responds at the normal level. The finding is `normal` only if that must be this one."""
    masking_note: str | None = None
    """Why the other ear may have answered."""

    @property
    def found(self) -> bool:
        return self.status in ("measured", "no response")


UNTESTED = Estimate("untested", "No usable EEG has been recorded for it.")
