import shutil

import pytest

from assr_rig.calibration.readings import read_readings
from assr_rig.errors import InputError
from assr_rig.hardware.rig_file import load_rig
from tests.support.tools import SAMPLES, cli, write_protocol


@pytest.fixture
def rig(tmp_path):
    return shutil.copy(SAMPLES / "format-1" / "booth.yaml", tmp_path / "booth.yaml")


def calibrate(rig, status=0, coupler="ha-2"):
    return cli("calibrate", "--rig", rig, "--readings", SAMPLES / "readings.csv", "--coupler", coupler, status=status)


def refusal(rig):
    words = ["--rig", rig, "--subject", "S", "--out", rig.parent / "out"]
    output = cli("run", write_protocol(rig.parent), *words, status=2).output
    assert not (rig.parent / "out").exists()
    return output


def test_an_uncalibrated_rig_refuses_to_play(rig):
    assert "is not calibrated" in refusal(rig)


@pytest.mark.parametrize(
    ("old", "new"), [("Interface", "Speakers"), ("48000", "44100"), ("er-3a", "er-2"), ("right: 2", "right: 3")]
)
def test_a_calibration_holds_only_for_what_was_measured(rig, old, new):
    calibrate(rig)
    rig.write_text(rig.read_text().replace(old, new))
    assert "was measured with" in refusal(rig)


def test_earlier_calibrations_are_kept(rig):
    calibrate(rig)
    first = load_rig(rig).calibration_path.read_text()
    calibrate(rig, coupler="occluded-ear")
    assert [path.read_text() for path in rig.parent.glob("*.until-*")] == [first]
    assert load_rig(rig).load_calibration().reference.retspl_db[4000] == 15


def test_a_coupler_without_reference_levels_is_refused(rig):
    assert "Choose from: ha-2" in calibrate(rig, 2, "nbs-9a").output


def test_readings_from_a_continental_spreadsheet_read_the_same(tmp_path):
    text = (SAMPLES / "readings.csv").read_text().replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    (tmp_path / "r.csv").write_text(f"Booth 2;;;\r\n;;;\r\n{text.upper()}", encoding="utf-16")
    assert read_readings(tmp_path / "r.csv") == read_readings(SAMPLES / "readings.csv")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("left,500,-20,loud", "r.csv:10: measured_db_spl 'loud' is not a number"),
        ("left,500,20,80", "r.csv:10: output_dbfs '20' is too large"),
        ("left,500,-20,80,4", "r.csv:10: the row has 5 cells"),
        ("left,1000,-50,56", "r.csv:10: 56 dB SPL at -50 dBFS is 6.0 dB out of line"),
    ],
)
def test_a_bad_reading_is_named(tmp_path, row, message):
    (tmp_path / "r.csv").write_text((SAMPLES / "readings.csv").read_text() + row)
    with pytest.raises(InputError, match=message):
        read_readings(tmp_path / "r.csv")
