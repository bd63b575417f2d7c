"""The real ABR series made into other people's: later, smaller or upside down; and deaf ears' artefacts."""

import tempfile
from pathlib import Path

import numpy as np

from assr_rig.arrays import Array
from assr_rig.recordings.level_series import read_level_file
from assr_rig.workflows.abr_file import AbrFileSettings, judged_series
from benchmarks.common import data, heading, percent, row
from tests.support.planted_artefacts import ARTEFACTS, judged_artefact

V_MS = {60: 6.0, 40: 6.75, 20: 7.8}
"""Where the real means peak."""
N_PEOPLE = 25
N_DEAF_EARS = 250
CHANGES = {
    "none but noise": (1.0, 1.0),
    "10 % earlier": (0.9, 1.0),
    "25 % later": (1.25, 1.0),
    "half the size": (1.0, 0.5),
    "upside down": (1.0, -1.0),
}
"""How much time is stretched, and the means are scaled."""


def _person(real: Array, stretch: float, scale: float, rng: np.random.Generator) -> Array:
    """Each buffer has the real difference of another level as its noise. At 5 and 0 dB it has nothing else."""
    times_ms = real[:, 0]
    means = (real[:, 1::2] + real[:, 2::2]).T / 2
    differences = (real[:, 1::2] - real[:, 2::2]).T / 2
    means[-2:] = 0
    columns = [times_ms]
    for mean in means:
        response = scale * np.interp(times_ms / stretch, times_ms, mean)
        for difference in rng.choice(differences, 2, replace=False):
            noise = rng.choice([-1, 1]) * difference[:: rng.choice([-1, 1])]
            columns.append(response + 0.028 * noise / noise.std())  # which leaves 20 nV in their mean
    return np.column_stack(columns)


def run() -> None:
    source = data("abr/click-series.csv")
    real = np.loadtxt(source, delimiter=",", skiprows=1)
    headings = source.read_text(encoding="utf-8").splitlines()[0]
    rng = np.random.default_rng(0)
    shares = ("Present at 20", "Present at 5 or 0", "Inverted", "May be artefact")
    heading("Change", *(f"V within 0.2 ms at {db} dB" for db in V_MS), *shares)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "person.csv"
        for name, (stretch, scale) in CHANGES.items():
            hits, found, false, turned, doubted = [], [], [], [], []
            for _ in range(N_PEOPLE):
                np.savetxt(path, _person(real, stretch, scale, rng), "%.4f", ",", header=headings, comments="")
                (series,) = judged_series(path, read_level_file(path).levels, AbrFileSettings())
                levels = {level.level_db: level for level in series.levels}
                waves = {db: levels[db].wave("V") for db in V_MS}
                hits.append([bool(v and abs(v.latency_ms - stretch * V_MS[db]) <= 0.2) for db, v in waves.items()])
                found.append(levels[20].decision == "present")
                false += [levels[db].decision == "present" for db in (5, 0)]
                turned.append(any("were inverted" in caution for caution in series.cautions))
                doubted.append(series.artefact_possible)
            row(name, *map(percent, [*np.transpose(hits), found, false, turned, doubted]))
    heading("Artefact in a deaf ear", "Given a threshold")
    for kind in ARTEFACTS:
        row(kind, percent([judged_artefact(kind, rng).status in ("measured", "at most") for _ in range(N_DEAF_EARS)]))
