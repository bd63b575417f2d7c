"""The usual lines, over a band of what is normal for each."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from assr_rig.analysis.figures.arrangement import Line, arrange
from assr_rig.analysis.figures.lines import draw_lines
from assr_rig.analysis.figures.page import Drawing
from assr_rig.analysis.figures.palette import NEUTRAL
from assr_rig.analysis.figures.series import column_values
from assr_rig.analysis.figures.x_axis import XAxis
from assr_rig.results.abr_columns import NORMAL
from assr_rig.results.table import Table, high_column, low_column

_BAND_ALPHA = 0.16
_LONE_RANGE_PT = 9
"""The width of a range that holds at one level only."""
_MARGIN_SHARE = 0.05
BAND = "normal range"
"""The label of its marks."""


def draw_with_norms(table: Table) -> Drawing:
    """The ranges are those of the first drawn measure, whose panels come first in the figure."""
    drawing = draw_lines(table, None)
    panels = arrange(table, None).panels
    all_axes = drawing.figure.axes[: len(panels)]
    for axes, panel in zip(all_axes, panels, strict=True):
        for line in panel.lines:
            _draw_band(axes, line, panel.x_axis)
    ends = [row[column] for row in table.rows for column in (low_column(NORMAL), high_column(NORMAL)) if column in row]
    if ends:
        bottom, top = all_axes[0].get_ylim()
        margin = _MARGIN_SHARE * (max(ends) - min(ends))
        for axes in all_axes:
            axes.set_ylim(min(bottom, min(ends) - margin), max(top, max(ends) + margin))
        drawing.key.append((BAND, Patch(color=NEUTRAL, alpha=_BAND_ALPHA, lw=0)))
    return drawing


def _draw_band(axes: Axes, line: Line, x_axis: XAxis) -> None:
    x, first_rows = np.unique(x_axis.positions(line.rows), return_index=True)
    low = column_values(line.rows, low_column(NORMAL))[first_rows]
    high = column_values(line.rows, high_column(NORMAL))[first_rows]
    known = np.pad(np.isfinite(low), 1)
    if not known.any():
        return
    colour = line.kind.look.colour
    lone = known[1:-1] & ~known[:-2] & ~known[2:]
    limits = axes.get_xlim()
    axes.fill_between(x, low, high, color=colour, alpha=_BAND_ALPHA, lw=0, label=BAND)
    axes.vlines(x[lone], low[lone], high[lone], color=colour, alpha=_BAND_ALPHA, lw=_LONE_RANGE_PT, label=BAND)
    axes.set_xlim(limits)
