import json
from collections import Counter
from pathlib import Path

import mne
import numpy as np
import pytest

from assr_rig.hardware.lsl import find_stream, load_pylsl
from assr_rig.hardware.rig_file import load_rig
from assr_rig.stimuli.stimulus import Stimulus
from tests.support.studies import burst, rendered, write_trials
from tests.support.tools import cli, results_of, run_virtual


def tokens_of(results):
    events = map(json.loads, (Path(results["session"]) / "events.jsonl").read_text().splitlines())
    return [event for event in events if event.get("event") == "TokenOn"]


def test_interleaved_tokens_are_jittered_balanced_coded_and_seeded(tmp_path):
    trials = {"count": 30, "silence_s": [0.2, 0.25], "interleave": True, "polarity": "alternating", "reject_uv": 500}
    first, again, other = (
        run_virtual(tmp_path, write_trials(tmp_path, trials), seed=seed, individual=3) for seed in (1, 1, 2)
    )
    tokens = tokens_of(first)
    assert tokens == tokens_of(again) != tokens_of(other)
    assert set(Counter((one["presentation"], one["polarity"]) for one in tokens).values()) == {15}
    silences_s = np.diff([one["frame"] for one in tokens]) / 48_000 - 0.1
    assert 0.1999 < silences_s.min() < 0.21 and 0.24 < silences_s.max() < 0.2501
    raw = mne.io.read_raw_brainvision(f"{first['session']}/eeg.vhdr", verbose="error")
    events, _ = mne.events_from_annotations(raw, regexp="Stimulus", verbose="error")
    assert Counter(events[:, 2]) == {1: 15, 65: 15, 9: 15, 73: 15}
    assert (raw.get_data("TRIG")[0, events[:, 0] + 3] == events[:, 2]).all()


def test_rejected_sweeps_are_made_up_for_and_a_shortfall_is_told(tmp_path):
    results = run_virtual(
        tmp_path, write_trials(tmp_path, {"count": 20, "interval_s": 0.15, "reject_uv": 6.5, "most": 400})
    )
    assert [one["n_trials"] for one in results["responses"]] == [20, 20]
    assert len(tokens_of(results)) > 40
    results = run_virtual(tmp_path, write_trials(tmp_path, {"count": 20, "interval_s": 0.15, "reject_uv": 1}))
    assert {one["decision"] for one in results["responses"]} == {"inconclusive"}
    assert "has only 0 of its 20 sweeps; 40 were played" in results["warnings"][0]


def test_a_rest_is_silent(tmp_path):
    trials = {"count": 5, "interval_s": 0.2, "rest_every": 1, "rest_s": 12}
    frames = [one["frame"] for one in tokens_of(run_virtual(tmp_path, write_trials(tmp_path, trials)))]
    assert np.diff(frames)[:4].tolist() == [9600] * 4
    assert 12 < (frames[5] - frames[4]) / 48_000 < 17


@pytest.mark.parametrize("frozen", [True, False])
def test_noise_is_fresh_unless_frozen(tmp_path, frozen):
    rig, noise = load_rig("virtual"), Stimulus.model_validate(burst(carrier={"kind": "noise", "frozen": frozen}))
    gate = rig.gate(rig.load_calibration(), ramp_s=0.05)
    assert all(gate.place((noise,), frame, seed=3, polarity=1) for frame in (0, 6000))
    assert not gate.place((noise,), 8000, seed=3, polarity=1)
    first, second = gate.render(12_000)[:, 1].reshape(2, -1)
    assert np.array_equal(first, second) == frozen


@pytest.mark.parametrize(
    ("trials", "message"),
    [
        ({}, "tokens need trials.interval_s or trials.silence_s"),
        ({"interval_s": 0.08}, "is not over 0.05 s and the 0.1 s of 'soft'"),
        ({"interval_s": 1, "band_hz": [70, 300]}, "40 Hz is outside the band"),
        ({"silence_s": [0.3, 0.2]}, "runs backwards"),
    ],
)
def test_trials_that_cannot_work_are_refused(tmp_path, trials, message):
    assert message in cli("check", write_trials(tmp_path, trials), status=2).output


@pytest.mark.realtime
def test_tokens_reach_a_real_sound_card_to_the_frame_and_are_announced(booth):
    booth.listen(response_nv=2000)
    protocol = write_trials(booth.folder, {"count": 12, "interval_s": [0.2, 0.3], "interleave": True})
    (rig := booth.rig()).write_text(rig.read_text() + "marker_outlet: Sounds\n")
    process, markers, stamps_s = booth.start(protocol, rig), [], []
    inlet = load_pylsl().StreamInlet(find_stream(load_pylsl(), "Sounds", None, markers=True), recover=False)
    while len(markers) < 24:
        (text,), stamp_s = inlet.pull_sample(60)
        markers, stamps_s = [*markers, text], [*stamps_s, stamp_s]
    results = results_of(process)
    sounding = np.flatnonzero(booth.heard()[:, 1])
    onsets = sounding[np.diff(sounding, prepend=-9999) > 2000]
    planned = np.array([one["frame"] for one in tokens_of(results)])
    assert np.diff(onsets) == pytest.approx(np.diff(planned), abs=1)
    assert [one["n_trials"] for one in results["responses"]] == [12, 12]
    assert set(markers) == {"soft: right-1k 50 dB SPL", "loud: right-1k 70 dB SPL"}
    assert np.median(np.abs(np.diff(stamps_s) - np.diff(planned[:24]) / 48_000)) < 0.002
    assert len(rendered(booth.folder, protocol)["loud"]) == 4800
