"""A table's means across subjects, with their intervals."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from assr_rig.analysis.group.selection import is_true_or_false, mean_by_subject
from assr_rig.analysis.statistics.circular import circular_sd, rayleigh_p, resultant_length
from assr_rig.analysis.statistics.intervals import (
    LEAST_VALUES,
    MeanInterval,
    bca,
    bootstrap_coverage,
    centre,
    mean_interval,
    wilson,
)
from assr_rig.arrays import Array
from assr_rig.results.angles import is_angle
from assr_rig.results.table import (
    PLACE,
    REPEAT,
    SUBJECT,
    Row,
    Table,
    ambiguous_column,
    count_column,
    grouped,
    high_column,
    is_interval_column,
    is_number,
    low_column,
)

MEANS_METHOD = (
    "Each subject's repeats were averaged first, and values flagged as ambiguous were left out. Means across subjects "
    "have 95 % intervals from Student's t; shares of subjects have Wilson's. Phases have circular means, with Fisher's "
    "interval, the resultant length and the circular standard deviation."
)
"""For a paper's methods."""

_STYLES_WITH_INTERVALS = ("lines", "bca", "scatter", "norms")
"""The other styles are drawn with no interval."""
_RANGES = {"itpc": (0.0, 1.0), "plv": (0.0, 1.0), "itpc_corrected": (-1.0, 1.0), "ppc": (-1.0, 1.0)}
"""With few subjects, Student's interval passes what a coherence can be. Cutting it there costs it no coverage."""


def mean_table(table: Table) -> Table:
    """Each subject's repeats are averaged first, so that every subject counts once."""
    keys = cell_keys(table)
    measures = averaged_measures(table)
    shares = [measure for measure in measures if is_true_or_false(table.rows, measure)]
    rows = []
    for cell, cell_rows in grouped(table.rows, keys).items():
        row: Row = dict(zip(keys, cell, strict=True))
        if table.style == "image" and _is_plain(cell_rows, measures):
            rows.append(row | _plain_means(cell_rows, measures))
            continue
        for measure in measures:
            values = np.array(list(mean_by_subject(cell_rows, measure).values()))
            if values.size:
                row |= _mean_columns(values, measure, table.style, is_share=measure in shares)
        rows.append(row)

    columns = []
    for measure in measures:
        columns += [measure, low_column(measure), high_column(measure), count_column(measure)]
        if is_angle(measure):
            columns += _spread_columns(measure)
    return replace(
        table,
        name=f"{table.name}-means",
        title=_title(table, rows, measures),
        rows=rows,
        measures=columns,
        x=None if table.x == REPEAT else table.x,
        keys=[],
    )


def _is_plain(rows: Sequence[Row], measures: Sequence[str]) -> bool:
    """With no repeats to average first, no angles and no ambiguous values."""
    is_one_each = len({row[SUBJECT] for row in rows}) == len(rows)
    return is_one_each and not any(is_angle(measure) or ambiguous_column(measure) in rows[0] for measure in measures)


def _plain_means(rows: Sequence[Row], measures: Sequence[str]) -> Row:
    """An image has thousands of cells, for which this is ten times as fast as the general way."""
    columns: Row = {}
    for measure in measures:
        if values := [row[measure] for row in rows if measure in row]:
            columns |= {measure: fmean(values), count_column(measure): len(values)}
    return columns


def cell_keys(table: Table) -> list[str]:
    return [key for key in table.keys if key not in (SUBJECT, REPEAT)]


def averaged_measures(table: Table) -> list[str]:
    """Neither words, nor the ends of a subject's own interval, nor the flags of ambiguous values."""
    flags = [ambiguous_column(measure) for measure in table.measures]
    numeric = [measure for measure in table.measures if any(is_number(row.get(measure)) for row in table.rows)]
    return [measure for measure in numeric if not is_interval_column(measure) and measure not in flags]


def _mean_columns(values: Array, measure: str, style: str, *, is_share: bool) -> Row:
    if style not in _STYLES_WITH_INTERVALS:
        return {measure: float(centre(values, measure)), count_column(measure): values.size}
    if is_share:
        estimate = wilson(values)
    elif style == "bca" and not is_angle(measure):
        low, high = bca(values)
        estimate = MeanInterval(values.mean(), float(low), float(high))
    else:
        estimate = mean_interval(values, measure)
    lowest, highest = _RANGES.get(measure, (-np.inf, np.inf))
    columns: Row = {
        measure: estimate.mean,
        low_column(measure): None if estimate.low is None else max(estimate.low, lowest),
        high_column(measure): None if estimate.high is None else min(estimate.high, highest),
        count_column(measure): values.size,
    }
    if is_angle(measure) and values.size > 1:
        spread = (resultant_length(values), circular_sd(values), rayleigh_p(values))
        columns |= zip(_spread_columns(measure), spread, strict=True)
    return columns


def _spread_columns(angle: str) -> list[str]:
    return [f"{angle}_resultant", f"{angle}_circular_sd_deg", f"{angle}_rayleigh_p"]


def _title(table: Table, rows: Sequence[Row], measures: Sequence[str]) -> str:
    """It counts the subjects who are in the drawn means, who may be fewer than ran the protocol."""
    without_own_interval = table.title.split(", with")[0]
    shown = [measure for measure in measures if measure in table.drawn] or measures
    if table.style == "map":
        rows = [row for row in rows if PLACE[0] in row] or rows
    counts = [row[count_column(measure)] for row in rows for measure in shown if measure in row]
    if not counts:
        return f"{without_own_interval}: no subject has a usable value"
    fewest = min(counts)
    most = max(counts)
    number = str(most) if fewest == most else f"{fewest} to {most}"
    title = f"{without_own_interval}: mean of {number} {'subject' if most == 1 else 'subjects'}"
    if most < LEAST_VALUES or table.style not in _STYLES_WITH_INTERVALS:
        return title
    if table.style == "bca":
        coverage = bootstrap_coverage(max(fewest, LEAST_VALUES))
        return f"{title}, with 95 % BCa interval (true coverage about {100 * coverage:.0f} %)"
    return f"{title}, with 95 % interval"
