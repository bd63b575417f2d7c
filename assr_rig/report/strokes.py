"""An audiogram in standard symbols, as plain lines that the window and the report both draw."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from assr_rig.arrays import Array

DB_PER_OCTAVE = 20.0
TICKS_HZ = (250, 500, 1000, 2000, 4000, 8000)
LEVELS_DB = (-15, 120)
KEY = "Right ○, masked △; left ×, masked □; bone < >, masked [ ]. "
KEY += "Arrow: no response. Bar: 90 % interval. Faint: provisional."
_SIZE = 0.17
_SIDE = {"right": -0.1, "left": 0.1}
_CIRCLE = [(np.cos(angle), np.sin(angle)) for angle in np.linspace(0, 2 * np.pi, 25)]
_SHAPES: dict[tuple[str, str, bool], list[list[tuple[float, float]]]] = {
    ("air", "right", False): [_CIRCLE],
    ("air", "left", False): [[(-1, -1), (1, 1)], [(-1, 1), (1, -1)]],
    ("air", "right", True): [[(-1, 0.8), (0, -1), (1, 0.8), (-1, 0.8)]],
    ("air", "left", True): [[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9), (-0.9, -0.9)]],
    ("bone", "right", False): [[(0.5, -1), (-0.7, 0), (0.5, 1)]],
    ("bone", "left", False): [[(-0.5, -1), (0.7, 0), (-0.5, 1)]],
    ("bone", "right", True): [[(0.4, -1), (-0.4, -1), (-0.4, 1), (0.4, 1)]],
    ("bone", "left", True): [[(-0.4, -1), (0.4, -1), (0.4, 1), (-0.4, 1)]],
}


@dataclass(frozen=True)
class Stroke:
    ear: str
    kind: Literal["symbol", "line", "interval"]
    faint: bool
    octaves: Array
    levels_db: Array


def strokes(thresholds: Sequence[Mapping[str, Any]]) -> Iterator[Stroke]:
    """A broadband stimulus has no place on the chart."""
    for ear, side in _SIDE.items():
        previous = None
        for one in sorted(
            (one for one in thresholds if one["ear"] == ear and "frequency_hz" in one),
            key=lambda one: one["frequency_hz"],
        ):
            octave, faint = float(np.log2(one["frequency_hz"])) + side, one["status"] == "provisional"
            level_db = one.get("estimated_db_hl", one.get("no_response_at_db_hl"))
            shapes = list(_SHAPES[one["conduction"], ear, bool(one.get("masked"))])
            if "no_response_at_db_hl" in one:
                out = np.sign(side)
                shapes += [[(0.7 * out, 1), (1.7 * out, 3)], [(0.8 * out, 2.6), (1.7 * out, 3), (1.9 * out, 2)]]
            elif level_db is not None:
                yield Stroke(
                    ear,
                    "interval",
                    faint,
                    np.full(2, octave),
                    np.clip([one["low_db_hl"], one["high_db_hl"]], *LEVELS_DB),
                )
            for shape in shapes if level_db is not None else ():
                across, down = _SIZE * np.transpose(shape)
                yield Stroke(ear, "symbol", faint, octave + across, level_db + DB_PER_OCTAVE * down)
            here = (octave, level_db) if one["status"] == "measured" else None
            if previous and here:
                start, end = np.array(previous), np.array(here)
                clear = (end - start) * 1.5 * _SIZE / np.linalg.norm((end - start) / [1, DB_PER_OCTAVE])
                yield Stroke(ear, "line", False, *np.transpose([start + clear, end - clear]))
            previous = here
