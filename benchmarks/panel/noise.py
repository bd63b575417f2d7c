"""The EEG under the responses, cleaned once and reused."""

from functools import cache

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.front_end import FrontEnd
from assr_rig.detection.montage import make_montage
from assr_rig.simulation.head import SITES
from assr_rig.simulation.listener import Listener
from assr_rig.simulation.scalp import Scalp
from benchmarks.common import resting, resting_names

CHANNELS = ("Cz-M1", "Cz-M2")
"""The rows of the noise, which are the left and the right mastoid's."""
_PIECE_SAMPLES = 10_000


def _cleaned(samples_uv: Array, rate_hz: float) -> Array:
    front_end = FrontEnd(make_montage("12", "12"), rate_hz, frequencies_hz=[33, 110], mains_hz=50)
    parts = []
    n_done = 0
    for start in range(0, samples_uv.shape[1], _PIECE_SAMPLES):
        front_end.push(samples_uv[:, start : start + _PIECE_SAMPLES])
        parts.append(front_end.clean.read(n_done, front_end.clean.stop).astype(np.float32))
        n_done = front_end.clean.stop
    return np.concatenate(parts, axis=1)


@cache
def noise(kind: str, duration_s: int) -> tuple[Array, int]:
    """(2, n_samples) in µV, and the sample rate. The real recordings are as long as they are, and have Fp1 and Fp2."""
    if kind == "resting":
        names = [name for name in resting_names() if name.endswith(".txt")]
        return np.concatenate([_cleaned(resting(name)[0], 250) for name in names], axis=1), 250
    sites = {name: SITES[name] for name in ("Cz", "M1", "M2")}
    scalp = Scalp(Listener(format=1), 1000, mains_hz=50, hum_uv=10, seed=0, sites=sites)
    seconds = [scalp.record(at + np.arange(1000) / 1000, np.zeros((2, 1000))) for at in range(duration_s)]
    electrodes = np.concatenate(seconds, axis=1)
    return _cleaned(electrodes[:1] - electrodes[1:], 1000), 1000
