"""The example plug-in is installed by pip, beside one with a paradigm and a file format, and one that is broken."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

from assr_rig import api
from assr_rig.files.shipped import ROOT
from tests.support.studies import burst
from tests.support.tools import cli, cli_json, write_protocol

EXAMPLE = ROOT / "examples" / "plugin"
READER = """

def read_toy(request):
    import numpy

    samples = numpy.loadtxt(request.path)[None]
    channels = [FileChannel("Cz", unit="uV")]
    return Contents("toy", channels, samples.size, 250.0, lambda rows, start, stop: samples[list(rows), start:stop])


register_format("toy", Format((".toy",), read_toy))
print("This must not get into the JSON.")
"""
USER = """
import json, time
from pathlib import Path

from assr_rig import api
from assr_rig.session.host import Finished, Refused, SessionProcess
from assr_rig.session.request import Request
from tests.support.tools import cli, cli_json

found = {"doctor": cli_json("doctor", "--rig", "virtual"), "schema": json.loads(cli("schema").stdout)}
window = SessionProcess(Request("protocol.yaml", "virtual", "S02", Path("beats"), seed=1))
found["run"] = cli_json("run", "chord.yaml", "--rig", "virtual", "--subject", "S01", "--out", "out", "--seed", 1)
found["average_uv"] = api.open_session(found["run"]["session"]).epochs("octave").average().get_data(units="uV").tolist()
found["group"] = cli_json("group", "out", "--protocol", "chord.yaml", "--out", "group")
found["detect"] = api.detect("planted.toy", [40])
while not (ends := [message for message in window.poll() if isinstance(message, Finished | Refused)]):
    time.sleep(0.05)
window.close()
found["window"] = ends[0].results.to_json()
print(json.dumps(found))
"""


def declare(site, name, source):
    (site / f"{name}.py").write_text(source)
    metadata = site / f"{name}-2.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 2.0\n")
    (metadata / "entry_points.txt").write_text(f"[assr_rig.plugins]\n{name} = {name}\n")


@pytest.fixture(scope="module")
def used(tmp_path_factory):
    """What a user with the plug-ins finds. This process has none of them."""
    folder = tmp_path_factory.mktemp("plugins")
    site = folder / "site"
    pip = [sys.executable, "-m", "pip", "-q", "--disable-pip-version-check", "install"]
    subprocess.run([*pip, "--no-index", "--no-deps", "--no-build-isolation", "--target", site, EXAMPLE], check=True)
    paradigm = (ROOT / "tests" / "paradigms" / "toy_paradigm.py").read_text()
    declare(site, "metronome", re.sub(r"from assr_rig\..*", "from assr_rig.plugins import *", paradigm) + READER)
    declare(site, "broken", "import no_such_library")

    shutil.copy(EXAMPLE / "chord.yaml", folder)
    write_protocol(folder, [burst()], paradigm="metronome", metronome={"beats": 2}, analyses=[{"kind": "intervals"}])
    noise_uv = np.random.default_rng(0).normal(size=10_000)
    np.savetxt(folder / "planted.toy", noise_uv + np.sin(2 * np.pi * 40 * np.arange(10_000) / 250))
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT), str(site)])}
    done = subprocess.run([sys.executable, "-c", USER], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout) | {"folder": folder, "stderr": done.stderr}


def test_its_analysis_carrier_and_envelope_are_used_from_a_protocol_and_recorded(used):
    results = used["run"]
    (row,) = results["analyses"]["rms"]
    (average_uv,) = np.array(used["average_uv"])
    assert (results["status"], results["responses"][0]["rate_hz"]) == ("completed", 40)
    assert row["rms_uv"] == pytest.approx(np.sqrt(np.mean(average_uv[average_uv.size // 4 :] ** 2)), rel=0.01)
    parts = {"analysis": ["rms"], "carrier": ["octave"], "envelope": ["peaked"]}
    assert results["plugins"] == [{"name": "example", "package": "assr-example", "version": "1.0", "parts": parts}]
    analyses = used["folder"] / results["session"] / "analyses"
    assert (analyses / "rms.png").exists()
    (page,) = analyses.glob("*.html")
    assert "assr-example 1.0" in page.read_text(encoding="utf-8")
    assert used["group"]["protocols"]["chord"]["tables"]["rms-means"][0]["rms_uv"] == row["rms_uv"]


def test_its_paradigm_runs_in_the_windows_process_and_its_format_is_read(used):
    assert used["window"]["analyses"]["intervals"] == [{"beat": 1, "interval_s": 1}]
    assert used["window"]["plugins"][0]["parts"] == {"analysis": ["intervals"], "paradigm": ["metronome"]}
    assert used["detect"]["responses"][0]["amplitude_nv"] == pytest.approx(1000, rel=0.05)


def test_the_schema_and_the_doctor_know_them_and_the_broken_one_is_named(used):
    assert {"Rms", "Octave", "Peaked", "MetronomeSettings"} <= used["schema"]["$defs"].keys()
    assert [(plugin["name"], "failure" in plugin) for plugin in used["doctor"]["plugins"]] == [
        ("example", False),
        ("broken", True),
        ("metronome", False),
    ]
    warning = "The plug-in 'broken' (broken 2.0) is not used: ModuleNotFoundError: No module named 'no_such_library'"
    assert used["doctor"]["warnings"][0].startswith(warning)
    assert f"{warning}, at broken.py:1." in used["stderr"]


@pytest.mark.parametrize(("protocol", "kind"), [("chord.yaml", "'octave'"), ("protocol.yaml", "paradigm 'metronome'")])
def test_without_them_their_protocols_are_refused(used, protocol, kind):
    errors = cli_json("check", used["folder"] / protocol, status=2)["errors"]
    assert any(kind in error and "plug-in is not installed" in error for error in errors)


@pytest.mark.parametrize(("key", "table"), [("run", "rms"), ("window", "intervals")])
def test_without_them_the_stored_results_still_open(used, key, table):
    session = api.open_session(used["folder"] / used[key]["session"])
    assert session.results == used[key]
    assert session.tables[table] == used[key]["analyses"][table]
    with pytest.raises(api.InputError, match=f"recorded with the plug-in '{used[key]['plugins'][0]['name']}'"):
        session.raw()


def test_a_session_that_lacks_only_an_analysis_is_replayed_reported_and_pooled(used, tmp_path):
    folder = Path(shutil.copytree(used["folder"] / used["run"]["session"], tmp_path / "session"))
    protocol = (folder / "protocol.yaml").read_text()
    (folder / "protocol.yaml").write_text(protocol.replace("octave, root", "tone, frequency").replace("peaked", "am"))
    header = json.loads((folder / "session.json").read_text())
    header["plugins"][0]["parts"] = {"analysis": ["rms"]}
    (folder / "session.json").write_text(json.dumps(header))
    stored = (folder / "analyses" / "tables.json").read_bytes()

    assert len(api.open_session(folder).epochs("octave")) == 20
    again = cli_json("analyze", folder)
    assert again["analyses"] == used["run"]["analyses"]
    assert "'example' (assr-example 1.0) is not installed" in again["warnings"][-2]
    assert (folder / "analyses" / "tables.json").read_bytes() == stored
    pooled = api.group(folder, out=tmp_path / "group")
    assert pooled["protocols"]["chord"]["tables"] == used["group"]["protocols"]["chord"]["tables"]
    cli("report", folder, "--out", tmp_path / "report.pdf")
    assert "RMS of the average" in " ".join(page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages)
