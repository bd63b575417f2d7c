"""Which of a day's ABRs count, and what each shows beside the ear's ASSR."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from assr_rig.audiometry.abr_check import agreement, is_click_by_air, is_far_worse
from assr_rig.audiometry.neuropathy import failure, microphonic
from assr_rig.audiometry.shown import RIGHT_FIRST
from assr_rig.results.abr import AbrSeries
from assr_rig.results.marks import without_traces
from assr_rig.results.session import SessionResults
from assr_rig.results.thresholds import Threshold
from assr_rig.results.visit import NeuropathySign, VisitAbr, VisitSession
from assr_rig.schema import EarName

_RETEST_DB = 10.0
"""A judgement: two ABR thresholds of one ear differ by a step of this size through chance alone."""


class Recording(NamedTuple):
    session: Path
    series: AbrSeries


class Sound(NamedTuple):
    """What two series must share for one to repeat the other."""

    ear: str | None
    carrier: str | None
    frequency_hz: float | None
    conduction: str | None
    unit: str
    name: str = ""
    """Only where one session has several series that are otherwise alike, as at several rates."""

    @classmethod
    def of(cls, series: AbrSeries, among: Sequence[AbrSeries]) -> "Sound":
        sounds = [cls(own.ear, own.carrier, own.frequency_hz, own.conduction, own.unit) for own in (series, *among)]
        return sounds[0]._replace(name=series.name) if sounds[1:].count(sounds[0]) > 1 else sounds[0]


def by_sound(sessions: Iterable[VisitSession]) -> dict[Sound, list[Recording]]:
    """Oldest first."""
    found: dict[Sound, list[Recording]] = {}
    for session in sessions:
        for series in session.results.abr_series:
            found.setdefault(Sound.of(series, session.results.abr_series), []).append(Recording(session.path, series))
    return found


def counted(recordings: Sequence[Recording]) -> Recording:
    """Of one sound: a finished one before an unfinished one, then an ear-specific one, then the later."""
    chosen = recordings[0]
    for later in recordings[1:]:
        if _replaces(later.series, chosen.series):
            chosen = later
    return chosen


def visit_abrs(
    sessions: Sequence[VisitSession], thresholds: Sequence[Threshold], outcome: Mapping[EarName, str]
) -> tuple[VisitAbr, ...]:
    """Right first. `thresholds` are those of the ASSR that count."""
    recordings = by_sound(sessions)
    found = []
    for sound, own in recordings.items():
        of_ear = [each.series for other in recordings if other.ear == sound.ear for each in recordings[other]]
        passed = any(ear == sound.ear and result == "pass" for ear, result in outcome.items())
        found.append(_visit_abr(own, of_ear, thresholds, passed=passed))
    return tuple(sorted(found, key=lambda abr: abr.series.ear != "right"))


def session_abrs(results: SessionResults) -> list[VisitAbr]:
    """What one session shows without the rest of its visit."""
    found = []
    for series in results.abr_series:
        of_ear = [other for other in results.abr_series if other.ear == series.ear]
        found.append(_visit_abr([Recording(Path(results.session), series)], of_ear, (), passed=False))
    return found


def _visit_abr(
    recordings: Sequence[Recording], of_ear: Sequence[AbrSeries], thresholds: Sequence[Threshold], *, passed: bool
) -> VisitAbr:
    session, series = counted(recordings)
    seen = microphonic(of_ear)
    failed = failure(series) if is_click_by_air(series) and series.ear in RIGHT_FIRST else None
    signs: list[NeuropathySign] = []
    if failed and seen in ("established", "unconfirmed"):
        signs.append("microphonic")
    if is_far_worse(series, failed, thresholds):
        signs.append("thresholds")
    if failed and failed.is_loud and passed:
        signs.append("screening")
    return VisitAbr(
        session=session,
        series=without_traces(series),
        failure=failed,
        microphonic=seen,
        agreement=agreement(series, thresholds),
        neuropathy_signs=tuple(signs),
        disputed_by=tuple(without_traces(other) for _, other in recordings if _disagree(series, other)),
    )


def _replaces(later: AbrSeries, earlier: AbrSeries) -> bool:
    if _standing(later) != _standing(earlier):
        return _standing(later) > _standing(earlier)
    # Silence at a level where the earlier test had none either adds nothing to what that found higher up.
    earlier_db = earlier.highest_absent_db if earlier.lowest_present_db is None else earlier.lowest_present_db
    if later.lowest_present_db is None and later.highest_absent_db is not None and earlier_db is not None:
        return later.highest_absent_db >= earlier_db
    return True


def _standing(series: AbrSeries) -> tuple[bool, ...]:
    says_something = series.lowest_present_db is not None or series.highest_absent_db is not None
    return series.finished, says_something, not series.artefact_possible, series.ear_specific is not False


def _disagree(chosen: AbrSeries, other: AbrSeries) -> bool:
    # Masking is meant to make a shadow of the other ear go away.
    was_a_shadow = other.ear_specific is False and chosen.ear_specific is not False
    return _is_worse(other, chosen) or (_is_worse(chosen, other) and not was_a_shadow)


def _is_worse(series: AbrSeries, than: AbrSeries) -> bool:
    if series.highest_absent_db is None or than.lowest_present_db is None:
        return False
    return series.highest_absent_db - than.lowest_present_db >= _RETEST_DB
