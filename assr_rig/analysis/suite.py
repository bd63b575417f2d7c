"""Runs a protocol's `analyses:` list."""

from collections.abc import Callable, Mapping
from typing import Any

from assr_rig.analysis import contours, duration, phase, sine_fit
from assr_rig.analysis.table import Table
from assr_rig.analysis.trial_set import TrialSet, about

_ON_TRIALS: dict[str, Callable[[TrialSet, Any, str], list[Table]]] = {
    "spectrum": phase.spectrum,
    "latency": phase.latency,
    "laterality": phase.laterality,
    "sine-fit": sine_fit.sine_fit,
    "duration": duration.duration,
    "contours": contours.contours,
    "integration": contours.integration,
}


def run_analyses(trials: TrialSet, results: Mapping[str, Any]) -> tuple[list[Table], list[str]]:
    """The tables, and a warning for each analysis that found nothing to work on."""
    tables, warnings = [], []
    for settings in trials.protocol.analyses:
        name = settings.name or settings.kind
        made = (
            _staircase(trials, results, name)
            if settings.kind == "staircase"
            else _ON_TRIALS[settings.kind](trials, settings, name)
        )
        tables += [table for table in made if table.rows]
        if not made[0].rows:
            warnings.append(
                f"The analysis '{name}' has no result: no condition that it applies to has enough accepted sweeps."
            )
    return tables, warnings


def _staircase(trials: TrialSet, results: Mapping[str, Any], name: str) -> list[Table]:
    conditions, rows, curves = {one.name: one for one in trials.conditions}, [], []
    for run in results.get("staircases", []):
        which = about(conditions[run["condition"]]) | {"repeat": run["repeat"]}
        rows.append(which | {"n_trials": len(run["gaps_ms"]), "threshold_ms": run.get("threshold_ms")})
        curves += [which | {"trial": n, "gap_ms": gap_ms} for n, gap_ms in enumerate(run["gaps_ms"], 1)]
    found = [row["threshold_ms"] for row in rows if row["threshold_ms"] is not None]
    remark = (
        f"The mean of {len(found)} run(s) is {sum(found) / len(found):.2f} ms."
        if found and len(conditions) == 1
        else ""
    )
    return [
        Table(
            name,
            "Gap detection threshold",
            rows,
            ("n_trials", "threshold_ms"),
            ("threshold_ms",),
            "repeat",
            remark=remark,
        ),
        Table(f"{name}-curves", "The staircase", curves, ("gap_ms",), ("gap_ms",), "trial", curve=True),
    ]
