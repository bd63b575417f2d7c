"""Tests for a transient response where all that is left of the sweeps is two averages at each level.

With no response, half the buffers' sum and half their difference are two draws of the same noise. That noise is
coloured, so a window of 200 samples holds only a dozen independent values, and the test counts those: it works on the
window's lowest cosine components, each weighed against the noise that the differences of all levels have in it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats
from scipy.fft import dct
from scipy.ndimage import gaussian_filter1d

from assr_rig.arrays import Array

_HIGHEST_HZ = 800.0
"""Near threshold a response has next to nothing above this, and further components would only add noise."""
_WINDOWS_PER_LENGTH = 8
"""The noise is measured in windows that slide along the whole difference, this many to the length of one."""
_SPECTRUM_VALUES = 40
"""A judgement: neighbouring components are pooled until about this many values estimate the noise of each."""
_LEAST_SMOOTHING = 0.6
_FLOOR_SHARE = 0.1
"""Of the mean noise, added to each component's. Those that a filter has emptied then count for nothing."""


@dataclass(frozen=True)
class BufferPair:
    a: Array
    b: Array
    window_start: int
    """The first sample of the window that is tested."""


@dataclass(frozen=True)
class Whitened:
    """One level's components, in units of its noise."""

    components: Array
    noise: Array
    """The variance of each in the level's own difference. Their mean is 1."""
    weights: Array
    """By which the components were multiplied, up to a common factor."""
    n_windows: float
    """How many windows' worth of difference the noise was measured in."""

    @property
    def n_independent(self) -> float:
        """Satterthwaite's count. Noise that the weights left coloured lowers it, and so does chance, which is safe."""
        return float(self.noise.sum() ** 2 / np.sum(self.noise**2))

    @property
    def local_noise(self) -> Array:
        return np.asarray(gaussian_filter1d(self.noise, _LEAST_SMOOTHING))

    @property
    def variance_ratio(self) -> float:
        """A component in which this level is noisier than the others counts for less."""
        return float(np.mean(self.components**2 / np.maximum(self.local_noise, 1)))

    def p_of_any_shape(self) -> float:
        return float(stats.f.sf(self.variance_ratio, self.n_independent, self.n_independent * self.n_windows))

    def p_of_shape(self, expected: Array) -> float:
        """Of a response like `expected`, which is a window that shares no noise with this level."""
        template = components_of(expected, len(self.weights)) * self.weights
        shares = template**2 / np.sum(template**2)
        own_variance = float(shares @ self.local_noise)
        t = template @ self.components / np.sqrt(np.sum(template**2) * max(own_variance, 1))
        return float(stats.t.sf(t, self.n_independent * self.n_windows / 2))


def components_of(windows: Array, n_components: int) -> Array:
    """Without the mean, along the last axis."""
    return np.asarray(dct(windows, norm="ortho"))[..., 1 : n_components + 1]


def whitened(pairs: Sequence[BufferPair], n_window_samples: int, step_ms: float) -> list[Whitened]:
    """The levels of one series. No pair's buffers may be alike."""
    n_components = min(round(2 * _HIGHEST_HZ * n_window_samples * step_ms / 1000), n_window_samples - 1)
    variances = np.array([_noise_variances(pair, n_window_samples, n_components) for pair in pairs])
    n_windows = [len(pair.a) / n_window_samples for pair in pairs]
    weights = _noise_spectrum(variances, sum(n_windows)) ** -0.5
    levels = []
    for pair, own_variances, own_windows in zip(pairs, variances, n_windows, strict=True):
        window = ((pair.a + pair.b) / 2)[pair.window_start : pair.window_start + n_window_samples]
        noise = own_variances * weights**2
        components = components_of(window, n_components) * weights / np.sqrt(noise.mean())
        levels.append(Whitened(components, noise / noise.mean(), weights, own_windows))
    return levels


def _noise_variances(pair: BufferPair, n_window_samples: int, n_components: int) -> Array:
    windows = sliding_window_view((pair.a - pair.b) / 2, n_window_samples)
    hop = max(n_window_samples // _WINDOWS_PER_LENGTH, 1)
    return np.asarray(np.mean(components_of(windows[::hop], n_components) ** 2, axis=0))


def _noise_spectrum(variances: Array, n_windows: float) -> Array:
    """The shape that the levels share. A noisy level counts no more than a quiet one."""
    mean = np.mean(variances / variances.mean(axis=1, keepdims=True), axis=0)
    n_pooled = _SPECTRUM_VALUES / n_windows
    smoothing = max(n_pooled / (2 * np.sqrt(np.pi)), _LEAST_SMOOTHING)  # the SD of a Gaussian that pools that many
    logarithms = np.log(mean + _FLOOR_SHARE)
    octaves = np.log2(np.arange(1, len(mean) + 1))
    trend = np.polyval(np.polyfit(octaves, logarithms, 1), octaves)  # smoothing alone would flatten a steep slope
    return np.asarray(np.exp(trend + gaussian_filter1d(logarithms - trend, smoothing)))
