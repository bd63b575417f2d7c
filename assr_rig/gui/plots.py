"""The plot that all others are made from, and the EEG and spectrum. Curves are made once; only their data change."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QColor

from assr_rig.gui.theme import theme
from assr_rig.session.snapshot import TRACE_S, Snapshot, Trace
from assr_rig.wording import EAR_SYMBOLS

_SPACINGS_UV = (20, 50, 100, 200, 500, 1000, 5000)


def tint(colour: str, opacity: float) -> QColor:
    made = QColor(colour)
    made.setAlphaF(opacity)
    return made


class Plot(pg.PlotWidget):
    def __init__(self, title: str, bottom: str, left: str = "") -> None:
        super().__init__()
        self._title, self._labels = title, {"bottom": bottom, "left": left}
        self.setMenuEnabled(False)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAccessibleName(title)
        self.getPlotItem().setContentsMargins(2, 2, 12, 2)
        self.getAxis("bottom").setHeight(round(2.5 * self.fontMetrics().height()))
        self._theme: object = None
        self._dress()

    def sizeHint(self) -> QSize:
        return QSize(200, 160)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and "_theme" in vars(self):
            self._dress()

    def _dress(self) -> None:
        if self._theme is not theme():
            self._theme = theme()
            self.setBackground(theme().panel)
            self.name(self._title)
            for side, text in self._labels.items():
                self.getAxis(side).enableAutoSIPrefix(False)
                self.getAxis(side).setPen(theme().faint)
                self.getAxis(side).setTextPen(theme().ink)
                self.setLabel(side, html.escape(text))

    def name(self, title: str) -> None:
        self._title = title
        self.setTitle(html.escape(title) or None, color=theme().ink, size="10pt")
        self.getPlotItem().titleLabel.setMinimumWidth(1)  # a long title must not widen the plot past its frame

    def curve(self, **options: Any) -> Any:
        self.addItem(made := pg.PlotCurveItem(**options))
        return made


class EegPlot(Plot):
    def __init__(self) -> None:
        super().__init__("EEG", "Time (s)")
        self.setXRange(-TRACE_S, 0, padding=0)
        self.curves: list[Any] = []
        self.shades = pg.BarGraphItem(x0=[], x1=[], y0=0, y1=1, pen=pg.mkPen(None), brush=tint("#e69f00", 0.35))
        self.addItem(self.shades)
        self._layout: object = None
        self._size_uv, self._rejected_s = 0.0, list[tuple[float, float]]()

    def show_trace(self, trace: Trace) -> None:
        if not trace.samples_uv.size:
            return
        now_uv = 10 * float(np.median(np.abs(trace.samples_uv[:, ::8])))
        self._size_uv += (now_uv - self._size_uv) * (0.02 if self._size_uv else 1)
        spacing_uv = next((one for one in _SPACINGS_UV if one > self._size_uv), _SPACINGS_UV[-1])
        if self._layout != (layout := (trace.channels, spacing_uv, theme())):
            self._layout = layout
            self._arrange(trace.channels, spacing_uv)
        times_s = np.arange(-trace.samples_uv.shape[1], 0) / trace.sample_rate_hz
        for n, (curve, samples_uv) in enumerate(zip(self.curves, trace.samples_uv, strict=True)):
            curve.setData(times_s, np.clip(samples_uv / spacing_uv, -1.5, 1.5) - n, skipFiniteCheck=True)
        if trace.rejected_s or self._rejected_s:
            self._rejected_s = trace.rejected_s
            starts_s, stops_s = np.reshape(trace.rejected_s, (-1, 2)).T
            self.shades.setOpts(x0=starts_s, x1=stops_s, y0=-len(self.curves), y1=1)

    def _arrange(self, channels: Sequence[str], spacing_uv: float) -> None:
        for curve in self.curves:
            self.removeItem(curve)
        self.curves = [self.curve(pen=pg.mkPen(theme().ink)) for _ in channels]
        self.name(f"EEG, {spacing_uv:g} µV a row; shaded: rejected")
        self.setYRange(0.3 - len(channels), 0.7, padding=0)
        self.getAxis("left").setTicks([[(-n, name[:12]) for n, name in enumerate(channels)]])


class SpectrumPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Spectrum: ○ right, × left", "Frequency (Hz)", "nV")
        self.noise, self.stems, self.marks = self.curve(), self.curve(connect="pairs"), pg.ScatterPlotItem(size=11)
        self.addItem(self.marks)
        self.setLimits(yMin=0)

    def show_spectrum(self, snapshot: Snapshot, responses: Sequence[Mapping[str, Any]]) -> None:
        hz, measured = snapshot.spectrum_hz, [one for one in responses if "amplitude_nv" in one]
        joined = np.append(np.diff(hz) < 1, False)[: hz.size]  # not across the mains
        self.noise.setData(hz, snapshot.spectrum_nv[0] if hz.size else hz, pen=pg.mkPen(theme().faint), connect=joined)
        stems = np.array([(one["rate_hz"], nv) for one in measured for nv in (0, one["amplitude_nv"])]).reshape(-1, 2)
        self.stems.setData(*stems.T, pen=pg.mkPen(theme().ink), connect="pairs")
        colours = theme().ears
        self.marks.setData(
            [
                {
                    "pos": (one["rate_hz"], one["amplitude_nv"]),
                    "symbol": EAR_SYMBOLS[one["ear"]],
                    "brush": colours[one["ear"]],
                    "pen": None,
                }
                for one in measured
            ]
        )
