"""Whether a session's results were judged for the age that the patient is now known to have had."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from assr_rig.audiometry.abr_steps import abr_step
from assr_rig.audiometry.day_so_far import steps_for, usual_protocol
from assr_rig.audiometry.degree import NORMAL
from assr_rig.audiometry.next_steps import SCREENING_PROTOCOL
from assr_rig.audiometry.shown import RIGHT_FIRST, Place
from assr_rig.audiometry.visit_abr import Sound, by_sound
from assr_rig.results.abr import AbrSeries
from assr_rig.results.choices import Choices
from assr_rig.results.patient import DAYS_PER_MONTH, Patient
from assr_rig.results.session import Outline, SessionResults
from assr_rig.results.visit import EarSummary, NextStep, VisitSession
from assr_rig.wording import ears_text

INFANT_UNDER_MONTHS = 24
"""Only an infant has norms of its own, so only this boundary changes what a result means."""


def is_infant(age_days: int | None) -> bool:
    return age_days is not None and age_days / DAYS_PER_MONTH < INFANT_UNDER_MONTHS


def was_for_infant(results: SessionResults | Outline) -> bool:
    return results.age is not None and results.age.group == "infant"


def judged_for_another_age(patient: Patient, day: date, sessions: Sequence[VisitSession]) -> list[VisitSession]:
    """The hearing tests and screenings whose age group a corrected date of birth no longer fits."""
    infant = is_infant(patient.corrected_age_days(day))
    return [
        session for session in sessions if session.results.is_hearing_test and was_for_infant(session.results) != infant
    ]


def not_yet_repeated(misjudged: VisitSession, sound: Sequence[VisitSession]) -> VisitSession:
    """Less what the `sound` sessions have tested by the right norms. A pass by the wrong ones says nothing."""
    results = misjudged.results
    places = {Place.of(one) for session in sound for one in session.results.thresholds if one.status != "untested"}
    ears = {place.ear for place in places if place.conduction == "air"}
    ears |= {ear for session in sound for ear in session.results.findings.outcome}
    outcome = {
        ear: "incomplete" if own == "pass" else own for ear, own in results.findings.outcome.items() if ear not in ears
    }
    thresholds = tuple(threshold for threshold in results.thresholds if Place.of(threshold) not in places)
    repeated = by_sound(sound)
    abr_series = tuple(
        _unjudged(series) for series in results.abr_series if Sound.of(series, results.abr_series) not in repeated
    )
    left = {"outcome": outcome, "thresholds": thresholds, "abr_series": abr_series}
    findings = results.findings.model_copy(update=left)
    return replace(misjudged, results=results.model_copy(update={"findings": findings}))


def _unjudged(series: AbrSeries) -> AbrSeries:
    """Its threshold holds at any age, but no latency is normal or late by another age's norms."""
    levels = []
    for level in series.levels:
        latencies = tuple(latency.model_copy(update={"finding": None}) for latency in level.latencies)
        levels.append(level.model_copy(update={"latencies": latencies, "norms": ()}))
    return series.model_copy(update={"levels": tuple(levels)})


def age_caution(left: VisitSession) -> str:
    """Takes what is not yet repeated of the session."""
    opening = f"The session {left.path.name} ({left.results.protocol})"
    if was_for_infant(left.results):
        opening += " was judged by an infant's norms, but the patient's record no longer makes them an infant."
    else:
        opening += " was not judged by an infant's norms, but the patient's record now makes them an infant."
        opening += " Its dose is understated."
    if not left.results.is_hearing_test:
        return f"{opening} It has been repeated, and is not counted."
    if left.results.abr_series:
        return f"{opening} Its latencies were compared with the wrong norms, and are not judged. Test again."
    no_pass = " No pass of it counts." if left.results.findings.outcome else ""
    return f"{opening} A loss may have passed for normal, or normal hearing for a loss.{no_pass} Test again."


def repeats_for_age(left: Sequence[VisitSession]) -> list[NextStep]:
    """By the usual protocols, since the one that was used may not suit this age."""
    places = [Place.of(threshold) for session in left for threshold in session.results.thresholds]
    by_air = [place for place in places if place.conduction == "air"]
    by_bone = [place for place in places if place.conduction == "bone"]
    reason = "It was judged by the norms of another age at {}."
    steps = [
        *steps_for("air", "Test {} again by air", reason, by_air, usual_protocol),
        *steps_for("bone", "Test {} again by bone", reason, by_bone, usual_protocol),
    ]
    screened = {ear for session in left for ear in session.results.findings.outcome}
    ears = tuple(ear for ear in RIGHT_FIRST if ear in screened and ear not in {place.ear for place in by_air})
    if ears:
        reason = "The screening was that of another age."
        steps.append(
            NextStep("screen", f"Screen {ears_text(ears)} again", reason, SCREENING_PROTOCOL, Choices(ears=ears))
        )
    recorded = {series.ear for session in left for series in session.results.abr_series}
    if abr_ears := [ear for ear in RIGHT_FIRST if ear in recorded]:
        reason = "Its latencies were judged by the norms of another age."
        steps.append(abr_step(f"Repeat the ABR of {ears_text(abr_ears)}", reason, abr_ears))
    return steps


def doubted_for_age(summary: EarSummary) -> EarSummary:
    """Neither a degree nor a type stands on the norms of another age."""
    text = "" if summary.degree == NORMAL else f" By those norms: {summary.text}"
    return replace(
        summary,
        average_db_hl=None,
        degree=None,
        kind=None,
        text=f"No degree is suggested, since this ear was judged by the norms of another age.{text}",
    )
