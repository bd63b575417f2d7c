"""The length of burst that is detected half the time, from a logistic fit to each series of durations."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from assr_rig.analysis.statistics.logistic import fit_logistic
from assr_rig.results.table import Row, Table, to_reported_digits

_POOLED = ("condition", "repeat")
"""A series runs across conditions and repeats."""


@dataclass(frozen=True)
class Outcome:
    """Whether one average was found to hold a response, by each of the two rules."""

    labels: Row
    duration_ms: float
    detected: bool
    significant: bool

    def level_of(self, factor: str) -> Any:
        """`None` for a factor that its condition does not have."""
        levels = self.labels | {"duration_ms": self.duration_ms}
        return _rounded(levels.get(factor))


def half_duration_table(outcomes: Sequence[Outcome], factors: Sequence[str], name: str) -> Table:
    """`factors` are the columns that tell the outcomes apart."""
    series_factors = [
        factor for factor in factors if factor not in _POOLED and not _restates_duration(factor, outcomes)
    ]
    all_series: dict[tuple[Any, ...], list[Outcome]] = {}
    for outcome in outcomes:
        levels = tuple(outcome.level_of(factor) for factor in series_factors)
        all_series.setdefault(levels, []).append(outcome)

    rows = []
    for levels, series in all_series.items():
        labels = dict(zip(series_factors, levels, strict=True))
        durations_ms = np.array([_rounded(outcome.duration_ms) for outcome in series])
        detected = [outcome.detected for outcome in series]
        significant = [outcome.significant for outcome in series]
        for rule, hits in (("detected", detected), ("significant", significant)):
            fit = fit_logistic(durations_ms, np.array(hits, float))
            rows.append(labels | {"rule": rule, "half_ms": fit.half, "fit": fit.state})
    return Table(name, "The duration detected half the time", rows, measures=("half_ms", "fit"), drawn=("half_ms",))


def _restates_duration(factor: str, outcomes: Sequence[Outcome]) -> bool:
    """A factor that varies, but only with the duration, does not set series apart."""
    levels_by_duration: dict[float, set[Any]] = {}
    for outcome in outcomes:
        levels_by_duration.setdefault(_rounded(outcome.duration_ms), set()).add(outcome.level_of(factor))
    varies = len({outcome.level_of(factor) for outcome in outcomes}) > 1
    return varies and all(len(levels) == 1 for levels in levels_by_duration.values())


def _rounded(value: Any) -> Any:
    """Values that are the same in the table count as the same here."""
    return to_reported_digits(value) if isinstance(value, float) else value
