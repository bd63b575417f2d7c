"""From an ASSR threshold to an estimated hearing level."""

from typing import Annotated

import numpy as np
from pydantic import Field

from assr_rig.calibration.transducer import Status, interpolate_db
from assr_rig.schema import Format, Model, Name, Positive

ByLevel = Annotated[dict[float, float], Field(min_length=1)]


class Correction(Model):
    format: Format
    name: Name
    status: Status
    source: str
    subtract_db: Annotated[dict[Positive, ByLevel], Field(min_length=1)]
    """By frequency, then by ASSR threshold."""
    sd_db: ByLevel
    """How far people scatter around that, by ASSR threshold."""

    def hearing_level_db(self, frequency_hz: float, assr_db: float) -> float:
        at_level = {hz: _at(table, assr_db) for hz, table in self.subtract_db.items()}
        return assr_db - float(interpolate_db(frequency_hz, at_level))

    def scatter_db(self, assr_db: float) -> float:
        return abs(_at(self.sd_db, assr_db))


def _at(table: dict[float, float], level_db: float) -> float:
    levels_db = sorted(table)
    return float(np.interp(level_db, levels_db, [table[one] for one in levels_db]))
