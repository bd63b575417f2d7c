"""The tables on a visit's first page."""

from collections.abc import Sequence

from reportlab.lib import colors

from assr_rig.cells.responses import AMPLITUDE, DECISION, NOISE, level_text
from assr_rig.cells.thresholds import threshold_cells
from assr_rig.report import blocks
from assr_rig.report.blocks import Block, paragraph
from assr_rig.report.figures import by_sound, shared_decision
from assr_rig.report.recorded import Recorded
from assr_rig.results.thresholds import Threshold
from assr_rig.results.visit import Gap, Visit
from assr_rig.schema import EarName
from assr_rig.wording import GAP_KEY, gap_size_text

_NOTHING = "–"
_WIDTHS_MM = (10, 9, 12, 20.5, 17, 14.5, 13.5, 13.5, 13, 16, 39)


def threshold_table(visit: Visit, corrections: Sequence[str]) -> list[Block]:
    """By ear, with air above bone. The gap stands in the row of air."""
    thresholds = sorted(visit.thresholds, key=lambda each: (each.ear != "right", each.ear, each.conduction))
    unit = thresholds[0].unit
    titles = ("Ear", "By", "Hz", f"Estimate\n{unit}", "90 % interval", "Finding", "Lowest present", "Highest absent")
    rows = [[paragraph(title, "small head") for title in (*titles, "Masker dB HL", "Air-bone gap", "Remark")]]
    rules: list[blocks.Rule] = [(f"{side}PADDING", (0, 0), (-1, -1), 0.55) for side in ("TOP", "BOTTOM")]
    previous = None
    for threshold in thresholds:
        number = len(rows)
        new_ear = previous is None or previous.ear != threshold.ear
        new_route = new_ear or (previous is not None and previous.conduction != threshold.conduction)
        if new_ear:
            rules.append(("LINEABOVE", (0, number), (-1, number), 0.6, colors.black))
        if threshold.conduction == "bone":
            rules.append(("BACKGROUND", (0, number), (-1, number), blocks.SHADE))
        ear = paragraph(threshold.ear.capitalize() if new_ear else "", "small head")
        rows.append([ear, paragraph(threshold.conduction if new_route else "", "small"), *_row(threshold, visit.gaps)])
        previous = threshold
    rules.append(("LINEBELOW", (0, -1), (-1, -1), 0.6, colors.black))
    note = f"Lowest present and highest absent are the levels played, in {unit}."
    if corrections:
        note += f" Estimates are corrected by {' and '.join(corrections)}."
    if any(threshold.finding == "normal" and threshold.highest_absent_db_hl is None for threshold in thresholds):
        note += " A normal threshold with no absent may be better than its estimate."
    if visit.gaps:
        note += f" {GAP_KEY}"
    return [blocks.grid(rows, _WIDTHS_MM, rules, n_title_rows=1, after_pt=2), paragraph(note, "small")]


def _row(threshold: Threshold, gaps: Sequence[Gap]) -> list[Block]:
    texts = threshold_cells(threshold)
    place = (threshold.ear, threshold.frequency_hz, threshold.conduction)
    gap = next((gap for gap in gaps if (gap.ear, gap.frequency_hz, "air") == place), None)
    silent_at = "" if threshold.no_response_at_db_hl is None else f"{threshold.no_response_at_db_hl:g}"
    masker = texts.masker or ("masked" if threshold.masked else "")
    plain_and_bold = [
        (texts.frequency, False),
        (texts.estimate.removesuffix(f" {threshold.unit}"), True),
        (texts.interval, False),
        (texts.finding, threshold.finding == "raised"),
        (texts.lowest_present, False),
        (texts.highest_absent or silent_at, False),
        (masker, False),
        (gap_size_text(gap) if gap else "", gap is not None and gap.significant),
    ]
    row = [paragraph(text or _NOTHING, "small head" if bold and text else "small") for text, bold in plain_and_bold]
    return [*row, paragraph(_remark(threshold), "small")]


def _remark(threshold: Threshold) -> str:
    remarks = []
    if not threshold.finished:
        remarks.append("not tested" if threshold.status == "untested" else "unfinished")
    if threshold.ear_specific is False:
        remarks.append("not ear-specific")
    return ", ".join(remarks) or ("no response" if threshold.status == "no response" else "")


def screening_table(screenings: dict[EarName, Recorded]) -> Block:
    """What each ear's outcome rests on."""
    rows = []
    for ear, session in screenings.items():
        own = [response for response in session.results.current_responses if response.ear == ear]
        for channels in by_sound(own):
            first = channels[0]
            amplitudes = " / ".join(AMPLITUDE.cell(each).rstrip("*") or _NOTHING for each in channels)
            noises = " / ".join(NOISE.cell(each) or _NOTHING for each in channels)
            sound = (ear, first.stimulus, level_text(first))
            channel_names = " / ".join(each.channel for each in channels)
            decisions = " / ".join(DECISION.cell(each) for each in channels)
            if session.combines_channels:
                deciding = [each for each in channels if each.decision == shared_decision(channels)] or channels
                decisions = DECISION.cell(deciding[0])
            rows.append((*sound, decisions, channel_names, amplitudes, noises))
    return blocks.table(("Ear", "Sound", "Level", "Response", "Channels", "Amplitude nV", "Noise nV"), rows)
