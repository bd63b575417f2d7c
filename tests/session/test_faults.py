"""Faults that people have met, on the virtual rig. Each test names the report that it stands for."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
import pytest
from scipy import stats

from assr_rig.hardware import events
from tests.support.faults import TRIG, faults_like, with_faults
from tests.support.studies import burst, write_trials
from tests.support.tools import (
    COMMAND,
    cli_json,
    degrees_apart,
    results_of,
    run_virtual,
    start,
    tone,
    write_protocol,
    write_virtual_rig,
)
from tests.support.trial_by_fault import session, try_random_faults


@pytest.fixture(scope="module")
def truth(tmp_path_factory):
    results = session(tmp_path_factory.mktemp("truth"), 0, "channel", [])
    assert results["warnings"] == []
    return results["responses"][0]


def is_right(results, truth):
    found = results["responses"][0]
    assert (results["status"], found["decision"]) == ("completed", "present")
    assert found["amplitude_nv"] == pytest.approx(
        truth["amplitude_nv"], abs=0.05 * truth["amplitude_nv"] + 3 * found["noise_nv"]
    )
    assert degrees_apart(found["phase_deg"], truth["phase_deg"]) < 15
    return True


def test_random_mixes_end_right_or_name_their_fault(tmp_path, truth):
    runs = [try_random_faults(tmp_path, seed, truth) for seed in range(18)]
    assert [(about, wrong) for about, wrong, _ in runs if wrong] == []
    alarms = np.concatenate([own for *_, own in runs])
    assert alarms.sum() <= stats.binom.isf(0.01, alarms.size, 0.05)


@pytest.mark.parametrize(
    ("sync", "faults"),
    [
        ("markers", [(17.9, "lost samples", 0.5), (18.2, "stalled stream", 28), (36.4, "lost samples", 0.05)]),
        ("stamps", [(10.9, "stalled stream", 12), (15.2, "stalled stream", 12), (19.1, "lost samples", 0.05)]),
    ],
)
def test_losses_in_a_backlog_are_not_taken_for_a_step_in_the_stamps(tmp_path, truth, sync, faults):
    results = session(tmp_path, 1, sync, faults)
    found = results["responses"][0]
    assert not faults_like(results, "jumped")
    assert found["amplitude_nv"] == pytest.approx(truth["amplitude_nv"], rel=0.1)
    assert degrees_apart(found["phase_deg"], truth["phase_deg"]) < 15


@pytest.mark.parametrize(
    ("sync", "kind", "size_s", "named"),
    [
        ("channel", "lost samples", 0.003, "slipped"),  # liblsl#117
        ("channel", "lost samples", 5, "No EEG is arriving"),
        ("stamps", "lost samples", 0.05, "samples were lost"),
        ("markers", "lost samples", 5, "No EEG is arriving"),
        ("stamps", "stamp step", -2, "jumped by -2"),  # labstreaminglayer#131
        ("markers", "stamp step", 15, r"jumped by \+15"),
        ("channel", "silent dropout", 0.01, "slipped"),  # expyfun#419
        ("stamps", "flagged dropout", 0.06, "ran dry"),
        ("channel", "stalled stream", 12, "No EEG is arriving"),
        ("channel", "no triggers", 4, "No triggers come back"),
        ("channel", "wrong triggers", 1, "was not sent"),  # pyserial#609
        ("channel", "flat electrode", 3, "Cz is flat"),
    ],
)
def test_a_fault_is_noticed_within_two_seconds_and_the_result_stands(tmp_path, truth, sync, kind, size_s, named):
    results = session(tmp_path, 1, sync, [(16.05, kind, size_s)])
    assert is_right(results, truth)
    assert 15.5 < faults_like(results, named)[0] <= 16.05 + 0.6 + 2  # the virtual amplifier delivers 0.6 s late
    assert "Fault: " in (Path(results["session"]) / "eeg.vmrk").read_text()
    assert cli_json("analyze", results["session"]) == results


def test_an_electrode_that_comes_off_never_reads_as_absent(tmp_path):
    results = session(tmp_path, 1, "channel", [(6, "loose electrode", 200)])
    assert "absent" not in [one["decision"] for one in results["responses"]]
    assert faults_like(results, "suddenly far larger")[0] < 8.6


def test_eeg_that_stays_away_ends_the_session_in_silence(tmp_path):
    results = session(tmp_path, 1, "channel", [(20, "lost samples", 500)])
    log = [json.loads(line) for line in (Path(results["session"]) / "events.jsonl").read_text().splitlines()]
    last = [one for one in log if one.get("event") == "SoundOn"][-1]
    assert (results["status"], set(last["levels_db"])) == ("interrupted", {None})
    assert last["frame"] < 23 * 48_000
    assert "did not clear: No EEG is arriving" in results["warnings"][0]


@pytest.mark.parametrize(("origin_s", "named"), [(1000, "only count samples"), (1.8e9, "on another clock")])
def test_stamps_that_only_count_samples_do_not_hide_the_drift(tmp_path, truth, origin_s, named):  # muse-lsl#99, xdf#59
    n_samples = [0]

    def counted(event):
        if isinstance(event, events.EegChunk):
            n_samples[0] += event.stamps_s.size
            return replace(
                event, stamps_s=origin_s + np.arange(n_samples[0] - event.stamps_s.size, n_samples[0]) / 1000
            )
        return event

    results = session(tmp_path, 1, "stamps", [], edit=counted)
    assert is_right(results, truth)
    assert results["clock"]["drift_ppm"] == pytest.approx(40, abs=4)
    assert named in results["warnings"][0]


def test_a_rate_far_from_the_declared_one_is_refused_before_any_sound(tmp_path):
    def thinned(event):
        keep = isinstance(event, events.EegChunk) and np.arange(event.stamps_s.size) % 25 != 3
        return event if keep is False else replace(event, samples=event.samples[:, keep], stamps_s=event.stamps_s[keep])

    results = session(tmp_path, 1, "channel", [], edit=thinned)
    assert (results["status"], results["test_time_s"]) == ("interrupted", 0)
    assert "about 960 samples arrive each second" in results["warnings"][0]
    assert "eeg.true_rate_hz" in results["warnings"][0]


@pytest.mark.slow
def test_ten_minutes_of_drift_keep_the_amplitude(tmp_path):  # expyfun#421
    stimuli = [tone("slow", rate_hz=40), tone("fast", "left", rate_hz=90)]
    protocol = write_protocol(tmp_path, stimuli, detection={"stop": "fixed", "max_s": 600})
    drifting = run_virtual(tmp_path, protocol, write_virtual_rig(tmp_path, drift_ppm=-50), noise_scale=0.02)
    protocol = write_protocol(tmp_path, stimuli, detection={"stop": "fixed", "max_s": 20})
    still = run_virtual(tmp_path, protocol, write_virtual_rig(tmp_path, drift_ppm=0), noise_scale=0.02)
    for ours, theirs in zip(drifting["responses"], still["responses"], strict=True):
        assert ours["amplitude_nv"] == pytest.approx(theirs["amplitude_nv"], rel=0.05)


@pytest.mark.slow
def test_markers_stay_on_their_sample_for_twenty_minutes(tmp_path):  # pyxdf#80
    protocol = write_trials(tmp_path, {"count": 41, "interval_s": 30}, conditions=[{"name": "a", "stimuli": [burst()]}])
    results = run_virtual(
        tmp_path, protocol, write_virtual_rig(tmp_path, drift_ppm=12, trigger_jitter_ms=0), artefacts=False
    )
    raw = mne.io.read_raw_brainvision(f"{results['session']}/eeg.vhdr", verbose="error")
    edges = np.flatnonzero(np.diff((raw.get_data("TRIG")[0] == 1).astype(int)) == 1) + 0.5 + 0.9  # and the tube's delay
    assert edges[-1] > 1_200_000
    assert mne.events_from_annotations(raw, regexp="Stimulus", verbose="error")[0][:, 0] == pytest.approx(
        edges, abs=1.01
    )


@pytest.mark.parametrize("late", [{"eeg_late_s": 1.0, "markers_late_s": 0.0}, {"markers_late_s": 1.0}])
def test_late_eeg_or_markers_cost_no_trial(tmp_path, late):  # mne-lsl#369
    protocol = write_trials(tmp_path, {"count": 30, "interval_s": 0.2, "interleave": True})
    rig = write_virtual_rig(tmp_path, eeg={"trigger_channel": None, "marker_stream": "m"})
    with with_faults(**late):
        results = run_virtual(tmp_path, protocol, rig, artefacts=False)
    assert (results["tokens"], results["warnings"]) == ({"scheduled": 60, "played": 60, "unmarked": 0}, [])


def test_a_swallowed_trial_is_counted_and_left_out(tmp_path):  # expyfun#496
    def swallow(event):
        if isinstance(event, events.EegChunk) and 1020 < event.stamps_s[0] < 1020.4:
            first = np.flatnonzero(event.samples[TRIG] == 1)[0]
            event.samples[TRIG, first : first + 11] = 0
        return event

    protocol = write_trials(
        tmp_path, {"count": 200, "interval_s": 0.15}, conditions=[{"name": "a", "stimuli": [burst()]}]
    )
    with with_faults(edit=swallow):
        results = run_virtual(tmp_path, protocol, artefacts=False)
    assert (results["tokens"], results["responses"][0]["n_trials"]) == (
        {"scheduled": 201, "played": 201, "unmarked": 1},
        200,
    )
    assert "200 had their trigger" in results["warnings"][0]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_a_full_disk_leaves_a_session_that_opens(tmp_path):
    import resource

    protocol = write_protocol(tmp_path, detection={"stop": "fixed", "max_s": 200})
    words = ["run", protocol, "--rig", "virtual", "--subject", "S", "--out", tmp_path / "out", "--json"]
    results = results_of(
        start(*words, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_001,) * 2)), 1
    )
    assert "could not be written" in results["warnings"][0]
    assert cli_json("analyze", results["session"])["test_time_s"] == results["test_time_s"] > 15
    assert mne.io.read_raw_brainvision(f"{results['session']}/eeg.vhdr", verbose="error").n_times == 27_777


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_twenty_kills_leave_twenty_sessions_that_open(tmp_path):
    protocol = write_protocol(tmp_path, detection={"stop": "fixed", "max_s": 3600})
    subprocess.run(
        [COMMAND[0], Path(__file__).parents[1] / "support" / "killer.py", protocol, tmp_path / "out"], check=True
    )
    folders = sorted((tmp_path / "out").glob("[0-9]*/*"))
    assert len(folders) == 20
    for folder in folders:
        raw = mne.io.read_raw_brainvision(folder / "eeg.vhdr", verbose="error")
        logged = sum(
            json.loads(line).get("n_samples", 0) for line in (folder / "events.jsonl").read_text().split("\n")[:-1]
        )
        assert np.isfinite(raw.get_data()).all()
        assert 0 <= raw.n_times - logged <= 1000
        assert cli_json("analyze", folder)["status"] == "interrupted"
        assert folder.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("name", ["eeg.eeg", "stamps.f64", "events.jsonl"])
@pytest.mark.parametrize("tail", [b"", bytes(5000)], ids=["cut", "zeroed"])
def test_a_power_cut_keeps_the_results_so_far(tmp_path, name, tail):
    folder = Path(
        run_virtual(tmp_path, write_protocol(tmp_path, detection={"stop": "fixed"}), noise_scale=0.1)["session"]
    )
    content = (folder / name).read_bytes()
    (folder / name).write_bytes(content[: len(content) * 2 // 3] + tail)
    (folder / "results.json").unlink()
    results = cli_json("analyze", folder)
    assert results["status"] == "interrupted"
    assert 10 < results["responses"][0]["averaged_s"] < 25
