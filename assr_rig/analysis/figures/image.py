"""Power against time and rate, with a panel for each condition and channel."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure

from assr_rig.analysis.figures.page import new_figure
from assr_rig.arrays import Array
from assr_rig.results.table import CHANNEL, CONDITION, Row, Table, grouped, in_order
from assr_rig.wording import literal

_TIME_COLUMN = "time_s"
_RATE_COLUMN = "rate_hz"
_POWER_COLUMN = "power_db"
_MASK_COLUMN = "masked"

_PANELS_ACROSS = 2
"""A judgement: each panel stays wide enough to follow a sweep."""
_MOST_PANELS = 12
"""A judgement: about a page of them. The rest are only in the table."""
_MARGIN_IN = 1
"""A judgement of the height that the title and the axis label need."""
_PANEL_HEIGHT_IN = 1.9
"""A judgement between detail in a panel and the height of the figure."""
_COLOUR_QUANTILES = (0.3, 0.999)
"""A judgement: the colours are spent on the response, not on the troughs of the noise or on a few outliers."""


def draw_image(table: Table) -> Figure:
    panels = list(grouped(table.rows, [CONDITION, CHANNEL]).items())[:_MOST_PANELS]
    n_down = math.ceil(len(panels) / _PANELS_ACROSS)
    n_across = min(len(panels), _PANELS_ACROSS)
    figure = new_figure(_MARGIN_IN + _PANEL_HEIGHT_IN * n_down)
    grid = figure.subplots(n_down, n_across, sharex=True, sharey=True, squeeze=False)

    low_db, high_db = np.quantile([row[_POWER_COLUMN] for row in table.rows], _COLOUR_QUANTILES)
    for axes, (names, rows) in zip(grid.flat, panels, strict=False):
        mesh = _draw_panel(axes, rows, low_db, high_db)
        axes.set_title(literal(", ".join(names)), fontsize=9)
    figure.colorbar(mesh, ax=grid, label="power (dB re 1 nV)", shrink=0.6)
    figure.supxlabel("time (s)", fontsize=10)
    figure.supylabel("rate (Hz)", fontsize=10)
    return figure


def _draw_panel(axes: Axes, rows: list[Row], low_db: float, high_db: float) -> QuadMesh:
    times_s = in_order(row[_TIME_COLUMN] for row in rows)
    rates_hz = in_order(row[_RATE_COLUMN] for row in rows)
    power_db = _as_grid(rows, _POWER_COLUMN, len(times_s))
    mask = _as_grid(rows, _MASK_COLUMN, len(times_s))
    mesh = axes.pcolormesh(times_s, rates_hz, power_db, vmin=low_db, vmax=high_db, rasterized=True)
    mask_has_an_edge = min(mask.shape) > 1 and np.ptp(mask) > 0
    if mask_has_an_edge:
        axes.contour(times_s, rates_hz, mask, [0.5], colors="white", linewidths=0.6)
    return mesh


def _as_grid(rows: list[Row], column: str, n_times: int) -> Array:
    """(rates, times), from rows that run through every rate at each time."""
    return np.reshape([float(row[column]) for row in rows], (n_times, -1)).T
