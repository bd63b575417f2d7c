"""Whole sessions through PortAudio, a pty and LSL."""

import signal

import mne
import numpy as np
import pytest

from tests.support.booth import FULL_SCALE_DB_SPL
from tests.support.pdf import pdf_text
from tests.support.tools import by_stimulus, cli, cli_json, dbfs, results_of, start, tone, write_protocol

pytestmark = pytest.mark.realtime

QUIET_JITTER_MS = 0.7
"""An idle computer gives 0.3. In 20 s, each millisecond of jitter leaves the drift a standard error of 15 ppm."""


@pytest.mark.parametrize(
    ("sync", "eeg"),
    [
        ("triggers", {}),
        pytest.param("timestamps", {}, marks=pytest.mark.slow),
        pytest.param("triggers", {"trigger_channel": None, "marker_stream": "BoothMarkers"}, marks=pytest.mark.slow),
    ],
    ids=["trigger-channel", "timestamps", "marker-stream"],
)
def test_a_session_finds_the_hearing_ear_and_the_drift(booth, sync, eeg):
    booth.listen(drift_ppm=400, response_nv=1000, markers="marker_stream" in eeg)
    protocol = write_protocol(booth.folder, detection={"max_s": 20, "alpha": 0.001})
    results = results_of(booth.start(protocol, booth.rig(sync, eeg=eeg)))

    hearing, deaf = by_stimulus(results)["right-1k"], by_stimulus(results)["left-2k"]
    heard = booth.heard()
    steady = heard[np.flatnonzero(heard.any(axis=1))[0] + 48_000 :][: 5 * 48_000]
    levels = dbfs(steady[:, 0]) + FULL_SCALE_DB_SPL[2000], dbfs(steady[:, 1]) + FULL_SCALE_DB_SPL[1000]
    print(results, levels)
    # Even the wider limits fail a drift that is not corrected, which would leave 0.4 of the amplitude.
    busy = results["clock"]["jitter_ms"] > QUIET_JITTER_MS
    assert results["status"] == "completed"
    assert hearing["decision"] == "present"
    assert hearing["amplitude_nv"] == pytest.approx(1000, rel=0.2 if busy else 0.1)
    assert deaf["decision"] != "present"
    assert deaf["amplitude_nv"] < 3.5 * deaf["noise_nv"]
    assert results["clock"]["source"] == sync
    assert results["clock"]["drift_ppm"] == pytest.approx(400, rel=0.4 if busy else 0.1)
    assert levels == pytest.approx((60, 60), abs=0.5)

    assert cli_json("analyze", results["session"]) == results
    cli("report", results["session"], "--out", booth.folder / "report.pdf")
    assert "1 present" in pdf_text(booth.folder / "report.pdf")
    raw = mne.io.read_raw_brainvision(f"{results['session']}/eeg.vhdr", verbose="error")
    assert raw.ch_names == ["Cz", "M2", "TRIG"]
    assert raw.get_data("Cz").mean() == pytest.approx(800e-6, rel=0.01)


def test_no_sound_plays_when_triggers_do_not_come_back(booth):
    booth.listen()
    rig = booth.rig(eeg={"trigger_channel": "M2"})
    results = results_of(booth.start(write_protocol(booth.folder, channels=["Cz"]), rig), status=1)
    assert results["status"] == "interrupted"
    assert any("trigger" in warning for warning in results["warnings"])
    assert not booth.heard().any()


def test_ctrl_c_fades_the_sound_and_keeps_the_session(booth):
    booth.listen()
    process = booth.start(write_protocol(booth.folder, [tone(carrier_hz=251, depth=0.1)]), booth.rig())
    booth.wait_for_sound(1.5)
    process.send_signal(signal.SIGINT)
    results = results_of(process, status=1)
    assert results["status"] == "interrupted"
    assert cli_json("analyze", results["session"]) == results
    right = booth.heard()[:, 1]
    assert np.abs(right[np.flatnonzero(right)[-1] - 200 :]).max() < 0.15 * np.abs(right).max()


@pytest.mark.slow
def test_a_recording_replayed_over_lsl_shows_its_responses(booth, shared):
    recording = shared / "data" / "assr-80hz" / "eight-tones-50db.vhdr"
    rates_hz = (81, 83, 85, 87, 89, 91, 93, 95)
    stimuli = [tone(str(hz), level="50 dB SPL", carrier_hz=301 + 300 * n, rate_hz=hz) for n, hz in enumerate(rates_hz)]
    protocol = write_protocol(booth.folder, stimuli, ["FC"], {"max_s": 50})
    rig = booth.rig("timestamps", eeg={"stream": "Replay", "trigger_channel": None, "mains_hz": 60})
    with start("replay", recording) as player:
        try:
            assert "waiting" in player.stderr.readline()
            results = results_of(booth.start(protocol, rig))
        finally:
            player.kill()
    # The same stretch of the file, through the offline path.
    stored = cli_json("detect", results["session"], *(f"--rate={hz}" for hz in rates_hz))
    for live, offline in zip(results["responses"], stored["responses"], strict=True):
        assert live["amplitude_nv"] == pytest.approx(offline["amplitude_nv"], abs=offline["noise_nv"])
    # A minute is too short for each alone, but noise would give these eight a sum this large once in 100 tries.
    assert sum(response["f_ratio"] for response in results["responses"]) > 16
