"""An ABR in the report: on the page to sign, and as a session's evidence."""

import math
from collections.abc import Sequence
from dataclasses import replace

from matplotlib.figure import Figure

from assr_rig.analysis.figures.charts import chart
from assr_rig.analysis.figures.level_stack import common_spacing_nv, draw_abr_series
from assr_rig.audiometry.abr_summary import comparison_rule
from assr_rig.cells.abr import (
    LATENCY_KEY,
    abr_latency_table,
    abr_level_table,
    mark_change_table,
    norm_statuses,
    visit_abr_key,
    visit_abr_table,
)
from assr_rig.errors import InputError
from assr_rig.report import blocks
from assr_rig.report.blocks import Block, paragraph
from assr_rig.report.pdf import Pdf
from assr_rig.report.recorded import Recorded
from assr_rig.results.abr import AbrLevel, AbrSeries
from assr_rig.results.abr_columns import SERIES
from assr_rig.results.table import Table
from assr_rig.results.visit import Visit
from assr_rig.storage.marks import read_marks
from assr_rig.wording import abr_name, abr_result_text, capitalised, correction_text, literal

_N_ACROSS = 2
_WIDTH_IN = 7.0
_LEVEL_IN = 0.42
_AROUND_IN = 1.1
_FIRST_PAGE_IN = 3.6
_TALLEST_IN = 7.0
"""All are judgements, made at the printed size."""
_STACK_KEY = (
    "Each level has two buffers, which share no sweep. Vertex positive is up. * marked by the operator, ? another "
    "peak fits too."
)
_POLARITY_KEY = (
    "Rarefaction is dark and condensation light. A cochlear microphonic inverts with the stimulus, and so does the "
    "earphone's artefact: only what is gone with the tube clamped comes from the cochlea."
)
_MEANING = (
    "Present: the average stands out of its residual noise, by Fmp; noise alone gives this with a chance of {} for "
    "each level. Absent: the noise was low enough for a response to have shown. Inconclusive: neither, which says "
    "nothing about hearing."
)


def result_table(visit: Visit) -> list[Block]:
    if not visit.abrs:
        return []
    key = " ".join(filter(None, [visit_abr_key(visit.abrs), comparison_rule(visit.abrs, visit.thresholds)]))
    table = blocks.table(*visit_abr_table(visit.abrs))
    return [paragraph("Auditory brainstem response", "label"), table, paragraph(key, "small")]


def first_stacks(visit: Visit) -> list[Block]:
    """For a first page that has no audiogram."""
    traced = _traced(visit.abr_series)
    if not traced:
        return []
    shown = traced[:_N_ACROSS]
    more = " The other series are on the pages that follow." if len(traced) > len(shown) else ""
    return [blocks.picture(_stacks(shown, _FIRST_PAGE_IN)), paragraph(f"{_STACK_KEY}{more}", "small")]


def add_evidence(pdf: Pdf, session: Recorded) -> None:
    all_series = sorted(session.results.abr_series, key=lambda series: series.ear != "right")
    pdf.heading("This session's ABR")
    for series in all_series:
        pdf.text(" ".join([abr_result_text(series), *series.cautions]))
    _add_stacks(pdf, "Level series", _traced(all_series), _STACK_KEY)
    levels = abr_level_table(all_series)
    if levels.rows:
        pdf.heading("Each level")
        pdf.table(*levels)
        pdf.text(_meaning(all_series), "small")
    _add_latencies(pdf, session, all_series)
    _add_stacks(pdf, "Rarefaction and condensation apart", _traced(list(map(_by_polarity, all_series))), _POLARITY_KEY)
    _add_changes(pdf, session)


def repeats_evidence(table: Table) -> bool:
    return SERIES in table.keys


def _meaning(all_series: Sequence[AbrSeries]) -> str:
    alphas = [level.alpha for series in all_series for level in series.levels if level.alpha is not None]
    return _MEANING.format(f"at most {max(alphas):.2g}" if alphas else "the protocol's alpha")


def _add_latencies(pdf: Pdf, session: Recorded, all_series: Sequence[AbrSeries]) -> None:
    latencies = abr_latency_table(all_series)
    if not latencies.rows:
        return
    pdf.heading("Latencies")
    pdf.table(*latencies)
    pdf.text(f"{LATENCY_KEY} {norm_statuses(all_series)}", "small")
    if table := next((table for table in session.tables if table.style == "norms"), None):
        pdf.figure(chart(replace(table, title="", drawn=table.drawn[:1])))


def _add_changes(pdf: Pdf, session: Recorded) -> None:
    lines = [paragraph(correction_text(own), "small") for own in session.results.findings.abr_corrections]
    try:
        if changes := read_marks(session.folder).changes:
            lines.append(blocks.table(*mark_change_table(changes)))
    except InputError:
        lines.append(paragraph("The log of who changed the marks, and when, is damaged.", "small head"))
    if lines:
        pdf.heading("The operator's marks")
        pdf.add(*lines)


def _traced(all_series: Sequence[AbrSeries]) -> list[AbrSeries]:
    return [series for series in all_series if any(level.traces for level in series.levels)]


def _by_polarity(series: AbrSeries) -> AbrSeries:
    """The loudest level, any with a microphonic, and the controls, with the polarities in place of the buffers."""
    levels: list[AbrLevel] = []
    for level in series.levels:
        traces = level.traces
        is_wanted = not levels or level.clamped or level.microphonic_nv is not None
        if is_wanted and traces and traces.rarefaction_nv and traces.condensation_nv:
            traces = traces.model_copy(update={"a_nv": traces.rarefaction_nv, "b_nv": traces.condensation_nv})
            levels.append(level.model_copy(update={"traces": traces, "waves": ()}))
    return series.model_copy(update={"levels": tuple(levels)})


def _add_stacks(pdf: Pdf, heading: str, all_series: Sequence[AbrSeries], key: str) -> None:
    if not all_series:
        return
    pdf.heading(heading)
    for number in range(math.ceil(len(all_series) / _N_ACROSS)):
        pdf.figure(_stacks(all_series[_N_ACROSS * number : _N_ACROSS * (number + 1)], _TALLEST_IN))
    pdf.text(key, "small")


def _stacks(all_series: Sequence[AbrSeries], tallest_in: float) -> Figure:
    n_levels = max(len(series.levels) for series in all_series)
    figure = Figure((_WIDTH_IN, min(_AROUND_IN + _LEVEL_IN * (n_levels + 1), tallest_in)), layout="constrained")
    spacing_nv = common_spacing_nv(all_series)
    panels = [figure.add_subplot(1, _N_ACROSS, number + 1) for number in range(len(all_series))]
    for axes, series in zip(panels, all_series, strict=True):
        draw_abr_series(axes, series, spacing_nv=spacing_nv)
        axes.set_title(literal(capitalised(abr_name(series, with_ear=True))), fontsize=9)
    lowest_nv = min(axes.get_ylim()[0] for axes in panels)
    for axes in panels:  # so that an ear with fewer levels is drawn no larger
        axes.set_ylim(bottom=lowest_nv)
    return figure
