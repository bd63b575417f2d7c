"""From a day's results to all that is said of the visit."""

from collections.abc import Collection, Sequence
from datetime import date

from assr_rig.audiometry.abr_summary import abr_cautions, neuropathy_cautions, with_abrs
from assr_rig.audiometry.degree import ear_summaries
from assr_rig.audiometry.gaps import gap_cautions, gaps
from assr_rig.audiometry.next_steps import next_steps
from assr_rig.audiometry.scales import Scale
from assr_rig.audiometry.visit import counting, disagreements, threshold_cautions
from assr_rig.audiometry.visit_abr import visit_abrs
from assr_rig.audiometry.visit_age import (
    age_caution,
    doubted_for_age,
    judged_for_another_age,
    not_yet_repeated,
    repeats_for_age,
)
from assr_rig.audiometry.visit_screening import screening_cautions, visit_outcome
from assr_rig.results.patient import Patient
from assr_rig.results.rig_state import DosePercent
from assr_rig.results.thresholds import Threshold
from assr_rig.results.visit import Visit, VisitSession

_WHOLE_DOSE_PERCENT = 100.0


def whole_visit(
    patient: Patient,
    day: date,
    sessions: Sequence[VisitSession],
    scale: Scale,
    *,
    simulated: bool,
    known_protocols: Collection[str] = (),
) -> Visit:
    """`sessions` are oldest first, without those that another continues."""
    misjudged = judged_for_another_age(patient, day, sessions)
    sound = [session for session in sessions if session not in misjudged]
    doubted = [not_yet_repeated(session, sound) for session in misjudged]
    by_session = [session.results.thresholds for session in (*doubted, *sound)]
    outcomes = [session.results.findings.outcome for session in (*doubted, *sound)]
    thresholds = counting(by_session)
    outcome = visit_outcome(outcomes)
    disputed = [disagreement.counted for disagreement in disagreements(by_session)]
    sound_thresholds = counting([session.results.thresholds for session in sound])
    doubted_ears = _ears_resting_on(doubted, thresholds)
    ears = [
        doubted_for_age(summary) if summary.ear in doubted_ears else summary
        for summary in ear_summaries(thresholds, scale, outcome, disputed)
    ]
    abrs = visit_abrs((*doubted, *sound), sound_thresholds, outcome)
    cautions = [
        *neuropathy_cautions(abrs),
        *map(age_caution, doubted),
        *threshold_cautions(by_session),
        *abr_cautions(abrs),
        *gap_cautions(sound_thresholds),
        *screening_cautions(outcomes, thresholds),
    ]
    dose = _dose(sessions)
    if has_whole_dose(dose):
        cautions.append("An ear has had a whole daily noise dose. Go on another day.")
    return Visit(
        patient=patient,
        day=day,
        simulated=simulated,
        sessions=tuple(sessions),
        thresholds=thresholds,
        gaps=gaps([threshold for threshold in sound_thresholds if threshold in thresholds]),
        ears=with_abrs(ears, abrs, thresholds),
        scale=scale.name,
        outcome=outcome,
        cautions=tuple(cautions),
        next_steps=() if has_whole_dose(dose) else (*repeats_for_age(doubted), *next_steps(sound, known_protocols)),
        dose_percent=dose,
        abrs=abrs,
    )


def _ears_resting_on(sessions: Sequence[VisitSession], counted: Sequence[Threshold]) -> set[str]:
    return {threshold.ear for session in sessions for threshold in session.results.thresholds if threshold in counted}


def has_whole_dose(dose: DosePercent) -> bool:
    return max(dose.left, dose.right) >= _WHOLE_DOSE_PERCENT


def _dose(sessions: Sequence[VisitSession]) -> DosePercent:
    """Each session counts on from those before it."""
    doses = [DosePercent(), *(session.results.dose_percent for session in sessions)]
    return DosePercent(left=max(dose.left for dose in doses), right=max(dose.right for dose in doses))
