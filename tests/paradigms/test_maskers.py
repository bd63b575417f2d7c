"""A continuous masker under tokens. The masker is in the left ear and the tokens in the right, to tell them apart."""

import csv
import re

import mne
import numpy as np
import pytest

from assr_rig.hardware.events import Pause, Resume, Stop
from assr_rig.session.replay import analyze_session
from tests.support.scripted import RATE_HZ, run_scripted
from tests.support.studies import burst, rendered, write_trials
from tests.support.tools import cli, dbfs, write_protocol

MASKER = {"name": "noise", "ear": "left", "level": "60 dB SPL", "carrier": {"kind": "noise"}}
TRIALS = {"count": 12, "interval_s": 0.25, "window_s": [-0.1, 0.2], "reject_uv": 500}
BIN_S = 0.01


def masked(folder, maskers=(MASKER, MASKER), trials=None, **rest):
    conditions = [
        {"name": name, "stimuli": [*([dict(masker)] if masker else []), burst()]}
        for name, masker in zip("ab", maskers, strict=True)
    ]
    return write_trials(folder, TRIALS | (trials or {}), conditions=conditions, **rest)


def spans_s(samples):
    """(n, 2): from when to when there is sound."""
    n_bin = round(BIN_S * RATE_HZ)
    on = samples[: samples.size // n_bin * n_bin].reshape(-1, n_bin).any(axis=1)
    return BIN_S * np.flatnonzero(np.diff(on, prepend=False, append=False)).reshape(-1, 2)


def assert_every_token_is_masked(session):
    maskers_s, tokens_s = spans_s(session.sound[:, 0]), spans_s(session.sound[:, 1])
    assert len(tokens_s)
    for onset_s, _ in tokens_s:
        assert any(on_s + 2.1 <= onset_s < off_s for on_s, off_s in maskers_s)
    return maskers_s, tokens_s


def test_a_masker_is_on_under_its_tokens_silent_in_a_rest_and_never_a_trial(tmp_path):
    session = run_scripted(tmp_path, masked(tmp_path, trials={"rest_every": 1, "rest_s": 4}))
    (first_s, second_s), tokens_s = assert_every_token_is_masked(session)
    assert len(tokens_s) == 24
    assert first_s[1] > tokens_s[11, 0] + 0.2 and second_s[1] > tokens_s[23, 0] + 0.2
    assert second_s[0] - first_s[1] > 3.9
    during = session.sound[round(tokens_s[0, 0] * RATE_HZ) : round(tokens_s[11, 0] * RATE_HZ), 0]
    assert dbfs(during) == pytest.approx(dbfs(rendered(tmp_path, masked(tmp_path))["a"][4800:-4800, 0]), abs=0.1)
    assert [(one.stimulus, one.n_trials) for one in session.results.responses] == [("right-1k", 12)] * 2
    assert [one.p for one in analyze_session(session.path).responses] == [one.p for one in session.results.responses]

    raw = mne.io.read_raw_brainvision(session.path / "eeg.vhdr", verbose="error")
    assert len(mne.events_from_annotations(raw, regexp="Stimulus", verbose="error")[0]) == 24
    codes = raw.get_data("TRIG")[0]
    assert np.count_nonzero((np.diff(codes) != 0) & np.isin(codes[1:], (1, 2))) == 24

    cli("export", session.path, "--bids", tmp_path / "bids")
    with next((tmp_path / "bids").rglob("*_events.tsv")).open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert [row["trial_type"] for row in rows] == ["masker-onset", *"a" * 12, "silence", "masker-onset", *"b" * 12]
    assert float(rows[0]["duration"]) == pytest.approx(first_s[1] - first_s[0], abs=0.2)


def test_a_masker_comes_back_after_a_pause_and_in_a_continued_session(tmp_path):
    protocol = masked(tmp_path, trials={"interleave": True, "count": 20})
    first = run_scripted(tmp_path, protocol, [(7, Pause()), (8, Resume()), (13, Stop())])
    assert len(assert_every_token_is_masked(first)[0]) == 2
    second = run_scripted(tmp_path, protocol, continues=first.path)
    assert len(assert_every_token_is_masked(second)[0]) == 1
    assert [one.n_trials for one in second.results.responses] == [20, 20]


@pytest.mark.parametrize("other", [None, {"name": "none", "carrier": {"kind": "silence"}}])
def test_a_masker_is_off_under_a_condition_that_has_none(tmp_path, other):
    session = run_scripted(tmp_path, masked(tmp_path, (MASKER, other), {"count": 4}))
    ((_, off_s),), tokens_s = spans_s(session.sound[:, 0]), spans_s(session.sound[:, 1])
    assert len(tokens_s) == 8
    assert tokens_s[3, 1] < off_s < tokens_s[4, 0] - 2


def test_a_rendered_token_lies_in_the_middle_of_its_masker(tmp_path):
    sound = rendered(tmp_path, masked(tmp_path), "--seconds", 2)["a"]
    assert spans_s(sound[:, 0]) == pytest.approx(np.array([[0, 2]]))
    assert spans_s(sound[:, 1]) == pytest.approx(np.array([[0.95, 1.05]]))


def test_a_token_of_noise_is_not_its_own_masker(tmp_path):
    token = burst(level="60 dB SPL", carrier={"kind": "noise"}, ramp_s=0.005)
    del token["envelope"]
    protocol = write_trials(tmp_path, TRIALS, conditions=[{"name": "a", "stimuli": [token, MASKER]}])
    during = rendered(tmp_path, protocol, "--seconds", 1)["a"][21_600:26_400]
    assert abs(np.corrcoef(during.T)[0, 1]) < 0.2


def test_the_dose_counts_the_masker_between_the_tokens(tmp_path):
    loud = MASKER | {"level": "94 dBA"}  # an hour of it is a day's dose
    protocol = masked(tmp_path, (loud, loud), {"count": 1500, "interval_s": 1})
    percent = re.search(r"an ear (\d+) %", " ".join(cli("check", protocol, status=None).output.split()))
    assert int(percent[1]) == pytest.approx(100 * 3000 / 3600, abs=2)


@pytest.mark.parametrize(
    ("maskers", "message"),
    [
        ((MASKER, None), "one masker sounds under both"),
        ((MASKER, MASKER | {"level": "50 dB SPL"}), "one masker sounds under both"),
        ([MASKER | {"envelope": {"kind": "am", "rate_hz": 80}}] * 2, "Give 'noise' a duration_s, or remove its env"),
    ],
)
def test_maskers_that_cannot_work_are_refused(tmp_path, maskers, message):
    assert message in cli("check", masked(tmp_path, maskers, {"interleave": True}), status=2).output


def test_another_paradigm_refuses_the_mix(tmp_path):
    output = cli("check", write_protocol(tmp_path, [burst(), MASKER]), status=2).output
    assert "cannot play together in the steady paradigm" in output
