"""A map of each measure over the head, seen from above with the nose up."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from assr_rig.analysis.figures.page import new_figure
from assr_rig.results.table import Table

_X_COLUMN = "x"
_Y_COLUMN = "y"
"""A sensor's position, where the outline of the head has a radius of 1."""

_LEAST_SENSORS = 6
"""A judgement: contours between fewer sensors would be mostly interpolation."""
_LEAST_PLACED_SHARE = 0.25
"""A judgement: with fewer positions than this for each row, a map would leave out most of the table."""
_HEIGHT_IN = 4.2
"""Half the figure's width, which suits two heads side by side."""
_N_CONTOURS = 21
"""Steps of a tenth of the largest value, on each side of zero."""
_OUTLINE_POINTS = 100
"""Enough to look round."""
_NOSE_X = (-0.1, 0, 0.1)
_NOSE_Y = (1, 1.12, 1)


def draw_head_map(table: Table) -> Figure | None:
    """`None` where too few positions are known, or they lie on a line."""
    rows_by_position = {(row[_X_COLUMN], row[_Y_COLUMN]): row for row in table.rows if _X_COLUMN in row}
    if len(rows_by_position) < max(_LEAST_SENSORS, _LEAST_PLACED_SHARE * len(table.rows)):
        return None
    rows = list(rows_by_position.values())
    x = np.array([row[_X_COLUMN] for row in rows])
    y = np.array([row[_Y_COLUMN] for row in rows])
    if np.linalg.matrix_rank(np.cov(x, y)) < 2:
        return None

    figure = new_figure(_HEIGHT_IN)
    for axes, measure in zip(figure.subplots(1, len(table.drawn)), table.drawn, strict=True):
        values = np.array([row[measure] for row in rows])
        levels = np.linspace(-1, 1, _N_CONTOURS) * np.abs(values).max()
        contours = axes.tricontourf(x, y, values, levels, cmap="RdBu_r")
        figure.colorbar(contours, shrink=0.7, format="%.2g")
        _draw_outline(axes)
        axes.plot(x, y, "k.", ms=2)
        axes.set(title=measure, aspect=1)
        axes.axis("off")
    return figure


def _draw_outline(axes: Axes) -> None:
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, _OUTLINE_POINTS))
    axes.plot(circle.real, circle.imag, "k", lw=1)
    axes.plot(_NOSE_X, _NOSE_Y, "k", lw=1)
