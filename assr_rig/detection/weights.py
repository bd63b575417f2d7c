"""How noisy each epoch is near each rate."""

import numpy as np

from assr_rig.arrays import Array

_SLOW_GAIN = 0.15


class NoiseTracker:
    """Follows the noise power of each (channel, band) from epoch to epoch.

    One epoch measures its own noise only roughly, and weights that chase that error waste data. So a change within
    the error is followed slowly, and one beyond it at once.
    """

    def __init__(self, n_channels: int, n_dimensions: Array) -> None:
        self._error = 1 / np.sqrt(n_dimensions)
        self._level = np.zeros((n_channels, n_dimensions.size))
        self._started = np.zeros((n_channels, 1), bool)

    def update(self, power: Array, accepted: Array) -> Array:
        """The noise power of this epoch, given what was measured in it."""
        measured = np.log(power + 1e-30)
        level = np.where(self._started, self._level, measured)
        change = measured - level
        surprise = np.clip((np.abs(change) / self._error - 2) / 2, 0, 1)
        estimate = level + change * (_SLOW_GAIN + (1 - _SLOW_GAIN) * surprise)
        # A burst passes; it must not make the calm epoch after it look noisy.
        remembered = np.minimum(estimate, level + self._error)
        self._level = np.where(accepted[:, None], remembered, self._level)
        self._started |= accepted[:, None]
        return np.exp(estimate)
