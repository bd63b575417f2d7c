"""One virtual session under a random mix of faults, and what must hold of it."""

import numpy as np

from assr_rig.session.request import Request
from assr_rig.session.runner import run_session
from tests.support.faults import random_faults, with_faults
from tests.support.tools import degrees_apart, tone, write_protocol, write_virtual_rig, write_yaml

DEAF = [tone(f"deaf-{hz}", "left", "40 dB SPL", 500 + 7 * hz, hz) for hz in (37, 43, 77, 81, 89, 93, 113)]
SYNCS = {
    "channel": ("triggers", {}, {}),
    "markers": ("triggers", {"trigger_channel": None, "marker_stream": "m"}, {"markers_late_s": 0.0}),
    "stamps": ("timestamps", {}, {}),
}


def session(folder, seed, sync, faults, max_s=40, **options):
    source, eeg, wiring = SYNCS[sync]
    protocol = write_protocol(folder, [tone(), *DEAF], detection={"stop": "fixed", "max_s": max_s})
    listener = write_yaml(folder / "listener.yaml", thresholds_db_hl={"left": {1000: 130}}, noise_scale=0.1)
    rig = write_virtual_rig(folder, source, eeg=eeg)
    with with_faults(*faults, **wiring | options):
        return run_session(Request(protocol, rig, "S", folder / "out", listener, seed)).to_json()


def try_random_faults(folder, seed, truth):
    """Returns the faults, what is wrong with the result, and whether each deaf test was called present."""
    random = np.random.default_rng(seed)
    faults, sync = random_faults(random, 40), list(SYNCS)[seed % 3]
    results = session(folder, seed, sync, faults)
    (hearing, *deaf), wrong = results["responses"], []
    wrong += ["a false absent"] * (hearing["decision"] == "absent")
    wrong += ["no fault named"] * (
        not results["warnings"] and (results["status"], hearing["decision"]) != ("completed", "present")
    )
    loose = any(kind == "loose electrode" for _, kind, _ in faults)  # it dilutes the average, and is named
    if hearing["decision"] == "present" and not loose:
        margin_nv = 0.1 * truth["amplitude_nv"] + 3 * hearing["noise_nv"]
        wrong += ["a wrong amplitude"] * (abs(hearing["amplitude_nv"] - truth["amplitude_nv"]) > margin_nv)
        wrong += ["a wrong phase"] * (
            degrees_apart(hearing["phase_deg"], truth["phase_deg"]) > 15 + hearing["phase_error_deg"]
        )
    return (sync, faults, results["status"], hearing), wrong, [one["decision"] == "present" for one in deaf]
