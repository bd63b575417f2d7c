"""Sessions by bone conduction: which transducer plays, what is refused, and what the folder keeps."""

import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile

from assr_rig.calibration.record import Timing
from assr_rig.errors import InputError
from assr_rig.hardware.real import open_sound_alone
from assr_rig.schema import EARS, opposite_ear
from assr_rig.session.plan import stored_plan
from assr_rig.session.request import Request
from assr_rig.session.setup import load_setup
from assr_rig.storage.session_folder import SessionFolder
from tests.support.bone import REAL_CARD, steady, with_vibrators, write_booth, write_masked_vibrator, write_rig
from tests.support.pdf import pdf_text
from tests.support.tools import (
    SAMPLES,
    cli,
    cli_json,
    dbfs,
    degrees_apart,
    run_virtual,
    tone,
    write_protocol,
    write_virtual_rig,
)

QUIET = {"noise_scale": 0.1, "artefacts": False}


def brief_search(folder, ears=EARS, **rest):
    rates_hz = {"left": 85, "right": 91}
    stimuli = [tone(ear, ear, "30 dB HL", 2001, rates_hz[ear]) for ear in ears]
    return write_protocol(folder, stimuli, paradigm="threshold", threshold={"highest_db": 60, "max_s": 30}, **rest)


def transducers(results):
    plan = stored_plan(SessionFolder.open(Path(results["session"])))
    return plan.transducer.name, plan.masking_transducer and plan.masking_transducer.name


def errors(protocol, rig):
    return " ".join(cli_json("check", protocol, "--rig", rig, status=2)["errors"])


def test_the_shipped_protocol_finds_the_cochleae_behind_a_conductive_loss(tmp_path):
    hearing = {"thresholds_db_hl": {"right": {1000: 45}}, "conductive_db": {"right": {1000: 40}}}
    results = run_virtual(tmp_path, "audiogram-bone", **hearing, **QUIET)
    found = results["thresholds"]
    assert {(one["ear"], one["frequency_hz"]) for one in found} == {
        (ear, hz) for ear in EARS for hz in (500, 1000, 2000, 4000)
    }
    assert {(one["conduction"], one["status"]) for one in found} == {("bone", "measured")}
    assert max(one["estimated_db_hl"] for one in found) <= 20
    assert transducers(results) == ("b71", "er-3a")
    assert cli_json("analyze", results["session"]) == results
    cli("report", results["session"], "--out", tmp_path / "report.pdf")
    assert "b71 in artificial-mastoid" in pdf_text(tmp_path / "report.pdf")


def test_every_virtual_rig_has_vibrators(tmp_path):
    for rig in (write_virtual_rig(tmp_path), SAMPLES / "format-1/shipped/hardware/rigs/virtual.yaml"):
        assert cli_json("check", "audiogram-bone", "--rig", rig)["errors"] == []


@pytest.mark.parametrize("ear", EARS)
@pytest.mark.parametrize("named_by_inserts", [True, False])
def test_a_rig_with_one_vibrator_tests_that_ear_and_says_so(tmp_path, ear, named_by_inserts):
    rig = write_booth(tmp_path, channels={ear: 3}) if named_by_inserts else write_masked_vibrator(tmp_path, ear)
    results = run_virtual(tmp_path, brief_search(tmp_path, conduction="bone"), rig, status=None, **QUIET)
    assert [(one["ear"], one["conduction"]) for one in results["thresholds"]] == [(ear, "bone")]
    assert any(f"The {opposite_ear(ear)} ear is not tested" in warning for warning in results["warnings"])
    assert transducers(results) == ("b71", "er-3a")
    assert cli_json("analyze", results["session"]) == results


@pytest.mark.parametrize("ear", EARS)
@pytest.mark.parametrize("protocol", ["audiogram-80hz", "audiogram-classic", "screening-80hz"])
def test_an_air_protocol_is_refused_on_a_bone_rig_with_masking_inserts(tmp_path, ear, protocol):
    with pytest.raises(InputError, match="the earphones' rig"):
        load_setup(Request(protocol, write_masked_vibrator(tmp_path, ear), "S01", tmp_path))


@pytest.mark.parametrize("ear", EARS)
def test_what_plays_through_the_masking_insert_is_labelled_air(tmp_path, ear):
    rig = write_masked_vibrator(tmp_path, opposite_ear(ear))
    results = run_virtual(tmp_path, brief_search(tmp_path, [ear]), rig, status=None, **QUIET)
    assert [one["conduction"] for one in results["thresholds"]] == ["air"]
    assert results["clock"]["delay_ms"] == 0.9
    assert transducers(results) == ("er-3a", None)


def test_an_older_session_that_kept_no_table_of_its_masking_insert_still_opens(tmp_path):
    rig = write_masked_vibrator(tmp_path, "right")
    results = run_virtual(tmp_path, brief_search(tmp_path, ["right"]), rig, status=None, **QUIET)
    folder = Path(results["session"])
    (folder / "masking-transducer.yaml").unlink()
    assert cli_json("analyze", folder) == results
    calibration = folder / "masking-calibration.yaml"
    calibration.write_text(calibration.read_text().replace("er-3a", "home-made"))
    assert transducers(results) == ("b71", "home-made")


def test_an_older_session_that_played_by_both_air_and_bone_is_reanalysed_with_a_warning(tmp_path):
    results = run_virtual(tmp_path, brief_search(tmp_path), status=None, **QUIET)
    folder = Path(results["session"])
    shutil.copy(write_masked_vibrator(tmp_path, "right"), folder / "rig.yaml")
    shutil.copy(folder / "calibration.yaml", folder / "masking-calibration.yaml")
    shutil.copy(SAMPLES / "format-1/shipped/calibration/transducers/b71.yaml", folder / "transducer.yaml")
    again = cli_json("analyze", folder)
    assert {one["ear"]: one["conduction"] for one in again["thresholds"]} == {"left": "air", "right": "bone"}
    assert any("'left' was played by air (er-3a)" in warning for warning in again["warnings"])


def test_air_and_bone_together_are_refused_in_a_search_and_noted_elsewhere(tmp_path):
    stimuli = [tone("a", level="30 dB HL") | {"conduction": "air"}, tone("b", level="30 dB HL", rate_hz=91)]
    search = write_protocol(tmp_path, stimuli, paradigm="threshold", threshold={"highest_db": 60}, conduction="bone")
    assert "'a' plays by air (er-3a) and 'b' by bone (b71)" in errors(search, "virtual")
    summary = cli_json("check", write_protocol(tmp_path, stimuli, conduction="bone"), "--rig", "virtual")
    assert any("allow for the vibrator's delay" in warning for warning in summary["warnings"])


def test_a_real_rig_with_no_vibrator_is_told_how_to_add_one(tmp_path):
    assert "name that as audio.bone_rig" in errors("audiogram-bone", write_rig(tmp_path, "booth", REAL_CARD))


@pytest.mark.parametrize(
    ("vibrators", "message"),
    [
        ({"calibrated": False}, "rig 'vibrators' is not calibrated"),
        ({"transducer": "er-3a"}, "its er-3a is an earphone"),
        ({"channels": {"left": 2, "right": 3}}, "both use channel 2"),
        ({"sample_rate_hz": 44_100}, "on another sound card"),
    ],
)
def test_a_bone_rig_that_cannot_be_used_stops_only_tests_by_bone(tmp_path, vibrators, message):
    rig = write_booth(tmp_path, **vibrators)
    assert message in errors("audiogram-bone", rig)
    assert cli_json("check", "audiogram-80hz", "--rig", rig)["errors"] == []
    checks = {check["name"]: check for check in cli_json("doctor", "--rig", rig, status=None)["checks"]}
    assert message in checks["bone rig"]["detail"]


def test_two_rigs_may_name_each_other(tmp_path):
    write_rig(tmp_path, "booth")
    booth = write_booth(tmp_path, channels={"right": 3}, masking_rig="booth.yaml")
    for rig in (booth, tmp_path / "vibrators.yaml"):
        assert cli_json("check", "audiogram-bone", "--rig", rig)["errors"] == []


def test_the_phase_is_the_same_by_bone_as_through_a_tube(tmp_path):
    found = {}
    for conduction in ("air", "bone"):
        protocol = write_protocol(tmp_path, [tone(level="50 dB HL", carrier_hz=2001)], conduction=conduction)
        results = run_virtual(tmp_path, protocol, noise_scale=0.01, artefacts=False)
        found[conduction] = results["clock"]["delay_ms"], results["responses"][0]["phase_deg"]
    (air_ms, air_deg), (bone_ms, bone_deg) = found.values()
    assert (air_ms, bone_ms) == (0.9, 0)
    assert degrees_apart(air_deg, bone_deg) < 10  # the tube alone is 28° at this rate


@pytest.mark.parametrize(("acoustic", "air_ms", "bone_ms"), [(True, 5, 4.1), (False, 5.9, 5)])
def test_a_delay_measured_through_the_insert_loses_the_tube_for_the_vibrator(acoustic, air_ms, bone_ms):
    rig_file, _ = with_vibrators("virtual")
    timing = Timing(
        valid_for=rig_file.timing_chain, acoustic=acoustic, delay_ms=5, jitter_ms=0, drift_ppm=0, n_sent=1, n_lost=0
    )
    calibration = rig_file.load_calibration().calibration.model_copy(update={"timing": timing})
    assert rig_file.delay_s(calibration) == pytest.approx(air_ms / 1000)
    assert rig_file.delay_s(calibration, rig_file.bone.transducer) == pytest.approx(bone_ms / 1000)


def test_a_session_is_not_continued_with_the_vibrator_on_the_other_side(tmp_path):
    rig = write_booth(tmp_path, channels={"right": 3})
    results = run_virtual(tmp_path, brief_search(tmp_path, conduction="bone"), rig, status=None, **QUIET)
    folder = Path(results["session"])
    (folder / "results.json").unlink()  # as after a crash
    request = replace(Request("", rig, "S01", tmp_path), continues=folder)
    assert load_setup(request).protocol_file.untested_ear == "left"
    write_booth(tmp_path, channels={"left": 3})
    with pytest.raises(InputError, match="as it was then"):
        load_setup(request)


def test_render_gives_the_vibrators_channels_of_their_own(tmp_path):
    cli("render", brief_search(tmp_path, ["right"], conduction="bone"), "--out", tmp_path, "--seconds", 0.5)
    sound, _ = soundfile.read(tmp_path / "both.wav")
    assert sound.any(axis=0).tolist() == [False, False, False, True]


@pytest.mark.realtime
@pytest.mark.parametrize("pulse", [4], indirect=True)
def test_a_real_sound_card_gives_each_transducer_its_channel(pulse, tmp_path):
    rig_file, gate = with_vibrators(write_booth(tmp_path, REAL_CARD, channels={"left": 4, "right": 3}))
    gate.play(
        [
            steady("left", "80 dB SPL", "air", 500),
            steady("right", "75 dB SPL", "air", 1000),
            steady("right", "70 dB SPL", "bone", 2000),
            steady("left", "65 dB SPL", "bone", 4000),
        ]
    )
    command = ["parec", "-d", "rig.monitor", "--format=float32le", "--rate=48000", "--latency-msec=50"]
    command += ["--channels=4", "--channel-map=front-left,front-right,rear-left,rear-right"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as recorder, open_sound_alone(rig_file, gate) as devices:
        try:
            devices.audio.start()
            blocks = []
            while len(blocks) < 5:
                devices.audio.poll()
                block = np.frombuffer(recorder.stdout.read(16 * 4800), np.float32).reshape(-1, 4)
                if block.any():
                    blocks.append(block)
        finally:
            recorder.kill()
    whole = max(blocks, key=dbfs)
    assert (10 * np.abs(np.fft.rfft(whole, axis=0)).argmax(axis=0)).tolist() == [500, 1000, 2000, 4000]
    assert [dbfs(channel) for channel in whole.T] == pytest.approx([-40, -45, -50, -55], abs=0.5)
