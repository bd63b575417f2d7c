"""When an ABR is the next test, and what follows one."""

from collections.abc import Sequence

from assr_rig.audiometry.abr_check import is_click_by_air
from assr_rig.audiometry.day_so_far import AIR_PROTOCOL, DaySoFar
from assr_rig.audiometry.shown import RIGHT_FIRST
from assr_rig.audiometry.visit_abr import Recording, by_sound, counted
from assr_rig.results.choices import Choices
from assr_rig.results.visit import NextStep, VisitSession
from assr_rig.schema import EarName
from assr_rig.wording import ears_text

ABR_PROTOCOL = "click-abr"


def unfinished_in(day: DaySoFar) -> list[VisitSession]:
    """For each series that is still open, the last session to try it."""
    paths = [own[-1].session for own in by_sound(day.sessions).values() if not counted(own).series.finished]
    return [session for session in day.sessions if session.path in paths]


def abr_steps(day: DaySoFar, most_tries: int) -> list[NextStep]:
    if ABR_PROTOCOL not in day.known_protocols:
        return []
    with_audiogram = {place.ear for place, own in day.counted.items() if place.conduction == "air" and own.finished}
    due = [ear for ear in RIGHT_FIRST if ear in with_audiogram and not _clicks(day, ear)]
    again = [ear for ear in RIGHT_FIRST if _ran_out(day, _clicks(day, ear), most_tries)]
    steps = []
    if due:
        reason = "It checks the audiogram, and an ASSR cannot show auditory neuropathy."
        steps.append(abr_step(f"Click ABR of {ears_text(due)}", reason, due))
    if again:
        reason = "The ABR ended before it had a threshold. Check the electrodes, and wait for quiet."
        if any(_clicks(day, ear)[-1].series.artefact_possible for ear in again):
            reason = "A response may be artefact. Alternate the polarity, and move the earphones away from the leads."
        steps.append(abr_step(f"Repeat the ABR of {ears_text(again)}", reason, again))
    return steps


def abr_step(title: str, reason: str, ears: Sequence[EarName]) -> NextStep:
    return NextStep("brainstem", title, reason, ABR_PROTOCOL, Choices(ears=tuple(ears)))


def air_after_abr(day: DaySoFar) -> list[NextStep]:
    """Both ears, since masking needs the other ear's thresholds. A begun audiogram has steps of its own."""
    if day.counted or not by_sound(day.sessions):
        return []
    reason = "An ABR is no audiogram, and a click says nothing about single frequencies."
    return [NextStep("air", "Measure air thresholds", reason, AIR_PROTOCOL, Choices(ears=RIGHT_FIRST))]


def _clicks(day: DaySoFar, ear: EarName) -> list[Recording]:
    return [
        Recording(session.path, series)
        for session in day.sessions
        for series in session.results.abr_series
        if series.ear == ear and is_click_by_air(series)
    ]


def _ran_out(day: DaySoFar, clicks: Sequence[Recording], most_tries: int) -> bool:
    """One that was cut short is continued instead."""
    if not 0 < len(clicks) < most_tries or any(click.series.finished for click in clicks):
        return False
    return any(own.path == clicks[-1].session and own.results.status == "completed" for own in day.sessions)
