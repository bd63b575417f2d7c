"""The live test at a slow rate, on sweeps that hold the cortex's answer to the onset."""

from types import SimpleNamespace

import numpy as np
import pytest

from assr_rig.detection.quality import Flaw
from assr_rig.paradigms.loader import load_protocol
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.paradigms.trials.run import Run
from tests.support.studies import burst, write_trials
from tests.support.tools import run_virtual

CUTTER = SimpleNamespace(sample_rate_hz=500, mains_hz=0, top_hz=200, watched=False)
SWEEP = {"kind": "sweep", "rate_hz": 2, "to_hz": 60}
FALLING = {"kind": "sweep", "rate_hz": 35, "to_hz": 2}


def protocol_at(folder, envelope, duration_s=0.6, **trials):
    token = burst(duration_s=duration_s, ramp_s=0.005, envelope=envelope)
    trials = {"count": 60, "interval_s": 0.8, "band_hz": [2, 100]} | trials
    return write_trials(folder, trials, conditions=[{"name": "slow", "stimuli": [token]}])


def run_with(path, following_uv):
    protocol = load_protocol(path).protocol
    run = Run(paradigm_of(protocol).trial_design, 0, protocol.presentations(1)[0], CUTTER)
    times_s, token = run.average.times_s, run.condition.stimuli[0]
    angle = 2 * np.pi * token.rate_hz * times_s if token.rate_hz else token.envelope.angle(times_s, token.duration_s)
    onset_uv = 4 * np.exp(-0.5 * ((times_s - 0.055) / 0.01) ** 2) - 6 * np.exp(-0.5 * ((times_s - 0.1) / 0.012) ** 2)
    for noise_uv in np.random.default_rng(0).normal(0, 2, (60, 1, times_s.size)):
        run.expect(1)
        run.add(onset_uv + following_uv * np.cos(angle) + noise_uv, Flaw(0), 1)
    return run


@pytest.mark.parametrize("envelope", [{"kind": "am", "rate_hz": 10}, {"kind": "am", "rate_hz": 20}, SWEEP, FALLING])
@pytest.mark.parametrize(("following_uv", "doubted"), [(0, True), (0.5, False)])
def test_present_is_doubted_unless_the_later_part_of_the_sweeps_shows_it(tmp_path, envelope, following_uv, doubted):
    run = run_with(protocol_at(tmp_path, envelope), following_uv)
    assert run.responses(final=True, live=False)[0].decision == "present"
    assert run.may_be_onset_response == doubted


def test_a_short_token_is_always_doubted_and_a_fast_rate_or_a_late_window_never(tmp_path):
    slow = {"kind": "am", "rate_hz": 20}
    assert run_with(protocol_at(tmp_path, slow, duration_s=0.2), 0.5).may_be_onset_response
    assert not run_with(protocol_at(tmp_path, slow | {"rate_hz": 40}, duration_s=0.2), 0.5).may_be_onset_response
    assert not run_with(protocol_at(tmp_path, slow, window_s=[0.3, 0.6]), 0.5).may_be_onset_response


def test_a_session_says_so(tmp_path):
    protocol = protocol_at(tmp_path, {"kind": "am", "rate_hz": 20}, duration_s=0.2, count=12)
    results = run_virtual(tmp_path, protocol, noise_scale=0.02, artefacts=False)
    assert results["responses"][0]["decision"] == "present"
    assert any("In 'slow', 'present' may be only the response to the token's onset" in w for w in results["warnings"])
