import numpy as np
import pytest
import soundfile

from tests.support.studies import rendered
from tests.support.tools import cli, cli_json, dbfs, run_virtual, write_protocol


def two_tones(rate_hz):
    times_s = np.arange(round(0.2 * rate_hz)) / rate_hz
    return (0.3 * np.sin(2 * np.pi * 440 * times_s) + 0.1 * np.sin(2 * np.pi * 1700 * times_s)) * np.sin(
        5 * np.pi * times_s
    )


def protocol_for(folder, level="70 dB SPL", **carrier):
    token = {"name": "word", "ear": "left", "level": level, "carrier": {"kind": "wav", "file": "word.wav", **carrier}}
    trials = {"count": 25, "silence_s": 0.6, "window_s": [-0.1, 0.4], "band_hz": [1, 30]}
    return write_protocol(folder, [token], paradigm="trials", trials=trials, analyses=[{"kind": "peak"}])


@pytest.mark.parametrize(
    ("rate_hz", "depth"),
    [(8000, "PCM_U8"), (22_050, "PCM_16"), (44_100, "PCM_24"), (48_000, "FLOAT"), (96_000, "PCM_32")],
)
def test_any_usual_file_gives_the_same_sound_at_its_level(tmp_path, rate_hz, depth):
    soundfile.write(tmp_path / "word.wav", two_tones(rate_hz), rate_hz, depth)
    sound = rendered(tmp_path, protocol_for(tmp_path))["both"][:, 0]
    assert dbfs(sound) + 120 == pytest.approx(70, abs=0.01)
    assert np.corrcoef(sound, two_tones(48_000))[0, 1] > 0.999


def test_the_session_keeps_its_own_copy(tmp_path):
    soundfile.write(tmp_path / "word.wav", np.c_[0 * two_tones(16_000), two_tones(16_000)], 16_000)
    results = run_virtual(tmp_path, protocol_for(tmp_path, channel=2), noise_scale=0.2, artefacts=False)
    (tmp_path / "word.wav").unlink()
    assert results["responses"][0]["decision"] == "present"
    assert cli_json("analyze", results["session"]) == results


@pytest.mark.parametrize(
    ("samples", "level", "message"),
    [
        (None, 70, "word.wav cannot be read"),
        (np.zeros(800), 70, "is silent"),
        (np.c_[two_tones(8000), -two_tones(8000)], 70, "Choose it with 'channel'"),
        (np.ones(200_000), 70, "Give 0.002 to 15 s"),
        (np.sin(np.arange(8000) / 200), 70, "outside this rig's calibrated range"),
        (np.pad([0.5, -0.5], (60_000, 100)), 85, "peak ceiling"),
    ],
)
def test_a_file_that_cannot_be_played_is_refused(tmp_path, samples, level, message):
    if samples is not None:
        soundfile.write(tmp_path / "word.wav", samples, 8000)
    output = cli("check", protocol_for(tmp_path, f"{level} dB SPL"), status=2).output
    assert message in output
    assert "protocol.yaml:" in output
