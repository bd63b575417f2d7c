"""Level series of a deaf ear, in which something other than the brainstem repeats."""

from pathlib import Path

import numpy as np

from assr_rig.recordings.level_series import DIAL, FileLevel
from assr_rig.results.abr import Traces
from assr_rig.workflows.abr_file import AbrFileSettings, judged_series
from tests.support.planted_series import coloured_noise

TIMES_MS = np.arange(0, 18, 0.1)


def _ringing(khz, decay_ms, phase=0.0):
    return np.exp(-TIMES_MS / decay_ms) * np.sin(2 * np.pi * khz * TIMES_MS + phase)


def _bump(at_ms, width_ms):
    return np.exp(-0.5 * ((TIMES_MS - at_ms) / width_ms) ** 2)


ARTEFACTS = {
    "ringing": (8000 * _ringing(0.5, 2.5), 1),
    "a filter's tail": (-9000 * _ringing(0.1, 2, phase=1), 1),
    "a long microphonic": (4000 * _ringing(0.6, 2.5), 0.7),
    "a trigger's leak": (200 * (_bump(7, 0.8) - _bump(9, 1)), 0),
}
"""Its shape in nV at 100 dB, and by how many dB it shrinks for each that the level falls."""


def judged_artefact(kind, rng):
    shape_nv, growth = ARTEFACTS[kind]
    levels = []
    for level_db in range(100, 40, -10):
        noise_nv = 15 * coloured_noise(rng, len(TIMES_MS), 10_000)
        a_nv, b_nv = noise_nv + shape_nv * 10 ** (growth * (level_db - 100) / 20)
        traces = Traces(first_ms=0, step_ms=0.1, a_nv=a_nv.tolist(), b_nv=b_nv.tolist())
        levels.append(FileLevel(series="", level_db=level_db, unit=DIAL, traces=traces))
    (series,) = judged_series(Path("deaf.csv"), levels, AbrFileSettings())
    return series
