"""A visit in words. There is no Qt here."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from assr_rig.audiometry.abr_summary import comparison_rule
from assr_rig.gui.patients.text import counted
from assr_rig.results.visit import Change, Visit
from assr_rig.wording import capitalised, dose_text, gap_text, outcome_text, threshold_caveats, threshold_text

if TYPE_CHECKING:
    from assr_rig.gui.history.reading import Comparison, ReadVisit


class Paragraph(NamedTuple):
    text: str
    kind: str = ""
    """Of its label."""


def visit_title(visit: Visit) -> str:
    age = visit.patient.age_text(visit.day)
    return f"{visit.day} · {age}" if age else str(visit.day)


def visit_detail(read: "ReadVisit") -> str:
    visit = read.visit
    conductions = {threshold.conduction for threshold in visit.thresholds}
    done = ["screening"] if visit.outcome else []
    done += [conduction for conduction in ("air", "bone") if conduction in conductions]
    done += ["ABR"] if visit.abrs else []
    facts = [capitalised(", ".join(done)), counted(len(read.sessions), "session")]
    if visit.simulated:
        facts.append("simulated")
    return " · ".join(filter(None, facts))


def findings(read: "ReadVisit") -> list[Paragraph]:
    visit = read.visit
    paragraphs = [Paragraph(caution, "notice") for caution in (*visit.cautions, *_caveats(visit))]
    if read.interpretation:
        paragraphs += [Paragraph("The clinician's interpretation", "heading"), Paragraph(read.interpretation)]
    if visit.outcome:
        paragraphs += [Paragraph("Screening", "heading"), Paragraph(outcome_text(visit.outcome))]
    if visit.thresholds or visit.abrs:
        for summary in visit.ears:
            paragraphs += [Paragraph(f"{summary.ear.capitalize()} ear", "heading"), Paragraph(summary.text)]
            gaps = [f"{gap.frequency_hz:g} Hz: {gap_text(gap)}" for gap in visit.gaps if gap.ear == summary.ear]
            if gaps:
                paragraphs.append(Paragraph("\n".join(f"Air-bone gap at {gap}" for gap in gaps)))
        if visit.thresholds:
            paragraphs.append(Paragraph(f"Degrees are suggestions, on the {visit.scale} scale.", "faint"))
        if rule := comparison_rule(visit.abrs, visit.thresholds):
            paragraphs.append(Paragraph(rule, "faint"))
    elif not visit.outcome:
        paragraphs.append(
            Paragraph("This visit has no thresholds and no screening. Open a session to see its results.")
        )
    return [*paragraphs, Paragraph(f"Daily noise dose: {dose_text(visit.dose_percent)}", "faint")]


def _caveats(visit: Visit) -> list[str]:
    caveats = []
    for conduction in ("air", "bone"):
        own = [threshold for threshold in visit.thresholds if threshold.conduction == conduction]
        if found := threshold_caveats(own):
            caveats.append(f"By {conduction}. {' '.join(found)}")
    return caveats


def compared(comparison: "Comparison") -> list[Paragraph]:
    paragraphs = []
    for heading, changes in _by_ear_and_conduction(comparison.changes).items():
        paragraphs.append(Paragraph(heading, "heading"))
        paragraphs += [Paragraph(_change_text(change)) for change in changes]
        if notes := dict.fromkeys(note for change in changes for note in change.notes):
            paragraphs.append(Paragraph(f"Take care: {'; '.join(notes)}.", "notice"))
    rule = (
        "Only thresholds that both visits finished, in the same ear, at the same frequency and by the same conduction, "
        "are compared. Better and worse need intervals that do not overlap."
    )
    return [*paragraphs, Paragraph(rule, "faint")]


def _by_ear_and_conduction(changes: Sequence[Change]) -> dict[str, list[Change]]:
    groups: dict[str, list[Change]] = {}
    for change in changes:
        groups.setdefault(f"{change.later.ear.capitalize()} ear, by {change.later.conduction}", []).append(change)
    return groups


def _change_text(change: Change) -> str:
    later = change.later
    sound = f"{later.frequency_hz:g} Hz" if later.frequency_hz else later.stimulus
    if change.earlier.finding == later.finding == "normal":
        return f"{sound}: normal at both visits."
    direction = "no change shown" if change.direction == "no change" else change.direction
    return f"{sound}: {direction}. From {threshold_text(change.earlier)} to {threshold_text(later)}."
