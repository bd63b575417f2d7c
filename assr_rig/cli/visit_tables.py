"""A visit in the terminal."""

from collections.abc import Iterator

from assr_rig.audiometry.abr_summary import comparison_rule
from assr_rig.cells.abr import visit_abr_key, visit_abr_table
from assr_rig.cells.thresholds import OUTCOME_FIELDS, gap_table, threshold_table
from assr_rig.cli.tables import console, table
from assr_rig.results.visit import VisitResults
from assr_rig.wording import ABR_AND_NEUROPATHY, ASSR_AND_NEUROPATHY, dose_text, outcome_text, threshold_caveats


def show_visit(visit: VisitResults) -> None:
    out = console()
    out.print(f"Visit of {visit.subject} on {visit.day}", soft_wrap=True)
    rows = [
        (f"{session.started_at.astimezone():%H:%M}", session.protocol, session.status) for session in visit.sessions
    ]
    out.print(table(("Time", "Test", "Status"), rows))
    if visit.thresholds:
        out.print(table(*threshold_table(visit.thresholds, OUTCOME_FIELDS)))
    if visit.gaps:
        out.print(table(*gap_table(visit.gaps)))
    if visit.abrs:
        out.print(table(*visit_abr_table(visit.abrs)))
        out.print(visit_abr_key(visit.abrs), soft_wrap=True)
    for line in _lines(visit):
        out.print(line, soft_wrap=True)


def _lines(visit: VisitResults) -> Iterator[str]:
    if visit.outcome:
        yield f"Screening. {outcome_text(visit.outcome)}"
    for summary in visit.ears:
        yield f"{summary.ear.capitalize()} ear: {summary.text}"
    if visit.thresholds:
        yield f"Degrees are suggestions on the {visit.scale} scale."
    if rule := comparison_rule(visit.abrs, visit.thresholds):
        yield rule
    if visit.abrs or visit.thresholds:
        yield ABR_AND_NEUROPATHY if visit.abrs else ASSR_AND_NEUROPATHY
    for conduction in ("air", "bone"):
        own = [threshold for threshold in visit.thresholds if threshold.conduction == conduction]
        if caveats := threshold_caveats(own):
            yield f"By {conduction}. {' '.join(caveats)}"
    for caution in visit.cautions:
        yield f"Caution: {caution}"
    for step in visit.next_steps:
        yield f"Next: {step.title} ({step.continues or step.protocol}). {step.reason}"
    yield f"Noise dose: {dose_text(visit.dose_percent)}."
    if visit.simulated:
        yield "Virtual rig: every figure above is simulated."
