"""Twenty minutes of 32 channels at 16 kHz with the window open, and a virtual session of ten hours."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np
from PySide6.QtWidgets import QApplication

from assr_rig.gui.window import Window
from assr_rig.session.request import Request
from benchmarks.common import heading, row, sound_server
from tests.support.booth import Booth
from tests.support.tools import COMMAND, write_protocol

ENDLESS = {"stop": "sequential", "smallest_response_nv": 0.01, "alpha": 0.001}


def _memory_mb(pid: int) -> float:
    try:
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6
    except OSError:
        return 0.0


def _course(memories_mb: list[float]) -> str:
    """After a tenth of the time, half of it, and nearly all."""
    return ", ".join(f"{memories_mb[round(share * len(memories_mb))]:.0f}" for share in (0.1, 0.5, 0.97))


def in_real_time(folder: Path) -> None:
    application, window = QApplication.instance() or QApplication([]), Window()
    window.resize(1366, 700)
    window.show()
    with sound_server(), Booth(folder) as booth:
        booth.listen(rate_hz=16_000, n_spare=28, counter=True, noise_uv=6, drift_ppm=50)
        protocol = write_protocol(folder, detection=ENDLESS | {"max_s": 1200})
        window.begin(Request(protocol, booth.rig(), "soak", folder))
        memories_mb, measured_s = [], 0.0
        while window.session:
            application.processEvents()
            time.sleep(0.005)
            if window.session and time.monotonic() - measured_s > 5:
                measured_s = time.monotonic()
                memories_mb.append((_memory_mb(window.session.pid or 0), _memory_mb(os.getpid())))
    results = window.running.results.to_json()
    counter = np.memmap(Path(results["session"]) / "eeg.eeg", "<f4", "r").reshape(-1, 32)[:, 3]
    log = (Path(results["session"]) / "events.jsonl").read_text()
    heading("Session", "Minutes", "Samples lost", "Dropouts", "Engine, MB", "Window, MB")
    n_lost, n_dropouts = (
        int(np.sum((np.diff(counter) - 1) % 1_000_000)),
        log.count("AudioDropout") + log.count("SoundGap"),
    )
    row(
        results["status"],
        round(results["test_time_s"] / 60),
        n_lost,
        n_dropouts,
        *map(_course, np.transpose(memories_mb).tolist()),
    )
    print(results["clock"], results["warnings"])


def ten_hours(folder: Path) -> None:
    protocol = write_protocol(folder, detection={"stop": "fixed", "max_s": 36_000})
    words, memories_mb = ["run", protocol, "--rig", "virtual", "--subject", "long", "--out", folder, "--json"], []
    with subprocess.Popen([*COMMAND, *words], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            memories_mb.append(_memory_mb(process.pid))
            time.sleep(1)
        results = json.loads(process.communicate()[0])
    heading("Virtual session", "Hours", "MB")
    row(results["status"], results["test_time_s"] / 3600, _course(memories_mb))


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        with mock.patch.dict(os.environ, ASSR_RIG_HOME=folder, QT_QPA_PLATFORM="offscreen"):
            in_real_time(Path(folder))
        ten_hours(Path(folder))
