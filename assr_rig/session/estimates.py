"""A stimulus's threshold as it is reported, and what it rests on."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal

from assr_rig.calibration.correction import Correction
from assr_rig.session.lanes import Setting, Test

ThresholdStatus = Literal["measured", "provisional", "no response", "untested"]
NORMAL_90 = 1.645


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
    masked: bool | None = None

    @property
    def width_db(self) -> float:
        return math.inf if self.low_db_hl is None or self.high_db_hl is None else self.high_db_hl - self.low_db_hl

    def to_json(self) -> dict[str, Any]:
        return {
            key: round(value) if isinstance(value, float) else value
            for key, value in asdict(self).items()
            if value is not None
        }


def from_lowest_present(
    tests: Mapping[Setting, Test], correction: Correction, frequency_hz: float, *, highest_db: float, finished: bool
) -> Estimate:
    """The classic reading: the lowest level with a response, unless two levels in a row above it had none."""
    lowest, n_missed = None, 0
    for setting, test in sorted(tests.items(), key=lambda item: -item[0].level_db):
        n_missed = 0 if test.present else n_missed + 1
        lowest = setting if test.present else lowest
        if n_missed == 2:
            break
    if lowest is None:
        if any(setting.level_db >= highest_db and test.decision == "absent" for setting, test in tests.items()):
            low_db = correction.hearing_level_db(frequency_hz, highest_db) - correction.scatter_db(highest_db)
            return Estimate("no response", low_db_hl=low_db, no_response_at_db_hl=highest_db)
        return Estimate("untested")
    level_db = lowest.level_db
    middle_db, reach_db = (
        correction.hearing_level_db(frequency_hz, level_db),
        NORMAL_90 * correction.scatter_db(level_db),
    )
    low_db = middle_db - reach_db if finished or n_missed == 2 else min(middle_db - reach_db, -10.0)
    status: ThresholdStatus = "measured" if finished or n_missed == 2 else "provisional"
    return Estimate(status, level_db, middle_db, low_db, middle_db + reach_db, level_db, masked=lowest.masked or None)
