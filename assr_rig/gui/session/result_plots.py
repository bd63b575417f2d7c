"""The audiogram, and the three views of one chosen test."""

import html
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from assr_rig.gui.plots import Plot, tint
from assr_rig.gui.theme import theme
from assr_rig.report import strokes
from assr_rig.results.responses import NO_DISPLAY, Display, StimulusResponse
from assr_rig.results.thresholds import Threshold

_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 73))


class AudiogramPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Audiogram", "Frequency (Hz)", "dB HL")
        self.invertY()
        self.setAspectLocked(ratio=strokes.DB_PER_OCTAVE)
        self.showGrid(True, True, 0.25)
        self.getAxis("bottom").setTicks(
            [[(np.log2(hz), f"{hz / 1000:g}k" if hz > 999 else str(hz)) for hz in (125, *strokes.TICKS_HZ)]]
        )
        self.getAxis("left").setTicks([[(db, str(db)) for db in range(0, 121, 20)]])
        self.setRange(xRange=np.log2([330, 6100]), yRange=strokes.LEVELS_DB, padding=0)
        self.setToolTip(f"<p>{html.escape(strokes.KEY)}</p>")
        self._shown: object = None

    def show_thresholds(self, thresholds: Sequence[Threshold], earlier: Sequence[Threshold] = ()) -> None:
        shown = (thresholds, earlier, theme())
        if self._shown == shown:
            return
        self._shown = shown
        self.clear()
        by_bone = all(threshold.conduction == "bone" for threshold in thresholds)
        key = ["<[ right; >] left" if by_bone else "○△ right; ×□ left", "grey: earlier" if earlier else "faint: unsure"]
        if any(threshold.ear_specific is False for threshold in thresholds):
            key[-1] = "?: either ear"
        self.name("; ".join(key))
        self.setLabel("left", thresholds[0].unit)
        for stroke in strokes.strokes(earlier):
            if stroke.kind != "interval":
                self._draw(stroke, theme().faint)
        for stroke in strokes.strokes(thresholds):
            self._draw(stroke, theme().ears[stroke.ear])

    def _draw(self, stroke: strokes.Stroke, colour: str) -> None:
        width, opacity = {"symbol": (2.2, 1.0), "line": (1.2, 1.0), "interval": (5, 0.28)}[stroke.kind]
        if stroke.faint:
            opacity *= 0.45
        pen = pg.mkPen(tint(colour, opacity), width=width)
        self.curve(x=stroke.octaves, y=stroke.levels_db, pen=pen, antialias=True)


def _display(response: StimulusResponse | None) -> Display:
    return response.display if response else NO_DISPLAY


def _colour(response: StimulusResponse | None) -> str:
    return theme().ears[response.ear] if response else theme().ink


class HistoryPlots:
    """Evidence against its boundary, and the residual noise, as the chosen test went on."""

    def __init__(self) -> None:
        self.evidence = Plot("Evidence (- - needed)", "Time (s)", "Evidence")
        self.noise = Plot("Residual noise", "Time (s)", "nV")
        self._curves = [self.evidence.curve(antialias=True), self.evidence.curve(), self.noise.curve(antialias=True)]

    def show_response(self, response: StimulusResponse | None) -> None:
        track = _display(response).track
        own = pg.mkPen(_colour(response), width=2)
        pens = (own, pg.mkPen(theme().ink, style=Qt.PenStyle.DashLine), own)
        for curve, values, pen in zip(self._curves, track[:, 1:].T, pens, strict=True):
            known = np.isfinite(values)
            curve.setData(track[known, 0], values[known], pen=pen)
        for plot, tops in ((self.evidence, track[:, 1:3]), (self.noise, track[len(track) // 10 :, 3])):
            top = np.max(tops, where=np.isfinite(tops), initial=1)
            plot.setRange(xRange=(0, track[:, 0].max(initial=10)), yRange=(0, 1.1 * top), padding=0)


class PolarPlot(Plot):
    """A response stands clear of the noise when its circle leaves out the centre."""

    def __init__(self) -> None:
        super().__init__("Phase, 95 % circle", "nV", "nV")
        self.setAspectLocked()
        self._axes = self.curve(connect="pairs")
        self._arrow = self.curve(antialias=True)
        self._circle = self.curve(antialias=True)

    def show_response(self, response: StimulusResponse | None) -> None:
        colour = _colour(response)
        amplitude_nv = 0.0
        radius_nv = 0.0
        tip = 0j
        if response and response.amplitude_nv is not None:
            amplitude_nv = response.amplitude_nv
            radius_nv = (response.amplitude_high_nv or 0) - amplitude_nv
            tip = amplitude_nv * np.exp(1j * np.radians(response.phase_deg or 0))
        circle = tip + radius_nv * _CIRCLE
        reach_nv = 1.1 * max(amplitude_nv + radius_nv, 10)
        self._axes.setData(
            9 * reach_nv * np.array([-1, 1, 0, 0]),
            9 * reach_nv * np.array([0, 0, -1, 1]),
            pen=pg.mkPen(theme().faint),
            connect="pairs",
        )
        self._arrow.setData(np.array([0, tip.real]), np.array([0, tip.imag]), pen=pg.mkPen(colour, width=2))
        self._circle.setData(circle.real, circle.imag, pen=pg.mkPen(colour, width=1.5))
        self.setRange(xRange=(-reach_nv, reach_nv), yRange=(-reach_nv, reach_nv), padding=0)


class AveragePlot(Plot):
    """The two buffers differ only by noise."""

    def __init__(self) -> None:
        super().__init__("The average, in two buffers", "Time (ms)", "µV")
        self.curves = self.curve(), self.curve()

    def show_response(self, response: StimulusResponse | None) -> None:
        wave = _display(response).wave
        if wave is None:
            wave = np.zeros((3, 0))
        for curve, samples_uv, colour in zip(self.curves, wave[1:], (theme().ink, theme().accent), strict=True):
            curve.setData(1000 * wave[0], samples_uv, pen=pg.mkPen(colour))
