"""Thresholds, air-bone gaps, and their changes between visits."""

from collections.abc import Sequence
from typing import NamedTuple

from assr_rig.cells.text_table import Cells, TextTable, cell_text
from assr_rig.results.thresholds import Threshold
from assr_rig.results.visit import Change, Gap
from assr_rig.wording import (
    gap_text,
    threshold_text,
)


class ThresholdCells(NamedTuple):
    ear: str
    frequency: str
    estimate: str
    interval: str
    assr_threshold: str
    lowest_present: str
    highest_absent: str
    masker: str
    finding: str
    status: str


THRESHOLD_TITLES = ThresholdCells(
    ear="Ear",
    frequency="Hz",
    estimate="Estimated",
    interval="90 % interval",
    assr_threshold="ASSR threshold",
    lowest_present="Lowest present",
    highest_absent="Highest absent",
    masker="Masker dB HL",
    finding="Finding",
    status="Status",
)


def threshold_cells(threshold: Threshold) -> ThresholdCells:
    """No response is never shown as a number."""
    estimate = ""
    interval = ""
    if threshold.has_number:
        estimate = f"{threshold.estimated_db_hl} {threshold.unit}"
        interval = f"{threshold.low_db_hl} to {threshold.high_db_hl}"
    elif threshold.no_response_at_db_hl is not None:
        estimate = f"none at {threshold.no_response_at_db_hl} {threshold.unit}"
    elif threshold.status == "provisional":
        estimate = "none so far"
    if threshold.low_db_hl is not None and threshold.estimated_db_hl is None:
        interval = f"above {threshold.low_db_hl}"
    return ThresholdCells(
        ear=f"{threshold.ear}?" if threshold.ear_specific is False else threshold.ear,
        frequency=cell_text(threshold.frequency_hz) or threshold.stimulus,
        estimate=estimate,
        interval=interval,
        assr_threshold=cell_text(threshold.assr_db_hl) if threshold.has_number else "",
        lowest_present=cell_text(threshold.lowest_present_db_hl),
        highest_absent=cell_text(threshold.highest_absent_db_hl),
        masker=cell_text(threshold.masker_db_hl, ".0f"),
        finding=cell_text(threshold.finding),
        status=", ".join([threshold.status, *qualifiers(threshold)]),
    )


def qualifiers(threshold: Threshold) -> list[str]:
    words = ["bone"] if threshold.conduction == "bone" else []
    if threshold.ear_specific is False:
        words.append("not ear-specific")
    elif threshold.masked:
        words.append("masked")
    return words


OUTCOME_FIELDS = ("ear", "frequency", "estimate", "interval", "finding", "status")
EVIDENCE_FIELDS = ("ear", "frequency", "assr_threshold", "lowest_present", "highest_absent", "masker")
"""The two halves of the table, for where the whole is too wide."""


def threshold_table(thresholds: Sequence[Threshold], fields: Sequence[str] = ThresholdCells._fields) -> TextTable:
    """Columns that are empty are left out, but for those of the estimate."""
    rows = [threshold_cells(threshold) for threshold in thresholds]
    shown = [name for name in fields if name in ("estimate", "interval") or any(getattr(row, name) for row in rows)]
    titles, *texts = (tuple(getattr(row, name) for name in shown) for row in [THRESHOLD_TITLES, *rows])
    return TextTable(titles, texts)


def gap_table(gaps: Sequence[Gap]) -> TextTable:
    rows: list[Cells] = [(gap.ear, f"{gap.frequency_hz:g}", gap_text(gap)) for gap in gaps]
    return TextTable(("Ear", "Hz", "Air-bone gap"), rows)


def change_table(changes: Sequence[Change]) -> TextTable:
    rows: list[Cells] = []
    for change in changes:
        later = change.later
        size = "" if change.change_db is None else f" ({change.change_db:+.0f} dB)"
        place = (later.ear, threshold_cells(later).frequency, later.conduction)
        levels = (threshold_text(change.earlier), threshold_text(later))
        rows.append((*place, *levels, f"{change.direction}{size}", "; ".join(change.notes)))
    return TextTable(("Ear", "Hz", "By", "Earlier", "Later", "Change", "Also differs"), rows)
