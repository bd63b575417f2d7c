"""The tables of a staircase session: each run's threshold, and its track."""

from typing import Literal

from assr_rig.analysis.registry import AnalysisInput, register_analysis
from assr_rig.analysis.sweeps.cutting import about
from assr_rig.paradigms.staircase.findings import StaircaseFindings
from assr_rig.protocol.analyses import AnalysisSettings
from assr_rig.results.table import Table


class Staircase(AnalysisSettings):
    kind: Literal["staircase"] = "staircase"


@register_analysis(Staircase)
def staircase(source: AnalysisInput, settings: Staircase, name: str) -> list[Table]:
    assert isinstance(source.findings, StaircaseFindings)
    runs = source.findings.staircases
    conditions = {condition.name: condition for condition in source.protocol.conditions}
    rows = []
    points = []
    for run in runs:
        which_run = about(conditions[run.condition]) | {"repeat": run.repeat}
        rows.append(which_run | {"n_trials": len(run.gaps_ms), "threshold_ms": run.threshold_ms})
        points += [which_run | {"trial": trial, "gap_ms": gap_ms} for trial, gap_ms in enumerate(run.gaps_ms, 1)]
    thresholds_ms = [run.threshold_ms for run in runs if run.threshold_ms is not None]
    remark = ""
    if thresholds_ms and len(conditions) == 1:
        remark = f"The mean of {len(thresholds_ms)} run(s) is {sum(thresholds_ms) / len(thresholds_ms):.2f} ms."
    return [
        Table(
            name,
            "Gap detection threshold",
            rows,
            measures=("n_trials", "threshold_ms"),
            drawn=("threshold_ms",),
            x="repeat",
            remark=remark,
        ),
        Table(
            f"{name}-curves", "The staircase", points, measures=("gap_ms",), drawn=("gap_ms",), x="trial", curve=True
        ),
    ]
