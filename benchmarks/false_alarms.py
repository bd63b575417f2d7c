"""How often noise is called present."""

from typing import Any

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.response import Response
from benchmarks.common import detect, heading, in_parallel, percent, quiet_rates, resting, resting_names, row

CASES: dict[str, tuple[int, dict[str, Any]]] = {
    "Default": (1, {}),
    "No weights": (1, {"weighting": False}),
    "Two harmonics": (1, {"harmonics": 2}),
    "Two channels apart": (2, {}),
    "Two channels as one": (2, {"combine_channels": True}),
    "Both as one, two harmonics": (2, {"combine_channels": True, "harmonics": 2}),
    "The same, no weights": (2, {"combine_channels": True, "harmonics": 2, "weighting": False}),
    "Fixed length": (1, {"stop": "fixed"}),
}
GAUSSIAN_RATES_HZ = [float(hz) for hz in np.arange(125.0, 165.0, 0.5)]
N_RUNS = 20_000


def alarms(responses: list[Response], n_channels: int) -> Array:
    """One for each rate: whether any channel said present."""
    return np.reshape([response.decision == "present" for response in responses], (-1, n_channels)).any(axis=1)


def gaussian(seed: int, n_channels: int, settings: dict[str, Any]) -> Array:
    noise = np.random.default_rng(seed).normal(0, 5, (n_channels, 300 * 800))
    return alarms(detect(noise, 800, GAUSSIAN_RATES_HZ, 0, **settings), n_channels)


def real(name: str, n_channels: int, settings: dict[str, Any]) -> Array:
    samples, rate_hz = resting(name)
    return np.concatenate(
        [
            alarms(detect(channels, rate_hz, quiet_rates(name, offset_hz), **settings), n_channels)
            for channels in samples.reshape(-1, n_channels, samples.shape[1])
            for offset_hz in (0, 0.25, 0.5, 0.75)
        ]
    )


def run() -> None:
    heading("Gaussian noise", "Runs", "Alpha 0.05")
    for case, (n_channels, settings) in CASES.items():
        jobs = [(seed, n_channels, settings) for seed in range(N_RUNS // len(GAUSSIAN_RATES_HZ))]
        found = np.concatenate(in_parallel(gaussian, jobs))
        row(case, found.size, percent(found))
    heading("Resting EEG", "Tests", "Alpha 0.05", "Alpha 0.01")
    for case, (n_channels, settings) in CASES.items():
        usual, strict = (
            np.concatenate(
                in_parallel(real, [(name, n_channels, settings | {"alpha": alpha}) for name in resting_names()])
            )
            for alpha in (0.05, 0.01)
        )
        row(case, usual.size, percent(usual), percent(strict))
