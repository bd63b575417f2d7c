"""Visits made by hand, with an adult's norms."""

from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from assr_rig.audiometry.scales import scale_named
from assr_rig.audiometry.whole_visit import whole_visit
from assr_rig.results.patient import AgeApplied, Patient
from assr_rig.results.session import Findings
from assr_rig.results.visit import VisitSession
from tests.support.results import estimated, session_results, threshold

DAY = date(2026, 3, 10)
ALL_HZ = (500, 1000, 2000, 4000)
INFANT = AgeApplied(group="infant", limit_db_hl=80)
BABY = Patient(id="S01", name="Test Baby", born=DAY - timedelta(weeks=6))
ADULT = Patient(id="S01")


def found(ear, hz, code, conduction="air", **values):
    """`n` is normal, `55` raised, `30b` borderline, `>80` no response, `55u` unfinished and `-` untested.

    A closing `?` is not ear-specific.
    """
    values = {"conduction": conduction, "ear_specific": not code.endswith("?")} | values
    code = code.removesuffix("?")
    if code == "-":
        return threshold(ear, hz, "untested", **{"finding": "unknown"} | values)
    if code == "n":
        finding = "normal" if values["ear_specific"] else "unknown"
        return threshold(ear, hz, **estimated(15, 30) | {"finding": finding} | values)
    if code.startswith(">"):
        silent_db = int(code[1:])
        return threshold(ear, hz, "no response", no_response_at_db_hl=silent_db, low_db_hl=silent_db - 15, **values)
    level_db = int(code.rstrip("ub"))
    if code.endswith("u"):
        return threshold(ear, hz, "provisional", **estimated(level_db, level_db + 15) | {"finding": "unknown"} | values)
    finding = "unknown" if code.endswith("b") else "raised"
    return threshold(ear, hz, **estimated(level_db, level_db + 5, level_db - 5) | {"finding": finding} | values)


def audiogram(right="", left="", conduction="air", **values):
    """One code stands for all four frequencies, and `.` for one that was not chosen."""
    thresholds = []
    for ear, text in (("right", right), ("left", left)):
        codes = text.split() * 4 if len(text.split()) == 1 else text.split()
        for hz, code in zip(ALL_HZ, codes, strict=False):
            if code != ".":
                thresholds.append(found(ear, hz, code, conduction, **values))
    return thresholds


def air(right="", left="", *, unit="dB HL", **values):
    return results(audiogram(right, left, unit=unit), **{"protocol": "audiogram-80hz"} | values)


def bone(right="", left="", **values):
    return results(audiogram(right, left, "bone"), **{"protocol": "audiogram-bone"} | values)


def screening(right, left, **values):
    outcome = {ear: own for ear, own in (("right", right), ("left", left)) if own}
    return results((), **{"protocol": "screening-80hz", "findings": Findings(outcome=outcome)} | values)


def results(thresholds, **values):
    return session_results(thresholds=thresholds).model_copy(update=values)


def visit(*sessions, patient=ADULT, scale=None, simulated=True, also_known=()):
    listed = [
        VisitSession(Path(f"session-{number}"), datetime(2026, 3, 10, 9, number, tzinfo=UTC), own)
        for number, own in enumerate(sessions)
    ]
    known = ("audiogram-80hz", "audiogram-40hz", "audiogram-bone", "screening-80hz", *also_known)
    return whole_visit(patient, DAY, listed, scale_named(scale), simulated=simulated, known_protocols=known)
