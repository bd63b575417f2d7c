"""A session's outcome beside that of an earlier one."""

from assr_rig.cells.abr import abr_decision, abr_level_table, latency_cell
from assr_rig.cells.responses import AMPLITUDE, CHANNEL, CONDITION, DECISION, STIMULUS, response_table
from assr_rig.cells.text_table import Cells, TextTable
from assr_rig.cells.thresholds import THRESHOLD_TITLES, qualifiers, threshold_cells
from assr_rig.results.responses import StimulusResponse
from assr_rig.results.session import SessionResults
from assr_rig.wording import (
    abr_level_text,
)


def comparison(results: SessionResults, earlier: SessionResults | None) -> TextTable:
    """A session's outcome in brief, beside that of an earlier one if there is any."""
    if results.abr_series:
        return _abr_comparison(results, earlier)
    if results.thresholds:
        return _threshold_comparison(results, earlier)
    brief = response_table(results.responses, (CONDITION, STIMULUS, CHANNEL, DECISION, AMPLITUDE))
    if earlier is None:
        return brief
    then = {
        _which_test(response): f"{response.decision}, {response.amplitude_nv or 0:.0f} nV"
        for response in earlier.responses
    }
    rows = [
        (*row, then.get(_which_test(response), "")) for row, response in zip(brief.rows, results.responses, strict=True)
    ]
    return TextTable((*brief.titles, "Earlier"), rows)


def _abr_comparison(results: SessionResults, earlier: SessionResults | None) -> TextTable:
    then = {}
    for series in earlier.abr_series if earlier else ():
        for level in series.levels:
            words = [abr_decision(level), latency_cell(level, "V", with_norm=False)]
            then[series.name, abr_level_text(series, level)] = ", V ".join(filter(None, words))
    titles, rows = abr_level_table(results.abr_series)
    if earlier is None or not rows:
        return TextTable(titles, rows)
    return TextTable((*titles, "Earlier"), [(*row, then.get((row[0], row[1]), "")) for row in rows])


def _which_test(response: StimulusResponse) -> tuple[object, ...]:
    return response.condition, response.repeat, response.stimulus, response.level, response.channel, response.rate_hz


def _threshold_comparison(results: SessionResults, earlier: SessionResults | None) -> TextTable:
    """The grid beside it shows the levels that each rests on."""
    then = {}
    for threshold in earlier.thresholds if earlier else ():
        cells = threshold_cells(threshold)
        words = [cells.estimate] if threshold.finished else [cells.estimate, threshold.status]
        then[threshold.ear, cells.frequency] = ", ".join(filter(None, [*words, *qualifiers(threshold)]))
    rows: list[Cells] = []
    for threshold in results.thresholds:
        cells = threshold_cells(threshold)
        last = then.get((threshold.ear, cells.frequency), "") if earlier else cells.status
        estimate = cells.estimate.removesuffix(f" {threshold.unit}")
        rows.append((cells.ear, cells.frequency, estimate, cells.interval, cells.finding, last))
    titles = THRESHOLD_TITLES
    last_title = "Earlier" if earlier else titles.status
    return TextTable(
        (titles.ear, titles.frequency, results.thresholds[0].unit, "90 %", titles.finding, last_title), rows
    )
