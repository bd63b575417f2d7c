"""The shipped click train and chirp, shortened: on the virtual rig, in a group, and on real PortAudio and liblsl."""

from pathlib import Path

import numpy as np
import pytest

from assr_rig import api
from tests.support.studies import edited, row_of
from tests.support.tools import cli_json, degrees_apart, results_of, run_virtual, write_virtual_rig

QUIETER = {"noise_scale": 0.2, "artefacts": False}


def test_the_click_train_equals_mne_on_the_sessions_epochs_and_has_a_head_map(tmp_path):
    changes = {"[20, 30, 40]": "[40]", "[10, 90]": "[30, 50]"}
    protocol = edited(tmp_path, "click-train-40hz", changes, trials={"count": 12})
    results = run_virtual(tmp_path, protocol, write_virtual_rig(tmp_path, channels=16, surroundings_uv=0), **QUIETER)
    assert not results["warnings"]
    epochs = api.open_session(results["session"]).epochs("train-40").pick("Cz-M2")
    freqs = np.arange(30, 51, 2)
    power, itc = epochs.compute_tfr("morlet", freqs, n_cycles=freqs / 4, average=True, return_itc=True, verbose="error")
    power.apply_baseline((-0.3, -0.1), "logratio", verbose="error")
    row = row_of(results, "time-frequency", channel="Cz-M2") | row_of(results, "time-frequency-power", channel="Cz-M2")
    assert row["significant"]
    assert row["itpc"] == pytest.approx(itc.crop(0.2, 0.5, 38, 42).data.mean(), rel=1e-4)
    assert row["total_power_db"] == pytest.approx(10 * power.crop(0.2, 0.5, 38, 42).data.mean(), rel=1e-4)
    for table in ("", "-power", "-phase", "-map", "-head"):
        assert (Path(results["session"]) / "analyses" / f"time-frequency{table}.svg").exists()


def test_the_chirp_gives_a_peak_alone_and_in_a_group(tmp_path):
    changes = {"[10, 100]": "[24, 80]", "[70, 100]": "[70, 80]", "[1.5, 2]": "[0.7, 0.8]"}
    protocol = edited(tmp_path, "chirp-following", changes, trials={"count": 10}, eeg={"channels": ["Cz-M2"]})
    results = run_virtual(tmp_path, protocol, noise_scale=0.05, artefacts=False)
    peak_hz = row_of(results, "sweep-following")["amplitude_peak_hz"]
    assert 33 < peak_hz < 50
    group = cli_json("group", tmp_path / "out", "--out", tmp_path / "group")
    (means,) = group["protocols"]["chirp-following"]["tables"]["sweep-following-means"]
    assert means["amplitude_peak_hz"] == peak_hz
    assert (tmp_path / "group" / "chirp-following" / "sweep-following-map-means.png").exists()


@pytest.mark.realtime
def test_the_click_train_is_coherent_on_real_devices(booth):
    """That ear follows the sound's power, on a clock that runs fast, and has only the electrodes Cz and M2."""
    booth.listen(drift_ppm=400, response_nv=3000)
    changes = {"[20, 30, 40]": "[40]", "[10, 90]": "[30, 50]"}
    protocol = edited(booth.folder, "click-train-40hz", changes, trials={"count": 10})
    results = results_of(booth.start(protocol, booth.rig()))
    assert results["status"] == "completed"
    row = row_of(results, "time-frequency") | row_of(results, "time-frequency-phase")
    assert row["channel"] == "Cz-M2"
    assert row["significant"]
    assert row["itpc_corrected"] > 0.8
    assert "time-frequency-head" not in [path.stem for path in Path(results["session"]).glob("analyses/*")]
    assert degrees_apart(row["phase_delay_deg"], -results["responses"][0]["phase_deg"]) < 15
