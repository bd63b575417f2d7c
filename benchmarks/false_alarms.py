"""How often noise is called present."""

from dataclasses import replace
from typing import Any

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.response import Response
from benchmarks.common import detect, heading, in_parallel, percent, quiet_rates, resting, resting_names, row
from benchmarks.planted import CLINICAL, Eeg, inform, responses_nv

CASES: dict[str, tuple[int, dict[str, Any]]] = {
    "Default": (1, {}),
    "No weights": (1, {"weighting": False}),
    "Two harmonics": (1, {"harmonics": 2}),
    "Two channels apart": (2, {}),
    "Two channels as one": (2, {"combine_channels": True}),
    "Fixed length": (1, {"stop": "fixed"}),
}
_CLINICAL = {key: value for key, value in CLINICAL.items() if key not in ("alpha", "max_s")}
CASES["Clinical settings, one channel"] = (1, _CLINICAL)
CASES["Clinical settings, two channels"] = (2, _CLINICAL)
INFORMED: dict[str, tuple[int, int]] = {
    "Informed, one channel": (1, 0),
    "Informed, two channels": (2, 0),
    "Informed after 30 s, two channels": (2, 30),
}
"""The number of channels, and the epoch at which the template comes."""
OFFSETS_HZ = (0, 0.25, 0.5, 0.75)
GAUSSIAN_RATES_HZ = [float(hz) for hz in np.arange(81.0, 108.0, 0.5)]
GAUSSIAN_S = 100
N_GAUSSIAN_RECORDS = 60
_TEMPLATE_S = 16
_TEMPLATE_TIMES_NOISE = 5


def alarms(responses: list[Response], n_channels: int) -> Array:
    """One for each rate: whether any channel said present."""
    return np.reshape([response.decision == "present" for response in responses], (-1, n_channels)).any(axis=1)


def with_template(eeg: Eeg, rates_hz: list[float], from_epoch: int | None, alpha: float, seed: int) -> Array:
    """The template is a chirp's response of random phase, in the noise of the record's first seconds."""
    settings = CLINICAL | {"alpha": alpha, "max_s": eeg.n_epochs - _TEMPLATE_S}
    louder = []
    for rate, average in enumerate(eeg.part(0, _TEMPLATE_S).averages(rates_hz, **settings)):
        if average is None:
            louder.append(None)
            continue
        size_nv = _TEMPLATE_TIMES_NOISE * average.noise_nv[:, 0].min()
        (response_nv,) = responses_nv(1000 * seed + rate, 1, size_nv, channels=[1])
        louder.append(replace(average, signal_nv=average.signal_nv + response_nv[:, average.orders - 1]))
    detector = eeg.detector(rates_hz, **settings)
    informed_at = eeg.n_epochs if from_epoch is None else _TEMPLATE_S + from_epoch
    eeg.part(_TEMPLATE_S, informed_at).feed(detector)
    inform(detector, louder, above_db=20)
    eeg.part(informed_at, eeg.n_epochs).feed(detector)
    return np.array([detector.is_present(rate) for rate in range(len(rates_hz))])


def gaussian(seed: int, from_epoch: int | None) -> Array:
    return with_template(Eeg.gaussian(seed, _TEMPLATE_S + GAUSSIAN_S, 15), GAUSSIAN_RATES_HZ, from_epoch, 0.05, seed)


def real_informed(name: str, n_channels: int, from_epoch: int, alpha: float) -> Array:
    both = Eeg.cleaned(*resting(name), mains_hz=50)
    records = [both] if n_channels == 2 else [both.channel(0), both.channel(1)]
    first_seed = len(OFFSETS_HZ) * resting_names().index(name)
    return np.concatenate(
        [
            with_template(eeg, quiet_rates(name, offset_hz), from_epoch, alpha, seed)
            for eeg in records
            for seed, offset_hz in enumerate(OFFSETS_HZ, first_seed)
        ]
    )


def real(name: str, n_channels: int, settings: dict[str, Any]) -> Array:
    samples, rate_hz = resting(name)
    return np.concatenate(
        [
            alarms(detect(channels, rate_hz, quiet_rates(name, offset_hz), **settings), n_channels)
            for channels in samples.reshape(-1, n_channels, samples.shape[1])
            for offset_hz in OFFSETS_HZ
        ]
    )


def resting_rows(alpha: float) -> None:
    heading("Resting EEG", "Tests", f"Alpha {alpha}")
    for case, (n_channels, settings) in CASES.items():
        jobs = [(name, n_channels, settings | {"alpha": alpha}) for name in resting_names()]
        found = np.concatenate(in_parallel(real, jobs))
        row(case, found.size, percent(found))
    for case, (n_channels, from_epoch) in INFORMED.items():
        informed_jobs = [(name, n_channels, from_epoch, alpha) for name in resting_names()]
        found = np.concatenate(in_parallel(real_informed, informed_jobs))
        row(case, found.size, percent(found))


def gaussian_rows() -> None:
    heading("Gaussian noise, clinical settings", "Tests", "Alpha 0.05")
    for case, from_epoch in {"No template": None, "Informed": 0, "Informed after 30 s": 30}.items():
        found = np.concatenate(in_parallel(gaussian, [(seed, from_epoch) for seed in range(N_GAUSSIAN_RECORDS)]))
        row(case, found.size, percent(found))


def run() -> None:
    gaussian_rows()
    resting_rows(0.05)
    resting_rows(0.01)
