"""An ABR's stacks side by side, what the chosen level shows, and the buttons that correct its marks."""

from collections import Counter
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from assr_rig.cells.abr import abr_level_facts
from assr_rig.gui.session.abr.stack import Cursor, Stack, common_scale
from assr_rig.gui.theme import theme
from assr_rig.gui.widgets import Line, Picker, Tick, button, column, label, panel, plain_tip, row
from assr_rig.results.abr import WAVE_NAMES, AbrLevel, AbrSeries, Wave, WaveName
from assr_rig.results.marks import MarkRequest, markable_level
from assr_rig.results.session import Findings
from assr_rig.wording import abr_sound, abr_threshold_text, capitalised

_N_SIDES = 2
_AT_A_MARK_MS = 0.25
"""Remove acts on the mark that is this near to the cursor."""
_HOW = (
    "Drag a mark, or click a trace and press 1, 3 or 5. Arrow keys move the cursor: with Shift further, with Ctrl to "
    "the next mark. Delete removes the mark at the cursor."
)
_FACT_LINES = 3


class _Pick(NamedTuple):
    series: str
    cursor: Cursor


class AbrView(QWidget):
    requested = Signal(object)
    """A `MarkRequest`."""

    def __init__(self, *, takes_marks: bool = True) -> None:
        super().__init__()
        self._takes_marks = takes_marks
        self.stacks = [Stack() for _ in range(_N_SIDES)]
        self.titles = [Line("heading") for _ in range(_N_SIDES)]
        self.sounds = Picker()
        self.polarities = Tick("Polarities &apart")
        self.key = Line("faint")
        self.facts = label()
        self.facts.setMinimumHeight(_FACT_LINES * self.fontMetrics().lineSpacing())
        self.latency = QDoubleSpinBox(decimals=2, singleStep=0.05, suffix=" ms")
        self.latency.setKeyboardTracking(False)
        self.latency.setAccessibleName("Latency of the cursor")
        self.mark_buttons = {name: button(f"Mark {name}", partial(self._mark, name)) for name in WAVE_NAMES}
        self.remove_button = button("Remove", self._remove)
        self.restore_button = button("&Software's marks", self._restore)
        self.restore_button.setToolTip(plain_tip("Undoes the operator's changes at this level."))
        self._editor = panel(
            row(self.latency, *self.mark_buttons.values(), self.remove_button, None, self.restore_button)
        )
        self._editor.setToolTip(plain_tip(_HOW))
        self._sides = [panel(column(title, (stack, 1))) for title, stack in zip(self.titles, self.stacks, strict=True)]
        layout = column(
            (row(*((side, 1) for side in self._sides)), 1),
            row(self.sounds, self.polarities, (self.key, 1)),
            self.facts,
            self._editor,
        )
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        self.setLayout(layout)
        for stack in self.stacks:
            stack.pointed.connect(partial(self._point, stack))
            stack.marked.connect(self._mark)
            stack.removal_wanted.connect(self._remove)
        self.begin(running=False)
        self.polarities.toggled.connect(self._redraw)
        self.sounds.activated.connect(self._turn_to_sound)
        self.latency.valueChanged.connect(self._type_latency)

    def begin(self, *, running: bool) -> None:
        self._running = running
        self._findings = Findings()
        self._picked: _Pick | None = None
        self._pages: list[tuple[str, ...]] = []
        self._has_turned = False
        self.polarities.setChecked(False)
        self._is_editable = self._takes_marks and not running
        self._editor.setVisible(self._is_editable)

    def show_findings(self, findings: Findings) -> None:
        self._keep_pick(findings)
        self._findings = findings
        pages = _pages(findings.abr_series)
        if pages != self._pages:
            self._pages = pages
            self.sounds.offer(pages, self.sounds.value, ", ".join)
        self.sounds.setVisible(len(pages) > 1)
        if self._running and not self._has_turned and (playing := averaging(findings)):
            self.sounds.pick(next(page for page in pages if playing[0].name in page))
        self._redraw()

    def _keep_pick(self, findings: Findings) -> None:
        """A louder level that joins the stack moves the picked one down."""
        if self._picked is None or (chosen := self.chosen) is None:
            return
        levels = [level for series in findings.abr_series if series.name == chosen[0].name for level in series.levels]
        which = [(level.condition, level.n_sweeps) for level in levels]
        wanted = (chosen[1].condition, chosen[1].n_sweeps)
        if wanted not in which:
            self._picked = None
        elif which[self._picked.cursor.row : self._picked.cursor.row + 1] != [wanted]:
            self._picked = self._picked._replace(cursor=self._picked.cursor._replace(row=which.index(wanted)))

    @property
    def chosen(self) -> tuple[AbrSeries, AbrLevel] | None:
        """The level that was pointed at; or else, while the session runs, the one being averaged."""
        for series in self._findings.abr_series:
            if self._picked and self._picked.series == series.name and self._picked.cursor.row < len(series.levels):
                return series, series.levels[self._picked.cursor.row]
        return averaging(self._findings) if self._running else None

    def _turn_to_sound(self) -> None:
        self._has_turned = True
        self._picked = None
        self._redraw()

    def _point(self, stack: Stack, cursor: Cursor) -> None:
        if stack.series:
            is_live = self._running and stack.series.levels[cursor.row].decision is None
            self._picked = None if is_live else _Pick(stack.series.name, cursor)
            self._redraw()

    def _type_latency(self, latency_ms: float) -> None:
        if self._picked:
            self._picked = self._picked._replace(cursor=Cursor(self._picked.cursor.row, round(latency_ms, 2)))
            self._redraw()

    def _redraw(self) -> None:
        by_name = {series.name: series for series in self._findings.abr_series}
        shown = tuple(by_name[name] for name in self.sounds.value or () if name in by_name)
        by_polarity = self.polarities.isChecked()
        scale = common_scale(shown)
        for number, side in enumerate(self._sides):
            side.setVisible(number < len(shown))
        for series, title, stack in zip(shown, self.titles, self.stacks, strict=False):
            cursor = self._picked.cursor if self._picked and self._picked.series == series.name else None
            stack.is_editable = cursor is not None and self._markable() is not None
            stack.show_series(series, scale, cursor, by_polarity=by_polarity)
            title.say(_title(series, running=self._running))
            style = f"color: {theme().ears.get(series.ear or '', theme().ink)};"
            if title.styleSheet() != style:
                title.setStyleSheet(style)
        pair = "Coloured: rarefaction. Plain: condensation." if by_polarity else "Two buffers."
        self.key.say(f"{pair} Green: normal latency. * operator's mark, ? in doubt, m masked, c clamped")
        chosen = self.chosen
        idle = f"Click a trace for its figures. {_HOW if self._is_editable else ''}"
        self.facts.setText(abr_level_facts(*chosen) if chosen else idle)
        self._allow_editing()

    def _markable(self) -> tuple[AbrSeries, AbrLevel] | None:
        chosen = self.chosen
        if not self._is_editable or chosen is None:
            return None
        series, level = chosen
        return chosen if markable_level(series, level.level_db) is level else None

    def _wave_at_cursor(self) -> Wave | None:
        markable = self._markable()
        if markable is None or self._picked is None:
            return None
        at_ms = self._picked.cursor.latency_ms
        wave = min(markable[1].waves, key=lambda wave: abs(wave.latency_ms - at_ms), default=None)
        return wave if wave and abs(wave.latency_ms - at_ms) <= _AT_A_MARK_MS else None

    def _allow_editing(self) -> None:
        markable = self._markable()
        for control in (self.latency, *self.mark_buttons.values()):
            control.setEnabled(markable is not None)
        wave = self._wave_at_cursor()
        self.remove_button.setEnabled(wave is not None)
        self.remove_button.setText(f"Remove {wave.name}" if wave else "Remove")
        changed = {(own.series, own.level_db) for own in self._findings.abr_corrections}
        self.restore_button.setEnabled(markable is not None and (markable[0].name, markable[1].level_db) in changed)
        if markable and self._picked and (traces := markable[1].traces):
            self.latency.blockSignals(True)
            self.latency.setMaximum(float(traces.times_ms[-1]))
            self.latency.setValue(self._picked.cursor.latency_ms)
            self.latency.blockSignals(False)

    def _mark(self, name: WaveName) -> None:
        if (markable := self._markable()) and self._picked:
            series, level = markable
            self.requested.emit(MarkRequest("set", series.name, level.level_db, name, self._picked.cursor.latency_ms))

    def _remove(self) -> None:
        if (markable := self._markable()) and (wave := self._wave_at_cursor()):
            series, level = markable
            self.requested.emit(MarkRequest("remove", series.name, level.level_db, wave.name))

    def _restore(self) -> None:
        if markable := self._markable():
            series, level = markable
            self.requested.emit(MarkRequest("restore", series.name, level.level_db))


def averaging(findings: Findings) -> tuple[AbrSeries, AbrLevel] | None:
    live = [(series, level) for series in findings.abr_series for level in series.levels if level.decision is None]
    return live[0] if live else None


def _pages(all_series: tuple[AbrSeries, ...]) -> list[tuple[str, ...]]:
    """The names of the series that are shown together: the two ears of one sound, right first."""
    pages: dict[tuple[str, int], list[str]] = {}
    n_so_far: Counter[tuple[str, str | None]] = Counter()
    for series in sorted(all_series, key=lambda series: series.ear != "right"):
        sound = abr_sound(series)
        n_so_far[sound, series.ear] += 1
        pages.setdefault((sound, n_so_far[sound, series.ear]), []).append(series.name)
    return [tuple(own[first : first + _N_SIDES]) for own in pages.values() for first in range(0, len(own), _N_SIDES)]


def _title(series: AbrSeries, *, running: bool) -> str:
    text = abr_threshold_text(series)
    if running and series.status in ("provisional", "untested"):
        text = "not yet tested" if not series.levels else "testing"
        if series.lowest_present_db is not None:
            text += f", responds at {series.lowest_present_db:g} {series.unit}"
    return f"{capitalised(series.ear or series.name)}: {text}"
