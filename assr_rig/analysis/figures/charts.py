"""One way to draw any table: a row of panels for each measure, and a line for each combination of the other columns."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from assr_rig.analysis.figures import pictures
from assr_rig.analysis.statistics.intervals import centre
from assr_rig.results.table import Row, Table, grouped, in_order
from assr_rig.storage.csv_export import write_csv
from assr_rig.wording import column_title, literal

_MARKERS, _DASHES = "os^Dv<>p", ("-", "--", ":", "-.")
_MOST_PANELS, _MOST_LABELS, _MOST_MARKS = 4, 16, 15


def _roles(table: Table) -> tuple[str, list[str], list[str]]:
    """The columns along the bottom, across the panels, and between the lines."""
    sizes = {key: len(grouped(table.rows, [key])) for key in table.keys}
    varying = [key for key in table.keys if sizes[key] > 1 and key != "condition"]
    x = table.x or max(
        [key for key in varying if key not in ("channel", "repeat")], key=sizes.__getitem__, default="condition"
    )
    if table.lines:
        return x, [], [key for key in table.lines if sizes.get(key, 0) > 1]
    telling = list(table.panels or ())
    for key in [*varying, "condition"]:
        new = len(grouped(table.rows, [x, *telling, key])) > len(grouped(table.rows, [x, *telling]))
        if new and (key != "repeat" or table.curve):
            telling.append(key)
    panels = [key for key in telling[:1] if sizes[key] <= _MOST_PANELS and (len(telling) > 1 or table.panels)]
    return x, panels, telling[len(panels) :]


def _label(keys: Sequence[str], values: Sequence[Any]) -> str:
    parts = (
        f"{key} {value:g}" if isinstance(value, int | float) else str(value)
        for key, value in zip(keys, values, strict=True)
        if value is not None
    )
    return literal(", ".join(parts))


def chart(table: Table) -> Figure:
    special = {"map": pictures.head_map, "image": pictures.image, "stack": pictures.stack}
    figure = (special[table.style](table) if table.style in special else None) or _lines(table)
    figure.suptitle("\n".join(textwrap.wrap(table.title, 95)), fontsize=11)
    return figure


def _lines(table: Table) -> Figure:
    x, panel_keys, line_keys = _roles(table)
    panels, lines = grouped(table.rows, panel_keys), list(grouped(table.rows, line_keys))
    words = any(isinstance(row.get(x), str) for row in table.rows)
    places = in_order(row[x] for row in table.rows if x in row)
    figure = Figure((8.5, 1 + 2.1 * len(table.drawn)), layout="constrained")
    grid = figure.subplots(len(table.drawn), len(panels), sharex=True, sharey="row", squeeze=False)
    handles = {}
    for measure, axes_row in zip(table.drawn, grid, strict=True):
        for axes, (panel, members) in zip(axes_row, panels.items(), strict=True):
            for line, rows in grouped(members, line_keys).items():
                n = lines.index(line)
                style: dict[str, Any] = {"color": colormaps["tab10"](n % 10), "ls": _DASHES[n % 4], "lw": 1.2}
                dense = not words and len(grouped(rows, [x])) > _MOST_MARKS
                style |= {} if dense else {"marker": _MARKERS[n % 8], "ms": 5} | ({"ls": ""} if words else {})
                at = {
                    place: n_place + 0.4 * ((n + 0.5) / len(lines) - 0.5) if words else place
                    for n_place, place in enumerate(places)
                }
                handles[_label(line_keys, line)] = _draw(axes, rows, x, at, measure, style, band=dense)
            axes.set_title(_label(panel_keys, panel) * (measure == table.drawn[0]), fontsize=10)
            axes.grid(color="#e4e4e4")
        if measure == "significant":
            axes_row[0].set_ylim(-0.05, 1.05)
        axes_row[0].set_ylabel(column_title(measure))
    for axes in grid[-1]:
        axes.set_xlabel(column_title(x))
        if words:
            axes.set_xlim(-0.5, len(places) - 0.5)
            axes.set_xticks(
                range(len(places)),
                [_label([""], [str(one)]) for one in places],
                rotation=30 * (len(places) * len(panels) > 5),
                ha="right" if len(places) * len(panels) > 5 else "center",
            )
        elif len(places) <= 5:
            axes.set_xticks(places, [f"{one:g}" for one in places])
    if 1 < len(handles) <= _MOST_LABELS:
        figure.legend(
            list(handles.values()), list(handles), loc="outside lower center", ncols=min(len(handles), 4), fontsize=8
        )
    return figure


def _draw(
    axes: Any, rows: list[Row], x: str, at: dict[Any, float], measure: str, style: dict[str, Any], *, band: bool
) -> Any:
    """Repeats are averaged."""
    points = grouped((row for row in rows if measure in row and x in row), [x])
    order = sorted(points, key=lambda place: at[place[0]])
    xs, ys = (
        np.array([at[place[0]] for place in order]),
        np.array([centre([row[measure] for row in points[place]], measure) for place in order]),
    )
    low, high = (
        np.array([points[place][0].get(f"{measure}_{end}", np.nan) for place in order]) for end in ("low", "high")
    )
    if band and measure == "phase_deg" and len(xs):
        wraps = np.flatnonzero(np.abs(np.diff(ys)) > 180) + 1
        xs, ys, low, high = (np.insert(np.array(one, float), wraps, np.nan) for one in (xs, ys, low, high))
    if band:
        axes.fill_between(xs, low, high, color=style["color"], alpha=0.18, lw=0)
    else:
        axes.vlines(xs, low, high, color=style["color"], lw=1)
    return axes.plot(xs, ys, **style)[0]


def save_table(table: Table, folder: Path) -> None:
    write_csv(folder / f"{table.name}.csv", table.rows)
    if table.drawn:
        chart(table).savefig(folder / f"{table.name}.png", dpi=130)
