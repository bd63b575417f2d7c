"""Where electrodes are on the head."""

from functools import cache

import numpy as np

from assr_rig.arrays import Array


@cache
def standard_positions() -> dict[str, Array]:
    """The 10-05 system on a unit sphere: x to the right, y to the nose, z up."""
    import mne

    places = mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]
    places = places | {"M1": np.array([-0.85, -0.35, -0.35]), "M2": np.array([0.85, -0.35, -0.35])}
    return {name: place / np.linalg.norm(place) for name, place in places.items()}


def from_above(place: Array) -> tuple[float, float]:
    """Flattened, with the vertex at 0 and the ears' level at 1."""
    radius, bearing = np.arccos(place[2] / np.linalg.norm(place)) / (np.pi / 2), np.arctan2(place[1], place[0])
    return float(radius * np.cos(bearing)), float(radius * np.sin(bearing))
