"""The protocols, rigs, calibrations and tables that a release shipped or read open, whole, in every later one."""

from pathlib import Path

import pytest

from tests.promises.describe import promised, read_yaml
from tests.support.pdf import pdf_text
from tests.support.tools import SAMPLES, cli, cli_json, write_yaml

SHIPPED = SAMPLES / "format-1" / "shipped"
PROTOCOLS = promised("protocols")
READINGS = "ear,frequency_hz,output_dbfs,measured_db_spl\nright,125,-20,100\nright,8000,-20,100\n"


def shipped(folder):
    return [pytest.param(path, id=path.stem) for path in sorted((SHIPPED / folder).glob("*.yaml"))]


def calibrate(rig, coupler):
    """A rig is calibrated only if it and all that it names have been read."""
    readings = rig.with_name("readings.csv")
    readings.write_text(READINGS)
    cli("calibrate", "--rig", rig, "--readings", readings, "--coupler", coupler)
    return read_yaml(rig.with_suffix(".calibration.yaml"))


def write_rig(folder, transducer="er-3a", box="generic"):
    return write_yaml(
        folder / "rig.yaml",
        name="booth",
        audio={"device": "Interface", "host_api": "ALSA", "transducer": str(transducer)},
        triggers={"port": "COM3", "box": str(box)},
        eeg={"stream": "BoothAmp", "trigger_channel": "TRIG"},
    )


@pytest.mark.parametrize("name", PROTOCOLS)
def test_a_copy_of_a_shipped_protocol_has_its_conditions_and_its_name_is_still_shipped(name):
    format_name, _, stem = name.partition("/")
    folder = SAMPLES / format_name / "shipped"
    summary = cli_json("check", folder / "protocols" / f"{stem}.yaml", "--rig", folder / "hardware/rigs/virtual.yaml")
    stimuli = {
        condition["name"]: [stimulus["name"] for stimulus in condition["stimuli"]]
        for condition in summary["conditions"]
    }
    assert list(stimuli.items()) == list(PROTOCOLS[name].items())
    assert cli_json("check", stem)["protocol"] == stem


def test_a_users_factors_are_written_out_as_they_were():
    summary = cli_json("check", SAMPLES / "format-1" / "factorial.yaml")
    names = [condition["name"] for condition in summary["conditions"]]
    assert names == ["tone-503-40", "tone-503-83", "tone-2003-40", "tone-2003-83"]


@pytest.mark.parametrize("path", sorted(SHIPPED.glob("hardware/rigs/sample-*.yaml")), ids=lambda path: path.stem)
def test_a_copy_of_a_sample_rig_can_be_calibrated(path, tmp_path):
    rig = tmp_path / path.name
    rig.write_bytes(path.read_bytes())
    audio = read_yaml(rig)["audio"]
    couplers = read_yaml(SHIPPED / "calibration" / "transducers" / f"{audio['transducer']}.yaml")["couplers"]
    assert calibrate(rig, next(iter(couplers)))["valid_for"]["device"] == audio["device"]


@pytest.mark.parametrize("path", shipped("calibration/transducers"))
def test_a_transducer_is_known_by_its_name_or_its_copy_with_every_coupler(path, tmp_path):
    for transducer in (path.stem, path):
        for coupler in read_yaml(path)["couplers"]:
            assert calibrate(write_rig(tmp_path, transducer=transducer), coupler)["coupler"] == coupler


@pytest.mark.parametrize("path", shipped("hardware/boxes"))
def test_a_trigger_box_is_known_by_its_name_or_its_copy(path, tmp_path):
    for box in (path.stem, path):
        calibrate(write_rig(tmp_path, box=box), "ha-2")


@pytest.mark.parametrize("path", shipped("calibration/corrections"))
def test_a_correction_is_known_by_its_name_or_its_copy(path, tmp_path):
    protocol = read_yaml(SAMPLES / "format-1" / "short" / "threshold.yaml")
    for correction in (path.stem, str(path)):
        protocol["threshold"]["correction"] = correction
        cli("check", write_yaml(tmp_path / "protocol.yaml", **protocol))


@pytest.mark.parametrize("path", shipped("hardware/listeners"))
def test_a_copy_of_a_shipped_listener_can_be_tested(path, tmp_path):
    protocol = SAMPLES / "format-1" / "short" / "steady.yaml"
    cli("run", protocol, "--rig", "virtual", "--subject", "S01", "--out", tmp_path, "--seed", 1, "--listener", path)


def test_a_rig_with_every_key_brings_its_norms_and_its_failed_daily_check(work_in):
    work_in("format-1")
    summary = cli_json("check", "every-key/search.yaml", "--rig", "every-key/booth.yaml")
    assert any("left 500 Hz did not sound right" in warning for warning in summary["warnings"])


def test_a_calibration_with_every_key_is_on_its_certificate_beside_the_one_before(work_in):
    work_in("format-1")
    cli("calibrate", "--rig", "every-key/booth.yaml", "--certificate", "certificate.pdf")
    text = pdf_text(Path("certificate.pdf"))
    people_and_dates = ("A. Tester", "Meter 7", "2026-12-21", "2026-06-01")
    floor_crosstalk_and_timing = ("28 dBA", "-71 dB", "-73 dB", "3.25 ms", "0.12 ms", "31 ppm")
    full_scale_change_and_distortion = ("120.5", "120.9", "117.9", "+1.5", "0.30")
    for fact in (*people_and_dates, *floor_crosstalk_and_timing, *full_scale_change_and_distortion):
        assert fact in text


def test_a_bone_conductor_opens_with_its_masking_rig(work_in):
    work_in("format-1")
    cli("calibrate", "--rig", "every-key/bone.yaml", "--certificate", "certificate.pdf")
    assert "artificial-mastoid" in pdf_text(Path("certificate.pdf"))


def test_a_rig_that_names_its_calibration_file_plays_once_that_is_there(work_in):
    work_in("format-1")
    cli("calibrate", "--rig", "booth.yaml", "--readings", "every-key/readings.csv", "--coupler", "ha-2")
    assert cli_json("check", "factorial.yaml", "--rig", "booth.yaml")["errors"] == []
