"""The responses in other people's recordings. The last part replays one in real time, for four minutes."""

import json
import tempfile
from pathlib import Path

from assr_rig.analysis.detect.marked import MarkedTrials
from assr_rig.analysis.detect.recording import detect_in
from assr_rig.detection.settings import DetectionSettings
from assr_rig.recordings.open_recording import open_recording
from benchmarks.common import data, heading, row, sound_server
from tests.support.booth import Booth
from tests.support.tools import start, tone, write_protocol

RATES_HZ = (81, 83, 85, 87, 89, 91, 93, 95)


def _row(name: str, responses: list[dict]) -> None:
    times = [f"{one['decided_at_s']:.0f}" if one["decision"] == "present" else "–" for one in responses]
    row(name, *times, len(times) - times.count("–"))


def over_lsl(path: Path) -> list[dict]:
    stimuli = [tone(str(hz), level="50 dB SPL", carrier_hz=301 + 300 * n, rate_hz=hz) for n, hz in enumerate(RATES_HZ)]
    with tempfile.TemporaryDirectory() as folder, sound_server(), Booth(Path(folder)) as booth:
        booth.callback(booth.enter_context(start("replay", path)).kill)
        rig = booth.rig("timestamps", eeg={"stream": "Replay", "trigger_channel": None, "mains_hz": 60})
        out, _ = booth.start(write_protocol(booth.folder, stimuli, ["FC"], {"max_s": 230}), rig).communicate()
    return json.loads(out)["responses"]


def run() -> None:
    heading("Muse recording", "Rate, Hz", "TP9", "AF7", "AF8", "TP10")
    for number in (1, 2):
        muse = open_recording(data(f"assr-40hz/muse-run-{number}.csv"))
        for code, rate_hz in (("1", 45), ("2", 40.054)):
            found = detect_in(muse, [rate_hz], DetectionSettings(), trials=MarkedTrials([code], 0, 3)).responses
            row(number, str(rate_hz), *(response.decision for response in found))
    path = data("assr-80hz/eight-tones-50db.vhdr")
    heading("Seconds to present, at (Hz)", *map(str, RATES_HZ), "Found")
    for name, settings in {
        "Sequential": {},
        "Sequential, 2 harmonics": {"harmonics": 2},
        "Classic": {"stop": "classic"},
        "Fixed": {"stop": "fixed"},
    }.items():
        _row(name, detect_in(open_recording(path), RATES_HZ, DetectionSettings(**settings)).to_json()["responses"])
    _row("Sequential, live over LSL", over_lsl(path))
