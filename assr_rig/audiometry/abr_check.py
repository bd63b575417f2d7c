"""An ear's ASSR thresholds checked against its click ABR, which follows the better of 2 and 4 kHz, roughly."""

from collections.abc import Sequence

from assr_rig.audiometry.neuropathy import NORMAL_HEARING_LEVEL
from assr_rig.audiometry.shown import HEARING_LEVEL, is_normal, is_raised, normal_up_to_db
from assr_rig.results.abr import AbrSeries
from assr_rig.results.thresholds import Threshold
from assr_rig.results.visit import AbrFailure, Agreement

CLICK_BAND_HZ = (2000, 4000)
MARGIN_DB = 10.0
"""A judgement: what is allowed, beyond the ASSR's interval, for dB nHL not being dB HL."""
FAR_DB = 30.0
"""A judgement: no difference of stimulus or unit explains this much."""

RULE = (
    "A click follows the better of 2 and 4 kHz only roughly, and dB nHL is not dB HL. The two tests are taken to "
    f"disagree where the ABR is absent more than {MARGIN_DB:g} dB above the ASSR's interval there, or present more "
    f"than {MARGIN_DB:g} dB below it. This rule is a judgement."
)


def is_click_by_air(series: AbrSeries) -> bool:
    """Or another broadband sound. A tone burst and a bone vibrator have relations of their own to the audiogram."""
    return series.frequency_hz is None and series.conduction != "bone"


def agreement(series: AbrSeries, thresholds: Sequence[Threshold]) -> Agreement | None:
    """`None` where the two cannot be compared. To agree, they must have been able to disagree in both directions."""
    band = [] if series.artefact_possible else _in_band(series, thresholds)
    best_from_db = _best_at_least_db(band)
    best_to_db = _best_at_most_db(band)
    present_db = series.lowest_present_db
    absent_db = series.highest_absent_db
    if absent_db is not None and best_to_db is not None and absent_db - best_to_db > MARGIN_DB:
        return "ABR worse"
    if present_db is not None and best_from_db is not None and best_from_db - present_db > MARGIN_DB:
        return "ABR better"
    if best_from_db is None or not all(threshold.finished and threshold.ear_specific for threshold in band):
        return None
    if series.ear_specific is False or series.status in ("provisional", "untested"):
        return None
    # A series that stopped at a high level, or was silent only at a low one, fits almost any audiogram.
    if series.status == "at most" and present_db is not None and best_to_db is not None:
        return "agrees" if present_db - best_to_db <= MARGIN_DB else None
    if series.status == "at most":
        return None
    if series.status == "no response" and absent_db is not None:
        return "agrees" if best_from_db - absent_db <= FAR_DB and all(map(is_raised, band)) else None
    return "agrees"


def is_far_worse(series: AbrSeries, failure: AbrFailure | None, thresholds: Sequence[Threshold]) -> bool:
    """Than the ASSR. Where a loud click has failed, any disagreement is far enough."""
    best_to_db = _best_at_most_db(_in_band(series, thresholds))
    if best_to_db is None:
        return False
    if failure and failure.is_loud and failure.level_db - best_to_db > MARGIN_DB:
        return True
    return series.highest_absent_db is not None and series.highest_absent_db - best_to_db >= FAR_DB


def _in_band(series: AbrSeries, thresholds: Sequence[Threshold]) -> list[Threshold]:
    if not is_click_by_air(series) or series.unit != NORMAL_HEARING_LEVEL:
        return []
    lowest_hz, highest_hz = CLICK_BAND_HZ
    return [
        threshold
        for threshold in thresholds
        if (threshold.ear, threshold.conduction, threshold.unit) == (series.ear, "air", HEARING_LEVEL)
        and lowest_hz <= (threshold.frequency_hz or 0) <= highest_hz
    ]


def _best_at_most_db(band: Sequence[Threshold]) -> float | None:
    """One threshold bounds the best from above, unless its response may have been the other ear's."""
    bounds_db = []
    for threshold in band:
        if threshold.has_number and threshold.ear_specific and threshold.high_db_hl is not None:
            bounds_db.append(threshold.high_db_hl)
        if is_normal(threshold):
            bounds_db.append(normal_up_to_db(threshold))
    return min(bounds_db, default=None)


def _best_at_least_db(band: Sequence[Threshold]) -> float | None:
    """From below it takes all of them, at both ends of the band."""
    bounds_db = [threshold.low_db_hl for threshold in band if threshold.low_db_hl is not None]
    if len(bounds_db) < len(band) or not set(CLICK_BAND_HZ) <= {threshold.frequency_hz for threshold in band}:
        return None
    return min(bounds_db)
