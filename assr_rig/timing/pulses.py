"""Pulses and bursts in a recorded channel, timed to a fraction of a sample and told apart by their spacing."""

from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from assr_rig.arrays import Array

_REST_S = 0.1
"""Shorter than any interval between sync pulses, and longer than a pulse."""
_FINGERPRINT = 4


class PulseFinder:
    """Finds leading edges of either sign and any size, in a channel that arrives in chunks."""

    def __init__(self, sample_rate_hz: float) -> None:
        self._rate_hz, self._reach = sample_rate_hz, max(round(0.0005 * sample_rate_hz), 2)
        self._held: Array = np.zeros(0)
        self._first = self._free_from = 0
        self._size = 0.0

    def push(self, values: Array) -> list[float]:
        held, reach = np.concatenate([self._held, np.nan_to_num(values, posinf=0, neginf=0)]), self._reach
        if held.size < max(3 * _REST_S * self._rate_hz, 12 * reach):
            self._held = held
            return []
        steps = np.abs(held[2 * reach :] - held[: -2 * reach])
        self._size = max(float(steps.max()), self._size * 0.5 ** (values.size / self._rate_hz))
        edges = []
        for at in np.flatnonzero(steps[: -4 * reach] > max(0.5 * self._size, 10 * float(np.median(steps)))):
            if self._first + at >= self._free_from:
                self._free_from = self._first + int(at) + round(_REST_S * self._rate_hz)
                slopes = np.diff(held[at : at + 4 * reach + 1]) * np.sign(held[at + 2 * reach] - held[at])
                weights = np.maximum(slopes - 0.05 * slopes.max(), 0)
                edges.append(self._first + int(at) + float(np.average(np.arange(weights.size) + 0.5, weights=weights)))
        self._held = held[-6 * reach :]
        self._first += held.size - self._held.size
        return edges


class PulseMatcher:
    """Pulses carry no code, but no run of their uneven intervals comes twice."""

    def __init__(self, sample_rate_hz: float) -> None:
        self._rate_hz, self._tolerance_s = sample_rate_hz, 0.002 + 1 / sample_rate_hz
        self._seen: deque[float] = deque(maxlen=_FINGERPRINT + 1)

    def match(self, sample: float, sent_s: Sequence[float]) -> float | None:
        """When the pulse now seen at `sample` was sent, if that can be told."""
        self._seen.append(sample / self._rate_hz)
        if min(len(self._seen), len(sent_s)) <= _FINGERPRINT:
            return None
        misfits_s = np.abs(sliding_window_view(np.diff(sent_s), _FINGERPRINT) - np.diff(self._seen)).max(axis=1)
        best = int(np.argmin(misfits_s))
        return sent_s[best + _FINGERPRINT] if misfits_s[best] < self._tolerance_s else None


def find_bursts(values: Array, template: Array, sample_rate_hz: float) -> list[float]:
    """The centres of copies of a complex, Gaussian-windowed `template`, whatever their phase and polarity."""
    from scipy import signal

    if values.size <= 2 * template.size:
        return []
    fit = np.abs(signal.oaconvolve(values - np.median(values), template[::-1].conj(), "valid")) + 1e-300
    least = max(0.4 * np.quantile(fit, 0.999), 10 * np.quantile(fit, 0.25))
    peaks, _ = signal.find_peaks(fit, height=least, distance=_REST_S * sample_rate_hz)
    below, top, above = np.log(fit[peaks + np.array([[-1], [0], [1]])])
    return list(peaks + (template.size - 1) / 2 + 0.5 * (below - above) / (below - 2 * top + above))
