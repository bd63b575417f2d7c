"""One series as a stack of its levels, loudest at the top. It is also where a mark is pointed at."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFocusEvent, QFont, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from assr_rig.arrays import Array
from assr_rig.cells.abr import OPERATORS_SIGN
from assr_rig.gui.audiogram_key import tint
from assr_rig.gui.theme import theme
from assr_rig.results.abr import AbrLevel, AbrSeries, Traces, Wave, WaveName

_LEFT_PX = 34
_RIGHT_PX = 104
_NARROW_RIGHT_PX = 38
_NARROW_UNDER_PX = 340
"""A narrower stack has only each level's signs beside it."""
_HEADING_PX = 16
_TOP_PX = 28
_BOTTOM_PX = 20
_SMALL_PT = 8.0
_LEAST_ROWS = 4
"""So that the first levels do not jump about as the stack grows."""
_GRIP_PX = 9
"""How near to a mark the pointer takes hold of it."""
_LEAST_DRAG_PX = 3
_ROWS_NV = (100, 200, 300, 500, 750, 1000, 1500, 2000, 3000, 5000, 10_000)
_ROW_FILL = 1.1
"""The largest response may reach a little into its neighbours' rows."""
_ARTEFACT_UNTIL_MS = 1.0
"""The stimulus's artefact may be far larger than any wave, and does not set the scale."""
_USUAL_SPAN_MS = (0.0, 12.0)
_TICKS_MS = (1, 2, 5, 10, 20, 50, 100)
_LEAST_TICK_PX = 26
_STEP_MS = 0.05
_LONG_STEP_MS = 0.5
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_SIGNS = {"present": "✓", "absent": "–", "inconclusive": "?", None: "▶"}
_WAVE_KEYS: dict[int, WaveName] = {Qt.Key.Key_1: "I", Qt.Key.Key_3: "III", Qt.Key.Key_5: "V"}


class Cursor(NamedTuple):
    row: int
    latency_ms: float


class _Drag(NamedTuple):
    wave: WaveName
    from_px: float
    has_moved: bool = False


def pair_nv(traces: Traces, *, by_polarity: bool) -> tuple[Array, Array] | None:
    if not by_polarity:
        return np.array(traces.a_nv), np.array(traces.b_nv)
    if traces.rarefaction_nv and traces.condensation_nv:
        return np.array(traces.rarefaction_nv), np.array(traces.condensation_nv)
    return None


class Scale(NamedTuple):
    """One for both ears, so that their sizes can be compared by eye."""

    n_rows: int = _LEAST_ROWS
    row_nv: float = _ROWS_NV[0]


def common_scale(all_series: Sequence[AbrSeries]) -> Scale:
    """An average that has only begun is mostly noise, and does not set it."""
    levels = [level for series in all_series for level in series.levels if level.traces]
    settled = [level for level in levels if level.decision in ("present", "absent")] or levels
    largest_nv = max((_span_nv(level.traces) for level in settled if level.traces), default=0.0)
    row_nv = next((size_nv for size_nv in _ROWS_NV if _ROW_FILL * size_nv >= largest_nv), _ROWS_NV[-1])
    return Scale(max([_LEAST_ROWS, *(len(series.levels) for series in all_series)]), row_nv)


def _span_nv(traces: Traces) -> float:
    later_nv = traces.mean_nv[traces.times_ms >= _ARTEFACT_UNTIL_MS]
    return float(np.ptp(later_nv)) if later_nv.size else 0.0


class Stack(QWidget):
    pointed = Signal(object)
    """A `Cursor`."""
    marked = Signal(str)
    """The name of the wave to mark at the cursor."""
    removal_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.series: AbrSeries | None = None
        self.pointer: Cursor | None = None
        self.is_editable = False
        self._scale = Scale()
        self._by_polarity = False
        self._drag: _Drag | None = None

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 170)

    def show_series(self, series: AbrSeries, scale: Scale, pointer: Cursor | None, *, by_polarity: bool) -> None:
        self.series = series
        self.pointer = pointer
        self._scale = scale
        self._by_polarity = by_polarity
        self.setAccessibleName(f"Levels of {series.name}")
        self.update()

    @property
    def _levels(self) -> tuple[AbrLevel, ...]:
        return self.series.levels if self.series else ()

    @property
    def _span_ms(self) -> tuple[float, float]:
        times_ms = [level.traces.times_ms for level in self._levels if level.traces and len(level.traces.a_nv) > 1]
        if not times_ms:
            return _USUAL_SPAN_MS
        return min(float(own[0]) for own in times_ms), max(float(own[-1]) for own in times_ms)

    @property
    def _is_narrow(self) -> bool:
        return self.width() < _NARROW_UNDER_PX

    @property
    def _area(self) -> QRectF:
        right_px = _NARROW_RIGHT_PX if self._is_narrow else _RIGHT_PX
        return QRectF(self.rect()).adjusted(_LEFT_PX, _TOP_PX, -right_px, -_BOTTOM_PX)

    @property
    def _row_px(self) -> float:
        return self._area.height() / self._scale.n_rows

    def _x_px(self, time_ms: float) -> float:
        first_ms, last_ms = self._span_ms
        return self._area.left() + self._area.width() * (time_ms - first_ms) / (last_ms - first_ms)

    def _time_ms(self, x_px: float) -> float:
        first_ms, last_ms = self._span_ms
        return first_ms + (last_ms - first_ms) * (x_px - self._area.left()) / self._area.width()

    def place_of(self, row: int, time_ms: float) -> QPointF:
        """On the row's zero line."""
        return QPointF(self._x_px(time_ms), self._area.top() + (row + 0.5) * self._row_px)

    def _point(self, row: int, time_ms: float) -> None:
        first_ms, last_ms = self._span_ms
        row = min(max(row, 0), len(self._levels) - 1)
        time_ms = min(max(round(time_ms, 2), first_ms, 0.0), math.floor(100 * last_ms) / 100)
        self.pointed.emit(Cursor(row, time_ms))

    def _point_at_level(self, row: int, time_ms: float) -> None:
        """At its wave V, if it has one."""
        row = min(max(row, 0), len(self._levels) - 1)
        wave = self._levels[row].wave("V")
        self._point(row, wave.latency_ms if wave else time_ms)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if self.pointer is None and self._levels and event.reason() != Qt.FocusReason.MouseFocusReason:
            self._point_at_level(0, sum(self._span_ms) / 2)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self._levels or event.button() != Qt.MouseButton.LeftButton:
            return
        x_px = event.position().x()
        row = min(max(int((event.position().y() - self._area.top()) // self._row_px), 0), len(self._levels) - 1)
        wave = min(self._levels[row].waves, key=lambda wave: abs(self._x_px(wave.latency_ms) - x_px), default=None)
        if wave and abs(self._x_px(wave.latency_ms) - x_px) <= _GRIP_PX:
            self._point(row, wave.latency_ms)
            self._drag = _Drag(wave.name, x_px) if self.is_editable else None
        else:
            self._point(row, self._time_ms(x_px))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x_px = event.position().x()
        if self.pointer is None or not event.buttons() & Qt.MouseButton.LeftButton:
            return
        if self._drag:
            if not self._drag.has_moved and abs(x_px - self._drag.from_px) < _LEAST_DRAG_PX:
                return
            self._drag = self._drag._replace(has_moved=True)
        self._point(self.pointer.row, self._time_ms(x_px))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag = self._drag
        self._drag = None
        if drag and drag.has_moved:
            self.marked.emit(drag.wave)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if self.pointer is None:
            super().keyPressEvent(event)
        elif key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self._point_at_level(self.pointer.row + (1 if key == Qt.Key.Key_Down else -1), self.pointer.latency_ms)
        elif key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self._step(self.pointer, 1 if key == Qt.Key.Key_Right else -1, event.modifiers())
        elif key in _WAVE_KEYS:
            self.marked.emit(_WAVE_KEYS[key])
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.removal_wanted.emit()
        else:
            super().keyPressEvent(event)

    def _step(self, pointer: Cursor, direction: int, modifiers: Qt.KeyboardModifier) -> None:
        """With Ctrl, to the next mark."""
        if modifiers & Qt.KeyboardModifier.ControlModifier:
            marks_ms = [wave.latency_ms for wave in self._levels[pointer.row].waves]
            ahead_ms = [mark_ms for mark_ms in marks_ms if direction * (mark_ms - pointer.latency_ms) > 0]
            self._point(pointer.row, min(ahead_ms, key=lambda ms: direction * ms, default=pointer.latency_ms))
        else:
            step_ms = _LONG_STEP_MS if modifiers & Qt.KeyboardModifier.ShiftModifier else _STEP_MS
            self._point(pointer.row, pointer.latency_ms + direction * step_ms)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().panel))
            font = QFont(self.font())
            font.setPointSizeF(_SMALL_PT)
            painter.setFont(font)
            if self.pointer:
                top_px = self._area.top() + self.pointer.row * self._row_px
                painter.fillRect(QRectF(0, top_px, self.width(), self._row_px), QColor(theme().chosen))
            self._paint_axes(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for row, level in enumerate(self._levels):
                self._paint_labels(painter, row, level)
                if level.traces and len(level.traces.a_nv) > 1:
                    self._paint_level(painter, row, level, level.traces)
            self._paint_cursor(painter)
            if self.hasFocus():
                painter.setPen(QPen(QColor(theme().accent), 2))
                painter.drawRect(self.rect().adjusted(1, 1, -1, -1))

    def _paint_axes(self, painter: QPainter) -> None:
        area = self._area
        first_ms, last_ms = self._span_ms
        px_per_ms = area.width() / (last_ms - first_ms)
        tick_ms = next((tick_ms for tick_ms in _TICKS_MS if tick_ms * px_per_ms >= _LEAST_TICK_PX), _TICKS_MS[-1])
        for time_ms in range(tick_ms * math.ceil(first_ms / tick_ms), math.floor(last_ms) + 1, tick_ms):
            x_px = self._x_px(time_ms)
            painter.setPen(tint(theme().line, 0.6))
            painter.drawLine(QPointF(x_px, area.top()), QPointF(x_px, area.bottom()))
            painter.setPen(QColor(theme().ink))
            painter.drawText(
                QRectF(x_px - 20, area.bottom(), 40, _BOTTOM_PX), Qt.AlignmentFlag.AlignCenter, f"{time_ms}"
            )
        painter.setPen(QColor(theme().faint))
        painter.drawText(QRectF(4, 1, 120, _HEADING_PX), _LEFT, self.series.unit if self.series else "")
        painter.drawText(QRectF(area.right() + 12, area.bottom(), _RIGHT_PX, _BOTTOM_PX), _LEFT, "ms")
        painter.drawText(
            QRectF(0, 1, self.width() - 5, _HEADING_PX), _RIGHT, f"{self._scale.row_nv:g} nV a row, vertex up"
        )

    def _paint_labels(self, painter: QPainter, row: int, level: AbrLevel) -> None:
        top_px = self._area.top() + row * self._row_px
        painter.setPen(QColor(theme().ink))
        painter.drawText(QRectF(0, top_px, _LEFT_PX - 6, self._row_px), _RIGHT, f"{level.level_db:g}")
        n_lines = max(int(self._row_px // painter.fontMetrics().height()), 1)
        beside = QRectF(self._area.right() + 5, top_px, _RIGHT_PX - 5, self._row_px)
        painter.drawText(beside, _LEFT, _signs(level) if self._is_narrow else "\n".join(_side_lines(level)[:n_lines]))

    def _paint_level(self, painter: QPainter, row: int, level: AbrLevel, traces: Traces) -> None:
        zero_px = self.place_of(row, 0).y()
        px_per_nv = self._row_px / self._scale.row_nv
        for norm in () if level.clamped else level.norms:
            if "-" not in norm.name:
                left_px = self._x_px(norm.low_ms)
                band = QRectF(left_px, zero_px - 0.4 * self._row_px, self._x_px(norm.high_ms) - left_px, 0)
                band.setHeight(0.8 * self._row_px)
                painter.fillRect(band, tint(theme().good, 0.9))
        pair = pair_nv(traces, by_polarity=self._by_polarity)
        if pair is None:
            painter.setPen(QColor(theme().faint))
            painter.drawText(self.place_of(row, 0), "One polarity only")
            return
        own_colour = theme().ears.get((self.series.ear if self.series else None) or "", theme().accent)
        xs_px = np.linspace(self._x_px(traces.first_ms), self._x_px(float(traces.times_ms[-1])), len(traces.a_nv))
        reach_px = (1.5 if level.decision else 0.5) * self._row_px  # a new average must not hide its neighbours
        for samples_nv, colour in zip(pair, (own_colour, theme().ink), strict=True):
            ys_px = zero_px - np.clip(samples_nv * px_per_nv, -reach_px, reach_px)
            painter.setPen(QPen(QColor(colour), 1.0))
            painter.drawPolyline(QPolygonF([QPointF(x_px, y_px) for x_px, y_px in zip(xs_px, ys_px, strict=True)]))
        for wave in level.waves:
            is_dragged = self._drag and self.pointer and (self.pointer.row, self._drag.wave) == (row, wave.name)
            time_ms = self.pointer.latency_ms if is_dragged and self.pointer else wave.latency_ms
            height_nv = float(np.interp(time_ms, traces.times_ms, np.maximum(*pair)))
            self._paint_mark(
                painter, wave, QPointF(self._x_px(time_ms), zero_px - min(height_nv * px_per_nv, reach_px))
            )

    def _paint_mark(self, painter: QPainter, wave: Wave, at: QPointF) -> None:
        is_operators = wave.marked_by == "operator"
        painter.save()
        font = painter.font()
        font.setBold(True)
        painter.setFont(font)
        painter.setPen(QPen(QColor(theme().accent if is_operators else theme().ink), 1.5))
        painter.drawLine(at + QPointF(0, -6), at + QPointF(0, 3))
        text = f"{wave.name}{OPERATORS_SIGN if is_operators else ''}{'?' if wave.ambiguous else ''}"
        painter.drawText(at + QPointF(3, -3), text)
        painter.restore()

    def _paint_cursor(self, painter: QPainter) -> None:
        if self.pointer and self.is_editable:
            x_px = self._x_px(self.pointer.latency_ms)
            painter.setPen(QPen(QColor(theme().accent), 1, Qt.PenStyle.DashLine))
            painter.drawLine(QPointF(x_px, self._area.top()), QPointF(x_px, self._area.bottom()))


def _signs(level: AbrLevel, word: str = "") -> str:
    doubt = "?" if level.ear_specific is False and level.decision == "present" else ""
    masked = " m" if level.masker_db_hl is not None else ""
    clamped = " c" if level.clamped and not word else ""
    return f"{_SIGNS[level.decision]}{word}{doubt}{masked}{clamped}"


def _side_lines(level: AbrLevel) -> list[str]:
    """The most needed first, since a crowded stack has room for only one or two."""
    lines = [_signs(level, " clamped" if level.clamped else f" {level.decision or 'averaging'}")]
    figures = [] if level.fmp is None else [f"Fmp {level.fmp:.1f}"]
    if level.noise_nv is not None:
        figures.append(f"{level.noise_nv:.0f} nV")
    lines += [", ".join(figures), f"{level.n_sweeps} sweeps" if level.n_sweeps else ""]
    return [line for line in lines if line]
