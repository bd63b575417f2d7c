"""When a hearing test has ended: what the visit has found, what is unfinished, and what to do next."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from assr_rig.audiometry.abr_summary import comparison_rule
from assr_rig.gui.session.context import Context
from assr_rig.gui.widgets import breakable, button, card, column, empty, label, panel, row, scrolled
from assr_rig.results.session import SessionResults
from assr_rig.results.visit import NextStep, Visit
from assr_rig.wording import gap_text, threshold_caveats

_LATER = "All is saved. To go on later, find these steps under History."
_MOST_STEPS_SHARE = 0.36
_CARD_EDGES_PX = 36


class Summary(QWidget):
    next_step = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.step_buttons: dict[QPushButton, NextStep] = {}
        self._shown: tuple[Context, SessionResults] | None = None
        self._scale = label(kind="faint", wrap=False)
        self._found = column()
        self._found.setSpacing(3)
        self._steps = QGridLayout()
        self._steps.setColumnStretch(1, 1)
        self._steps.setHorizontalSpacing(12)
        self.found_card = card(
            row(label("What this visit has found", "subtitle", wrap=False), None, self._scale),
            (scrolled(self._found, None), 1),
        )
        self._steps_panel = panel(self._steps)
        self._steps_area = scrolled(self._steps_panel)
        self.steps_card = card(label("What next", "subtitle"), self._steps_area)
        layout = column((self.found_card, 1), self.steps_card)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def show_visit(self, context: Context, results: SessionResults) -> None:
        if self._shown and self._shown[0] is context and self._shown[1] is results:
            return
        self._shown = (context, results)
        visit = context.visit
        self._scale.setText(f"Suggested, {visit.scale} scale" if visit and visit.thresholds else "")
        empty(self._found)
        for text, kind in _findings(visit) if visit else _without_visit(context, results):
            self._found.addWidget(label(breakable(text), kind))
        self._offer(visit.next_steps if visit else ())
        self.steps_card.setVisible(visit is not None)
        self._fit_steps()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_steps()

    def _fit_steps(self) -> None:
        """They scroll only where they would take the room of the findings."""
        needed_px = self._steps.totalHeightForWidth(self.width() - _CARD_EDGES_PX)
        self._steps_area.setFixedHeight(max(min(needed_px, round(_MOST_STEPS_SHARE * self.height())), 0))

    def _offer(self, steps: tuple[NextStep, ...]) -> None:
        empty(self._steps)
        self.step_buttons = {}
        for number, step in enumerate(steps):
            title = step.title.replace("&", "&&")
            choose = button(title, partial(self.next_step.emit, step), "" if number else "main")
            self.step_buttons[choose] = step
            self._steps.addWidget(choose, number, 0, Qt.AlignmentFlag.AlignVCenter)
            self._steps.addWidget(label(step.reason), number, 1)
        last = _LATER if steps else "No further test is suggested. Write the report."
        self._steps.addWidget(label(last, "faint" if steps else ""), len(steps), 0, 1, 2)
        for part in self._steps_panel.findChildren(QWidget):
            part.setVisible(self._steps.indexOf(part) >= 0)  # now, since a hidden one is not measured


def _findings(visit: Visit) -> list[tuple[str, str]]:
    """Each text with the kind of its label."""
    lines = [(caution, "notice") for caution in visit.cautions]
    for summary in visit.ears:
        ear = summary.ear
        screened = f" (screening: {visit.outcome[ear]})" if ear in visit.outcome else ""
        lines += [(f"{ear.capitalize()} ear{screened}", "heading"), (summary.text, "")]
        if gaps := [gap for gap in visit.gaps if gap.ear == ear and gap.significant]:
            sizes = "; ".join(f"{gap.frequency_hz:g} Hz: {gap_text(gap)}" for gap in gaps)
            lines.append((f"Air-bone gap at {sizes}.", ""))
    if doubts := _doubts(visit):
        lines.append((doubts, "notice"))
    if rule := comparison_rule(visit.abrs, visit.thresholds):
        lines.append((rule, "faint"))
    return lines


def _doubts(visit: Visit) -> str:
    lines = []
    for conduction in ("air", "bone"):
        own = [threshold for threshold in visit.thresholds if threshold.conduction == conduction]
        if caveats := threshold_caveats(own):
            lines.append(f"{conduction.capitalize()} · {' '.join(caveats)}")
    return "\n".join(lines)


def _without_visit(context: Context, results: SessionResults) -> list[tuple[str, str]]:
    first = (context.problem, "problem") if context.problem else ("Reading the visit ...", "faint")
    return [first, *((caveat, "notice") for caveat in threshold_caveats(results.thresholds))]
