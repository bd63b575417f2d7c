"""How an audiogram is judged against the truth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assr_rig.results.thresholds import Threshold

_CLOSE_DB = 10.0
_NORMAL_UP_TO_DB_HL = 25.0
_NEVER_NORMAL_FROM_DB_HL = 40.0
_NO_RESPONSE_MARGIN_DB = 15.0
"""`no response` is right only where the truth is above the highest level less this."""

COLUMNS = ("Minutes", "Bias, dB", "RMS error, dB", "Within 10 dB", "Covered", "Finished", "40 dB or worse as normal")


@dataclass(frozen=True)
class Score:
    error_db: float
    """NaN where no number was stated and none was due. It is then left out of bias and RMS, never counted as 0."""
    close: bool
    covered: bool
    finished: bool
    falsely_normal: bool


def score(threshold: Threshold, truth_db: float) -> Score:
    error_db = math.nan if threshold.estimated_db_hl is None else threshold.estimated_db_hl - truth_db
    close = abs(error_db) <= _CLOSE_DB
    if threshold.no_response_at_db_hl is not None:
        close = truth_db > threshold.no_response_at_db_hl - _NO_RESPONSE_MARGIN_DB
        error_db = math.nan if close else threshold.no_response_at_db_hl - truth_db
    if threshold.finding == "normal":
        close = truth_db <= _NORMAL_UP_TO_DB_HL
    high_db = math.inf if threshold.high_db_hl is None else threshold.high_db_hl
    return Score(
        error_db=error_db,
        close=close,
        covered=threshold.low_db_hl is not None and threshold.low_db_hl <= truth_db <= high_db,
        finished=threshold.status in ("measured", "no response"),
        falsely_normal=threshold.finding == "normal" and truth_db >= _NEVER_NORMAL_FROM_DB_HL,
    )


@dataclass(frozen=True)
class Audiogram:
    minutes: float
    scores: Sequence[Score]


def summary(audiograms: Sequence[Audiogram]) -> list[str]:
    """A cell for each of `COLUMNS`."""
    scores = [one for audiogram in audiograms for one in audiogram.scores]
    errors_db = np.array([one.error_db for one in scores if not math.isnan(one.error_db)])
    shares = np.mean([(one.close, one.covered, one.finished) for one in scores], axis=0)
    return [
        f"{np.mean([audiogram.minutes for audiogram in audiograms]):.1f}",
        f"{errors_db.mean():+.1f}" if errors_db.size else "",
        f"{np.mean(errors_db**2) ** 0.5:.1f}" if errors_db.size else "",
        *(f"{100 * share:.0f} %" for share in shares),
        str(sum(one.falsely_normal for one in scores)),
    ]
