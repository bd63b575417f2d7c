"""Which of a series' levels is played next."""

from collections.abc import Collection, Mapping, Sequence

from assr_rig.audiometry.jumps import LARGEST_RISE_DB, jump_warning
from assr_rig.schema import Decision

_STRIDE_DB = LARGEST_RISE_DB
"""The search moves by this much until it has passed the threshold, and then halves what is left."""


def next_level_db(levels_db: Collection[float], decisions: Mapping[float, Decision], start_db: float) -> float | None:
    """`None` once a present lies just above a level that is not, or the levels run out."""
    untested_db = sorted(set(levels_db) - set(decisions))
    if not untested_db:
        return None
    if not decisions:
        return max((level_db for level_db in untested_db if level_db <= start_db), default=untested_db[0])
    absent_db = max((level_db for level_db, decision in decisions.items() if decision == "absent"), default=None)
    present_db = [
        level_db
        for level_db, decision in decisions.items()
        if decision == "present" and (absent_db is None or level_db > absent_db)
    ]
    if not present_db:
        loudest_db = max(decisions)
        return _stride(loudest_db, [level_db for level_db in untested_db if level_db > loudest_db])
    lowest_db = min(present_db)
    missed_db = max((level_db for level_db in decisions if level_db < lowest_db), default=None)
    if missed_db is None:
        softer_db = _stride(lowest_db, [level_db for level_db in reversed(untested_db) if level_db < lowest_db])
    else:
        between_db = [level_db for level_db in untested_db if missed_db < level_db < lowest_db]
        softer_db = between_db[len(between_db) // 2] if between_db else None
    if softer_db is not None or len(present_db) > 1:
        return softer_db
    # One present alone may be chance.
    return next((level_db for level_db in untested_db if level_db > lowest_db), None)


def _stride(from_db: float, onward_db: Sequence[float]) -> float | None:
    """`onward_db` are in order of distance."""
    within_db = [level_db for level_db in onward_db if abs(level_db - from_db) <= _STRIDE_DB]
    return within_db[-1] if within_db else next(iter(onward_db), None)


def on_the_way_to_db(wanted_db: float, levels_db: Collection[float], played_db: Collection[float]) -> float:
    """A loud level is reached by steps that do not startle, where the series has them."""
    loudest_db = max(played_db, default=None)
    gentle_db = [
        level_db
        for level_db in levels_db
        if level_db <= wanted_db and level_db not in played_db and jump_warning(level_db, loudest_db) is None
    ]
    step_db = max(gentle_db, default=wanted_db)
    return step_db if loudest_db is None or step_db > loudest_db else wanted_db
