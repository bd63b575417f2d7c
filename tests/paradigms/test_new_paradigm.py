"""A paradigm is added to a copy of the product as one module, and used through the command line alone."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from pypdf import PdfReader

from assr_rig.files.shipped import ROOT
from tests.support.studies import burst
from tests.support.tools import COMMAND, cli, tone, write_protocol


@pytest.fixture(scope="module")
def product(tmp_path_factory):
    folder = tmp_path_factory.mktemp("product")
    for name in ("assr_rig", "protocols", "hardware", "calibration"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(Path(__file__).with_name("toy_paradigm.py"), folder / "assr_rig" / "paradigms" / "metronome.py")

    def command(*words, status=0):
        environment = os.environ | {"PYTHONPATH": str(folder)}
        done = subprocess.run([*COMMAND, *map(str, words)], cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done.stdout

    return command


def metronome(folder, stimulus, **settings):
    return write_protocol(
        folder, [stimulus], paradigm="metronome", metronome=settings, analyses=[{"kind": "intervals"}]
    )


def test_it_is_checked_run_analysed_and_reported(product, tmp_path):
    protocol = metronome(tmp_path, burst(), beats=4, period_s=0.75)
    summary = json.loads(product("check", protocol, "--rig", "virtual", "--json"))
    assert (summary["paradigm"], summary["duration_s"], summary["errors"]) == ("metronome", 5, [])

    results = json.loads(product("run", protocol, "--rig", "virtual", "--subject", "S", "--out", tmp_path, "--json"))
    assert (results["status"], len(results["onsets_s"])) == ("completed", 4)
    assert results["analyses"]["intervals"] == [{"beat": beat, "interval_s": 0.75} for beat in (1, 2, 3)]

    session = Path(results["session"])
    assert json.loads(product("analyze", session, "--json")) == results
    assert (session / "analyses" / "intervals.png").exists()
    product("report", session, "--out", tmp_path / "report.pdf")
    text = " ".join(page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages)
    assert "From beat to beat" in text
    assert "beats 4, period_s 0.75" in text

    assert "'metronome'" in cli("analyze", session, status=2).output  # here it is not installed
    cli("export", session, "--csv", tmp_path / "results.csv")
    assert "intervals" in (tmp_path / "results.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("stimulus", "settings", "message"),
    [
        (burst(), {"beets": 4}, "unknown key 'beets'. Did you mean 'beats'?"),
        (tone(), {}, "a beat is a token. Give it a duration_s."),
        (burst("118 dB SPL"), {}, "8 dB over this rig's ceiling"),
    ],
    ids=["its settings", "its rules", "the gate"],
)
def test_it_is_refused_as_any_other(product, tmp_path, stimulus, settings, message):
    refusal = json.loads(product("check", metronome(tmp_path, stimulus, **settings), "--json", status=2))
    assert message in refusal["errors"][0]
