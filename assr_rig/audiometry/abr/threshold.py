"""What the decisions at a series' levels show of its threshold."""

from collections.abc import Sequence
from typing import Any

from assr_rig.results.abr import AbrLevel, AbrSeries

_WIDEST_BRACKET_DB = 10.0
"""The usual step. With a level in doubt between them, a present and an absent further apart bracket nothing."""
_WIDEST_STEP_DB = 20.0
"""The coarsest step in use. Across a wider one, the threshold has only its bounds."""


def concluded(series: AbrSeries, *, finished: bool = True) -> AbrSeries:
    """With its status, threshold and reason. `finished` is whether every level that was due has been tested."""
    levels = [level for level in series.levels if level.decision and not level.clamped]
    levels.sort(key=lambda level: -level.level_db)
    absent = next((level for level in levels if level.decision == "absent"), None)
    above = levels[: levels.index(absent)] if absent else levels
    below = [level for level in levels[len(above) :] if level.decision == "present"]
    found: dict[str, Any] = {
        "lowest_present_db": None,
        "highest_absent_db": absent.level_db if absent else None,
        "ear_specific": None,
    }
    if any(level.decision == "present" for level in above):
        found |= _with_response(above, absent, series.unit, finished)
    else:
        found |= _without_response(above, absent, series.unit, finished)
    cautions = list(series.cautions)
    if absent and below:
        cautions.append(
            f"The response at {_listed(below)} {series.unit} is not counted, since there was none at "
            f"{absent.level_db:g}. Repeat both."
        )
        if len(below) > 1 or is_beyond_doubt(below[0]):  # that is no chance finding
            found.update(status="provisional", reason="The levels contradict each other.")
    return series.model_copy(update={**found, "cautions": tuple(dict.fromkeys(cautions))})


def _with_response(above: Sequence[AbrLevel], absent: AbrLevel | None, unit: str, finished: bool) -> dict[str, Any]:
    confirmed = [level for number, level in enumerate(above) if _is_confirmed(level, above[:number])]
    if not confirmed:
        lone = next(level for level in above if level.decision == "present")
        reason = f"The response at {lone.level_db:g} {unit} is weak, and no louder level bears it out."
        return {"status": "provisional", "reason": reason}
    lowest = confirmed[-1]
    present = f"Present at {lowest.level_db:g} {unit}"
    in_doubt = above[above.index(lowest) + 1 :]
    widest_db = _WIDEST_STEP_DB if finished and not in_doubt else _WIDEST_BRACKET_DB
    if absent and lowest.level_db - absent.level_db <= widest_db:
        status, reason = "measured", f"{present}, and absent at {absent.level_db:g}."
    elif not finished:
        status, reason = "provisional", f"{present}; the softer levels are not all tested."
    elif in_doubt:
        status, reason = "at most", f"{present}; the result at {_listed(in_doubt)} is in doubt."
    elif absent:
        status, reason = "at most", f"{present}, and absent at {absent.level_db:g}; no level between was tested."
    else:
        status, reason = "at most", f"{present}, the softest level that was tested."
    return {
        "status": status,
        "reason": reason,
        "lowest_present_db": lowest.level_db,
        "ear_specific": lowest.ear_specific,
    }


def _without_response(above: Sequence[AbrLevel], absent: AbrLevel | None, unit: str, finished: bool) -> dict[str, Any]:
    if absent is None:
        reason = f"The result at {_listed(above)} {unit} is in doubt." if above else "No level has been decided."
        return {"status": "untested", "reason": reason}
    if above:
        reason = f"Absent at {absent.level_db:g} {unit}; the result at {_listed(above)} is in doubt."
        return {"status": "provisional", "reason": reason}
    if not finished:
        return {"status": "provisional", "reason": f"Absent at {absent.level_db:g} {unit}; no louder level is tested."}
    return {"status": "no response", "reason": f"Absent at {absent.level_db:g} {unit}, the loudest level tested."}


def _is_confirmed(level: AbrLevel, louder: Sequence[AbrLevel]) -> bool:
    """Noise passes one test now and then, so a threshold never rests on one alone."""
    if level.decision != "present":
        return False
    return is_beyond_doubt(level) or (bool(louder) and louder[-1].decision == "present")


def is_beyond_doubt(level: AbrLevel) -> bool:
    """Rarer in noise than two presents together, with a factor of ten for a test that was looked at many times."""
    return level.p is not None and level.alpha is not None and level.p <= level.alpha**2 / 10


def _listed(levels: Sequence[AbrLevel]) -> str:
    return ", ".join(f"{level.level_db:g}" for level in levels)
