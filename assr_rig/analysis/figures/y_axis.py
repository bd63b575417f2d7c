"""One scale for a measure in all of its panels."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import Locator, MaxNLocator, MultipleLocator

from assr_rig.analysis.figures.grid import Grid
from assr_rig.analysis.figures.labels import axis_title, proportion_title
from assr_rig.analysis.figures.palette import COHERENCE
from assr_rig.analysis.figures.yes_or_no import is_proportion
from assr_rig.results.angles import is_angle
from assr_rig.results.table import Table
from assr_rig.results.units import split_unit

_PROPORTION_LIMITS = (-0.05, 1.05)
"""From none to all, with room for a marker at each end."""
_MARGIN_SHARE = 0.06
"""Of the span, at each end: room for a marker."""
_LEAST_SPAN_SHARE = 0.1
"""Of the largest value. A judgement: a closer view would make a rounding error look like an effect."""
_UNITS_FROM_ZERO = ("nV", "µV")
"""The size of a response is judged against none, except in a scatter, which is there to show a trend."""
_N_STEPS = 6
_ROUND_STEPS = (1, 2, 2.5, 5, 10)
_ANGLE_STEPS_DEG = (30, 45, 90, 180)
_LEAST_ANGLE_SPAN_DEG = 100
"""Over less, round numbers serve better than parts of a turn."""
_GRID_COLOUR = "#e9e9e9"
_ZERO_COLOUR = "#b0b0b0"


def finish_y_axis(grid: Grid, measure: str, table: Table, people: Table | None) -> None:
    """After all is drawn. The limits are set alike, since matplotlib's own sharing is slow among many axes."""
    all_axes = [cell.axes for cell in grid.of(measure)]
    if is_proportion(table, people, measure):
        grid.title_y_axis(measure, proportion_title(measure))
        limits: tuple[float, float] | None = _PROPORTION_LIMITS
    else:
        grid.title_y_axis(measure, axis_title(measure, table.units))
        compared_axes = [cell.axes for other in _on_one_scale(measure, table) for cell in grid.of(other)]
        is_size = split_unit(measure)[1] in _UNITS_FROM_ZERO or measure.startswith(COHERENCE)
        limits = _limits(compared_axes, measure, from_zero=is_size and table.style != "scatter")
    for axes in all_axes:
        if limits is None:
            axes.set_yticks([])
            continue
        axes.set_ylim(limits)
        axes.yaxis.set_major_locator(_ticks(measure, limits[1] - limits[0]))
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.grid(axis="y", color=_GRID_COLOUR, linewidth=0.6)
        axes.set_axisbelow(True)
        if _is_difference(measure):
            axes.axhline(0, color=_ZERO_COLOUR, linewidth=0.8, zorder=1)


def _on_one_scale(measure: str, table: Table) -> list[str]:
    """Noise is drawn to be compared with the measures in its unit."""
    alike = [other for other in table.drawn if split_unit(other)[1] == split_unit(measure)[1]]
    return alike if any(split_unit(other)[0] == "noise" for other in alike) else [measure]


def _is_difference(measure: str) -> bool:
    return "difference" in measure.split("_")


def _limits(all_axes: Sequence[Axes], measure: str, *, from_zero: bool) -> tuple[float, float] | None:
    ends = [end for axes in all_axes for end in axes.dataLim.intervaly if math.isfinite(end)]
    if not ends:
        return None
    if from_zero or _is_difference(measure):
        ends.append(0)
    low, high = min(ends), max(ends)
    span = max(high - low, _LEAST_SPAN_SHARE * max(abs(low), abs(high))) or 1
    half = span * (0.5 + _MARGIN_SHARE)
    return (low + high) / 2 - half, (low + high) / 2 + half


def _ticks(measure: str, span: float) -> Locator:
    if not is_angle(measure) or span < _LEAST_ANGLE_SPAN_DEG:
        return MaxNLocator(_N_STEPS, steps=_ROUND_STEPS)
    least_deg = span / _N_STEPS
    whole_turns_deg = 360 * math.ceil(least_deg / 360)
    return MultipleLocator(next((step for step in _ANGLE_STEPS_DEG if step >= least_deg), whole_turns_deg))
