"""The responses in other people's recordings. The last part replays one in real time, for four minutes."""

import itertools
import json
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from assr_rig.analysis.detect.marked import MarkedTrials
from assr_rig.analysis.detect.recording import detect_in
from assr_rig.detection.settings import DetectionSettings
from assr_rig.recordings.open_recording import open_recording
from benchmarks.common import data, heading, row, sound_server
from benchmarks.planted import CLINICAL, Eeg
from tests.support.booth import Booth
from tests.support.tools import start, tone, write_protocol

RATES_HZ = (81, 83, 85, 87, 89, 91, 93, 95)
LENGTH_S = 240
RULES: dict[str, dict[str, Any]] = {
    "Classic": {"stop": "classic"},
    "Classic, three harmonics": {"stop": "classic", "harmonics": 3},
    "Default": {},
    "Three harmonics": {"harmonics": 3},
    "Settings of audiogram-80hz": CLINICAL,
    "Settings of audiogram-80hz-am": CLINICAL | {"harmonics": 1},
    "Fixed": {"stop": "fixed"},
}


def _row(name: str, times_s: Sequence[float], length_s: float = LENGTH_S) -> None:
    """A miss has an infinite time, and counts as the whole record."""
    cells = [f"{time_s:.0f}" if np.isfinite(time_s) else "–" for time_s in times_s]
    row(name, *cells, int(np.isfinite(times_s).sum()), float(np.minimum(times_s, length_s).mean()))


def rule_rows(path: Path) -> None:
    for alpha in (0.01, 0.05):
        heading(f"Seconds to present at alpha {alpha}, at (Hz)", *map(str, RATES_HZ), "Found", "Mean s")
        for name, settings in RULES.items():
            found = detect_in(open_recording(path), RATES_HZ, DetectionSettings(**settings | {"alpha": alpha}))
            _row(name, [one.decided_at_s or 0 if one.decision == "present" else np.inf for one in found.responses])


def template_rows(path: Path) -> None:
    """Each half of the recording is tested with a template from the other, however weak."""
    recording = open_recording(path)
    eeg = Eeg.cleaned(recording.read_uv([0], 0, recording.n_samples), recording.sample_rate_hz, mains_hz=60)
    half_s = eeg.n_epochs // 2
    halves = [eeg.part(0, half_s), eeg.part(half_s, 2 * half_s)]
    heading("Each half, informed by the other", "Alpha", "Found of 16", "Mean s")
    for alpha in (0.01, 0.05):
        for harmonics, informed in itertools.product((1, 3), (False, True)):
            settings = CLINICAL | {"alpha": alpha, "max_s": half_s, "harmonics": harmonics, "informed": informed}
            times_s = np.concatenate(
                [
                    tested.seconds_to_present(RATES_HZ, other.averages(RATES_HZ, **settings), **settings)
                    for tested, other in (halves, halves[::-1])
                ]
            )
            name = f"{harmonics} harmonic(s), {'informed' if informed else 'plain'}"
            row(name, alpha, int(np.isfinite(times_s).sum()), float(np.minimum(times_s, half_s).mean()))
    heading("A bound, not a test: informed by the very same data", *map(str, RATES_HZ), "Found", "Mean s")
    for alpha in (0.01, 0.05):
        settings = CLINICAL | {"alpha": alpha, "max_s": eeg.n_epochs}
        _row(f"Alpha {alpha}", list(eeg.seconds_to_present(RATES_HZ, eeg.averages(RATES_HZ, **settings), **settings)))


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
    rule_rows(path)
    template_rows(path)
    heading("Seconds to present, at (Hz)", *map(str, RATES_HZ), "Found", "Mean s")
    live = over_lsl(path)
    _row("Default, live over LSL", [one["decided_at_s"] if one["decision"] == "present" else np.inf for one in live])
