"""Measures against time and frequency, with a panel for each condition and channel."""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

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
    say_in_panel,
    style_axes,
    title_panel,
)
from assr_rig.analysis.figures.palette import COHERENCE, LEAST_TOP_COHERENCE
from assr_rig.analysis.figures.roles import families, image_panel_keys, with_families
from assr_rig.analysis.figures.series import column_values
from assr_rig.arrays import Array
from assr_rig.results.table import Row, Table, grouped, is_number

_TIME_COLUMN = "time_s"
_Y_COLUMNS = ("frequency_hz", "rate_hz")
_MASK_COLUMN = "masked"
_UNITS = {"power_db": "dB re 1 nV"}

_MOST_ACROSS = 2
_MOST_ACROSS_IF_MANY = 4
_MANY_PANELS = 12
"""Judgements: a panel stays wide enough to follow a sweep, until they would fill more than a page."""
_MARGIN_IN = 0.5
"""A judgement of the height that the axis's numbers and title need."""
_SIDES_IN = 1.6
"""About what the y-axis and the colour bar take."""
_PANEL_HEIGHT_IN = 1.6
"""A judgement between detail in a panel and the height of the figure."""
_COLOURS = "viridis"
_COLOUR_QUANTILES = (0.3, 0.999)
"""A judgement: the colours are spent on the response, not on the troughs of the noise or on a few outliers."""
_COLOUR_BAR_IN = 2.5
_CHANGE_COLOURS = "RdBu_r"
_CHANGE_ENDINGS = ("_power_db", "_logratio", "_percent", "_zscore", "_zlogratio", "_change_uv2")
"""Of power against a baseline, where white is no change."""


def draw_image(table: Table) -> Drawing | None:
    """Each measure has its own rows of panels and its own colours. `None` where the values span no area."""
    x_column = table.x or _TIME_COLUMN
    others = [key for key in table.keys if key != x_column]
    y_column = next((column for column in _Y_COLUMNS if column in others), others[-1])
    rows = with_families([row for row in table.rows if x_column in row and y_column in row], families(table))
    measures = [measure for measure in table.drawn if _spans_an_area(rows, (x_column, y_column, measure))]
    if not measures:
        return None
    keys = image_panel_keys(table, rows, x_column, y_column)
    all_panels = list(grouped(rows, keys).values())
    panels = all_panels[:MOST_PANELS]
    n_across = _n_across(len(panels), len(grouped(rows, keys[:1])))
    n_down = math.ceil(len(panels) / n_across)
    if keys and n_across == len(grouped(rows, keys[:1])):  # the first key then goes across, and the others down
        panels = [panel for part in _by_later_keys(panels, keys) for panel in part]
    figure = new_figure(_MARGIN_IN + _PANEL_HEIGHT_IN * n_down * len(measures))

    n_title_characters = characters_in((WIDTH_IN - _SIDES_IN) / n_across, LABEL_PT)
    has_mask = False
    places = figure.add_gridspec(n_down * len(measures), n_across)
    for number, measure in enumerate(measures):
        colours = _colours(column_values(rows, measure), measure)
        own_axes = []
        for index, panel_rows in enumerate(panels):
            axes = figure.add_subplot(places[number * n_down * n_across + index])
            own_axes.append(axes)
            style_axes(axes)
            has_mask |= _draw_panel(axes, panel_rows, (x_column, y_column, measure), colours)
            title_panel(axes, wrapped(levels_text(keys, panel_rows, table.units), n_title_characters))
            if index + n_across >= len(panels) and measure == measures[-1]:
                axes.set_xlabel(wrapped(axis_title(x_column, table.units), n_title_characters), fontsize=LABEL_PT)
            if index % n_across == 0:
                axes.set_ylabel(wrapped(axis_title(y_column, table.units), n_title_characters), fontsize=LABEL_PT)
        shrink = min(_COLOUR_BAR_IN / (_PANEL_HEIGHT_IN * n_down), 1)
        bar = figure.colorbar(ScalarMappable(*colours), ax=own_axes, shrink=shrink, extend="both", pad=0.02)
        bar.set_label(axis_title(measure, {**_UNITS, **table.units}), fontsize=LABEL_PT)
        bar.ax.tick_params(labelsize=TICK_PT)

    key: list[tuple[str, Artist]] = []
    if has_mask:
        outline = [withStroke(linewidth=3, foreground="#31688e")]
        key.append(("edge of the mask", Line2D([], [], color="white", lw=1, path_effects=outline)))
    return Drawing(figure, key, left_out_notes(len(all_panels)))


def _spans_an_area(rows: list[Row], columns: tuple[str, str, str]) -> bool:
    *place, measure = columns
    measured = [row for row in rows if is_number(row.get(measure))]
    return min(len({row[column] for row in measured}) for column in place) > 1


def _n_across(n_panels: int, n_first_levels: int) -> int:
    if n_first_levels == _MOST_ACROSS + 1 and n_panels % n_first_levels == 0:  # three conditions make one row
        return n_first_levels
    return n_across_for(n_panels, _MOST_ACROSS_IF_MANY if n_panels > _MANY_PANELS else _MOST_ACROSS)


def _by_later_keys(panels: list[list[Row]], keys: list[str]) -> list[list[list[Row]]]:
    parts: dict[tuple[object, ...], list[list[Row]]] = {}
    for panel in panels:
        parts.setdefault(tuple(panel[0].get(key) for key in keys[1:]), []).append(panel)
    return list(parts.values())


def _colours(values: Array, measure: str) -> tuple[Normalize, str]:
    low, high = np.nanquantile(values, _COLOUR_QUANTILES)
    if measure.endswith(_CHANGE_ENDINGS):
        largest = max(abs(low), abs(high))
        return Normalize(-largest, largest), _CHANGE_COLOURS
    if measure.startswith(COHERENCE):
        return Normalize(0, max(high, LEAST_TOP_COHERENCE)), _COLOURS
    return Normalize(low, high), _COLOURS


def _draw_panel(axes: Axes, rows: list[Row], columns: tuple[str, str, str], colours: tuple[Normalize, str]) -> bool:
    """`columns` are x, y and the measure. Returns whether the edge of a mask was drawn."""
    x_column, y_column, measure = columns
    scale, colour_map = colours
    x, across = np.unique(column_values(rows, x_column), return_inverse=True)
    y, up = np.unique(column_values(rows, y_column), return_inverse=True)

    def as_grid(column: str) -> Array:
        grid = np.full((y.size, x.size), np.nan)
        grid[up, across] = column_values(rows, column)
        return grid

    values = as_grid(measure)
    axes.pcolormesh(x, y, values, norm=scale, cmap=colour_map, rasterized=True)
    if not np.isfinite(values).any():
        say_in_panel(axes, "no value")
    mask = np.nan_to_num(as_grid(_MASK_COLUMN))
    mask_has_an_edge = min(mask.shape) > 1 and mask.min() < 0.5 < mask.max()
    if mask_has_an_edge:
        axes.contour(x, y, mask, [0.5], colors="white", linewidths=0.6)
    return bool(mask_has_an_edge)
