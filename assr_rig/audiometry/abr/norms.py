"""The normal ranges of an ABR's latencies, and which of them hold for a patient and a sound."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self, get_args

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from assr_rig.calibration.ages import GroupName
from assr_rig.calibration.transducer import Status
from assr_rig.results.abr import AbrSeries, LatencyName, LatencyRange
from assr_rig.schema import Conduction, Model, Name, Positive, problem

_WIDEST_GAP_DB = 40.0
"""A judgement: latency curves with level, so a straight line is not drawn between levels further apart than this."""
_SAME_FREQUENCY_SHARE = 0.03
"""A judgement: it allows for a frequency that was moved to fit a whole number of cycles."""
_SAME_LEVEL_DB = 0.01

_AnyCaseName = Annotated[LatencyName, BeforeValidator(lambda name: str(name).upper())]
"""A file's keys are read in lower case."""
_Milliseconds = Annotated[float, Field(gt=0, le=30)]


class LatencyNorm(Model):
    """What is normal at one level. Latencies are counted from when the sound reaches the ear, so with no tube delay."""

    ages: Annotated[tuple[GroupName, ...], Field(min_length=1)]
    from_months: Annotated[float, Field(ge=-6)] | None = None
    under_months: Positive | None = None
    """These narrow the age groups. Ages are corrected for early birth, and so may be negative."""
    carrier: Name
    frequency_hz: Positive | None = None
    conduction: Conduction = "air"
    level_db: Annotated[float, Field(ge=-20, le=140)]
    unit: Literal["dB nHL", "dB peSPL"] = "dB nHL"
    rates_hz: tuple[Positive, Positive]
    """The slowest and the fastest for which it holds."""
    ranges_ms: Annotated[dict[_AnyCaseName, tuple[_Milliseconds, _Milliseconds]], Field(min_length=1)]
    status: Status
    """Of all its ranges. One that is sourced differently has an entry of its own."""
    source: Annotated[str, Field(min_length=1)]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        slowest_hz, fastest_hz = self.rates_hz
        if fastest_hz < slowest_hz:
            raise problem(f"[{slowest_hz:g}, {fastest_hz:g}] is empty. Give the slower rate first.", "rates_hz")
        for name, (low_ms, high_ms) in self.ranges_ms.items():
            if high_ms <= low_ms:
                raise problem(f"[{low_ms:g}, {high_ms:g}] is empty. Give the shorter latency first.", "ranges_ms", name)
        if self.from_months is not None and self.under_months is not None and self.under_months <= self.from_months:
            raise problem(
                f"no age is from {self.from_months:g} months and under {self.under_months:g}. Raise under_months.",
                "under_months",
            )
        return self

    def holds_at_age(self, age_group: str, age_months: float | None) -> bool:
        if age_group not in self.ages:
            return False
        if age_months is None:
            return self.under_months is None and (self.from_months is None or age_group == "adult")
        if self.from_months is not None and age_months < self.from_months:
            return False
        return self.under_months is None or age_months < self.under_months

    def holds_for_sound(self, series: AbrSeries) -> bool:
        """What a series does not say cannot be taken to match."""
        if (series.carrier, series.conduction, series.unit) != (self.carrier, self.conduction, self.unit):
            return False
        if series.rate_hz is None or not self.rates_hz[0] <= series.rate_hz <= self.rates_hz[1]:
            return False
        if self.frequency_hz is None or series.frequency_hz is None:
            return self.frequency_hz == series.frequency_hz
        return math.isclose(self.frequency_hz, series.frequency_hz, rel_tol=_SAME_FREQUENCY_SHARE)


def ranges_for(
    norms: Sequence[LatencyNorm],
    *,
    age_group: str,
    series: AbrSeries,
    level_db: float,
    age_months: float | None = None,
) -> tuple[LatencyRange, ...]:
    """Interpolated between levels, and never beyond them. Of two entries for one level, the first counts."""
    holding = [norm for norm in norms if norm.holds_at_age(age_group, age_months) and norm.holds_for_sound(series)]
    ranges = [_range_of(name, holding, level_db) for name in get_args(LatencyName)]
    return tuple(found for found in ranges if found)


def _range_of(name: LatencyName, norms: Sequence[LatencyNorm], level_db: float) -> LatencyRange | None:
    giving = [norm for norm in norms if name in norm.ranges_ms]
    softer = [norm for norm in giving if norm.level_db <= level_db + _SAME_LEVEL_DB]
    louder = [norm for norm in giving if norm.level_db >= level_db - _SAME_LEVEL_DB]
    if not softer or not louder:
        return None
    below = max(softer, key=lambda norm: norm.level_db)
    above = min(louder, key=lambda norm: norm.level_db)
    if above.level_db - below.level_db > _WIDEST_GAP_DB:
        return None
    low_ms, high_ms = (
        round(float(np.interp(level_db, [below.level_db, above.level_db], ends_ms)), 2)
        for ends_ms in zip(below.ranges_ms[name], above.ranges_ms[name], strict=True)
    )
    weaker = max(below.status, above.status, key=get_args(Status).index)
    return LatencyRange(name=name, low_ms=low_ms, high_ms=high_ms, status=weaker)
