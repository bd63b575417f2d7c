"""Tables of a participant's answers."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from assr_rig.analysis.sweeps.cutting import about
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.results.table import Table, grouped


def staircase(trials: TrialSet, results: Mapping[str, Any], name: str) -> list[Table]:
    conditions, rows, curves = {one.name: one for one in trials.conditions()}, [], []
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


def rating(trials: TrialSet, results: Mapping[str, Any], name: str) -> list[Table]:
    conditions = trials.conditions()
    scaled: dict[str, list[float]] = {one.name: [] for one in conditions}
    for (block,), answers in grouped(results.get("ratings", []), ["block"]).items():
        mean = np.mean([one["length_percent"] for one in answers])
        for one in answers if block > 0 and len(answers) == len(conditions) and mean else ():
            scaled[one["condition"]].append(one["length_percent"] / mean)
    rows = [
        about(one) | {"n_blocks": len(own), "rating": np.mean(own), "sd": np.std(own, ddof=1) if own[1:] else None}
        for one in conditions
        if (own := scaled[one.name])
    ]
    remark = "Each length is divided by its block's mean. Practice and unfinished blocks are left out."
    return [Table(name, "Length of the line", rows, ("n_blocks", "rating", "sd"), ("rating",), remark=remark)]
