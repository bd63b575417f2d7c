"""Brings a fast amplifier down to the rate that the analysis needs, with no delay."""

import numpy as np

from assr_rig.arrays import Array

_REACH = 16


class Decimator:
    """Output sample n lies at input sample n × `factor`. Flat to 0.4 of the new rate; aliases are 100 dB down."""

    def __init__(self, factor: int) -> None:
        self._factor = factor
        offsets = np.arange(-_REACH * factor, _REACH * factor + 1)
        kernel = np.sinc(offsets / factor) * np.kaiser(offsets.size, 10.0)
        self._phases = (kernel[:-1] / kernel[:-1].sum()).reshape(2 * _REACH, factor).T
        self._held: Array | None = None

    def push(self, samples: Array) -> Array:
        if self._factor == 1:
            return samples
        if self._held is None:
            self._held = np.repeat(samples[:, :1], _REACH * self._factor, axis=1)
        held = np.concatenate([self._held, samples], axis=1)
        n_groups = held.shape[1] // self._factor
        n_out = max(n_groups - 2 * _REACH + 1, 0)
        parts = held[:, : n_groups * self._factor].reshape(len(held), n_groups, self._factor) @ self._phases
        self._held = held[:, n_out * self._factor :]
        return np.sum([parts[:, tap : tap + n_out, tap] for tap in range(2 * _REACH)], axis=0)

    def flush(self) -> Array | None:
        """The last output samples, which were waiting for input that will not come."""
        if self._held is None:
            return None
        return self.push(np.repeat(self._held[:, -1:], (_REACH + 1) * self._factor, axis=1))
