from collections import Counter
from unittest import mock

import numpy as np
import pytest
from scipy import stats

from assr_rig.calibration.gate import Gate
from assr_rig.hardware.events import Override, Pause, Resume
from assr_rig.paradigms.trials.oddball import Shares, deal
from assr_rig.paradigms.trials.settings import Oddball
from assr_rig.session.replay import replay
from assr_rig.storage.session_folder import SessionFolder
from tests.support.scripted import RATE_HZ, run_scripted
from tests.support.studies import write_trials
from tests.support.tools import cli

INTERVAL_S = 0.1


def pip(name, count, frequency_hz, **rest):
    carrier = {"kind": "tone", "frequency_hz": frequency_hz}
    stimulus = {"name": name, "ear": "right", "level": "70 dB SPL", "carrier": carrier, "duration_s": 0.02}
    return {"name": name, "count": count, "stimuli": [stimulus], **rest}


def oddball(folder, counts=(120, 12, 8), trials=None, conditions=None, **rules):
    rules = {"deviants": "d*", "least_standards": 3, "first_standards": 6} | rules
    conditions = conditions or list(map(pip, ("s", "d1", "d2"), counts, (1000, 1200, 800)))
    trials = {"interval_s": INTERVAL_S, "reject_uv": 500, "oddball": rules} | (trials or {})
    return write_trials(folder, trials, conditions=conditions)


def standards_before_each_deviant(is_deviant):
    return np.diff(np.flatnonzero(is_deviant), prepend=-1) - 1


def heard(session):
    """Each unbroken stretch of tokens, as 0 for a standard and 1 or 2 for a deviant, by what the sound card played."""
    onsets = sorted((event["frame"], event["presentation"]) for event in session.logged("TokenOn"))
    sounded = np.array([onset for onset in onsets if session.sound[onset[0] : onset[0] + 900].any()])
    return np.split(sounded[:, 1], np.flatnonzero(np.diff(sounded[:, 0]) > RATE_HZ) + 1)


def assert_keeps_the_rules(stretches):
    for stretch in stretches:
        gaps = standards_before_each_deviant(stretch > 0)
        assert (gaps[:1] >= 6).all() and (gaps >= 3).all()


def test_any_design_is_dealt_with_its_counts_and_its_rules():
    random = np.random.RandomState(0)
    for _ in range(300):
        rules = Oddball(deviants="d*", least_standards=random.randint(5), first_standards=random.randint(12))
        counts = {f"d{n}": int(random.randint(1, 30)) for n in range(random.randint(1, 4))}
        n_standards = Shares(rules, counts).n_fixed + int(random.randint(2, 100))
        counts |= {"s1": n_standards // 2, "s2": n_standards - n_standards // 2}
        shares = Shares(rules, counts)
        lacking = {name: int(random.randint(count + 1)) for name, count in counts.items()}
        assert Counter(deal(shares, counts, rules.opening, random)) == counts
        for wanted in (counts, lacking):
            order = deal(shares, wanted, rules.opening, random)
            gaps = standards_before_each_deviant([name.startswith("d") for name in order])
            assert (gaps[:1] >= rules.opening).all() and (gaps >= rules.least_standards).all()
            assert Counter(order) >= Counter(wanted)


def test_every_order_that_keeps_the_rules_is_as_likely_as_another():
    shares = Shares(Oddball(deviants="d", least_standards=2, first_standards=3), {"s": 9, "d": 2})
    random = np.random.RandomState(0)
    orders = Counter("".join(deal(shares, shares.counts, 3, random)) for _ in range(3000))
    assert len(orders) == 15  # two deviants among four free standards
    assert stats.chisquare(list(orders.values())).pvalue > 0.001


def test_deviants_that_are_made_up_for_keep_their_share_and_cannot_be_foreseen():
    shares = Shares(Oddball(deviants="d"), {"s": 850, "d": 150})
    order = np.array(deal(shares, {"s": 0, "d": 60}, 2, np.random.RandomState(0))) == "d"
    assert order.mean() == pytest.approx(0.15)
    assert np.mean(standards_before_each_deviant(order) == 2) < 0.4


def test_a_session_plays_the_counts_without_a_break_and_knows_what_each_trial_followed(tmp_path):
    session = run_scripted(tmp_path, oddball(tmp_path))
    (order,) = heard(session)
    assert Counter(order) == {0: 120, 1: 12, 2: 8}
    assert_keeps_the_rules([order])
    assert set(np.diff([event["frame"] for event in session.logged("TokenOn")])) == {round(INTERVAL_S * RATE_HZ)}
    trials = replay(SessionFolder.open(session.path)).controller.trials()
    assert [trial.previous for trial in trials] == [None, *(("s", "d1", "d2")[number] for number in order[:-1])]


def test_the_rules_hold_with_rejected_sweeps_late_tokens_and_a_pause(tmp_path):
    random, place = np.random.default_rng(0), Gate.place

    def sometimes_late(gate, *arguments, **options):
        return random.random() > 0.1 and place(gate, *arguments, **options)

    protocol = oddball(tmp_path, trials={"reject_uv": 7, "most": 1000})
    with mock.patch.object(Gate, "place", sometimes_late):
        session = run_scripted(tmp_path, protocol, [(8, Pause()), (9, Resume())])
    stretches = heard(session)
    assert len(stretches) > 1
    assert_keeps_the_rules(stretches)
    assert any(response.rejected_s for response in session.results.responses)
    assert (np.array([response.n_trials for response in session.results.responses]) >= (120, 12, 8)).all()
    assert np.mean(np.concatenate(stretches) > 0) == pytest.approx(20 / 140, abs=0.03)


def test_skipping_the_standards_ends_the_block(tmp_path):
    session = run_scripted(tmp_path, oddball(tmp_path, (1200, 120, 80)), [(7, Override("s", "skip"))])
    assert session.results.status == "completed"
    assert_keeps_the_rules(heard(session))
    assert len(session.logged("TokenOn")) < 200


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"counts": (62, 12, 8)}, "20 deviants need 63 standards, 6 to begin with and 3 between each two, and the"),
        ({"deviants": "dev"}, "no condition is 'dev'"),
        ({"deviants": "*"}, "'s' is a deviant with no standard"),
        ({"conditions": [pip("s", 50, 1000), pip("d", 5, 900, last=True)]}, "'d' is a deviant with no standard"),
        ({"trials": {"interleave": False}}, "an oddball's conditions are interleaved"),
        ({"trials": {"stop": "until-significant"}}, "no condition can stop early"),
    ],
)
def test_an_impossible_design_is_refused(tmp_path, changes, message):
    assert message in cli("check", oddball(tmp_path, **changes), status=2).output


def test_deviants_that_can_be_foreseen_are_warned_of(tmp_path):
    assert "count of 83 or more" in " ".join(cli("check", oddball(tmp_path, (63, 12, 8))).output.split())
    assert "foresee" not in cli("check", oddball(tmp_path, (83, 12, 8))).output
