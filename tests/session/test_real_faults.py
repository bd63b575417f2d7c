"""Faults through PortAudio, a pty and LSL. Each test names the report that it stands for."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import mne
import numpy as np
import pytest

from tests.support.faults import faults_like
from tests.support.studies import burst, write_trials
from tests.support.tools import cli, cli_json, processes_of, results_of, tone, wait_for, write_protocol

pytestmark = pytest.mark.realtime


def begin(booth, max_s, sync="triggers", eeg=None, **ear):
    booth.listen(**ear)
    protocol = write_protocol(booth.folder, [tone(rate_hz=41)], detection={"stop": "fixed", "max_s": max_s})
    process = booth.start(protocol, booth.rig(sync, eeg=eeg))
    booth.wait_for_sound()
    return process


def is_right(results):
    """Epochs at a wrong phase would shrink the average, and scatter. A busy sound server makes some scatter anyway."""
    (found,) = results["responses"]
    print(results)
    assert (results["status"], found["decision"]) == ("completed", "present")
    assert found["amplitude_nv"] == pytest.approx(1000, rel=0.2)
    assert found["measures"]["phase_coherence"] > 0.85
    return True


def test_lost_samples_and_a_restart_are_realigned(booth):  # liblsl#117, pylsl#88
    process = begin(booth, 26, counter=True)
    for order in ({"n_lost": 3}, {"n_lost": 50}, {"n_lost": 5000}):
        booth.hear_more(3)
        booth.tell(**order)
    booth.wait_for_silence()
    booth.hear_more(3)
    booth.tell(restart_hz=1000)
    results = results_of(process)
    assert is_right(results)
    for named in ("^3 EEG samples were lost", "^50 EEG samples", "No EEG is arriving", "'BoothAmp' ended"):
        assert faults_like(results, named)
    assert cli_json("analyze", results["session"]) == results


@pytest.mark.slow
def test_rough_stamps_that_step_and_lose_samples(booth):  # labstreaminglayer#63 and #131
    process = begin(booth, 32, "timestamps", chunk=13, stamp_jitter_s=0.005)
    for order in ({"stamp_shift_s": -2}, {"stamp_shift_s": 13}, {"n_lost": 84}):
        booth.hear_more(7)
        booth.tell(**order)
    results = results_of(process)
    assert is_right(results)
    for named in (r"jumped by -(2|1\.9)", r"jumped by \+15", "samples were lost"):
        assert faults_like(results, named)
    assert len(faults_like(results, "jumped")) == 2


@pytest.mark.slow
def test_counted_unix_stamps_with_markers_that_come_late(booth):  # xdf#59, muse-lsl#99, mne-lsl#369
    eeg = {"trigger_channel": None, "marker_stream": "BoothMarkers"}
    results = results_of(
        begin(booth, 14, eeg=eeg, markers=True, counted_from_s=1.8e9, markers_late_s=1, drift_ppm=1500)
    )
    assert is_right(results)
    assert any("on another clock" in text for text in results["warnings"])
    assert results["clock"]["drift_ppm"] == pytest.approx(1500, abs=500)


def test_a_stream_that_returns_at_another_rate_is_not_joined(booth):  # pylsl#88
    process = begin(booth, 60)
    booth.tell(restart_hz=500)
    results = results_of(process, status=1)
    assert any("came back changed" in text for text in results["warnings"])
    assert mne.io.read_raw_brainvision(f"{results['session']}/eeg.vhdr", verbose="error").times[-1] > 3


@pytest.mark.slow
def test_a_silent_marker_stream_ends_in_a_file_that_opens(booth):  # LabRecorder#9, EEG-ExPy#111
    booth.listen(markers=True, markers_late_s=1e6)
    rig = booth.rig(eeg={"trigger_channel": None, "marker_stream": "BoothMarkers"})
    results = results_of(booth.start(write_protocol(booth.folder), rig), status=1)
    assert any("No triggers come back" in text for text in results["warnings"])
    assert not booth.heard().any()
    assert np.isfinite(mne.io.read_raw_brainvision(f"{results['session']}/eeg.vhdr", verbose="error").get_data()).all()


@pytest.mark.slow
def test_wrong_codes_and_a_replugged_box_pause_the_sound(booth):  # pyserial#609
    process = begin(booth, 14)
    booth.tell(flipped_bits=0x44)
    booth.wait_for_silence()
    booth.tell(flipped_bits=0)
    booth.hear_more(2)
    booth.unplug_box()
    booth.wait_for_silence()
    booth.plug_in_box()
    results = results_of(process)
    assert is_right(results)
    assert faults_like(results, "was not sent") and faults_like(results, "trigger port .* has failed")


def test_sound_does_not_follow_the_server_to_another_output(booth):  # sounddevice#427
    process = begin(booth, 60)
    (own,) = json.loads(subprocess.check_output(["pactl", "-f", "json", "list", "sink-inputs"]))
    subprocess.run(["pactl", "move-sink-input", str(own["index"]), "mic"], check=True)
    results = results_of(process, status=1)
    assert any("moved the sound from 'rig' to 'mic'" in text for text in results["warnings"])


def test_a_sound_card_that_stops_ends_the_session(booth):
    process = begin(booth, 60)
    subprocess.run(["pactl", "exit"], check=False)
    results = results_of(process, status=1)
    assert any("sound card 'pulse' has stopped" in text for text in results["warnings"])


@pytest.mark.slow
def test_two_hundred_tokens_are_alike_and_a_dropout_is_realigned(booth):  # EEG-ExPy#66, expyfun#419
    booth.listen(response_nv=3000)
    conditions = [{"name": "a", "stimuli": [burst(duration_s=0.05)]}]
    process = booth.start(
        write_trials(booth.folder, {"count": 200, "interval_s": 0.06}, conditions=conditions), booth.rig()
    )
    booth.wait_for_sound(2)
    process.send_signal(signal.SIGSTOP)
    booth.wait_for_silence(0.3)
    process.send_signal(signal.SIGCONT)
    results = results_of(process)
    right = np.trim_zeros(booth.heard()[:, 1])
    assert right[:2390] == pytest.approx(right[-2399:-9], abs=1e-4)
    assert results["responses"][0]["n_trials"] == 200
    assert faults_like(results, "ran dry|slipped|faded")


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("number", [pytest.param(signal.SIGTERM, marks=pytest.mark.slow), signal.SIGKILL])
def test_one_copy_holds_the_rig_opens_no_port_and_leaves_nothing(booth, number):
    process = begin(booth, 60)
    (folder,) = (booth.folder / "out").glob("S01/*")
    second = booth.start(booth.folder / "protocol.yaml", booth.folder / "booth.yaml")
    assert "in use by another copy" in results_of(second, status=1)["errors"][0]
    assert "still being recorded" in cli("analyze", folder, status=1).output
    sockets = {os.path.realpath(one).rpartition("[")[2][:-1] for one in Path(f"/proc/{process.pid}/fd").iterdir()}
    tcp = [line.split() for name in Path("/proc/net").glob("tcp*") for line in name.read_text().splitlines()[1:]]
    assert {row[3] for row in tcp if row[9] in sockets} == {"01"}  # connected, and none listening

    family, n_before = processes_of(process.pid), (folder / "eeg.eeg").stat().st_size // 12
    process.send_signal(number)
    booth.wait_for_silence()
    process.communicate(timeout=20)
    wait_for(lambda: not any(map(processes_of, family)))
    results = cli_json("analyze", folder)
    assert results["status"] == "interrupted"
    assert mne.io.read_raw_brainvision(folder / "eeg.vhdr", verbose="error").n_times >= n_before > 3000
