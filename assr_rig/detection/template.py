"""What a stimulus's responses at louder levels lead us to expect at a softer one."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array

DELAY_S_PER_DB = 30e-6
"""How much later the response comes for each dB less. A judgement: the middle of 0 to 60 µs."""
_DELAY_SD_S_PER_DB = 22e-6
"""A judgement: wider than an even spread over that range, so that people at its ends are still served."""
_WANDER_RAD = np.radians(15)
"""The SD of the fundamental's phase from one recording to the next, as sleep changes. A judgement."""
_LEAST_RATIO = 1e-3
"""Keeps the phase variance of a harmonic that was not seen finite."""


@dataclass(frozen=True)
class Average:
    """One rate's average in every channel, for each harmonic in use."""

    orders: Array
    """(n_harmonics,)"""
    signal_nv: Array
    """Complex, (n_channels, n_harmonics). Zero in a channel that has nothing to say."""
    covariance_nv2: Array
    """Of the noise in `signal_nv`: complex, (n_harmonics, n_channels, n_channels). Huge for such a channel."""
    averaged_s: float
    sound: bool
    """Whether the EEG was good enough to speak against a response."""

    @property
    def noise_nv(self) -> Array:
        """(n_channels, n_harmonics)"""
        return np.sqrt(np.einsum("hcc->ch", self.covariance_nv2).real)


@dataclass(frozen=True)
class Template:
    pattern: Array
    """Complex, (n_harmonics, n_channels), with a fundamental of size 1 in its largest channel."""
    phase_variance: Array
    """Of each harmonic, in rad²."""


def make_template(louder: Mapping[float, Average], rate_hz: float, channels: slice) -> Template:
    """For the test of these channels. `louder` maps how many dB louder each response was to its average."""
    orders = next(iter(louder.values())).orders
    signal, covariance, above_db = _pooled(louder, rate_hz, channels)
    pattern = _without_noise(signal, covariance)
    ratio = _power(pattern, covariance)
    phase_variance = orders**2 * _drift_variance(rate_hz, above_db) + 1 / (2 * np.maximum(ratio, _LEAST_RATIO))

    # Noise adds 1 to each power ratio. The fundamental sets the scale, so it is the others that are shrunk.
    pattern[1:] *= np.maximum(1 - 1 / np.maximum(ratio[1:], _LEAST_RATIO), 0)[:, None]
    size = max(np.abs(pattern[0]).max(), np.finfo(float).tiny)
    # A fundamental that noise has made small must not make the harmonics look large beside it.
    pattern[1:] /= 1 + 1 / np.sqrt(max(ratio[0], _LEAST_RATIO))
    return Template(pattern / size, phase_variance)


def _drift_variance(rate_hz: float, above_db: float) -> float:
    """Of the fundamental's phase, in rad²."""
    return float((2 * np.pi * rate_hz * _DELAY_SD_S_PER_DB * above_db) ** 2 + _WANDER_RAD**2)


def _power(signal: Array, covariance: Array) -> Array:
    """In units of the noise, for each harmonic."""
    return (signal.conj() * np.linalg.solve(covariance, signal[..., None])[..., 0]).sum(axis=1).real


def _pooled(louder: Mapping[float, Average], rate_hz: float, channels: slice) -> tuple[Array, Array, float]:
    """The responses, delayed to the softer level and weighted by how well each tells the phase there.

    Returns the signal (n_harmonics, n_channels), its covariance, and how many dB louder it is on the whole.
    """
    signals = []
    covariances = []
    weights = []
    for above_db, average in louder.items():
        delay = np.exp(-2j * np.pi * rate_hz * average.orders * DELAY_S_PER_DB * above_db)
        signal = average.signal_nv[channels].T * delay[:, None]
        covariance = average.covariance_nv2[:, channels, channels]
        ratio = max(_power(signal, covariance).sum(), _LEAST_RATIO)
        weight = 1 / (_drift_variance(rate_hz, above_db) + 1 / ratio)
        scale = weight / (np.abs(signal).max() or 1.0)
        signals.append(scale * signal)
        covariances.append(scale**2 * covariance)
        weights.append(weight)
    return np.sum(signals, axis=0), np.sum(covariances, axis=0), float(np.average(list(louder), weights=weights))


def _without_noise(signal: Array, covariance: Array) -> Array:
    """Keeps what the channels have in common, and as much of their differences as stands above the noise."""
    weights = np.linalg.solve(covariance, np.ones_like(signal)[..., None])[..., 0].conj()
    common = (weights * signal).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    differences = signal - common
    ratio = np.maximum(_power(differences, covariance), _LEAST_RATIO)
    kept = np.maximum(1 - (signal.shape[1] - 1) / ratio, 0)
    # The channels differ for the same reason in every harmonic, so none keeps more than the whole suggests.
    kept_overall = max(1 - (signal.size - len(signal)) / ratio.sum(), kept[0])
    return common + np.minimum(kept, kept_overall)[:, None] * differences
