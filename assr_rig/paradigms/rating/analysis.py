"""The table of a rating session: each condition's mean length of line, scaled within blocks."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from assr_rig.analysis.registry import AnalysisInput, register_analysis
from assr_rig.analysis.sweeps.cutting import about
from assr_rig.paradigms.rating.findings import LineLength, RatingFindings
from assr_rig.protocol.analyses import AnalysisSettings
from assr_rig.results.table import Table


class Rating(AnalysisSettings):
    kind: Literal["rating"] = "rating"


@register_analysis(Rating)
def rating(source: AnalysisInput, settings: Rating, name: str) -> list[Table]:
    assert isinstance(source.findings, RatingFindings)
    conditions = source.protocol.conditions
    scaled = _scaled_lengths(source.findings.ratings, len(conditions))
    rows = []
    for condition in conditions:
        if lengths := scaled.get(condition.name):
            sd = np.std(lengths, ddof=1) if len(lengths) > 1 else None
            rows.append(about(condition) | {"n_blocks": len(lengths), "rating": np.mean(lengths), "sd": sd})
    remark = "Each length is divided by its block's mean. Practice and unfinished blocks are left out."
    measures = ("n_blocks", "rating", "sd")
    return [Table(name, "Length of the line", rows, measures=measures, drawn=("rating",), remark=remark)]


def _scaled_lengths(ratings: Sequence[LineLength], n_conditions: int) -> dict[str, list[float]]:
    """By condition, one for each whole block."""
    blocks: dict[int, list[LineLength]] = {}
    for answer in ratings:
        blocks.setdefault(answer.block, []).append(answer)
    scaled: dict[str, list[float]] = {}
    for block, answers in blocks.items():
        mean_percent = float(np.mean([answer.length_percent for answer in answers]))
        if block > 0 and len(answers) == n_conditions and mean_percent:
            for answer in answers:
                scaled.setdefault(answer.condition, []).append(answer.length_percent / mean_percent)
    return scaled
