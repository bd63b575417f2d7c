"""What in an ABR bears on auditory neuropathy: a response that fails, and a cochlea that answers all the same."""

from collections.abc import Iterable

from assr_rig.results.abr import AbrLevel, AbrSeries
from assr_rig.results.visit import AbrFailure, Microphonic

NORMAL_HEARING_LEVEL = "dB nHL"
LOUD_DB_NHL = 70.0
"""A judgement: a working nerve answers a click this loud through any loss short of a severe one."""
_MOST_CONTROL_NOISE = 1.5
"""A judgement: a control with more than this many times the noise could hide what it is to rule out."""


def failure(series: AbrSeries) -> AbrFailure | None:
    """Whether it is absent or grossly abnormal."""
    absent_db = series.highest_absent_db
    if absent_db is not None and (series.lowest_present_db is None or _is_loud(absent_db, series)):
        return AbrFailure("absent", absent_db, _is_loud(absent_db, series))
    present = [level for level in series.levels if level.decision == "present" and not level.clamped]
    if not present or any(level.wave("V") for level in present):
        return None
    loudest_db = max(level.level_db for level in present)
    return AbrFailure("no wave V", loudest_db, is_loud=True) if _is_loud(loudest_db, series) else None


def _is_loud(level_db: float, series: AbrSeries) -> bool:
    return series.unit == NORMAL_HEARING_LEVEL and level_db >= LOUD_DB_NHL


def microphonic(of_ear: Iterable[AbrSeries]) -> Microphonic | None:
    """The earphone's own field inverts with the stimulus too. Only a clamped control tells the two apart."""
    found = {_judged(level, series) for series in of_ear for level in series.levels if _shows_microphonic(level)}
    ranked: tuple[Microphonic, ...] = ("established", "artefact", "unconfirmed")
    return next((own for own in ranked if own in found), None)


def _shows_microphonic(level: AbrLevel) -> bool:
    return level.microphonic_nv is not None and not level.clamped


def _judged(level: AbrLevel, series: AbrSeries) -> Microphonic:
    """An artefact near the noise may pass the test once and miss it once, so the two averages must also differ."""
    assert level.microphonic_nv is not None
    controls = [control for control in series.levels if control.clamped]
    own = next((control for control in controls if control.level_db == level.level_db), None)
    if own and own.unlike_open and own.microphonic_nv is None:
        return "established" if _is_about_as_quiet(own, level) else "unconfirmed"
    if own and own.unlike_open and own.microphonic_nv is not None and own.microphonic_nv < level.microphonic_nv:
        return "unconfirmed"  # part is gone, but clamping may have moved the earphone
    return "artefact" if any(control.microphonic_nv is not None for control in controls) else "unconfirmed"


def _is_about_as_quiet(control: AbrLevel, level: AbrLevel) -> bool:
    if control.noise_nv is None or level.noise_nv is None:
        return False
    return control.noise_nv <= _MOST_CONTROL_NOISE * level.noise_nv
