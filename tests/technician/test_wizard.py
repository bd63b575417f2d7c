from contextlib import closing

import pytest

from assr_rig.errors import InputError, RigError
from assr_rig.hardware.rig_file import load_rig
from assr_rig.technician.microphone import Microphone
from assr_rig.technician.timing_check import Loopback, check_timing
from assr_rig.technician.wizard import Point, QueriedError, Wizard
from tests.support.tools import cli, cli_json, degrees_apart, run_virtual, tone, write_protocol, write_virtual_rig

FIRST = Point("left", 1000.0)
CABLE = Loopback("right", acoustic=False, eeg_channel="LOOP")


@pytest.fixture
def wizard(tmp_path):
    with closing(Wizard(load_rig(write_virtual_rig(tmp_path, earphone_db={"right": {1000: -4}})))) as made:
        yield made


def measure_all(wizard):
    wizard.choose(method="microphone")
    microphone = Microphone(wizard, 94)
    for ear in wizard.ears:
        wizard.confirm_ear(ear, ear)
        assert all("far from" in doubt for doubt in microphone.measure(ear))


def test_tones_start_quietly_and_never_pass_100_db(wizard):
    wizard.play(FIRST)
    assert wizard.bench.meter_db_spl("left") == 70
    wizard.enter(FIRST, "70,0 dB")
    for _ in range(12):
        wizard.play(Point("left", 2000.0), 5)
    assert wizard.bench.meter_db_spl("left") == 100


def test_an_odd_reading_is_queried_and_nonsense_is_refused(wizard):
    wizard.enter(FIRST, "70")
    with pytest.raises(QueriedError, match="far from the 72 to 92 dB SPL"):
        wizard.enter(Point("left", 2000.0), "8.2")
    with pytest.raises(InputError, match="'8o' is not a level"):
        wizard.enter(Point("left", 2000.0), "8o", insist=True)
    assert wizard.reading(Point("left", 2000.0)) is None


def test_closing_and_changing_ones_mind_lose_nothing(wizard, tmp_path):
    wizard.enter(FIRST, "70")
    wizard.choose(coupler="ha-1")
    assert wizard.reading(FIRST) is None
    again = Wizard(load_rig(tmp_path / "rig.yaml"))
    again.choose(coupler="ha-2")
    assert again.reading(FIRST).measured_db_spl == 70


def test_a_limiter_stops_the_calibration_from_being_saved(wizard):
    measure_all(wizard)
    wizard.enter(Point("left", 1000.0, 10.0), "86")
    with pytest.raises(InputError, match=r"4\.0 dB out of line"):
        wizard.save()


def test_crossed_ears_are_swapped_in_the_rig_file_whose_comments_stay(tmp_path):
    rig = write_virtual_rig(tmp_path)
    rig.write_text("# booth 2\n" + rig.read_text())
    wizard = Wizard(load_rig(rig))
    assert "swapped" in wizard.confirm_ear("left", "right")
    measure_all(wizard)
    wizard.save()
    assert load_rig(rig).load_calibration().calibration.valid_for.channels == {"left": 2, "right": 1}
    assert rig.read_text().startswith("# booth 2")


def test_the_review_shows_the_change_since_the_last_calibration(wizard):
    measure_all(wizard)
    wizard.save()
    wizard = Wizard(load_rig(wizard.rig_file.document.path))
    measure_all(wizard)
    wizard.enter(Point("right", 4000.0), "75")
    assert wizard.review().cautions == ["The right earphone has changed by -5.0 dB at 4000 Hz. Check tube and volume."]


@pytest.mark.parametrize(
    ("sync", "eeg_rate_hz"), [("triggers", 1000), ("audio", 1000), ("audio", 256), ("timestamps", 2048)]
)
def test_a_measured_delay_puts_the_phase_right(tmp_path, sync, eeg_rate_hz):
    protocol = write_protocol(tmp_path, [tone(carrier_hz=1003)], detection={"stop": "fixed", "max_s": 10})

    def phase_deg(rig):
        results = run_virtual(tmp_path, protocol, rig, noise_scale=0.01, artefacts=False)
        assert results["warnings"] == []
        return results["responses"][0]["phase_deg"]

    true_deg = phase_deg(write_virtual_rig(tmp_path, "audio", {"sync_channel": 3}))
    rig = write_virtual_rig(
        tmp_path, sync, {"sync_channel": 3}, {"sample_rate_hz": eeg_rate_hz}, delay_ms=7.3, drift_ppm=-200
    )
    assert degrees_apart(phase_deg(rig), true_deg - 360 * 85 * 0.0073) < 10
    rig_file = load_rig(rig)
    timing = check_timing(rig_file, CABLE, -30)
    rig_file.save_calibration(rig_file.stored_calibration().model_copy(update={"timing": timing}))
    assert timing.delay_ms == pytest.approx(7.3, abs=0.1 if sync == "audio" else 0.2)
    assert timing.drift_ppm == pytest.approx(-200, abs=2)
    assert timing.n_lost == 0
    assert degrees_apart(phase_deg(rig), true_deg) < (3 if sync == "audio" else 10)


def test_a_loopback_that_carries_no_sound_is_named(wizard):
    with pytest.raises(RigError, match="bursts came back"):
        wizard.check_timing(Loopback("left", acoustic=False, eeg_channel="Oz"), lambda share: None)


def test_the_terminal_wizard_goes_back_quits_and_resumes(tmp_path):
    rig = write_virtual_rig(tmp_path)
    setup = ["", "", "", "", "Ada", "B&K 2250"]
    first = cli("calibrate", "--rig", rig, input="\n".join([*setup, "l", "r", "", "70", "b", "80,0", "q"]), status=1)
    assert "Not saved" in first.output
    left, right = ["", *["80"] * 8, "80", "y", "80", "y"], ["", "70", *["80"] * 8, "80", "y", "80", "y"]
    answers = ["y", *setup, "", *left, *right, "", "60", "90", "", "60", "90", "2", "", "n", "", "y"]
    assert "ppm; 0 of" in cli("calibrate", "--rig", rig, input="\n".join(answers)).output
    saved = load_rig(rig).load_calibration().calibration
    assert (saved.operator, saved.instrument) == ("Ada", "B&K 2250")
    assert {level for table in saved.full_scale_db_spl().values() for level in table.values()} == {120}


def test_a_failed_daily_check_warns_until_one_is_passed(tmp_path):
    rig, protocol = write_virtual_rig(tmp_path), write_protocol(tmp_path)
    failed = cli("calibrate", "--rig", rig, "--daily", input="y\n70,4\n64\ny\nn\ny\n", status=1).output
    assert "left 4000 Hz is -6.0 dB off.\nright 1000 Hz did not sound right." in failed
    calibration = tmp_path / "rig.calibration.yaml"
    calibration.write_text(calibration.read_text().replace("measured_at: ", "measured_at: 2026-01-01\n# "))
    assert [text for text in cli_json("check", protocol, "--rig", rig)["warnings"] if "daily check" in text]
    cli("calibrate", "--rig", rig, "--daily", input="y\n" * 6)
    assert not [text for text in cli_json("check", protocol, "--rig", rig)["warnings"] if "daily check" in text]
