"""What to test next. Every step is offered a bounded number of times, so following them all ends the visit."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from assr_rig.audiometry.abr_steps import abr_steps, air_after_abr, unfinished_in
from assr_rig.audiometry.day_so_far import AIR_PROTOCOL, DaySoFar, steps_for, usual_protocol
from assr_rig.audiometry.masking import NORMAL_BONE_DB_HL
from assr_rig.audiometry.settings import SearchSettings
from assr_rig.audiometry.shown import (
    CORE_FREQUENCIES_HZ,
    HEARING_LEVEL,
    RIGHT_FIRST,
    Place,
    is_normal,
    is_raised,
)
from assr_rig.audiometry.visit_screening import of_ear, visit_outcome
from assr_rig.results.choices import Choices
from assr_rig.results.thresholds import Threshold
from assr_rig.results.visit import NextStep, VisitSession
from assr_rig.schema import EarName
from assr_rig.wording import ears_text

SCREENING_PROTOCOL = "screening-80hz"
_MOST_TRIES = 2
"""A judgement: what two whole tests have left undecided is for another day."""
_LOUDER_BY_DB = 10.0
"""From an infant's limit, this reaches the level above which artefact can pass for hearing."""
_ASSUMED_AIR_DB_HL = NORMAL_BONE_DB_HL + SearchSettings().largest_gap_db
"""Masking takes an ear that it knows nothing of to have a normal cochlea behind the largest gap."""


def next_steps(sessions: Sequence[VisitSession], known_protocols: Collection[str]) -> tuple[NextStep, ...]:
    """Most useful first. `known_protocols` are those that can be run by name."""
    day = DaySoFar(sessions, known_protocols)
    steps = [*_continuations(day), *_after_screening(day)]
    if all(threshold.unit == HEARING_LEVEL for threshold in day.counted.values()):  # as the usual protocols are
        steps += [*_bone(day), *_air(day), *_masking(day)]
    steps += [*_retests(day), *_louder(day), *abr_steps(day, _MOST_TRIES)]
    if not any(step.kind == "air" for step in steps):
        steps += air_after_abr(day)
    return tuple(steps)


def _continuations(day: DaySoFar) -> list[NextStep]:
    """Of sessions that were cut short, and were the last to try something that is still open."""
    open_in = [day.last_to_test(place) for place, threshold in day.counted.items() if not threshold.finished]
    open_in += [_last_to_screen(day, ear) for ear in _screened_only(day, "incomplete")]
    open_in += unfinished_in(day)
    return [
        NextStep(
            kind="continue",
            title="Continue the screening" if session.results.findings.outcome else "Continue the test",
            reason=f"{session.results.protocol} was {session.results.status} before it had finished.",
            continues=session.path,
        )
        for session in reversed(day.sessions)
        if session.results.status != "completed" and any(session is other for other in open_in)
    ]


def _screened_only(day: DaySoFar, outcome: str) -> list[EarName]:
    """The ears with this outcome that have had no test of their air thresholds."""
    tested = {place.ear for place in day.counted if place.conduction == "air"}
    return [ear for ear, own in visit_outcome(day.outcomes).items() if own == outcome and ear not in tested]


def _last_to_screen(day: DaySoFar, ear: EarName) -> VisitSession:
    return [session for session in day.sessions if ear in session.results.findings.outcome][-1]


def _after_screening(day: DaySoFar) -> list[NextStep]:
    referred = _screened_only(day, "refer")
    incomplete = [
        ear for ear in _screened_only(day, "incomplete") if _last_to_screen(day, ear).results.status == "completed"
    ]
    again = [ear for ear in incomplete if len(of_ear(day.outcomes, ear)) < _MOST_TRIES]
    undecided = [ear for ear in incomplete if ear not in again]
    steps = []
    if referred or undecided:
        # Both ears, since a pass is no audiogram and masking needs the other ear's thresholds.
        tested = {place.ear for place in day.counted if place.conduction == "air"}
        ears = tuple(ear for ear in RIGHT_FIRST if ear not in tested)
        reason = f"The screening referred {ears_text(referred)}."
        if not referred:
            reason = f"Repeated screening has not decided {ears_text(undecided)}."
        steps.append(NextStep("air", "Measure air thresholds", reason, AIR_PROTOCOL, Choices(ears=ears)))
    if again:
        protocol = _last_to_screen(day, again[0]).results.protocol
        steps.append(
            NextStep(
                kind="screen",
                title=f"Screen {ears_text(again)} again",
                reason="The screening is incomplete. Check the electrodes and the earphones, and wait for quiet.",
                protocol=protocol if protocol in day.known_protocols else SCREENING_PROTOCOL,
                choices=Choices(ears=tuple(again)),
            )
        )
    return steps


def _not_specific(day: DaySoFar) -> list[Place]:
    """Where it matters whose the response is. An ear that is normal by air has a normal cochlea."""
    places = []
    for place, threshold in day.counted.items():
        air = day.counted.get(place.by("air"))
        if threshold.ear_specific is False and not (air and is_normal(air)):
            places.append(place)
    return places


def _lacks_bone(day: DaySoFar, place: Place) -> bool:
    air = day.counted.get(place.by("air"))
    return air is not None and air.finished and not is_normal(air) and not day.tests_of(place.by("bone"))


def _bone(day: DaySoFar) -> list[NextStep]:
    raised = [
        place.by("bone")
        for place, threshold in day.counted.items()
        if place.conduction == "air" and is_raised(threshold) and not day.tests_of(place.by("bone"))
    ]
    for_masking = [
        place.opposite.by("bone")
        for place in _not_specific(day)
        if place.conduction == "air" and _lacks_bone(day, place.opposite) and place.opposite.by("bone") not in raised
    ]
    title = "Test {} by bone"
    return [
        *steps_for("bone", title, "Air is raised at {}. Bone tells the type of the loss.", raised, usual_protocol),
        *steps_for("bone", title, "Masking this ear at {} needs its air-bone gap.", for_masking, usual_protocol),
    ]


def _air(day: DaySoFar) -> list[NextStep]:
    """What the audiogram lacks. An ear that was screened is left to its outcome, unless masking needs it."""
    if not day.counted:
        return []
    outcome = visit_outcome(day.outcomes)
    for_masking = [place.opposite.by("air") for place in _not_specific(day)]
    begun = {place.ear for place in day.counted if place.conduction == "air"}
    ears = [ear for ear in RIGHT_FIRST if ear in begun or ear not in outcome]
    rest = [Place(ear, "air", frequency_hz) for ear in ears for frequency_hz in CORE_FREQUENCIES_HZ]
    missing = [place for place in [*for_masking, *rest] if not day.tests_of(place)]
    reason = "There is no air threshold at {} yet."
    if any(place in missing for place in for_masking):
        reason += " Masking needs those of the ear that is masked."
    return steps_for("air", "Test {} by air", reason, missing, usual_protocol)


def _masking(day: DaySoFar) -> list[NextStep]:
    places = [place for place in _not_specific(day) if _can_mask_better(day, place)]

    def protocol_for(place: Place) -> str:
        # One that masked nothing may be unable to.
        has_masked = any(threshold.masked for threshold in day.last_to_test(place).results.thresholds)
        return day.protocol_for(place) if has_masked else usual_protocol(place)

    reason = "The other ear may have answered at {}, and enough is now known of it to choose a better masker."
    steps = []
    for conduction in ("air", "bone"):
        own = [place for place in places if place.conduction == conduction]
        steps += steps_for("masking", f"Mask and retest {{}} by {conduction}", reason, own, protocol_for)
    return steps


def _can_mask_better(day: DaySoFar, place: Place) -> bool:
    """Whether something that helps was first learnt of the other ear after this threshold was last tested."""
    if place.conduction == "air" and _lacks_bone(day, place.opposite):
        return False
    last_tested, _ = day.tests_of(place)[-1]
    for conduction in ("air", "bone"):
        helpful = [number for number, other in day.tests_of(place.opposite.by(conduction)) if _helps_masking(other)]
        if helpful and helpful[0] > last_tested:
            return True
    return False


def _helps_masking(other: Threshold) -> bool:
    """Whether it shows a smaller gap or a worse cochlea than masking would otherwise assume."""
    if not other.finished or other.low_db_hl is None:
        return False
    if other.conduction == "bone":
        return is_raised(other) and other.low_db_hl > NORMAL_BONE_DB_HL
    is_better = bool(other.ear_specific) and other.high_db_hl is not None and other.high_db_hl < _ASSUMED_AIR_DB_HL
    return is_better or other.low_db_hl > _ASSUMED_AIR_DB_HL


def _retests(day: DaySoFar) -> list[NextStep]:
    """A search that ran out of time cannot be continued."""
    masked_again = [place for place in _not_specific(day) if _can_mask_better(day, place)]
    places = [
        place
        for place, threshold in day.counted.items()
        if not threshold.finished
        and day.last_to_test(place).results.status == "completed"
        and len(day.tests_of(place)) < _MOST_TRIES
        and place not in masked_again
    ]
    reason = "The test ended before it had finished at {}."
    by_air = [place for place in places if place.conduction == "air"]
    by_bone = [place for place in places if place.conduction == "bone"]
    return [
        *steps_for("air", "Finish {} by air", reason, by_air, day.protocol_for),
        *steps_for("bone", "Finish {} by bone", reason, by_bone, day.protocol_for),
    ]


def _louder(day: DaySoFar) -> list[NextStep]:
    by_limit: dict[float, list[Place]] = {}
    for place, threshold in day.counted.items():
        ages = [day.sessions[number].results.age for number, _ in day.tests_of(place)]
        limits_db = [age.limit_db_hl for age in ages if age and age.limit_db_hl is not None]
        silent_db = threshold.no_response_at_db_hl
        if place.conduction != "air" or silent_db is None or not limits_db:
            continue
        if silent_db >= max(limits_db) and not any(age and age.consented for age in ages):
            by_limit.setdefault(silent_db, []).append(place)
    steps = []
    for limit_db, places in by_limit.items():
        highest_db = limit_db + _LOUDER_BY_DB
        title = f"Test {{}} up to {highest_db:g} dB HL"
        reason = f"There was no response at {{}} to {limit_db:g} dB HL. Above the age's limit, it needs your consent."
        for step in steps_for("louder", title, reason, places, day.protocol_for):
            steps.append(replace(step, choices=step.choices.model_copy(update={"highest_db": highest_db})))
    return steps
