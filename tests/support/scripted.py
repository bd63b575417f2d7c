"""A virtual session with events put in at given times, and all that its sound card played."""

import json
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import numpy as np

from assr_rig.calibration.gate import Gate
from assr_rig.session.operator import Operator
from assr_rig.session.request import Request
from assr_rig.session.runner import run_session

RATE_HZ = 48_000


@dataclass
class Scripted:
    results: object
    sound: np.ndarray
    """(n_frames, 2), where a full-scale sine is 120 dB SPL."""

    @property
    def path(self):
        return Path(self.results.session)

    def logged(self, *kinds):
        events = map(json.loads, (self.path / "events.jsonl").read_text().splitlines())
        return [event for event in events if event.get("event") in kinds]


def run_scripted(folder, protocol, script=(), **request):
    """`script` is (at_s, event), in order."""
    operator, due, blocks, render = Operator(), list(script), [], Gate.render

    def recorded(gate, n_frames):
        while due and due[0][0] * RATE_HZ <= gate.frame:
            operator.send(due.pop(0)[1])
        blocks.append(render(gate, n_frames))
        return blocks[-1]

    request = {
        "protocol": str(protocol),
        "rig": "virtual",
        "subject": "S01",
        "out": folder / "out",
        "seed": 1,
    } | request
    with mock.patch.object(Gate, "render", recorded):
        results = run_session(Request(**request), operator)
    return Scripted(results, np.concatenate(blocks))
