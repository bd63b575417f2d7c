"""The usual figure: a row of panels for each measure, and a line for each combination of the other columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from assr_rig.analysis.figures.page import new_figure
from assr_rig.analysis.figures.roles import choose_roles
from assr_rig.analysis.statistics.intervals import centre
from assr_rig.arrays import Array
from assr_rig.results.table import Row, Table, grouped, high_column, in_order, is_number, low_column
from assr_rig.wording import column_title, literal

_SHARE_MEASURE = "significant"
_PHASE_MEASURE = "phase_deg"

_COLOURS = "tab10"
_MARKERS = "os^Dv<>p"
_DASHES = ("-", "--", ":", "-.")
_GRID_COLOUR = "#e4e4e4"

_MARGIN_IN = 1
"""A judgement of the height that the title and the legend need."""
_PANEL_HEIGHT_IN = 2.1
"""A judgement: four measures still fit on a page."""
_SHARE_LIMITS = (-0.05, 1.05)
"""From none to all, with room for a marker at each end."""
_MOST_MARKERS = 15
"""A judgement: with more points, markers would hide the line, so it is drawn bare with a band for its interval."""
_MOST_LEGEND_ENTRIES = 16
"""A judgement: a longer legend would crowd out the panels, and is left off."""
_MOST_LEGEND_COLUMNS = 4
"""A judgement of how many labels fit across the figure."""
_MOST_LEVEL_LABELS = 5
"""A judgement of how many words fit across the figure before they must slant."""
_SLANT_DEG = 30
"""A judgement between overlapping words and the height that they take."""
_MOST_EXACT_TICKS = 5
"""A judgement: up to this many values, each has a tick of its own."""
_DODGE_WIDTH = 0.4
"""The share of the space between two words over which their points are spread. More would blur the groups."""


@dataclass(frozen=True)
class _XAxis:
    column: str
    values: list[Any]
    is_categorical: bool

    def positions(self, line_index: int, n_lines: int) -> dict[Any, float]:
        """Where each value is drawn. At a word, the lines' points stand side by side."""
        if not self.is_categorical:
            return {value: value for value in self.values}
        dodge = _DODGE_WIDTH * ((line_index + 0.5) / n_lines - 0.5)
        return {value: index + dodge for index, value in enumerate(self.values)}

    def label(self, axes: Axes, n_panels: int) -> None:
        axes.set_xlabel(column_title(self.column))
        if self.is_categorical:
            is_crowded = len(self.values) * n_panels > _MOST_LEVEL_LABELS
            axes.set_xlim(-0.5, len(self.values) - 0.5)
            axes.set_xticks(
                range(len(self.values)),
                [literal(str(value)) for value in self.values],
                rotation=_SLANT_DEG if is_crowded else 0,
                ha="right" if is_crowded else "center",
            )
        elif len(self.values) <= _MOST_EXACT_TICKS:
            axes.set_xticks(self.values, [f"{value:g}" for value in self.values])


@dataclass(frozen=True)
class _Points:
    x: Array
    y: Array
    low: Array
    high: Array
    """The ends of each point's interval; NaN where it has none."""

    def broken_at_wraps(self) -> "_Points":
        """For phases, so that no line is drawn across the panel from 360° to 0°."""
        wraps = np.flatnonzero(np.abs(np.diff(self.y)) > 180) + 1

        def with_gaps(values: Array) -> Array:
            return np.insert(values.astype(float), wraps, np.nan)

        return _Points(with_gaps(self.x), with_gaps(self.y), with_gaps(self.low), with_gaps(self.high))


def draw_lines(table: Table) -> Figure:
    roles = choose_roles(table)
    x_axis = _XAxis(
        roles.x,
        in_order(row[roles.x] for row in table.rows if roles.x in row),
        is_categorical=any(isinstance(row.get(roles.x), str) for row in table.rows),
    )
    panels = grouped(table.rows, roles.panels)
    lines = list(grouped(table.rows, roles.lines))

    figure = new_figure(_MARGIN_IN + _PANEL_HEIGHT_IN * len(table.drawn))
    grid = figure.subplots(len(table.drawn), len(panels), sharex=True, sharey="row", squeeze=False)
    legend = {}
    for measure, axes_row in zip(table.drawn, grid, strict=True):
        for axes, (panel, panel_rows) in zip(axes_row, panels.items(), strict=True):
            for line, rows in grouped(panel_rows, roles.lines).items():
                drawn_line = _draw_line(axes, rows, measure, x_axis, lines.index(line), len(lines))
                legend[_label(roles.lines, line)] = drawn_line
            title = _label(roles.panels, panel) if measure == table.drawn[0] else ""
            axes.set_title(title, fontsize=10)
            axes.grid(color=_GRID_COLOUR)
        _label_y_axis(axes_row[0], measure)
    for axes in grid[-1]:
        x_axis.label(axes, len(panels))
    _add_legend(figure, legend)
    return figure


def _draw_line(axes: Axes, rows: list[Row], measure: str, x_axis: _XAxis, line_index: int, n_lines: int) -> Line2D:
    points = _mean_points(rows, measure, x_axis.column, x_axis.positions(line_index, n_lines))
    colours = colormaps[_COLOURS]
    colour = colours(line_index % colours.N)
    dashes = "" if x_axis.is_categorical else _DASHES[line_index % len(_DASHES)]
    style: dict[str, Any] = {"color": colour, "ls": dashes, "lw": 1.2}

    is_curve = not x_axis.is_categorical and len(grouped(rows, [x_axis.column])) > _MOST_MARKERS
    if is_curve:
        if measure == _PHASE_MEASURE:
            points = points.broken_at_wraps()
        axes.fill_between(points.x, points.low, points.high, color=colour, alpha=0.18, lw=0)
    else:
        style |= {"marker": _MARKERS[line_index % len(_MARKERS)], "ms": 5}
        axes.vlines(points.x, points.low, points.high, color=colour, lw=1)
    return axes.plot(points.x, points.y, **style)[0]


def _mean_points(rows: list[Row], measure: str, x_column: str, positions: dict[Any, float]) -> _Points:
    """Repeats are averaged, and the interval is that of the first."""
    measured = [row for row in rows if measure in row and x_column in row]
    rows_by_position = {positions[value]: repeats for (value,), repeats in grouped(measured, [x_column]).items()}
    x = sorted(rows_by_position)
    repeats_by_point = [rows_by_position[position] for position in x]
    return _Points(
        x=np.array(x),
        y=np.array([centre([row[measure] for row in repeats], measure) for repeats in repeats_by_point]),
        low=np.array([repeats[0].get(low_column(measure), np.nan) for repeats in repeats_by_point]),
        high=np.array([repeats[0].get(high_column(measure), np.nan) for repeats in repeats_by_point]),
    )


def _label(keys: Sequence[str], values: Sequence[Any]) -> str:
    """A word speaks for itself, but a number needs its column's name."""
    parts = []
    for key, value in zip(keys, values, strict=True):
        if is_number(value):
            parts.append(f"{key} {value:g}")
        elif value is not None:
            parts.append(str(value))
    return literal(", ".join(parts))


def _label_y_axis(axes: Axes, measure: str) -> None:
    if measure == _SHARE_MEASURE:
        axes.set_ylim(*_SHARE_LIMITS)
    axes.set_ylabel(column_title(measure))


def _add_legend(figure: Figure, lines: dict[str, Line2D]) -> None:
    if 1 < len(lines) <= _MOST_LEGEND_ENTRIES:
        n_columns = min(len(lines), _MOST_LEGEND_COLUMNS)
        figure.legend(list(lines.values()), list(lines), loc="outside lower center", ncols=n_columns, fontsize=8)
