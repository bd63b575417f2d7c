import json
import shutil
from pathlib import Path

import mne
import numpy as np
import pytest

from tests.support.tools import (
    SAMPLES,
    by_stimulus,
    cli,
    cli_json,
    degrees_apart,
    run_virtual,
    tone,
    write_protocol,
    write_virtual_rig,
)

CLEAR = {"noise_scale": 0.1, "artefacts": False}


@pytest.fixture(scope="module")
def one_sided(tmp_path_factory):
    folder = tmp_path_factory.mktemp("session")
    return run_virtual(folder, write_protocol(folder), thresholds_db_hl={"left": {1000: 90}}, noise_scale=0.2)


def test_the_hearing_ear_is_present_and_the_deaf_one_absent(one_sided):
    assert {name: one["decision"] for name, one in by_stimulus(one_sided).items()} == {
        "right-1k": "present",
        "left-2k": "absent",
    }
    assert one_sided["simulated"] is True
    assert one_sided == json.loads(Path(one_sided["session"], "results.json").read_text(encoding="utf-8"))


def test_analyze_reproduces_the_session_from_the_raw_record(one_sided, tmp_path):
    copy = shutil.copytree(one_sided["session"], tmp_path / "moved")
    (copy / "results.json").unlink()
    assert cli_json("analyze", copy) == one_sided | {"session": str(copy)}


def test_mne_opens_the_recording(one_sided):
    raw = mne.io.read_raw_brainvision(f"{one_sided['session']}/eeg.vhdr", verbose="error")
    stored = np.fromfile(f"{one_sided['session']}/eeg.eeg", "<f4").reshape(-1, len(raw.ch_names))
    assert raw.get_data("Cz")[0] * 1e6 == pytest.approx(stored[:, raw.ch_names.index("Cz")])
    assert raw.get_data("TRIG").max() > 127
    assert "both" in raw.annotations.description[0]


@pytest.mark.parametrize("name", ["events.jsonl", "eeg.eeg", "stamps.f64"])
def test_a_record_cut_short_opens_as_interrupted(one_sided, tmp_path, name):
    copy = shutil.copytree(one_sided["session"], tmp_path / "cut")
    content = (copy / name).read_bytes()
    (copy / name).write_bytes(content[: int(0.7 * len(content)) + 1])
    results = cli_json("analyze", copy)
    assert results["status"] == "interrupted"
    assert [one["decision"] for one in results["responses"]] == ["present", "inconclusive"]
    assert json.loads((copy / "results.earlier-1.json").read_text(encoding="utf-8")) == one_sided


@pytest.mark.parametrize("sync", ["triggers", "timestamps"])
def test_six_minutes_of_drift_keep_amplitude_and_phase(tmp_path, sync):
    def measure(max_s, **virtual):
        protocol = write_protocol(tmp_path, [tone(rate_hz=90)], detection={"stop": "fixed", "max_s": max_s})
        results = run_virtual(
            tmp_path, protocol, write_virtual_rig(tmp_path, sync, **virtual), noise_scale=0.01, artefacts=False
        )
        return results["responses"][0], results["clock"]

    ideal, _ = measure(60, drift_ppm=0, trigger_jitter_ms=0, stamp_jitter_ms=0)
    drifting, clock = measure(360, drift_ppm=50)
    print(drifting["amplitude_nv"] / ideal["amplitude_nv"], drifting["phase_deg"] - ideal["phase_deg"])
    assert drifting["amplitude_nv"] == pytest.approx(ideal["amplitude_nv"], rel=0.02)
    assert degrees_apart(drifting["phase_deg"], ideal["phase_deg"]) < 3
    assert clock["drift_ppm"] == pytest.approx(50, abs=4)


def test_a_factorial_session_plays_every_condition_and_is_fixed_by_its_seed(tmp_path):
    first, second = (run_virtual(tmp_path, SAMPLES / "format-1" / "factorial.yaml", **CLEAR) for _ in range(2))
    assert first["session"] != second["session"]
    assert first["responses"] == second["responses"]
    assert len({(one["condition"], one["repeat"]) for one in first["responses"]}) == 8
    assert {one["decision"] for one in first["responses"]} == {"present"}


def test_a_shared_rate_is_credited_to_neither_ear(tmp_path):
    protocol = write_protocol(tmp_path, [tone(), tone("deaf", "left"), tone("other", rate_hz=93, carrier_hz=4001)])
    results = run_virtual(tmp_path, protocol, thresholds_db_hl={"left": {1000: 120}}, **CLEAR)
    assert [one["decision"] for one in results["responses"]] == ["inconclusive", "inconclusive", "present"]


def test_a_dead_electrode_never_reads_as_deafness(tmp_path):
    rig = write_virtual_rig(tmp_path, hum_uv=0)
    results = run_virtual(tmp_path, write_protocol(tmp_path), rig, noise_scale=0, response_scale=0)
    assert [(one["decision"], "flat" in one["reason"]) for one in results["responses"]] == [("inconclusive", True)] * 2


def test_the_listener_hears_the_level_that_is_played_not_the_level_asked_for(tmp_path):
    rig, protocol = write_virtual_rig(tmp_path), write_protocol(tmp_path, [tone(level="40 dB SPL")])
    assert run_virtual(tmp_path, protocol, rig, **CLEAR)["responses"][0]["decision"] == "present"
    calibration = tmp_path / "rig.calibration.yaml"
    calibration.write_text(calibration.read_text().replace("measured_db_spl: 100", "measured_db_spl: 140"))
    assert run_virtual(tmp_path, protocol, rig, **CLEAR)["responses"][0]["decision"] == "absent"


def test_a_subject_cannot_leave_the_output_folder(tmp_path):
    protocol = write_protocol(tmp_path, detection={"max_s": 4})
    results = cli_json("run", protocol, "--rig", "virtual", "--subject", "../../É", "--out", tmp_path / "out")
    assert Path(results["session"]).resolve().parent.parent == tmp_path / "out"
    assert results["subject"] == "../../É"


def test_the_folder_above_a_session_gets_a_hint(one_sided):
    assert (
        f"Did you mean '{one_sided['session']}'" in cli("analyze", Path(one_sided["session"]).parent, status=2).output
    )
