"""Noise from outside the head, which every channel shares and the reference sensors see a little sooner."""

import numpy as np
from scipy import signal

from assr_rig.arrays import Array

_LEADS_S = (0.002, 0.005, 0.009)


class Surroundings:
    def __init__(self, n_electrodes: int, sample_rate_hz: float, size_uv: float, seed: int) -> None:
        self._random, n = np.random.default_rng([seed, 2]), len(_LEADS_S)
        self._to_electrodes = self._random.normal(0, size_uv / n**0.5, (n_electrodes, n))
        self._to_references = size_uv * (np.eye(n) + self._random.normal(0, 0.2, (n, n)))
        pole = np.exp(-2 * np.pi * 15 / sample_rate_hz)
        self._filter, self._state = ([(1 - pole**2) ** 0.5], [1, -pole]), np.zeros((n, 1))
        self._lags = [round(lead_s * sample_rate_hz) for lead_s in _LEADS_S]
        self._held = np.zeros((n, max(self._lags)))

    def record(self, n_samples: int) -> Array:
        """The electrodes, and then the references."""
        white = self._random.normal(size=(len(self._lags), n_samples))
        sources, self._state = signal.lfilter(*self._filter, white, zi=self._state)
        held, n_held = np.concatenate([self._held, sources], axis=1), self._held.shape[1]
        self._held = held[:, n_samples:]
        late = np.array([row[n_held - lag :][:n_samples] for row, lag in zip(held, self._lags, strict=True)])
        return np.vstack([self._to_electrodes @ late, self._to_references @ sources])
