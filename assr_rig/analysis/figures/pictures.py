"""Figures that are not lines on axes: a map of the head, an image, and stacked waveforms."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from assr_rig.results.table import Table, grouped, in_order
from assr_rig.wording import column_title, literal

_MOST_IMAGES = 12


def head_map(table: Table) -> Figure | None:
    """`None` where too few positions are known."""
    placed = list({(row["x"], row["y"]): row for row in table.rows if "x" in row}.values())
    if len(placed) < max(6, len(table.rows) / 4):
        return None
    figure, (x, y) = Figure((8.5, 4.2), layout="constrained"), np.array([(row["x"], row["y"]) for row in placed]).T
    if np.linalg.matrix_rank(np.cov(x, y)) < 2:
        return None
    for axes, measure in zip(figure.subplots(1, len(table.drawn)), table.drawn, strict=True):
        values, circle = np.array([row[measure] for row in placed]), np.exp(1j * np.linspace(0, 2 * np.pi, 100))
        levels = np.linspace(-1, 1, 21) * np.abs(values).max()
        figure.colorbar(axes.tricontourf(x, y, values, levels, cmap="RdBu_r"), shrink=0.7, format="%.2g")
        axes.plot(circle.real, circle.imag, "k", [-0.1, 0, 0.1], [1, 1.12, 1], "k", x, y, "k.", lw=1, ms=2)
        axes.set(title=measure, aspect=1)
        axes.axis("off")
    return figure


def image(table: Table) -> Figure:
    panels = list(grouped(table.rows, ["condition", "channel"]).items())[:_MOST_IMAGES]
    figure = Figure((8.5, 1 + 1.9 * ((len(panels) + 1) // 2)), layout="constrained")
    grid: Any = figure.subplots((len(panels) + 1) // 2, min(len(panels), 2), sharex=True, sharey=True, squeeze=False)
    low, high = np.quantile([row["power_db"] for row in table.rows], [0.3, 0.999])
    for axes, (names, rows) in zip(grid.flat, panels, strict=False):
        x, y = (in_order(row[key] for row in rows) for key in ("time_s", "rate_hz"))
        power, mask = (np.reshape([float(row[key]) for row in rows], (len(x), -1)).T for key in ("power_db", "masked"))
        mesh = axes.pcolormesh(x, y, power, vmin=low, vmax=high, rasterized=True)
        if min(mask.shape) > 1 and np.ptp(mask):
            axes.contour(x, y, mask, [0.5], colors="white", linewidths=0.6)
        axes.set_title(literal(", ".join(names)), fontsize=9)
    figure.colorbar(mesh, ax=grid, label="power (dB re 1 nV)", shrink=0.6)
    figure.supxlabel("time (s)", fontsize=10)
    figure.supylabel("rate (Hz)", fontsize=10)
    return figure


def stack(table: Table) -> Figure:
    panels, (measure,) = grouped(table.rows, table.panels or ()), table.drawn
    keys = ["condition"] + ["channel"] * (len(grouped(table.rows, ["channel"])) > 1)
    traces, step = list(grouped(table.rows, keys)), float(f"{1.5 * max(abs(row[measure]) for row in table.rows):.2g}")
    figure = Figure((8.5, min(1.8 + 0.6 * len(traces), 10)), layout="constrained")
    for axes, (panel, rows) in zip(
        figure.subplots(1, len(panels), sharey=True, squeeze=False)[0], panels.items(), strict=True
    ):
        for trace, points in grouped(rows, keys).items():
            x, y = np.array([(row[table.x or ""], row[measure]) for row in points]).T
            axes.plot(x, y - step * traces.index(trace), lw=0.6)
        axes.set_yticks(-step * np.arange(len(traces)), [literal(", ".join(trace)) for trace in traces])
        axes.set(
            title=f"{', '.join(panel)}: {column_title(measure)}, {step:g} apart", xlabel=column_title(table.x or "")
        )
    return figure
