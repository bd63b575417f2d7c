"""A response that changes with level and with sleep, and a listener who is restless. All sizes are assumptions."""

from collections.abc import Sequence

import numpy as np

from assr_rig.arrays import Array
from assr_rig.stimuli.stimulus import Stimulus

_LEVELS_DB = np.arange(-10, 131, 10)
_DELAY_STEP_S = 0.0004
"""From one 10 dB step to the next: an SD of 12 degrees at 85 Hz."""
_SIZE_BY_LEVEL_DB = 1.5
_SLEEP_DELAY_S = 0.0007
_SLEEP_SIZE_DB = 2.5
_SLEEP_PERIODS_S = (300, 900)
_MUSCLE_EVERY_S = (180, 360)
_MUSCLE_S = 60.0
_MUSCLE_TIMES = 3.0


class Wander:
    def __init__(self, seed: int) -> None:
        self._seed = seed
        random = np.random.default_rng([seed, 1])
        self._periods_s = random.uniform(*_SLEEP_PERIODS_S, 2)
        self._phases = random.uniform(0, 2 * np.pi, 2)
        self._muscle_every_s = random.uniform(*_MUSCLE_EVERY_S)
        self._muscle_from_s = random.uniform(0, self._muscle_every_s)

    def by_level(self, stimuli: Sequence[Stimulus], n_bins: int) -> Array:
        """A factor for each whole frequency."""
        factors = np.ones(n_bins, complex)
        for stimulus in stimuli:
            if stimulus.rate_hz:
                rate_hz = round(stimulus.rate_hz)
                random = np.random.default_rng([self._seed, 2, rate_hz])
                delays_s = np.cumsum(random.normal(0, _DELAY_STEP_S, _LEVELS_DB.size))
                sizes_db = random.normal(0, _SIZE_BY_LEVEL_DB, _LEVELS_DB.size)
                delay_s = np.interp(stimulus.level.db, _LEVELS_DB, delays_s)
                size_db = np.interp(stimulus.level.db, _LEVELS_DB, sizes_db)
                harmonics_hz = np.arange(rate_hz, n_bins, rate_hz)
                factors[harmonics_hz] = 10 ** (size_db / 20) * np.exp(-2j * np.pi * harmonics_hz * delay_s)
        return factors

    def by_sleep(self, time_s: float, n_bins: int) -> Array:
        delay, size = np.sin(2 * np.pi * time_s / self._periods_s + self._phases)
        return 10 ** (size * _SLEEP_SIZE_DB / 20) * np.exp(-2j * np.pi * np.arange(n_bins) * delay * _SLEEP_DELAY_S)

    def noise_times(self, time_s: float) -> float:
        restless = (time_s - self._muscle_from_s) % self._muscle_every_s < _MUSCLE_S
        return _MUSCLE_TIMES if restless else 1.0
