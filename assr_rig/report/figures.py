"""The figures on a report's first page."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from assr_rig.report import strokes
from assr_rig.report.levels import LevelMark, Outcome, level_marks
from assr_rig.results.responses import StimulusResponse
from assr_rig.results.thresholds import Threshold
from assr_rig.wording import EAR_COLOURS, EAR_SYMBOLS

_MOST_AMPLITUDES = 48
_MOST_UPRIGHT_LABELS = 12
"""Both are what fits across the page."""
_SIGNS: dict[str | None, str] = {"present": "+", "absent": "−", "inconclusive": "?"}
_LEVEL_STYLES: dict[Outcome, dict[str, Any]] = {
    "present": {"marker": "o", "ms": 6, "color": "black"},
    "absent": {"marker": "_", "ms": 8, "mew": 2, "color": "black"},
    "unconfirmed": {"marker": "o", "ms": 6, "color": "black", "fillstyle": "left"},
    "not counted": {"marker": "o", "ms": 6, "color": "black", "fillstyle": "none"},
    "undecided": {"marker": "$?$", "ms": 6, "mew": 0, "color": "#555555"},
    "brief": {"marker": ".", "ms": 3, "color": "#999999"},
}


def audiogram_figure(thresholds: Sequence[Threshold], responses: Sequence[StimulusResponse]) -> Figure:
    figure = Figure((8.5, 4.3), layout="constrained")
    audiogram, tried = figure.subplots(1, 2, width_ratios=(1, 1.15))
    _draw_audiogram(audiogram, thresholds)
    _draw_levels_tried(tried, thresholds, responses)
    for axes in (audiogram, tried):
        axes.set(yticks=range(-10, 121, 10), ylim=strokes.LEVELS_DB[::-1], ylabel=f"Level ({thresholds[0].unit})")
        axes.grid(color="#dddddd")
        axes.set_axisbelow(True)
    return figure


def _draw_audiogram(axes: Axes, thresholds: Sequence[Threshold]) -> None:
    for stroke in strokes.strokes(thresholds):
        width, opacity = {"symbol": (1.6, 1), "line": (0.9, 1), "interval": (4, 0.22)}[stroke.kind]
        axes.plot(
            stroke.octaves,
            stroke.levels_db,
            color=EAR_COLOURS[stroke.ear],
            lw=width,
            alpha=opacity * (0.4 if stroke.faint else 1),
            solid_capstyle="butt",
        )
    axes.set_xticks(np.log2(strokes.TICKS_HZ), map(str, strokes.TICKS_HZ))
    axes.set(
        xlim=np.log2([200, 10_000]),
        xlabel="Frequency (Hz)",
        title="Estimated audiogram",
        aspect=1 / strokes.DB_PER_OCTAVE,
    )


def _draw_levels_tried(axes: Axes, thresholds: Sequence[Threshold], responses: Sequence[StimulusResponse]) -> None:
    names = [threshold.stimulus for threshold in thresholds]
    marks = level_marks(responses, thresholds)

    def draw(shown: Sequence[LevelMark], label: str, beside: float = 0.0, **style: Any) -> None:
        if shown:
            columns = [names.index(mark.response.stimulus) + beside for mark in shown]
            axes.plot(columns, [mark.response.level_db for mark in shown], ls="", label=label, **style)

    for outcome, style in _LEVEL_STYLES.items():
        draw([mark for mark in marks if mark.outcome == outcome], outcome, **style)
    masked = [mark for mark in marks if mark.response.masked and mark.outcome != "brief"]
    draw(masked, "masked", 0.04 * len(names), marker="$m$", ms=6, mew=0, color="black")
    bounds = [mark for mark in marks if mark.bounds_threshold]
    draw(bounds, "the threshold rests on it", marker="s", ms=10, mew=0.9, color="black", fillstyle="none")
    labels = [_column_label(threshold) for threshold in thresholds]
    axes.set_xticks(range(len(names)), labels, fontsize=8)
    axes.set(xlim=(-0.6, len(names) - 0.4), title="Levels tried")
    if marks:
        axes.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, -0.115),
            frameon=False,
            ncols=4,
            fontsize=7,
            handletextpad=0.1,
            columnspacing=0.8,
        )


def _column_label(threshold: Threshold) -> str:
    doubt = "?" if threshold.ear_specific is False else ""
    return f"{threshold.ear[0].upper()}{doubt}\n{threshold.frequency_hz or 'broad'}"


def amplitude_figure(responses: Sequence[StimulusResponse]) -> Figure:
    responses = responses[:_MOST_AMPLITUDES]
    figure = Figure((8.5, 3.2), layout="constrained")
    axes = figure.subplots()
    for place, response in enumerate(responses):
        _draw_amplitude(axes, place, response)
    labels = [_amplitude_label(response) for response in responses]
    if len(responses) <= _MOST_UPRIGHT_LABELS:
        axes.set_xticks(range(len(labels)), labels, fontsize=9, rotation=0)
    else:
        axes.set_xticks(range(len(labels)), [text.replace("\n", " ") for text in labels], fontsize=6, rotation=90)
    axes.set(ylabel="Amplitude (nV)", ylim=(0, None), xlim=(-0.7, len(labels) - 0.3))
    axes.set_title(
        "Amplitude with 95 % interval (○ right, × left) and noise (grey); + present, − absent, ? inconclusive",
        fontsize=9,
    )
    return figure


def _draw_amplitude(axes: Axes, place: int, response: StimulusResponse) -> None:
    amplitude_nv = response.amplitude_nv
    if amplitude_nv is None:
        return
    below_nv = amplitude_nv - (response.amplitude_low_nv or 0)
    above_nv = (response.amplitude_high_nv or 0) - amplitude_nv
    axes.bar(place, response.noise_nv or 0, color="#cccccc")
    axes.errorbar(
        place,
        amplitude_nv,
        [[below_nv], [above_nv]],
        fmt=EAR_SYMBOLS[response.ear],
        color=EAR_COLOURS[response.ear],
        mfc="white",
        ms=8,
        mew=1.5,
        lw=0.8,
    )


def _amplitude_label(response: StimulusResponse) -> str:
    sound = response.ear[0].upper()
    if response.carrier_hz:
        sound += f" {response.carrier_hz:.0f}"
    return f"{sound}\n{response.rate_hz or 0:.4g} Hz\n{_SIGNS[response.decision]}"
