import ctypes
import gc
import os
import signal
import subprocess
import sys

import pytest

from assr_rig.session.request import Request
from tests.support.tools import cli_json, processes_of, wait_for, write_protocol

pytestmark = [pytest.mark.realtime, pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")]
LONG = {"stop": "fixed", "max_s": 99}
WINDOW = """
import sys
from pathlib import Path
from assr_rig.gui.app import run_window
from assr_rig.session.request import Request
run_window(Request(sys.argv[1], sys.argv[2], "S01", Path(sys.argv[3])))
"""


def test_a_frozen_window_breaks_no_sound_and_a_killed_engine_is_told(qtbot, window, booth):  # sounddevice#77
    booth.listen()
    window.begin(Request(write_protocol(booth.folder, detection=LONG), booth.rig(), "S01", booth.folder / "out"))
    qtbot.waitUntil(lambda: bool(booth.heard().any()), timeout=60_000)
    n_before = len(booth.heard())
    ctypes.PyDLL(None).usleep(500_000)  # with the interpreter's lock held
    gc.collect()
    booth.hear_more(1.5)
    during = booth.heard()[n_before:, 1]
    assert abs(during[: len(during) // 480 * 480].reshape(-1, 480)).max(axis=1)[10:].min() > 0.2 * during.max()

    os.kill(window.session.pid, signal.SIGKILL)
    booth.wait_for_silence()
    qtbot.waitUntil(lambda: window.session is None)
    assert "stopped without warning" in window.start.notice.text()
    assert cli_json("analyze", *(booth.folder / "out").glob("S01/*"))["status"] == "interrupted"


def test_a_killed_window_ends_its_session(booth):
    booth.listen()
    words = [write_protocol(booth.folder, detection=LONG), booth.rig(), booth.folder / "out"]
    with subprocess.Popen([sys.executable, "-c", WINDOW, *words]) as process:
        try:
            booth.wait_for_sound()
            family = processes_of(process.pid)
        finally:
            process.kill()
    assert len(family) > 1
    booth.wait_for_silence()
    wait_for(lambda: not any(map(processes_of, family)))
    results = cli_json("analyze", *(booth.folder / "out").glob("S01/*"))
    assert "The window closed" in results["warnings"][0]


def test_a_window_that_fails_to_show_the_session_ends_it(qtbot, window, tmp_path, monkeypatch):
    monkeypatch.setattr(window.check, "show_snapshot", lambda snapshot: 1 / 0)
    monkeypatch.setattr(window.running, "show_snapshot", lambda snapshot: 1 / 0)
    window.begin(Request(write_protocol(tmp_path, detection=LONG), "virtual", "S01", tmp_path / "out", speed=1))
    qtbot.waitUntil(lambda: window.session is None, timeout=60_000)
    results = cli_json("analyze", *(tmp_path / "out").glob("S01/*"))
    assert results["status"] == "interrupted"
    assert "ZeroDivisionError" in results["warnings"][0]
