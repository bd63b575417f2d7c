"""A map of each measure over the head, seen from above with the nose up."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from assr_rig.analysis.figures.grid import n_across_for
from assr_rig.analysis.figures.labels import axis_title, levels_text, wrapped
from assr_rig.analysis.figures.page import (
    LABEL_PT,
    MOST_PANELS,
    TICK_PT,
    WIDTH_IN,
    Drawing,
    characters_in,
    left_out_notes,
    new_figure,
    title_panel,
)
from assr_rig.analysis.figures.palette import COHERENCE, LEAST_TOP_COHERENCE
from assr_rig.analysis.figures.roles import families, image_panel_keys, with_families
from assr_rig.analysis.figures.series import column_values
from assr_rig.arrays import Array
from assr_rig.results.table import CHANNEL, PLACE, Row, Table, count_column, grouped
from assr_rig.wording import literal

_X_COLUMN, _Y_COLUMN = PLACE

_LEAST_SENSORS = 6
"""A judgement: contours between fewer sensors would be mostly interpolation."""
_LEAST_PLACED_SHARE = 0.25
"""A judgement: with fewer positions than this for each row, a map would leave out most of the table."""
_HEIGHT_IN = 3
"""A little under half the figure's width, which suits two heads side by side."""
_HEIGHT_SHARE = 0.95
"""Of its width, for a head among more than two."""
_N_CONTOURS = 21
"""Steps of a tenth of the largest value, on each side of zero."""
_N_COLOUR_STEPS = 6
_OUTLINE_POINTS = 100
"""Enough to look round."""
_NOSE_X = (-0.1, 0, 0.1)
_NOSE_Y = (1, 1.12, 1)


def draw_head_map(table: Table) -> Drawing | None:
    """A head for each measure in each condition. `None` where too few positions are known, or they lie on a line."""
    all_rows = with_families(table.rows, families(table))
    keys = image_panel_keys(table, all_rows, CHANNEL, CHANNEL)
    all_panels = list(grouped(all_rows, keys).values())
    panels = all_panels[:MOST_PANELS]
    placed = [_placed(rows, table) for rows in panels]
    if not all(placed):
        return None

    n_heads = len(panels) * len(table.drawn)
    n_across = n_across_for(n_heads)
    n_down = math.ceil(n_heads / n_across)
    figure = new_figure(n_down * min(_HEIGHT_IN, _HEIGHT_SHARE * WIDTH_IN / n_across))
    places = figure.add_gridspec(n_down, n_across)
    for number, measure in enumerate(table.drawn):
        levels, colours = _scale(column_values([row for rows in placed for row in rows], measure), measure)
        own_axes = [figure.add_subplot(places[number * len(panels) + index]) for index in range(len(panels))]
        for axes, rows in zip(own_axes, placed, strict=True):
            x = column_values(rows, _X_COLUMN)
            y = column_values(rows, _Y_COLUMN)
            values = np.clip(column_values(rows, measure), levels[0], levels[-1])
            contours = axes.tricontourf(x, y, values, levels, cmap=colours)
            _draw_outline(axes)
            axes.plot(x, y, "k.", ms=2)
            axes.set_aspect(1)
            axes.axis("off")
            title = levels_text(keys, rows, table.units)
            title_panel(axes, wrapped(title, characters_in(WIDTH_IN / n_across, LABEL_PT)))
        ticks = MaxNLocator(_N_COLOUR_STEPS, symmetric=bool(levels[0] < 0))
        bar = figure.colorbar(contours, ax=own_axes, shrink=0.7, ticks=ticks)
        bar.set_label(literal(axis_title(measure, table.units)), fontsize=LABEL_PT)
        bar.ax.tick_params(labelsize=TICK_PT)
    n_left_out = len(panels[0]) - len(placed[0])
    is_group = count_column(table.drawn[0]) in table.measures
    why = "are not in every subject, or have no place on the map" if is_group else "have no place on the map"
    notes = [f"{n_left_out} of {len(panels[0])} channels {why}."] if n_left_out else []
    return Drawing(figure, notes=notes + left_out_notes(len(all_panels)))


def _placed(rows: list[Row], table: Table) -> list[Row]:
    """One for each position, or none if they make no map."""
    known = [row for row in rows if all(column in row for column in (_X_COLUMN, _Y_COLUMN, *table.drawn))]
    placed = list({(row[_X_COLUMN], row[_Y_COLUMN]): row for row in known}.values())
    if len(placed) < max(_LEAST_SENSORS, _LEAST_PLACED_SHARE * len(rows)):
        return []
    spread = np.cov(column_values(placed, _X_COLUMN), column_values(placed, _Y_COLUMN))
    return placed if np.linalg.matrix_rank(spread) == 2 else []


def _scale(values: Array, measure: str) -> tuple[Array, str]:
    """The levels of the contours, and their colours."""
    if measure.startswith(COHERENCE):
        return np.linspace(0, max(values.max(), LEAST_TOP_COHERENCE), _N_CONTOURS), "viridis"
    return np.linspace(-1, 1, _N_CONTOURS) * (np.abs(values).max() or 1), "RdBu_r"


def _draw_outline(axes: Axes) -> None:
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, _OUTLINE_POINTS))
    axes.plot(circle.real, circle.imag, "k", lw=1)
    axes.plot(_NOSE_X, _NOSE_Y, "k", lw=1)
