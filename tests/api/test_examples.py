"""The scripts in examples/, as they stand. A protocol in the working folder goes before the shipped one of its name."""

import re
import runpy

import pytest

from assr_rig.analysis import suite
from assr_rig.files.shipped import ROOT
from assr_rig.session import conclusion
from tests.support.studies import edited, read_csv

EXAMPLES = ROOT / "examples"
N_TRIALS = 7
"""Phase coherence needs six."""


@pytest.fixture(autouse=True)
def brief(tmp_path, monkeypatch):
    """Few trials, few electrodes and no figures."""
    monkeypatch.chdir(tmp_path)
    replace = {"head_map: true": "head_map: false"}
    edited(tmp_path, "click-train-40hz", replace, trials={"count": N_TRIALS}).rename("click-train-40hz")
    monkeypatch.setattr(suite, "save_tables", lambda *_, **__: None)
    monkeypatch.setattr(conclusion, "write_page", lambda *_: None)


def test_run_with_progress(capsys):
    script = runpy.run_path(str(EXAMPLES / "run_with_progress.py"))
    assert script["session"].status == "stopped"
    assert script["session"].results["test_time_s"] > script["LIMIT_S"]
    assert re.search(r"\d+% +\d+ s to go", capsys.readouterr().out)


def test_epochs_into_mne(capsys):
    runpy.run_path(str(EXAMPLES / "epochs_into_mne.py"))
    printed = re.findall(r"(\d+) Hz: (\d+) trials, phase coherence [01]\.\d\d", capsys.readouterr().out)
    assert printed == [(rate_hz, str(N_TRIALS)) for rate_hz in ("20", "30", "40")]


def test_cohort_into_pandas():
    runpy.run_path(str(EXAMPLES / "cohort_into_pandas.py"))
    cells = {(row["subject"], row["rate"]) for row in read_csv("cohort.csv") if "itpc_corrected" in row}
    assert cells == {(subject, rate_hz) for subject in ("S01", "S02", "S03") for rate_hz in (20, 30, 40)}
