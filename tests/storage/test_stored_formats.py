"""What a released version stored must open, whole, in every later one. These samples are never rewritten."""

import json
import shutil

import pytest

from assr_rig.hardware.rig_file import load_rig
from tests.support.tools import SAMPLES, cli, cli_json


@pytest.mark.parametrize("folder", sorted(SAMPLES.glob("format-*/*-session")), ids=lambda folder: folder.name)
def test_a_stored_session_gives_its_results_and_a_report(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "session")
    stored, results = json.loads((copy / "results.json").read_bytes()), cli_json("analyze", copy)
    assert stored.keys() <= results.keys()
    for then, now in zip(stored["responses"], results["responses"], strict=True):
        assert then.keys() <= now.keys()
        assert (now["decision"], now.get("amplitude_nv")) == (
            then["decision"],
            pytest.approx(then.get("amplitude_nv"), abs=2),
        )
    for name, rows in stored.get("analyses", {}).items():
        assert results["analyses"][name] == [
            {key: pytest.approx(x, rel=0.01) if isinstance(x, float) else x for key, x in row.items()} for row in rows
        ]
    cli("report", copy, "--out", tmp_path / "report.pdf")
    assert load_rig(copy / "rig.yaml").stored_calibration(copy / "calibration.yaml").coupler == "ha-2"
