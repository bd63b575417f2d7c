"""Waveforms stacked one above another, with a trace for each condition."""

import numpy as np
from matplotlib.figure import Figure

from assr_rig.analysis.figures.page import new_figure
from assr_rig.results.table import CHANNEL, CONDITION, Table, grouped
from assr_rig.wording import column_title, literal

_SPACING_IN_PEAKS = 1.5
"""A judgement: traces are drawn large, and only the largest can touch."""
_MARGIN_IN = 1.8
"""A judgement of the height that the titles and the axis label need."""
_TRACE_HEIGHT_IN = 0.6
"""A judgement between detail in a trace and the height of the figure."""
_MOST_HEIGHT_IN = 10
"""About the height of a printed page."""


def draw_stack(table: Table) -> Figure:
    (measure,) = table.drawn
    x_column = table.x or ""
    trace_keys = [CONDITION]
    if len(grouped(table.rows, [CHANNEL])) > 1:
        trace_keys.append(CHANNEL)
    traces = list(grouped(table.rows, trace_keys))
    panels = grouped(table.rows, table.panels or ())
    spacing = _spacing(table, measure)

    figure = new_figure(min(_MARGIN_IN + _TRACE_HEIGHT_IN * len(traces), _MOST_HEIGHT_IN))
    (axes_row,) = figure.subplots(1, len(panels), sharey=True, squeeze=False)
    for axes, (panel, panel_rows) in zip(axes_row, panels.items(), strict=True):
        for trace, rows in grouped(panel_rows, trace_keys).items():
            x = np.array([row[x_column] for row in rows])
            y = np.array([row[measure] for row in rows])
            axes.plot(x, y - spacing * traces.index(trace), lw=0.6)
        axes.set_yticks(-spacing * np.arange(len(traces)), [literal(", ".join(trace)) for trace in traces])
        axes.set_title(f"{', '.join(panel)}: {column_title(measure)}, {spacing:g} apart")
        axes.set_xlabel(column_title(x_column))
    return figure


def _spacing(table: Table, measure: str) -> float:
    """Rounded to two digits, since the title states it."""
    peak = max(abs(row[measure]) for row in table.rows)
    return float(f"{_SPACING_IN_PEAKS * peak:.2g}")
