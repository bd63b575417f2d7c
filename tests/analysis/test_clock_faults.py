"""A recording whose clock is off never gives `absent`."""

import re

import numpy as np
import pytest

from assr_rig import api
from assr_rig.analysis.detect.channel_choice import choose_montage
from assr_rig.analysis.detect.clock_check import clock_fault, find_mains_line
from assr_rig.recordings.open_recording import open_recording
from tests.support.studies import write_trials
from tests.support.tools import cli, cli_json, tone
from tests.support.xdf import write_xdf

DECLARED_HZ = 500


def eeg_uv(error, responses_nv=(), *, hum_uv=5.0, mains_hz=50.0, duration_s=100, seed=0):
    """From an amplifier that takes 1 + `error` times the samples that it declares. The mains wanders by 0.03 Hz."""
    times_s = np.arange(duration_s * DECLARED_HZ) / DECLARED_HZ / (1 + error)
    samples_uv = np.random.default_rng(seed).normal(0, 0.7, times_s.size)
    samples_uv += hum_uv * np.sin(2 * np.pi * mains_hz * times_s + 0.03 * 70 * np.sin(2 * np.pi * times_s / 70))
    for rate_hz, size_nv in dict(responses_nv).items():
        samples_uv += size_nv / 1000 * np.sin(2 * np.pi * rate_hz * times_s)
    return samples_uv


def detected(samples_uv, rates_hz=(85,), sample_rate_hz=DECLARED_HZ, **options):
    results = api.detect(samples_uv, rates_hz, sample_rate_hz=sample_rate_hz, **options)
    return [found["decision"] for found in results["responses"]], " ".join(results["warnings"])


@pytest.mark.parametrize("error", [0.003, -0.003, 0.008, 256 / 250 - 1])
@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("size_nv", [0, 40, 300])
def test_an_error_that_the_mains_line_shows(error, mains_hz, size_nv):
    results = api.detect(eeg_uv(error, {85: size_nv}, mains_hz=mains_hz), [85], sample_rate_hz=DECLARED_HZ)
    (found,), (warning,) = results["responses"], results["warnings"]
    assert found["decision"] == "inconclusive"
    seen_hz = float(re.search(r"the mains line lies at ([\d.]+) Hz", warning)[1])
    assert seen_hz == pytest.approx(mains_hz / (1 + error), abs=0.03)
    assert size_nv > 40 or "the amplifier's clock" in found["reason"]


def test_hum_too_weak_to_follow_shows_it_too():
    decisions, warning = detected(eeg_uv(0.003, hum_uv=0.08))
    assert decisions == ["inconclusive"]
    assert "mains line" in warning


@pytest.mark.parametrize("options", [{"mains_hz": 49.95}, {"mains_hz": 60.05}, {"hum_uv": 0}, {"hum_uv": 300}])
def test_a_true_clock_keeps_its_absent(options):
    samples_uv = eeg_uv(0, {47.5: 400, 89: 300}, **options)
    assert detected(samples_uv, [85, 89, 90]) == (["absent", "present", "absent"], "")


@pytest.mark.parametrize("error", [4e-4, -8e-4])
@pytest.mark.parametrize("hum_uv", [0, 5])
def test_a_smaller_error_shows_by_where_the_response_lies_and_the_advice_corrects_it(error, hum_uv):
    samples_uv = eeg_uv(error, {85: 40}, hum_uv=hum_uv)
    decisions, warning = detected(samples_uv, [85, 91], stop="fixed")
    assert decisions == ["inconclusive", "absent"]
    advised_hz = float(re.search(r"--sample-rate-hz ([\d.]+\d)", warning)[1])
    assert advised_hz == pytest.approx(DECLARED_HZ * (1 + error), rel=3e-5)
    assert detected(samples_uv, [85, 91], advised_hz, stop="fixed") == (["present", "absent"], "")


def test_two_shifted_responses_that_agree_speak_for_every_rate():
    decisions, warning = detected(eeg_uv(6e-4, {81: 45, 85: 45}), [81, 85, 91], stop="fixed")
    assert decisions == ["inconclusive"] * 3
    assert "ppm off" in warning


def test_a_response_at_another_tested_rate_is_no_shifted_one():
    assert detected(eeg_uv(0, {40.03: 60}), [40, 40.03], stop="fixed") == (["absent", "present"], "")


def xdf(folder, error, responses_nv=(), markers=(), **options):
    samples_uv = eeg_uv(error, responses_nv, hum_uv=0, **options)
    stamps_s = np.arange(samples_uv.size) / DECLARED_HZ / (1 + error)
    stamps_s += np.random.default_rng(1).normal(0, 0.0005, stamps_s.size)
    return write_xdf(folder / "eeg.xdf", [(stamps_s, samples_uv[None])], DECLARED_HZ, ["Cz"], markers)


def decision(*words):
    results = cli_json("detect", *words, "--rate", 85)
    return results["responses"][0]["decision"], " ".join(results["warnings"])


@pytest.mark.parametrize(("error", "duration_s"), [(-0.22, 100), (0.03, 100), (8e-5, 100), (0.01, 28)])
def test_stamps_that_are_not_used_still_forbid_absent(tmp_path, error, duration_s):
    path = xdf(tmp_path, error, duration_s=duration_s)
    found, warning = decision(path, "--smallest-response-nv", 60)
    assert found == "inconclusive"
    assert "the time stamps show a sample rate of" in warning
    assert decision(path, "--smallest-response-nv", 60, "--sample-rate-hz", DECLARED_HZ * (1 + error))[0] == "absent"


@pytest.mark.parametrize("error", [0, 1e-5, 0.003])
def test_stamps_that_agree_or_are_used_do_not(tmp_path, error):
    assert decision(xdf(tmp_path, error))[0] == "absent"
    assert decision(xdf(tmp_path, error, {85: 40}))[0] == "present"


@pytest.mark.parametrize(("window_s", "expected"), [(2, "inconclusive"), (0.5, "absent")])
def test_marked_trials_are_doubted_only_where_the_window_is_long_enough_to_smear(tmp_path, window_s, expected):
    samples_uv = eeg_uv(0.003)
    codes = np.arange(samples_uv.size) % round(1.1 * window_s * DECLARED_HZ) == 0
    np.savetxt(tmp_path / "eeg.csv", np.c_[samples_uv, codes], "%.4f", ",", header="Cz,Marker", comments="")
    flags = ["--sample-rate-hz", DECLARED_HZ, "--unit", "uV", "--smallest-response-nv", 100]
    assert decision(tmp_path / "eeg.csv", *flags, "--event", 1, "--window", 0, window_s)[0] == expected


def test_analyze_warns_of_it(tmp_path):
    conditions = [{"name": "run", "code": 1, "stimuli": [tone()]}]
    protocol = write_trials(
        tmp_path, {"count": 60}, channels=["Cz"], conditions=conditions, analyses=[{"kind": "spectrum"}]
    )
    for error, warned in ((0.03, True), (0, False)):
        warnings = api.analyze(xdf(tmp_path, error, markers=[(1.0, "1")]), protocol)["warnings"]
        assert any("not thereby absent" in warning for warning in warnings) == warned


def test_the_terminal_gives_the_cause(tmp_path):
    np.savetxt(tmp_path / "eeg.txt", eeg_uv(0.003), "%.4f")
    out = cli("detect", tmp_path / "eeg.txt", "--rate", 85, "--sample-rate-hz", DECLARED_HZ, "--unit", "uV").stdout
    assert "Inconclusive (85 Hz at 1): the mains line lies at 49.8" in out


def test_real_recordings_are_not_doubted(shared):
    data = shared / "data"
    recordings = [open_recording(path, sample_rate_hz=250, unit="uV") for path in data.glob("resting/rest-*.txt")]
    recordings += map(open_recording, [*data.glob("[ar]*/*.vhdr"), *data.glob("assr-40hz/*.csv")])
    assert len(recordings) == 14
    for recording in recordings:
        mains = find_mains_line(recording, choose_montage(recording, (), None), [85], None)
        assert mains.amplitude_uv > 1
        assert clock_fault(recording, mains) is None
