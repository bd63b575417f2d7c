"""Results and snapshots made by hand, for the tests of what displays them."""

from dataclasses import replace

from assr_rig.results.responses import Display, StimulusResponse
from assr_rig.results.session import Findings, SessionResults
from assr_rig.results.thresholds import Threshold
from assr_rig.session.snapshot import LastSound, Snapshot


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
    live = [response for response in results.responses if response.display.live]
    return replace(
        Snapshot.of_ended(results),
        activity=activity,
        ready=True,
        remaining_s=300,
        sets_levels=True,
        sounds={one.stimulus: LastSound(one.level_db, one.masker_db_hl, playing=True) for one in live},
    )


def threshold(ear, hz, status="measured", **values):
    defaults = {"unit": "dB HL", "conduction": "air", "correction": "adult", "finding": "raised", "ear_specific": True}
    return Threshold(ear=ear, stimulus=f"{ear}-{hz / 1000:g}k", frequency_hz=hz, status=status, **defaults | values)


def estimated(level_db, present_db, absent_db=None):
    return {
        "estimated_db_hl": level_db,
        "assr_db_hl": level_db + 10,
        "low_db_hl": -10 if absent_db is None else level_db - 15,
        "high_db_hl": level_db + 10,
        "lowest_present_db_hl": present_db,
        "highest_absent_db_hl": absent_db,
    }


DILEMMA = "The masker that it needs would cross back to the test ear: a masking dilemma."


def mixed_audiogram():
    """One threshold of each kind, from two channels that are combined."""
    thresholds = [
        threshold("right", 500, **estimated(15, 30), finding="normal", reason="It responds at its normal level."),
        threshold("right", 1000, **estimated(15, 30), finding="normal", reason="It responds at its normal level."),
        threshold("right", 2000, **estimated(45, 55, 45), reason="Present at 55 dB HL & absent at 45 <dB HL>."),
        threshold("right", 4000, "provisional", **estimated(55, 65), finding="unknown", reason="It lacks an absent."),
        threshold("left", 500, **estimated(70, 80, 70), masked=True, masker_db_hl=60, reason="It holds with masking."),
        threshold("left", 1000, **estimated(75, 85, 75), masked=True, ear_specific=False, masking_note=DILEMMA),
        threshold("left", 2000, "no response", no_response_at_db_hl=90, low_db_hl=80, masked=True, masker_db_hl=70),
        threshold("left", 4000, "provisional", low_db_hl=55, highest_absent_db_hl=65, reason="No response so far."),
    ]
    masked = {"masked": True, "masker_db_hl": 60}
    brief = {"averaged_s": 11}
    tests = [
        ("right", 500, 30, "present", {}),
        ("right", 1000, 30, "present", {}),
        ("right", 2000, 55, "present", {}),
        ("right", 2000, 45, "absent", {}),
        ("right", 2000, 50, "inconclusive", {}),
        ("right", 2000, 20, "present", {}),
        ("right", 4000, 65, "present", {}),
        ("right", 4000, 55, "present", {"unconfirmed": True}),
        ("left", 500, 80, "present", masked),
        ("left", 500, 70, "present", {}),
        ("left", 500, 70, "absent", masked),
        ("left", 500, 70, "inconclusive", masked | brief | {"masker_db_hl": 75}),
        ("left", 1000, 85, "present", masked),
        ("left", 1000, 75, "absent", masked),
        ("left", 2000, 90, "absent", masked | {"masker_db_hl": 70}),
        ("left", 4000, 65, "absent", {}),
    ]
    on_the_way = [(one.ear, one.frequency_hz, db, "inconclusive", brief) for one in thresholds for db in (40, 60)]
    responses = [
        response(ear, level_db, decision, hz=hz, channel=channel, decided_at_s=30, **values)
        for ear, hz, level_db, decision, values in on_the_way + tests
        for channel in ("Cz-M1", "Cz-M2")
    ]
    return session_results(responses, thresholds)
