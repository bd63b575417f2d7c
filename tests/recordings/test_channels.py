"""Units, rates and labels, and the word that is given of each channel that is not tested."""

import mne
import numpy as np
import pytest

from assr_rig import api
from assr_rig.analysis.detect.recording import detect_in
from assr_rig.detection.montage import make_montage
from assr_rig.detection.settings import DetectionSettings
from assr_rig.errors import InputError
from assr_rig.hardware.units import uv_per_unit
from assr_rig.recordings.contents import ChannelType, FileChannel
from assr_rig.recordings.recording import make_recording
from tests.support.contents import CZ, contents_of
from tests.support.eeg_files import write_brainvision, write_edf
from tests.support.studies import write_trials
from tests.support.tools import cli, cli_json, tone


def eeg_uv(rate_hz=250, seed=0, hum_uv=0):
    times_s = np.arange(20 * rate_hz) / rate_hz
    noise_uv = np.random.default_rng(seed).normal(0, 1, times_s.size)
    return noise_uv + 0.5 * np.cos(2 * np.pi * 40 * times_s) + hum_uv * np.cos(2 * np.pi * 50 * times_s)


def assert_planted(results):
    assert [(found["decision"], found["amplitude_nv"]) for found in results["responses"]] == [
        ("present", pytest.approx(500, rel=0.15))
    ]


def steady_protocol(folder, channel, rate_hz=40):
    conditions = [{"name": "run", "code": 1, "stimuli": [tone(rate_hz=rate_hz)]}]
    trials = {"count": 60, "band_hz": [20, 100]}
    return write_trials(folder, trials, channels=[channel], conditions=conditions, analyses=[{"kind": "spectrum"}])


@pytest.mark.parametrize(
    "unit", ["UV", "\u03bcV", "[uV]", "micro-volts", "Mikrovolt", "muV", "ÂµV", "Î¼V", "\ufffdV", "мкВ", "㎶", "1e-6 V"]
)
def test_a_microvolt_in_any_spelling(unit):
    assert uv_per_unit(unit) == pytest.approx(1)


def test_a_stated_unit_overrides_the_eegs_and_spares_other_units():
    columns = [(FileChannel(label, unit=unit), eeg_uv()) for label, unit in (("Cz", "V"), ("EOG", "V"), ("ECG", "mV"))]
    recording = make_recording(contents_of(*columns), unit="uV")
    np.testing.assert_allclose(recording.read_uv([0, 1, 2], 0, 9), np.outer([1, 1, 1000], eeg_uv()[:9]))
    assert recording.warnings == ("planted: the file gives its unit as V. --unit uV is used instead.",)
    assert make_recording(contents_of((CZ, eeg_uv())), unit="microvolts").warnings == ()


def test_a_stated_unit_only_fills_in_where_some_eeg_has_none():
    contents = contents_of((FileChannel("Cz", unit="mV"), eeg_uv() / 1000), (FileChannel("Pz", unit="au"), eeg_uv()))
    recording = make_recording(contents, unit="uV")
    np.testing.assert_allclose(recording.read_uv([0, 1], 0, 9), [eeg_uv()[:9]] * 2)
    assert "was not used for the channels that are in mV" in recording.warnings[0]


@pytest.mark.parametrize("wrong_unit", ["V", "mV", "nV"])
@pytest.mark.parametrize(("name", "write"), [("a.edf", write_edf), ("a.vhdr", write_brainvision)])
def test_a_wrong_unit_is_named_and_can_be_overridden(tmp_path, name, write, wrong_unit):
    path = write(tmp_path / name, {"Cz": eeg_uv()}, 250, unit=wrong_unit)
    results = api.detect(path, [40, 43])
    assert "absent" not in [found["decision"] for found in results["responses"]]
    assert "give the true one with --unit" in results["warnings"][0]
    assert_planted(api.detect(path, [40], unit="uV"))


def test_python_overrides_a_raws_unit_and_rate_as_the_command_does():
    raw = mne.io.RawArray(eeg_uv()[None], mne.create_info(["Cz"], 500, "eeg"), verbose="error")
    results = api.detect(raw, [40], unit="uV", sample_rate_hz=250)
    assert_planted(results)
    assert "the file gives 500 Hz. --sample-rate-hz 250 is used" in results["warnings"][1]
    assert "makes the EEG about 1e-06 µV" in api.detect(eeg_uv() / 1e6, [40], sample_rate_hz=250)["warnings"][0]


def test_a_wrong_rate_does_not_make_hum_a_response(tmp_path):
    path = write_brainvision(tmp_path / "a.vhdr", {"Cz": eeg_uv(hum_uv=20)}, 200)
    results = api.detect(path, [40])
    assert results["responses"][0]["decision"] == "inconclusive"
    assert "where 50 Hz hum would be if the sample rate were 250 Hz and not 200" in results["warnings"][0]
    assert_planted(api.detect(path, [40], sample_rate_hz=250))


def test_a_rate_that_no_eeg_has_is_refused_until_it_is_overridden():
    contents = contents_of((CZ, eeg_uv()), sample_rate_hz=0.25)
    with pytest.raises(InputError, match=r"0\.25 samples a second.*--sample-rate-hz"):
        make_recording(contents)
    assert make_recording(contents, sample_rate_hz=250).duration_s == 20


def test_a_slow_channel_carries_only_its_own_range(tmp_path):
    signals = {"Cz": eeg_uv(128), "Pz": eeg_uv(512, 1), "ECG": eeg_uv(512, 2)}
    path = write_edf(tmp_path / "a.edf", signals, {"Cz": 128, "Pz": 512, "ECG": 512}, annotations=[(1, "1")])
    refusal = cli("detect", path, "--rate", 40, "--rate", 90, "--channel", "Cz", status=2).output
    assert "--rate 90 is outside what 128 samples a second carry" in refusal
    alone = api.detect(path, [40], channels=["Cz"])
    assert_planted(alone)
    assert (alone["sample_rate_hz"], alone["warnings"]) == (128, [])
    every = api.detect(path, [90])
    assert [found["channel"] for found in every["responses"]] == ["Pz"]
    assert "Cz is left out, since it has 128 samples a second" in every["warnings"][0]
    with pytest.raises(InputError, match="'Cz' has 128 samples a second, which cannot carry"):
        api.analyze(path, steady_protocol(tmp_path, "Cz", rate_hz=90))


@pytest.mark.parametrize(
    "labels", [("EEG Cz", "EEG M2"), ("EEG CZ-REF", "EEG M2-REF"), ("Cz..", "M2.."), ("RAW_Cz", "POL M2")]
)
def test_a_type_prefix_hides_no_electrode(labels):
    assert make_montage(["Cz-M2"], labels).matrix.tolist() == [[1, -1]]


def test_a_whole_label_wins_and_a_doubtful_one_is_refused():
    assert make_montage(["Cz"], ["EEG Cz", "Cz"]).rows == (1,)
    assert make_montage(["Cz-M2"], ["EEG Fz-M2", "EEG Cz-M2"]).rows == (1,)
    with pytest.raises(InputError, match="may be 'EEG Cz' or 'EMG Cz'"):
        make_montage(["Cz"], ["EEG Cz", "EMG Cz"])


def test_analyze_finds_electrodes_with_type_prefixes(tmp_path):
    signals = {"EEG Cz": eeg_uv(), "EEG M2": np.random.default_rng(1).normal(0, 1, 5000)}
    path = write_edf(tmp_path / "a.edf", signals, 250, annotations=[(1, "1")])
    (row,) = api.analyze(path, steady_protocol(tmp_path, "Cz-M2"))["spectrum"]
    assert row["amplitude_nv"] == pytest.approx(500, rel=0.15)


def test_motion_battery_and_counters_are_not_tested_and_each_is_named(tmp_path):
    named = ["Accelerometer X", "GYROY", "x_dir", "Battery Level", "CQ_AF3", "Alpha_Cz", "Validation Indicator"]
    columns = {label: eeg_uv(seed=seed) for seed, label in enumerate(["Cz", *named])}
    columns |= {"9": np.repeat(eeg_uv()[:500], 10), "10": np.arange(5000) // 2 % 100}
    np.savetxt(
        tmp_path / "a.csv", np.transpose([*columns.values()]), "%.3f", ",", header=",".join(columns), comments=""
    )
    words = ["detect", tmp_path / "a.csv", "--rate", 40, "--sample-rate-hz", 250, "--unit", "uV"]
    results = cli_json(*words)
    assert_planted(results)
    assert ([entry["channel"] for entry in results["left_out"]], results["warnings"]) == (list(columns)[1:], [])
    assert "Not tested (10): it is a counter." in cli(*words).stdout
    assert "'GYROY' cannot be used, since it is no EEG" in cli(*words, "--channel", "gyroy", status=2).output


def test_a_channel_that_may_be_eeg_is_warned_of():
    others = [FileChannel("Pz", ChannelType.EEG, "uV", bad=True), FileChannel("Oz"), FileChannel("O1")]
    contents = contents_of(*((channel, eeg_uv()) for channel in (CZ, *others)), sample_rate_hz=250)
    assert detect_in(make_recording(contents), [40], DetectionSettings()).warnings == (
        "planted: Pz is left out, since the file marks it as bad.",
        "planted: each of Oz, O1 is left out, since it has no unit; --unit can give one.",
    )
