"""Waveforms stacked one above another, with a trace for each condition."""

import math
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from assr_rig.analysis.figures import marks
from assr_rig.analysis.figures.arrangement import arrange
from assr_rig.analysis.figures.grid import new_grid
from assr_rig.analysis.figures.labels import axis_title, wrapped
from assr_rig.analysis.figures.page import TICK_PT, Drawing, count_lines, say_in_panel, text_height_in
from assr_rig.analysis.figures.palette import COLOURS, DASHES, NEUTRAL, Look
from assr_rig.analysis.figures.series import joined
from assr_rig.analysis.figures.traces import Trace, traces_of
from assr_rig.results.table import Table
from assr_rig.results.units import split_unit
from assr_rig.wording import literal

_TRACE_HEIGHT_IN = 0.55
"""A judgement between detail in a trace and the height of the figure."""
_PAGE_HEIGHT_IN = 8
"""The traces are drawn smaller to fit this, for as long as their names still do."""
_LABEL_CHARACTERS = 24
"""A judgement: a longer name beside a trace is wrapped."""
_INDIVIDUAL_QUANTILES = (0.001, 0.999)
"""A judgement: the subjects' traces keep to their own rows, but one artefact does not flatten them all."""
_TRACE_PT = 0.6
_LOOK = Look(COLOURS[0], DASHES[0], "o")
"""Each trace is named beside it, so all look alike."""
_BAR_PLACE = 1.03
"""In widths of the panel: just to its right."""
_MARGIN_SHARE = 0.1
"""Of one trace's room, above the first and below the last."""


@dataclass(frozen=True)
class _Extent:
    """Of all the traces, before they are moved apart."""

    low: float
    span: float
    middle: float


_NO_EXTENT = _Extent(low=-1, span=2, middle=0)


def draw_stack(table: Table, people: Table | None) -> Drawing:
    arrangement = arrange(table, people)
    labels = [wrapped(kind.label, _LABEL_CHARACTERS) for kind in arrangement.kinds]
    grid = new_grid(table.drawn, arrangement.panels, _height_in(labels))
    has_individuals = False
    for measure in table.drawn:
        cells = grid.of(measure)
        traces = [traces_of(cell.panel, measure) for cell in cells]
        all_traces = [trace for own_traces in traces for trace in own_traces]
        has_individuals |= any(trace.individuals for trace in all_traces)
        extent = _extent(all_traces)
        for index, (cell, own_traces) in enumerate(zip(cells, traces, strict=True)):
            _draw_panel(cell.axes, own_traces, labels, extent or _NO_EXTENT)
            is_rightmost = index + 1 == len(cells) or cells[index + 1].is_leftmost
            if extent and is_rightmost:
                draw_scale_bar(cell.axes, round_down(extent.span), table.units.get(measure) or split_unit(measure)[1])
        grid.title_y_axis(measure, axis_title(measure, table.units))

    key: list[tuple[str, Artist]] = []
    if has_individuals:
        key.append(("each subject" if people else "each repeat", marks.faint_sample(has_line=True, has_marker=False)))
    return Drawing(grid.figure, key, arrangement.notes)


def _height_in(labels: list[str]) -> float:
    for_names_in = text_height_in(len(labels) * max(map(count_lines, labels)), TICK_PT)
    return max(min(_TRACE_HEIGHT_IN * len(labels), _PAGE_HEIGHT_IN), for_names_in)


def _extent(traces: list[Trace]) -> _Extent | None:
    """Of the means, and of nearly all the individual values."""
    means = np.concatenate([trace.mean.y[trace.mean.known] for trace in traces])
    if not means.size:
        return None
    ends = [means.min(), means.max()]
    if individuals := [series.y[series.known] for trace in traces for series in trace.individuals]:
        ends += list(np.quantile(np.concatenate([means, *individuals]), _INDIVIDUAL_QUANTILES))
    return _Extent(low=float(min(ends)), span=float(np.ptp(ends)) or 1.0, middle=float(np.median(means)))


def _draw_panel(axes: Axes, traces: list[Trace], labels: list[str], extent: _Extent) -> None:
    """Each trace is one span below the one before, so that none crosses another."""
    for trace in traces:
        _draw_trace(axes, trace, -extent.span * trace.kind.index)
    if not any(trace.mean.known.any() for trace in traces):
        say_in_panel(axes, "no value")
    axes.set_yticks(extent.middle - extent.span * np.arange(len(labels)), labels)
    axes.tick_params(axis="y", length=0)
    axes.spines.left.set_visible(False)
    margin = _MARGIN_SHARE * extent.span
    axes.set_ylim(extent.low - extent.span * (len(labels) - 1) - margin, extent.low + extent.span + margin)


def _draw_trace(axes: Axes, trace: Trace, offset: float) -> None:
    if trace.individuals:
        marks.draw_faint_lines(axes, joined(trace.individuals).shifted(offset), replace(_LOOK, colour=NEUTRAL))
    mean = trace.mean.shifted(offset)
    marks.draw_band(axes, mean, _LOOK)
    marks.draw_line(axes, mean, _LOOK, _TRACE_PT)
    marks.draw_points(axes, mean, _LOOK, marks.SMALL_MARKER_PT, mean.isolated)
    if trace.fit:
        marks.draw_line(axes, trace.fit.shifted(offset), replace(_LOOK, colour=COLOURS[1]), _TRACE_PT, marks.FIT)


def round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return max((digit * power for digit in (2, 5) if digit * power <= value), default=power)


def draw_scale_bar(axes: Axes, size: float, unit: str) -> None:
    bottom, _ = axes.get_ylim()
    beside = axes.get_yaxis_transform()
    ends = [bottom, bottom + size]
    axes.plot([_BAR_PLACE] * 2, ends, "k", lw=1.5, solid_capstyle="butt", transform=beside, clip_on=False, scaley=False)
    text = literal(f" {size:g} {unit}".rstrip())
    axes.text(_BAR_PLACE, bottom + size / 2, text, transform=beside, va="center", fontsize=TICK_PT)
