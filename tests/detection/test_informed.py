"""The informed test, and combined channels, on responses planted in Gaussian noise."""

from dataclasses import replace

import numpy as np
import pytest

from assr_rig.audiometry.evidence import LevelSetting
from assr_rig.detection.quality import Flaw
from assr_rig.detection.template import DELAY_S_PER_DB, Average, make_template
from assr_rig.paradigms.shared.stimulus_tests import StimulusTests
from benchmarks.false_alarms import GAUSSIAN_RATES_HZ, with_template
from benchmarks.planted import CLINICAL, Eeg, delayed, responses_nv

RATES_HZ = list(range(81, 108))
SHORT = CLINICAL | {"max_s": 60}
NOISE_NV = 5
"""After 240 s, so 10 nV at the end of a short test."""


def decide(size_nv, *, louder_nv=0, channels=(1, 1), delay_s=0.0006, seed=0, **changes):
    shape = responses_nv(seed, len(RATES_HZ), 1, channels)
    louder = []
    if louder_nv:
        before = Eeg.gaussian(seed + 100, 16, NOISE_NV).with_responses(RATES_HZ, louder_nv * shape)
        louder = before.averages(RATES_HZ, **SHORT)
    eeg = Eeg.gaussian(seed, 60, NOISE_NV).with_responses(RATES_HZ, size_nv * delayed(shape, RATES_HZ, delay_s))
    return eeg.first_decisions(RATES_HZ, louder, 20, **SHORT | changes)


def share(responses, decision):
    return np.mean([response.decision == decision for response in responses])


def mean_s(responses):
    return np.mean([response.decided_at_s for response in responses])


@pytest.mark.parametrize("delay_s", [0, 0.0012])
def test_a_template_finds_a_weak_response_sooner_at_either_end_of_the_drift(delay_s):
    plain, informed = (decide(25, louder_nv=100, delay_s=delay_s, informed=on) for on in (False, True))
    assert mean_s(informed) < 0.8 * mean_s(plain)
    assert share(informed, "present") > 0.85
    assert ({one.informed_by_db for one in plain}, {one.informed_by_db for one in informed}) == ({None}, {20})


def test_a_template_rules_out_a_response_sooner():
    assert mean_s(decide(0, louder_nv=100)) < 0.75 * mean_s(decide(0))


@pytest.mark.parametrize("size_nv", [-75, 150j])
def test_a_strong_response_of_unexpected_phase_is_found(size_nv):
    assert share(decide(size_nv, louder_nv=100), "present") == 1


@pytest.mark.parametrize(("louder_nv", "channels"), [(0, (1, 1)), (100, (1, 1)), (100, (0.4, 1))])
def test_a_response_of_the_stated_size_is_seldom_called_absent(louder_nv, channels):
    found = [
        response
        for seed in range(4)
        for response in decide(25, louder_nv=louder_nv, channels=channels, delay_s=0.0012, seed=seed)
    ]
    assert share(found, "absent") <= 0.08  # 5 %, and what chance adds among 108


@pytest.mark.parametrize("from_epoch", [None, 0, 10])
def test_false_alarms_stay_at_alpha_whenever_the_template_comes(from_epoch):
    records = [Eeg.gaussian(seed, 46, NOISE_NV) for seed in range(6)]
    found = [with_template(eeg, GAUSSIAN_RATES_HZ, from_epoch, 0.2, seed) for seed, eeg in enumerate(records)]
    assert 0.05 < np.mean(found) < 0.24  # statistics that share alpha err on the safe side


@pytest.mark.parametrize("louder_nv", [0, 150])
@pytest.mark.parametrize("channels", [(0, 1), (1, 0), (1, -1)])
def test_a_response_in_one_channel_or_reversed_in_the_other_is_found(channels, louder_nv):
    assert share(decide(60, louder_nv=louder_nv, channels=channels), "present") == 1


@pytest.mark.parametrize("bad", [0, 1])
@pytest.mark.parametrize("fault", ["flat", "bridged", "noisy", "beyond the limit", "bursts"])
def test_one_bad_electrode_does_not_stop_the_other_channel(fault, bad):
    eeg = Eeg.gaussian(1, 100, 3).with_responses([85], responses_nv(0, 1, 40))
    hiss_uv = np.random.default_rng(2).normal(size=eeg.samples_uv.shape[1])
    in_burst = np.arange(hiss_uv.size) // 4000 % 2
    eeg.samples_uv[bad], eeg.flaws[:, bad] = {
        "flat": (0, Flaw.FLAT),
        "bridged": (hiss_uv / 100, Flaw.QUIET),
        "noisy": (20 * hiss_uv, 0),
        "beyond the limit": (200 * hiss_uv, 0),
        "bursts": (eeg.samples_uv[bad] + 200 * hiss_uv * in_burst, 0),
    }[fault]
    detector = eeg.feed(eeg.detector([85, 93], **CLINICAL))
    assert [detector.decision(rate) for rate in (0, 1)] == ["present", "absent"]
    silent = detector.responses(final=True, rates=[1])
    assert silent[1 - bad].decision == "absent"
    if fault != "bursts":
        assert silent[bad].decision == "inconclusive"
        assert silent[bad].reason
        noise_nv = detector.average(0).noise_nv[:, 0]
        assert noise_nv[bad] > 10 * noise_nv[1 - bad]


def test_the_average_has_the_covariance_that_was_planted():
    (average,) = Eeg.gaussian(0, 60, 10, shared=0.7).averages([85], **SHORT)
    assert average.orders.tolist() == [1, 2, 3]
    assert average.covariance_nv2.mean(axis=0) == pytest.approx(400 * np.array([[1, 0.7], [0.7, 1]]), rel=0.15)


def test_a_template_is_delayed_for_the_softer_level_and_drops_a_harmonic_that_is_noise():
    signal_nv = np.array([[100, 50j, 0.5], [40, 20j, 0.5]])
    louder = Average(np.array([1, 2, 3]), signal_nv, np.tile(np.eye(2, dtype=complex), (3, 1, 1)), 30, sound=True)
    near, far = (make_template({above_db: louder}, 85, slice(None)) for above_db in (10, 30))
    turn = np.exp(-2j * np.pi * 85 * DELAY_S_PER_DB * 30)
    assert far.pattern == pytest.approx(np.outer([turn, 0.5j * turn**2, 0], [1, 0.4]), abs=0.01)
    assert (far.phase_variance[:2] > near.phase_variance[:2]).all()


class Search:
    """Plays one stimulus at the levels that it is told."""

    def __init__(self):
        self.detector = Eeg.gaussian(0, 1, NOISE_NV).detector([85], **SHORT)
        self.tests = StimulusTests(None, 0, lambda: self.detector)

    def play(self, level_db, size_nv, n_epochs=8, masked=False):
        setting = LevelSetting(level_db, masked)
        self.tests.reach_change(setting, 0)
        eeg = Eeg.gaussian(self.detector.n_epochs, n_epochs, NOISE_NV)
        eeg.with_responses([85], responses_nv(0, 1, size_nv)).feed(self.detector)
        self.tests.refresh()
        return self.tests.responses_at(setting, final=False)[0]


def test_only_louder_levels_with_a_response_inform_and_a_test_that_is_taken_up_again_profits():
    search = Search()
    assert search.play(40, 30).informed_by_db is None
    assert search.play(30, 0).informed_by_db is None
    assert search.play(60, 200).informed_by_db is None
    assert search.play(70, 300).informed_by_db is None
    assert search.play(50, 100, masked=True).informed_by_db is None
    again = search.play(40, 30, n_epochs=40)
    assert (again.informed_by_db, again.averaged_s, again.decision) == (50, 48, "present")


def test_p_follows_the_evidence_after_a_decision():
    search = Search()
    decided = search.play(60, 100)
    test = search.tests.tests[LevelSetting(60)]
    assert test.p < 1e-4
    later = search.play(60, -20, n_epochs=40)
    assert (test.present, later.p, later.unconfirmed) == (True, decided.p, True)
    assert test.p > 0.05


def test_channels_tested_apart_each_have_a_template():
    shape = responses_nv(0, 1, 1, (1, -1))
    settings = SHORT | {"combine_channels": False}
    (louder,) = Eeg.gaussian(1, 16, NOISE_NV).with_responses([85], 150 * shape).averages([85], **settings)
    eeg = Eeg.gaussian(2, 30, NOISE_NV).with_responses([85], 40 * shape)
    evidence = []
    for template in (louder, replace(louder, signal_nv=-louder.signal_nv)):
        detector = eeg.detector([85], **settings)
        detector.inform(0, 40, {50: template})
        evidence.append([response.evidence for response in eeg.feed(detector).responses(final=True)])
    assert (np.array(evidence[0]) > evidence[1]).all()
