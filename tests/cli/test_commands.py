import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from tests.support.tools import cli, cli_json, dbfs, write_protocol

EIGHT = {81: 49, 83: 38, 85: 74, 87: 41, 89: 52, 91: 59, 93: 63, 95: 67}
"""Rate and plain-average amplitude in nV, as published with the recording."""


def detect_eight(shared, *words):
    path = shared / "data" / "assr-80hz" / "eight-tones-50db.vhdr"
    return cli_json("detect", path, *(f"--rate={hz}" for hz in EIGHT), *words)["responses"]


@pytest.mark.parametrize(("stop", "fewest"), [("fixed", 7), ("sequential", 4)])
def test_detect_finds_the_real_responses(shared, stop, fewest):
    responses = detect_eight(shared, "--stop", stop)
    assert sum(one["decision"] == "present" for one in responses) >= fewest
    assert "absent" not in {one["decision"] for one in responses}
    assert [one["amplitude_nv"] for one in responses] == pytest.approx(list(EIGHT.values()), abs=10)


def test_plain_amplitudes_are_the_published_ones(shared):
    responses = detect_eight(shared, "--stop", "fixed", "--no-weighting")
    assert [one["amplitude_nv"] for one in responses] == pytest.approx(list(EIGHT.values()), abs=1)


def test_the_shared_examples_work_as_written(shared, tmp_path):
    examples = shutil.copytree(shared / "examples", tmp_path / "examples", copy_function=shutil.copyfile)
    examples.chmod(0o700)
    protocol, rig = examples / "two-tones.yaml", examples / "booth.yaml"
    cli("calibrate", "--rig", rig, "--readings", examples / "readings.csv", "--coupler", "ha-2")
    assert cli_json("check", protocol, "--rig", rig)["errors"] == []
    words = ["--subject", "S01", "--out", tmp_path, "--listener", examples / "listener.yaml"]
    assert cli_json("run", protocol, "--rig", "virtual", *words)["status"] == "completed"


def test_render_writes_ramped_stereo_at_the_virtual_calibration(tmp_path):
    cli("render", write_protocol(tmp_path), "--out", tmp_path / "wav", "--seconds", 2)
    samples, rate_hz = soundfile.read(tmp_path / "wav" / "both.wav")
    assert samples.shape == (2 * rate_hz, 2)
    middle = samples[rate_hz // 2 :][:rate_hz]
    assert np.abs(np.fft.rfft(middle, axis=0)).argmax(axis=0).tolist() == [2001, 1001]
    assert [dbfs(ear) for ear in middle.T] == pytest.approx([-60, -60], abs=0.01)
    assert np.abs(samples[[*range(48), *range(-48, 0)]]).max() < 0.002 * np.abs(samples).max()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["check", "screning-80hz"], "Did you mean 'screening-80hz'?"),
        (["detect", "nowhere.edf", "--rate", 40], "nowhere.edf: there is no such file"),
        (["detect", "nowhere.edf", "--rate", 40, "--alpha", 5], "--alpha 5.0"),
        (["run", "screening-80hz", "--rig", "virtual", "--subject", " ", "--out", "."], "is not an ID"),
        (["analyze", "nowhere"], "is not a session folder"),
    ],
)
def test_a_mistake_is_a_sentence_and_status_2(words, message):
    assert message in cli_json(*words, status=2)["errors"][0]


def test_detect_needs_no_sound_card_window_or_network(tmp_path):
    np.savetxt(tmp_path / "eeg.txt", np.random.default_rng(0).normal(0, 5, 5000))
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['sounddevice', 'PySide6', 'pylsl', 'serial']))\n"
        "from assr_rig.cli import main; main()"
    )
    words = ["detect", tmp_path / "eeg.txt", "--rate=40", "--sample-rate-hz=250", "--unit=uV"]
    assert "Completed after 20 s" in subprocess.check_output([sys.executable, "-c", script, *words], text=True)
