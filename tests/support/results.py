"""Results and snapshots made by hand, for the tests of what displays them."""

import numpy as np

from assr_rig.results.responses import Display, StimulusResponse
from assr_rig.results.session import Findings, SessionResults
from assr_rig.session.snapshot import Snapshot


def response(ear, level_db, decision=None, *, hz=1000, live=False, **values):
    defaults = {
        "condition": "all",
        "stimulus": f"{ear}-{hz / 1000:g}k",
        "carrier_hz": hz,
        "level": f"{level_db} dB HL",
        "channel": "Cz-M2",
        "rate_hz": 85,
        "averaged_s": 60,
    }
    return StimulusResponse(
        ear=ear, level_db=level_db, decision=decision, display=Display(live=live), **defaults | values
    )


def session_results(responses=(), thresholds=(), status="completed"):
    return SessionResults(
        status=status,
        session="nowhere",
        subject="S01",
        seed=1,
        protocol="test",
        rig="virtual",
        simulated=True,
        test_time_s=600,
        responses=responses,
        findings=Findings(thresholds=thresholds),
        clock={"source": "triggers", "drift_ppm": 30, "jitter_ms": 0.1},
        dose_percent={},
        warnings=(),
    )


def snapshot(results, activity="testing"):
    return Snapshot(
        results=results,
        activity=activity,
        paused=False,
        ready=True,
        trouble=None,
        question=None,
        remaining_s=300,
        sets_levels=True,
        has_trials=False,
        n_samples=0,
        n_marks_sent=0,
        n_marks_received=0,
        spectrum_hz=np.zeros(0),
        spectrum_nv=np.zeros((0, 0)),
    )
