"""How the grid's cells, headings and key look and read."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTableWidgetItem

from assr_rig.cells.responses import DECISION, level_text
from assr_rig.cells.thresholds import threshold_cells
from assr_rig.gui.theme import theme
from assr_rig.gui.widgets import plain_tip
from assr_rig.report.levels import LevelMark, Outcome
from assr_rig.results.responses import StimulusResponse
from assr_rig.results.thresholds import Threshold
from assr_rig.session.snapshot import LastSound
from assr_rig.wording import reason_text, threshold_names

FRAME_ROLE = Qt.ItemDataRole.UserRole
"""The colour of a cell's frame, if it has one."""
NORMAL_ROLE = Qt.ItemDataRole.UserRole + 1
"""Whether the cell is at the normal level."""
_MOST_CENTRED_SIGNS = 3
"""More would run into the mark of the normal level."""
_SIGNS: dict[Outcome, str] = {
    "present": "✓",
    "absent": "–",
    "undecided": "?",
    "brief": "·",
    "unconfirmed": "✓?",
    "not counted": "(✓)",
}


class CellPainter(QStyledItemDelegate):
    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        """The chosen cell is outlined and not filled, so that it still shows its outcome."""
        is_chosen = bool(option.state & QStyle.StateFlag.State_Selected)
        plain = QStyleOptionViewItem(option)
        plain.state &= ~(QStyle.StateFlag.State_Selected | QStyle.StateFlag.State_HasFocus)
        super().paint(painter, plain, index)
        cell = option.rect
        painter.save()
        if colour := index.data(FRAME_ROLE):
            painter.setPen(QPen(QColor(colour), 2))
            painter.drawRect(cell.adjusted(1, 1, -1, -1))
        if index.data(NORMAL_ROLE):
            painter.setPen(QColor(theme().faint))
            painter.drawText(cell.adjusted(3, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, "N")
        if is_chosen:
            painter.setPen(QPen(QColor(theme().ink), 3, j=Qt.PenJoinStyle.MiterJoin))
            painter.drawRect(cell.adjusted(1, 1, -1, -1))
        painter.restore()


def fill_cell(item: QTableWidgetItem, mark: LevelMark | None, *, is_normal_level: bool) -> None:
    quiet = mark is not None and mark.outcome in ("undecided", "brief") and not mark.playing
    item.setText(_signs(mark) if mark else "")
    crowded = is_normal_level and len(item.text()) > _MOST_CENTRED_SIGNS
    across = Qt.AlignmentFlag.AlignRight if crowded else Qt.AlignmentFlag.AlignHCenter
    item.setTextAlignment(across | Qt.AlignmentFlag.AlignVCenter)
    item.setForeground(QColor(theme().faint if quiet else theme().ink))
    item.setBackground(_background(mark))
    item.setData(FRAME_ROLE, theme().ears[mark.response.ear] if mark and mark.bounds_threshold else None)
    item.setData(NORMAL_ROLE, is_normal_level)
    item.setToolTip(plain_tip("\n".join(map(_test_text, mark.tests))) if mark else "")


def _signs(mark: LevelMark) -> str:
    if mark.outcome in ("undecided", "brief") and mark.playing:
        return "▶m" if mark.playing.masked else "▶"
    if mark.outcome == "brief":
        return _SIGNS[mark.outcome] if mark.response.averaged_s else ""
    return f"{'▶' if mark.playing else ''}{_SIGNS[mark.outcome]}{'m' if mark.response.masked else ''}"


def _background(mark: LevelMark | None) -> QBrush:
    colours: dict[Outcome, str] = {
        "present": theme().good,
        "unconfirmed": theme().caution,
        "not counted": theme().caution,
        "absent": theme().line,
    }
    if mark and mark.outcome in colours:
        return QBrush(QColor(colours[mark.outcome]))
    return QBrush(QColor(theme().chosen)) if mark and mark.playing else QBrush()


def _test_text(test: StimulusResponse) -> str:
    decision = DECISION.cell(test) if test.decision else "undecided"
    return f"{level_text(test)}: {decision}, {test.averaged_s:.0f} s averaged"


def key_text(marks: Collection[LevelMark], thresholds: Sequence[Threshold]) -> str:
    """The rarer signs are explained once the grid has them."""
    outcomes = {"present", "absent", "undecided", *(mark.outcome for mark in marks)}
    entries = [f"{sign} {outcome}" for outcome, sign in _SIGNS.items() if outcome in outcomes]
    if any(mark.playing for mark in marks):
        entries.append("▶ playing")
    if any(test.masked for mark in marks for test in mark.tests):
        entries.append("m masked")
    if any(threshold.normal_level_db_hl is not None for threshold in thresholds):
        entries.append("N normal level for the age")
    if thresholds:
        entries.append("Framed: the threshold rests on it")
    return "    ".join(entry.replace(" ", "\N{NO-BREAK SPACE}") for entry in entries)


def threshold_text(threshold: Threshold) -> str:
    """All that there is to say of it, in a few lines."""
    cells = threshold_cells(threshold)
    facts = [cells.estimate, cells.finding, cells.status]
    for name, value in (("lowest present", cells.lowest_present), ("highest absent", cells.highest_absent)):
        if value:
            facts.append(f"{name} {value}")
    if cells.masker:
        facts.append(f"masker {cells.masker} dB HL")
    return f"{threshold_names([threshold])}: {', '.join(filter(None, facts))}. {reason_text(threshold)}".strip()


def column_title(response: StimulusResponse, threshold: Threshold | None, *, by_name: bool) -> str:
    doubt = "?" if threshold and threshold.ear_specific is False else ""
    ear = f"{response.ear[0].upper()}{doubt}"
    if by_name or not response.carrier_hz:
        return f"{ear}\n{response.stimulus[:10]}"
    hz = response.carrier_hz
    return f"{ear} {hz / 1000:.2g}k" if hz >= 995 else f"{ear} {round(hz, -1):g}"


def playing_lines(sound: LastSound | None, *, with_masker: bool) -> list[str]:
    """Under a column's title."""
    is_on = sound is not None and sound.playing
    lines = [f"▶ {sound.level_db:g}" if sound and is_on else "off"]
    if with_masker:
        lines.append(f"m {sound.masker_db:.0f}" if sound and is_on and sound.masker_db is not None else " ")
    return lines
