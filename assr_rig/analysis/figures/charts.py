"""One way to draw and save any table."""

import io
import threading
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from assr_rig.analysis.figures.head_map import draw_head_map
from assr_rig.analysis.figures.image import draw_image
from assr_rig.analysis.figures.level_stack import draw_level_stacks
from assr_rig.analysis.figures.lines import draw_lines
from assr_rig.analysis.figures.norms import draw_with_norms
from assr_rig.analysis.figures.page import Drawing, finished, new_figure
from assr_rig.analysis.figures.scatter import draw_scatter
from assr_rig.analysis.figures.stack import draw_stack
from assr_rig.results.table import Table
from assr_rig.storage.csv_export import write_csv

_SAVED_DPI = 200
"""A judgement between sharpness and the time that saving takes. The SVG file is the one for print."""
_MOST_PIXELS = 16_000
"""Along either side. A very long figure is saved less finely, since viewers refuse much more."""
_EMPTY_HEIGHT_IN = 0.2
_SVG_SETTINGS: dict[Any, str] = {"svg.fonttype": "none", "svg.hashsalt": "assr-rig"}
"""Text stays text, and the same figure gives the same file."""
_SVG_LOCK = threading.Lock()
"""Matplotlib reads those settings only from its global ones, which are changed for as long as this is held."""


def chart(table: Table, people: Table | None = None) -> Figure:
    """`people` is the table, with a `subject` column, of which `table` holds the means."""
    return finished(_draw(table, people), table.title)


def _draw(table: Table, people: Table | None) -> Drawing:
    if not (table.rows and table.drawn):
        return Drawing(new_figure(_EMPTY_HEIGHT_IN))
    if table.style == "image":
        return draw_image(table) or draw_lines(table, people)
    if table.style == "stack":
        return draw_stack(table, people)
    if table.style == "scatter" and people is None:  # means are one to a place, as the points of lines are
        return draw_scatter(table)
    if table.style == "levels":
        return draw_level_stacks(table, people)
    if table.style == "norms" and people is None:  # the subjects of a group may have different norms
        return draw_with_norms(table)
    if table.style == "map":
        return draw_head_map(table) or draw_lines(table, people)
    return draw_lines(table, people)


def save_table(table: Table, folder: Path, people: Table | None = None) -> None:
    """As a CSV file and, if it has measures to draw, as a figure in PNG and SVG."""
    write_csv(folder / f"{table.name}.csv", table.rows)
    if not table.drawn:
        return
    figure = chart(table, people)
    figure.set_dpi(min(_SAVED_DPI, _MOST_PIXELS / max(figure.get_size_inches())))
    _fix_layout(figure)
    figure.savefig(folder / f"{table.name}.png", dpi=figure.dpi)
    (folder / f"{table.name}.svg").write_bytes(_as_svg(figure))


def _fix_layout(figure: Figure) -> None:
    """Otherwise each file would lay it out twice more, which takes longer than drawing it."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)


def _as_svg(figure: Figure) -> bytes:
    content = io.BytesIO()
    with _SVG_LOCK, matplotlib.rc_context(_SVG_SETTINGS):
        figure.savefig(content, format="svg", dpi=figure.dpi, metadata={"Date": None})
    return content.getvalue()
