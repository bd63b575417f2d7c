"""Small things that many tests need."""

import json
import os
import re
import subprocess
import sys
import time
from datetime import datetime
from pathlib import Path

import numpy as np
from typer.testing import CliRunner

from assr_rig.cli.app import app
from assr_rig.files.shipped import find
from assr_rig.files.yaml_tree import to_yaml

SAMPLES = Path(__file__).parent.parent / "samples"
COMMAND = [sys.executable, "-m", "assr_rig"]


def cli(*words, status=0, input=None):
    result = CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False, input=input)
    assert status in (None, result.exit_code), result.output
    return result


def cli_json(*words, status=0):
    return json.loads(cli(*words, "--json", status=status).stdout)


def start(*words, **options):
    """The command in a process of its own."""
    return subprocess.Popen(
        [*COMMAND, *map(str, words)], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def results_of(process, status=0):
    try:
        out, err = process.communicate(timeout=200)
    finally:
        process.kill()
    assert process.returncode == status, out + err
    assert "Traceback" not in err
    return json.loads(out)


def wait_for(condition, timeout_s=30):
    deadline_s = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline_s, "the condition did not come true in time"
        time.sleep(0.02)
    return value


def write_yaml(path, **content):
    path.write_text(to_yaml({"format": 1, **content}), encoding="utf-8")
    return path


def tone(name="right-1k", ear="right", level="60 dB SPL", carrier_hz=1001, rate_hz=85, **envelope):
    return {
        "name": name,
        "ear": ear,
        "level": level,
        "carrier": {"kind": "tone", "frequency_hz": carrier_hz},
        "envelope": {"kind": "am", "rate_hz": rate_hz, **envelope},
    }


TWO_TONES = [tone(), tone("left-2k", "left", carrier_hz=2001, rate_hz=91)]


def write_protocol(folder, stimuli=TWO_TONES, channels=("Cz-M2",), detection=None, **rest):
    content = {
        "name": "test",
        "paradigm": "steady",
        "eeg": {"channels": list(channels)},
        "detection": {"max_s": 30, **(detection or {})},
        "conditions": [{"name": "both", "stimuli": json.loads(json.dumps(stimuli))}],
    }
    return write_yaml(folder / "protocol.yaml", **content | rest)


def write_virtual_rig(folder, sync="triggers", audio=None, eeg=None, **virtual):
    calibration = find("rig", "virtual").with_suffix(".calibration.yaml")
    today = f"measured_at: {datetime.now().astimezone().isoformat()}"
    (folder / "rig.calibration.yaml").write_text(re.sub("measured_at: .*", today, calibration.read_text()))
    return write_yaml(
        folder / "rig.yaml",
        name="bench",
        audio={"device": "virtual", "host_api": "virtual", "transducer": "er-3a", **(audio or {})},
        triggers={"port": "virtual"},
        eeg={"stream": "virtual", "trigger_channel": "TRIG", "mains_hz": 50, **(eeg or {})},
        sync=sync,
        virtual=virtual,
    )


def run_virtual(folder, protocol, rig="virtual", seed=1, status=0, **listener):
    extra = ["--listener", write_yaml(folder / "listener.yaml", **listener)] if listener else []
    words = ["--rig", rig, "--subject", "S01", "--out", folder / "out", "--seed", seed, *extra]
    return cli_json("run", protocol, *words, status=status)


def by_stimulus(results):
    return {response["stimulus"]: response for response in results["responses"]}


def dbfs(samples):
    return 10 * np.log10(2 * np.mean(np.square(samples, dtype=float)))


def degrees_apart(first, second):
    return abs((first - second + 180) % 360 - 180)


def picture(widget, name, sizes=(None,)):
    """Kept only if ASSR_RIG_PICTURES names a folder, for a person to look through."""
    if folder := os.environ.get("ASSR_RIG_PICTURES"):
        from PySide6.QtCore import QCoreApplication, QEvent
        from PySide6.QtTest import QTest

        for size in sizes:
            if size:
                widget.resize(*size)
            QTest.qWait(100)
            QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)  # as happens before any real paint
            widget.grab().save(str(Path(folder) / f"{name}{f'-{size[0]}' if size else ''}.png"))


def processes_of(pid):
    """It and its descendants that still run, on Linux."""
    try:
        if Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z":
            return []
        children = [
            word for task in Path(f"/proc/{pid}/task").iterdir() for word in (task / "children").read_text().split()
        ]
    except (FileNotFoundError, ProcessLookupError):
        return []
    return [pid, *(one for child in children for one in processes_of(int(child)))]
