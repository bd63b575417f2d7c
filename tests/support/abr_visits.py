"""ABR sessions made by hand, for the tests of the visit, the window and the report."""

from functools import cache

import numpy as np

from assr_rig.audiometry.abr.waves import marked
from assr_rig.results.abr import AbrLevel, AbrSeries, LatencyRange, Traces
from assr_rig.results.session import Findings
from tests.support.visits import results

TIMES_MS = np.arange(-1, 14, 0.1)
NORMS = {"I": (1.3, 1.9), "III": (3.3, 4.1), "V": (5.2, 6.1), "I-V": (3.6, 4.4)}


def wave_v_ms(level_db):
    return float(np.interp(level_db, (20, 40, 60, 80), (7.6, 6.6, 5.9, 5.6)))


def _peak(at_ms, width_ms):
    return np.exp(-0.5 * ((TIMES_MS - at_ms) / width_ms) ** 2)


def _level(code, seed):
    level_db = int(code.rstrip("+-?.mc"))
    decision = {"+": "present", "-": "absent", "?": "inconclusive", ".": None}[code.rstrip("mc")[-1]]
    shape_nv = np.zeros(len(TIMES_MS))
    if decision == "present":
        v_ms = wave_v_ms(level_db)
        shape_nv = (150 + 2 * level_db) * (_peak(v_ms, 0.3) - 0.8 * _peak(v_ms + 1.3, 0.6))
        for at_ms in (v_ms - 4, v_ms - 1.9) if level_db >= 60 else ():
            shape_nv += 160 * (_peak(at_ms, 0.2) - 0.6 * _peak(at_ms + 0.6, 0.25))
    inverting_nv = 150 * _peak(1.2, 0.6) * np.sin(2 * np.pi * 1.5 * TIMES_MS) * ("m" in code)
    white = np.random.default_rng(seed).normal(0, 50, (4, len(TIMES_MS)))
    noise_nv = np.array([np.convolve(own, np.hanning(9) / 4, "same") for own in white])
    a, b, rarefaction, condensation = (shape_nv + noise_nv + np.outer([0, 0, 1, -1], inverting_nv)).round(1).tolist()
    norms = [
        LatencyRange(name=name, low_ms=low, high_ms=high, status="a test's") for name, (low, high) in NORMS.items()
    ]
    return AbrLevel(
        level_db=level_db,
        condition=f"level-{level_db}",
        decision=decision,
        alpha=0.01,
        fmp=12.5 if decision == "present" else 1.1,
        noise_nv=15,
        n_sweeps=2000,
        clamped="c" in code,
        microphonic_nv=300 if "m" in code else None,
        traces=Traces(
            first_ms=-1, step_ms=0.1, a_nv=a, b_nv=b, rarefaction_nv=rarefaction, condensation_nv=condensation
        ),
        norms=norms if level_db == 80 else (),
    )


@cache
def series(ear, codes, **values):
    """`80+` is present, `20-` absent, `20?` inconclusive and `20.` being averaged.

    An `m` after that is a microphonic, and a `c` the clamped control.
    """
    levels = [_level(code, [number, len(ear)]) for number, code in enumerate(codes.split())]
    tested = [level for level in levels if not level.clamped]
    inverting_nv = {level.level_db: level.microphonic_nv for level in tested}
    for number, level in enumerate(levels):
        if level.clamped and level.decision and inverting_nv.get(level.level_db) != level.microphonic_nv:
            levels[number] = level.model_copy(update={"unlike_open": True})
    present_db = min((level.level_db for level in tested if level.decision == "present"), default=None)
    absent_db = max((level.level_db for level in tested if level.decision == "absent"), default=None)
    if not tested or tested[-1].decision not in ("present", "absent"):
        status = "provisional" if tested else "untested"
    elif present_db is None:
        status = "no response"
    else:
        status = "at most" if absent_db is None else "measured"
    found = {"status": status, "lowest_present_db": present_db, "highest_absent_db": absent_db, "ear_specific": True}
    found["artefact_possible"] = any(level.clamped and level.decision == "present" for level in levels)
    sound = {"name": f"click-{ear}", "carrier": "click", "rate_hz": 21.1, "conduction": "air", "unit": "dB nHL"}
    return marked(AbrSeries(ear=ear, levels=levels, **found | sound | values))


NORMAL = "80+ 60+ 40+ 20+ 10-"


def abr(right=None, left=None, *, of_series=None, **values):
    ears = (("right", right), ("left", left))
    all_series = [series(ear, codes, **of_series or {}) for ear, codes in ears if codes is not None]
    return results((), **{"protocol": "click-abr", "findings": Findings(abr_series=all_series)} | values)
