"""A level series as audiologists read it: loudest on top, each level's averages overlaid, and its waves named."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from assr_rig.analysis.figures import marks
from assr_rig.analysis.figures.grid import n_across_for
from assr_rig.analysis.figures.labels import wrapped
from assr_rig.analysis.figures.page import LABEL_PT, TICK_PT, Drawing, new_figure, say_in_panel, style_axes, title_panel
from assr_rig.analysis.figures.palette import COLOURS, NEUTRAL
from assr_rig.analysis.figures.series import column_values
from assr_rig.analysis.figures.stack import draw_scale_bar, round_down
from assr_rig.arrays import Array
from assr_rig.results.abr import AbrSeries
from assr_rig.results.abr_columns import (
    AMBIGUOUS,
    BUFFERS,
    BY_OPERATOR,
    CLAMPED,
    CONTROL,
    EAR,
    LEVEL,
    MARK,
    NOTE,
    SERIES,
    TIME,
    UNIT,
    WAVE,
    decision_note,
    mark_of,
)
from assr_rig.results.table import REPEAT, SUBJECT, Row, Table, count_column, grouped
from assr_rig.wording import literal, quantity_name

_LEVEL_HEIGHT_IN = 0.6
_LEAST_PANEL_IN = 1.8
_MOST_PANEL_IN = 7.5
_AROUND_PANEL_IN = 0.9
_TITLE_CHARACTERS = 34
_MOST_ACROSS = 2
_TRACE_PT = 0.7
_MARK_PT = 4
"""All are judgements, made at the printed size."""
_LEAST_SPACING_NV = 200.0
"""So that noise alone is not magnified until it looks like a response."""
_SPACING_SHARE = 0.9
"""Of the largest trace's span. Waves come later from level to level, so traces this close seldom touch."""
_BUFFER_COLOURS = {"left": ("#004f8f", COLOURS[5]), "right": ("#b01515", "#f0906c")}
"""Audiology's blue and red, each with a lighter one."""
_OTHER_BUFFER_COLOURS = ("#000000", "#8c8c8c")
_OVERLAID_COLOURS = (COLOURS[2], COLOURS[3])
"""For averages that are not buffers. They are neither ear's."""
_MARK_STYLES: dict[str, dict[str, Any]] = {
    "software": {"marker": "v", "mfc": "black"},
    AMBIGUOUS: {"marker": "v", "mfc": "white"},
    BY_OPERATOR: {"marker": "s", "mfc": "black"},
}
_MARK_SUFFIXES = {"software": "", AMBIGUOUS: "?", BY_OPERATOR: "*"}
_MARK_NAMES = {"software": "marked by the software", AMBIGUOUS: "? ambiguous", BY_OPERATOR: "* marked by the operator"}


@dataclass(frozen=True)
class _Mark:
    name: str
    time_ms: float
    kind: str


@dataclass(frozen=True)
class _Level:
    level_db: float
    control: str | None
    note: str
    times_ms: Array
    traces_nv: Sequence[Array]
    """They are overlaid."""
    marks: Sequence[_Mark] = ()
    individuals: Sequence[tuple[Array, Array]] = field(default_factory=list)
    """Each subject's times and values."""

    @property
    def middle_nv(self) -> float:
        return float(np.median(self.traces_nv))


@dataclass(frozen=True)
class _Panel:
    title: str
    unit: str
    colours: Sequence[str]
    levels: Sequence[_Level]


def draw_abr_series(axes: Axes, series: AbrSeries, *, spacing_nv: float | None = None) -> None:
    """The decisions are written to the right of the axes. Series with the same `spacing_nv` have the same scale."""
    levels = _levels_of_series(series)
    panel = _Panel(series.name, series.unit, _BUFFER_COLOURS.get(series.ear or "", _OTHER_BUFFER_COLOURS), levels)
    _draw_panel(axes, panel, spacing_nv or _spacing_nv(levels), len(levels))


def common_spacing_nv(all_series: Sequence[AbrSeries]) -> float:
    return _spacing_nv([level for series in all_series for level in _levels_of_series(series)])


def draw_level_stacks(table: Table, people: Table | None) -> Drawing:
    """The first two measures are overlaid, and any other has a panel beside them. All panels have one scale."""
    subject_rows = grouped(people.rows if people else [], [SERIES, UNIT])
    panels = []
    for (name, unit), rows in grouped(table.rows, [SERIES, UNIT]).items():
        for measures in (table.drawn[:2], *([measure] for measure in table.drawn[2:])):
            levels = _levels_of_rows(rows, subject_rows.get((name, unit), []), measures)
            title = f"{name}: {quantity_name(measures[0])}" if len(measures) == 1 else name
            if len(measures) > 1 and len(table.drawn) > 2:  # the panel beside it has the notes
                levels = [replace(level, note="") for level in levels]
            panels.append(_Panel(title, unit, _colours(rows[0], measures), levels))

    n_across = n_across_for(len(panels), _MOST_ACROSS)
    n_down = math.ceil(len(panels) / n_across)
    n_places = max(len(panel.levels) for panel in panels)
    panel_in = float(np.clip(_LEVEL_HEIGHT_IN * (n_places + 1), _LEAST_PANEL_IN, _MOST_PANEL_IN))
    figure = new_figure(n_down * (panel_in + _AROUND_PANEL_IN))
    spacing_nv = _spacing_nv([level for panel in panels for level in panel.levels])
    for number, panel in enumerate(panels, 1):
        axes = figure.add_subplot(n_down, n_across, number)
        _draw_panel(axes, panel, spacing_nv, n_places)
        title_panel(axes, wrapped(panel.title, _TITLE_CHARACTERS * _MOST_ACROSS // n_across))
    return Drawing(figure, _key(table, panels))


def _levels_of_series(series: AbrSeries) -> list[_Level]:
    return [
        _Level(
            level.level_db,
            CLAMPED if level.clamped else None,
            decision_note(level),
            level.traces.times_ms,
            [np.array(level.traces.a_nv), np.array(level.traces.b_nv)],
            [_Mark(wave.name, wave.latency_ms, mark_of(wave)) for wave in level.waves],
        )
        for level in series.levels
        if level.traces
    ]


def _levels_of_rows(rows: Sequence[Row], subject_rows: Sequence[Row], measures: Sequence[str]) -> list[_Level]:
    subject_levels = grouped(subject_rows, [LEVEL, CONTROL])
    levels = []
    for (level_db, control, _), unsorted in grouped(rows, [LEVEL, CONTROL, REPEAT]).items():
        own = sorted(unsorted, key=lambda row: row[TIME])
        subjects = grouped(subject_levels.get((level_db, control), []), [SUBJECT, REPEAT]).values()
        levels.append(
            _Level(
                level_db,
                control,
                _note(own, measures[0]),
                column_values(own, TIME),
                [column_values(own, measure) for measure in measures],
                [_Mark(row[WAVE], row[TIME], row[MARK]) for row in own if WAVE in row],
                [trace for theirs in subjects for trace in _individual_traces(theirs, measures)],
            )
        )
    return levels


def _individual_traces(rows: Sequence[Row], measures: Sequence[str]) -> list[tuple[Array, Array]]:
    """A subject's buffers are shown as their mean."""
    traces_nv = [column_values(rows, measure) for measure in measures]
    if tuple(measures) == BUFFERS:
        traces_nv = [np.mean(traces_nv, axis=0)]
    return [(column_values(rows, TIME), trace_nv) for trace_nv in traces_nv]


def _note(rows: Sequence[Row], measure: str) -> str:
    """A grand average has the number of its subjects, who differ from level to level."""
    counts = [row[count_column(measure)] for row in rows if count_column(measure) in row]
    return f"n = {max(counts)}" if counts else rows[0].get(NOTE, "")


def _colours(row: Row, measures: Sequence[str]) -> Sequence[str]:
    if tuple(measures) == BUFFERS:
        return _BUFFER_COLOURS.get(row.get(EAR, ""), _OTHER_BUFFER_COLOURS)
    return _OVERLAID_COLOURS if len(measures) > 1 else _OTHER_BUFFER_COLOURS


def _spacing_nv(levels: Sequence[_Level]) -> float:
    """From the time after the stimulus, whose artefact may be far larger than any wave."""
    spans_nv = [np.ptp(np.array(level.traces_nv)[:, level.times_ms >= min(1, level.times_ms[-1])]) for level in levels]
    return max(_SPACING_SHARE * float(max(spans_nv, default=0)), _LEAST_SPACING_NV)


def _draw_panel(axes: Axes, panel: _Panel, spacing_nv: float, n_places: int) -> None:
    style_axes(axes)
    axes.spines.left.set_visible(False)
    axes.tick_params(axis="y", length=0)
    axes.set_xlabel("Time (ms)", fontsize=LABEL_PT)
    levels = sorted(panel.levels, key=lambda level: (level.control is not None, -level.level_db))
    labels = [f"{level.level_db:g}" + ("\nclamped" if level.control else "") for level in levels]
    axes.set_yticks(-spacing_nv * np.arange(len(levels)), labels)
    if not levels:
        say_in_panel(axes, "no trace")
        return
    axes.set_ylabel(literal(f"Level ({panel.unit})"), fontsize=LABEL_PT)
    for place, level in enumerate(levels):
        _draw_level(axes, level, panel.colours, -spacing_nv * place)
    axes.set_xlim(min(level.times_ms[0] for level in levels), max(level.times_ms[-1] for level in levels))
    axes.set_ylim(-spacing_nv * (n_places + 0.1), 1.25 * spacing_nv)
    axes.xaxis.get_major_locator().set_params(steps=[1, 2, 5, 10])  # type: ignore[call-arg]
    axes.grid(axis="x", color="#e6e6e6", lw=0.5)
    axes.set_axisbelow(True)
    draw_scale_bar(axes, round_down(0.65 * spacing_nv), "nV")


def _draw_level(axes: Axes, level: _Level, colours: Sequence[str], place_nv: float) -> None:
    offset_nv = place_nv - level.middle_nv
    for times_ms, trace_nv in level.individuals:
        axes.plot(times_ms, trace_nv + offset_nv, color=NEUTRAL, lw=0.4, alpha=0.2, label=marks.INDIVIDUALS)
    for trace_nv, colour in zip(level.traces_nv, colours, strict=False):
        axes.plot(level.times_ms, trace_nv + offset_nv, color=colour, lw=_TRACE_PT, label=marks.LINE)
    axes.annotate(
        literal(level.note.replace(", ", ",\n").replace(": ", ":\n")),
        (1, place_nv),
        xycoords=axes.get_yaxis_transform(),
        xytext=(4, 0),
        textcoords="offset points",
        va="center",
        fontsize=TICK_PT,
        fontweight="bold" if level.note.startswith("present") else "normal",
    )
    for mark in level.marks:
        top_nv = offset_nv + max(np.interp(mark.time_ms, level.times_ms, trace_nv) for trace_nv in level.traces_nv)
        raised = offset_copy(axes.transData, axes.get_figure(root=True), y=_MARK_PT, units="points")
        axes.plot(mark.time_ms, top_nv, **_mark_style(mark.kind), transform=raised, label=mark.kind)
        axes.annotate(
            mark.name + _MARK_SUFFIXES[mark.kind],
            (mark.time_ms, top_nv),
            xytext=(0.7 * _MARK_PT, 0.5 * _MARK_PT),
            textcoords="offset points",
            fontsize=TICK_PT - 1,
        )


def _mark_style(kind: str) -> dict[str, Any]:
    return {"ls": "", "ms": _MARK_PT, "mec": "black", "mew": 0.6} | _MARK_STYLES[kind]


def _key(table: Table, panels: Sequence[_Panel]) -> list[tuple[str, Artist]]:
    key: list[tuple[str, Artist]] = []
    overlaid = tuple(table.drawn[:2])
    if overlaid == BUFFERS:
        key.append(("buffers A (dark) and B (light)", Line2D([], [], color=NEUTRAL, lw=marks.LINE_PT)))
    elif len(overlaid) > 1:
        for measure, colour in zip(overlaid, _OVERLAID_COLOURS, strict=True):
            key.append((quantity_name(measure), Line2D([], [], color=colour, lw=marks.LINE_PT)))
    levels = [level for panel in panels for level in panel.levels]
    kinds = {mark.kind for level in levels for mark in level.marks}
    key += [(name, Line2D([], [], **_mark_style(kind))) for kind, name in _MARK_NAMES.items() if kind in kinds]
    if any(level.individuals for level in levels):
        key.append(("each subject", marks.faint_sample(has_line=True, has_marker=False)))
    return key
