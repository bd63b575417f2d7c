"""The operator's changes to the marks of an ABR's waves, and a series' marks apart from its traces."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from assr_rig.results.abr import AbrLevel, AbrSeries, WaveName
from assr_rig.results.base import Result

MarkAction = Literal["set", "remove", "restore"]
_SAME_LEVEL_DB = 0.01


class MarkCorrection(Result):
    """One that is in force. Who made it is in the session's marks.json alone, since results are passed on."""

    series: str
    level_db: float
    wave: WaveName
    latency_ms: float | None = None
    """`None` where the operator removed the mark."""
    software_ms: float | None = None
    """`None` where the software had marked none."""


class MarkChange(Result):
    """An entry of the log."""

    series: str
    level_db: float
    wave: WaveName
    action: MarkAction
    """`restore` goes back to the software's mark."""
    latency_ms: float | None = None
    n_sweeps: int | None = None
    """Of the average that the operator saw. The change holds for no other."""
    by: str
    at: datetime


@dataclass(frozen=True)
class MarkRequest:
    action: MarkAction
    series: str | None = None
    """Its name, or its ear. It may be left out where there is one series."""
    level_db: float | None = None
    wave: WaveName | None = None
    """To restore, whichever of these three is left out stands for all."""
    latency_ms: float | None = None


def markable_level(series: AbrSeries, level_db: float) -> AbrLevel | None:
    """The recording that a correction at this level applies to: the last that is present."""
    present = [level for level in series.levels if level.decision == "present" and level.traces and not level.clamped]
    return next((level for level in reversed(present) if abs(level.level_db - level_db) < _SAME_LEVEL_DB), None)


def without_traces(series: AbrSeries) -> AbrSeries:
    levels = tuple(level.model_copy(update={"traces": None}) for level in series.levels)
    return series.model_copy(update={"levels": levels})


def with_traces_of(series: AbrSeries, recorded: AbrSeries) -> AbrSeries:
    pairs = zip(series.levels, recorded.levels, strict=True)
    levels = tuple(level.model_copy(update={"traces": same.traces}) for level, same in pairs)
    return series.model_copy(update={"levels": levels})
