"""Live plots. Curves are made once and only their data change."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QPalette

from assr_rig.session.monitor import TRACE_S, Snapshot
from assr_rig.wording import EAR_COLOURS, EAR_SYMBOLS

_SPACING_UV = 100.0


class Plot(pg.PlotWidget):
    def __init__(self, title: str, bottom: str, left: str = "") -> None:
        super().__init__(background=None)
        self.ink = self.palette().color(QPalette.ColorRole.WindowText)
        self.setTitle(title, color=self.ink)
        self.setMenuEnabled(False)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        for side, label in (("bottom", bottom), ("left", left)):
            self.getAxis(side).setTextPen(self.ink)
            self.setLabel(side, label)
        self.getAxis("bottom").setHeight(round(2.6 * self.fontMetrics().height()))


class EegPlot(Plot):
    def __init__(self) -> None:
        super().__init__(f"EEG (channels {_SPACING_UV:g} µV apart)", "Time (s)")
        self.setXRange(-TRACE_S, 0, padding=0)
        self.curves: list[pg.PlotCurveItem] = []

    def show_snapshot(self, snapshot: Snapshot) -> None:
        if len(self.curves) != len(snapshot.channels):
            self.clear()
            self.curves = [pg.PlotCurveItem(pen=pg.mkPen(self.ink)) for _ in snapshot.channels]
            for curve in self.curves:
                self.addItem(curve)
            self.setYRange(-_SPACING_UV * (len(self.curves) - 0.4), 0.6 * _SPACING_UV, padding=0)
        self.getAxis("left").setTicks([[(-_SPACING_UV * n, name) for n, name in enumerate(snapshot.channels)]])
        times_s = np.arange(-snapshot.trace_uv.shape[1], 0) / snapshot.trace_rate_hz
        for n, (curve, trace_uv) in enumerate(zip(self.curves, snapshot.trace_uv, strict=True)):
            curve.setData(times_s, trace_uv - _SPACING_UV * n)


class SpectrumPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Spectrum of the average (O right, X left)", "Frequency (Hz)", "Amplitude (nV)")
        self.noise, self.marks = pg.PlotCurveItem(pen=pg.mkPen("#888888")), pg.ScatterPlotItem(size=11)
        self.addItem(self.noise)
        self.addItem(self.marks)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        if not snapshot.spectrum_hz.size:
            return
        self.noise.setData(snapshot.spectrum_hz, snapshot.spectrum_nv[0])
        last = snapshot.outcomes[-1]
        self.marks.setData(
            [
                {
                    "pos": (one.response.rate_hz, one.response.amplitude_nv),
                    "symbol": EAR_SYMBOLS[one.stimulus.ear],
                    "brush": EAR_COLOURS[one.stimulus.ear],
                    "pen": None,
                }
                for one in snapshot.outcomes
                if (one.condition, one.repeat, one.response.channel)
                == (last.condition, last.repeat, snapshot.channels[0])
                and one.response.amplitude_nv is not None
            ]
        )
