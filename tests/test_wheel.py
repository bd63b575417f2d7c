import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_the_wheel_runs_a_session_elsewhere_and_is_not_written_to(tmp_path, home):
    pip, site = [sys.executable, "-m", "pip", "-q", "--disable-pip-version-check"], tmp_path / "site"
    subprocess.run([*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, ROOT], check=True)
    subprocess.run([*pip, "install", "--no-deps", "--no-index", "--target", site, *tmp_path.glob("*.whl")], check=True)
    for folder in ("protocols", "hardware", "calibration"):
        ours, theirs = (
            {one.relative_to(top) for one in (top / folder).rglob("*")} for top in (ROOT, site / "assr_rig" / "shipped")
        )
        assert ours == theirs

    def command(*words):
        options = {
            "cwd": tmp_path,
            "env": os.environ | {"PYTHONPATH": str(site)},
            "check": True,
            "capture_output": True,
        }
        return subprocess.run([sys.executable, *words], **options).stdout

    before = {path: path.stat().st_mtime_ns for path in site.rglob("*")}
    assert str(site).encode() in command("-c", "from assr_rig.files.shipped import ROOT; print(ROOT)")
    printed = command(site / "bin" / "assr-rig", "demo").decode()  # with no display, so in the terminal
    assert "90 % interval" in printed
    assert "every figure above is simulated" in printed
    assert len(list(home.glob("sessions/demo/*/results.json"))) == 1
    assert {path: path.stat().st_mtime_ns for path in site.rglob("*")} == before
