"""Files of the kinds that gave wrong answers in other programs, through the commands."""

import shutil

import mne
import numpy as np
import pytest

from assr_rig import api
from assr_rig.recordings.open_recording import open_recording
from tests.support.eeg_files import write_brainvision, write_edf
from tests.support.studies import write_trials
from tests.support.tools import SAMPLES, cli, cli_json, tone
from tests.support.xdf import write_xdf

MARKED = ["--rate", 40, "--window", 0, 1, "--event"]
TIMES_S = np.arange(50 * 256) / 256
ONSETS = np.cumsum(np.random.default_rng(2).integers(300, 400, 34))


def steady_uv(times_s, size_uv=0.5):
    return np.random.default_rng(0).normal(0, 1, times_s.size) + size_uv * np.cos(2 * np.pi * 40 * times_s)


def bursts_uv(times_s, onsets_s):
    samples_uv = steady_uv(times_s, 0)
    for onset_s in onsets_s:
        since_s = times_s - onset_s
        samples_uv += 0.5 * np.cos(2 * np.pi * 40 * since_s) * ((since_s >= 0) & (since_s < 1))
    return samples_uv


def words_at(onsets, code):
    return code * np.isin(np.arange(TIMES_S.size), np.add.outer(onsets, range(3)))


def assert_found(results, n_trials=None, size_nv=500):
    found = results["responses"][0]
    assert (found["decision"], found.get("n_trials")) == ("present", n_trials)
    assert found["amplitude_nv"] == pytest.approx(size_nv, rel=0.15)


@pytest.mark.parametrize("upper_byte", [0xFF00, 256 * ((TIMES_S > 15) & (TIMES_S < 35))], ids=["idle", "switch"])
def test_biosemis_upper_byte_costs_no_trial(tmp_path, upper_byte):
    signals = {"Cz": bursts_uv(TIMES_S, ONSETS / 256), "Status": words_at(ONSETS, 1) + upper_byte + 0x980000 - 2**24}
    results = cli_json("detect", write_edf(tmp_path / "a.bdf", signals, 256), *MARKED, 1)
    assert_found(results, 34)
    assert results["warnings"] == []


def test_skewed_trigger_lines_put_no_sound_into_a_silent_control(tmp_path):
    words = words_at(ONSETS[::2], 17) + words_at(ONSETS[1::2], 16)
    words[ONSETS[::4]] = 16
    path = write_edf(tmp_path / "a.bdf", {"Cz": bursts_uv(TIMES_S, ONSETS[::2] / 256), "Status": words}, 256)
    (control,) = cli_json("detect", path, *MARKED, 16)["responses"]
    assert (control["n_trials"], control["decision"] == "present") == (17, False)
    assert_found(api.detect(path, [40], events=[17], window_s=(0, 1)), 17)


def test_codes_that_are_only_in_events_tsv(tmp_path):
    path = write_edf(tmp_path / "sub-01_task-a_eeg.edf", {"Cz": bursts_uv(TIMES_S, ONSETS / 256)}, 256)
    rows = "".join(f"{onset / 256:.3f}\t1\ttone\t1\n" for onset in ONSETS)
    (tmp_path / "sub-01_task-a_events.tsv").write_text("onset\tduration\ttrial_type\tvalue\n" + rows)
    assert_found(cli_json("detect", path, *MARKED, 1), 34)
    assert_found(cli_json("detect", path, *MARKED, "tone"), 34)


def test_analyze_does_not_average_across_a_pause(tmp_path):
    markers = [("Stimulus", "S  1", 256), ("New Segment", "", 25 * 256)]
    paused_s = TIMES_S + 5.0125 * (TIMES_S >= 25)
    path = write_brainvision(tmp_path / "a.vhdr", {"Cz": steady_uv(paused_s)}, 256, markers=markers)
    conditions = [{"name": "run", "code": 1, "stimuli": [tone(rate_hz=40)]}]
    trials = {"count": 60, "band_hz": [20, 100]}
    protocol = write_trials(tmp_path, trials, channels=["Cz"], conditions=conditions, analyses=[{"kind": "spectrum"}])
    results = api.analyze(path, protocol)
    assert results["spectrum"][0]["amplitude_nv"] == pytest.approx(500, rel=0.15)
    assert results["warnings"][0] == api.detect(path, [40])["warnings"][0]
    assert "1 break(s)" in results["warnings"][0]


def test_annotations_after_a_gap_in_an_edf_land_on_their_samples(tmp_path):
    times_s = TIMES_S + 7 * (TIMES_S >= 10)
    onsets_s = times_s[ONSETS]
    annotations = [(onset_s, "1") for onset_s in onsets_s]
    signals = {"Cz": bursts_uv(times_s, onsets_s)}
    path = write_edf(tmp_path / "a.edf", signals, 256, annotations=annotations, record_starts_s=times_s[::256])
    results = cli_json("detect", path, *MARKED, 1)
    assert_found(results, 34 - np.sum((onsets_s > 9.12) & (onsets_s < 10)))
    assert "1792 samples were lost in 1 break(s)" in results["warnings"][0]


def test_the_padding_of_an_export_is_no_break(tmp_path):
    raw = mne.io.RawArray(steady_uv(TIMES_S[:-100])[None] / 1e6, mne.create_info(["Cz"], 256, "eeg"), verbose="error")
    raw.export(tmp_path / "a.edf", verbose="error")
    results = api.detect(tmp_path / "a.edf", [40, 37], smallest_response_nv=100)
    assert ([found["decision"] for found in results["responses"]], results["warnings"]) == (["present", "absent"], [])


@pytest.mark.parametrize("n_packets", [2, 14])
def test_lost_packets_do_not_cancel_a_response(tmp_path, n_packets):
    lost = np.random.default_rng(1).choice(range(2, 1000, 2), n_packets, replace=False)
    kept = ~np.isin(np.arange(TIMES_S.size) // 12, lost)
    path = write_xdf(tmp_path / "a.xdf", [(TIMES_S[kept], steady_uv(TIMES_S, 0.2)[None, kept])], 256, ["TP9"])
    results = cli_json("detect", path, "--rate", 40, "--stop", "fixed")
    assert_found(results, size_nv=200)
    assert results["sample_rate_hz"] == 256
    assert f"{12 * n_packets} samples were lost in {n_packets} break(s)" in results["warnings"][0]


def test_markers_on_another_clock_are_said_to_be(tmp_path):
    markers = [(onset / 256, "1") for onset in ONSETS]
    path = write_xdf(tmp_path / "a.xdf", [(1.7e9 + TIMES_S, steady_uv(TIMES_S)[None])], 256, ["Cz"], markers)
    refusal = " ".join(cli("detect", path, *MARKED, 1, status=2).output.split())
    assert "34 marker(s) lie outside the EEG, 1.7e+09 s or more from its start" in refusal
    assert "another clock" in refusal


@pytest.mark.parametrize("stated_hz", [None, 200])
def test_a_stream_that_declares_a_wrong_rate(tmp_path, stated_hz):
    times_s = np.arange(6000) / 200
    path = write_xdf(tmp_path / "a.xdf", [(times_s, steady_uv(times_s)[None])], 256, ["Cz"])
    results = api.detect(path, [40], sample_rate_hz=stated_hz)
    assert_found(results)
    assert results["sample_rate_hz"] == pytest.approx(200)
    assert "256 Hz" in results["warnings"][0]


def test_a_real_boards_restarts_are_all_found(shared):
    warnings = api.detect(shared / "data" / "formats" / "openbci-lost-packets.txt", [40], channels=["2"])["warnings"]
    assert "11 break(s) of unknown" in warnings[0]
    assert "37.4 to 202.6 s" in warnings[1]


def test_a_real_sender_whose_pace_wanders_has_only_its_one_break(shared):
    recording = open_recording(shared / "data" / "formats" / "clock_resets.xdf", unit="uV")
    assert (recording.n_breaks, len(recording.read_markers())) == (1, 175)


def test_a_fault_in_a_session_of_the_first_release_counts_as_a_break(tmp_path):
    session = shutil.copytree(SAMPLES / "format-1" / "continued-session", tmp_path / "session")
    assert open_recording(session).breaks == ()
    with (session / "eeg.vmrk").open("a") as markers:
        markers.write("Mk99=Comment,Fault: About 100 EEG samples were lost.,1001,1,0\n")
    assert [found.sample for found in open_recording(session).breaks] == [1000]
