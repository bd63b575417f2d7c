"""What the averages of one stimulus say about the size of its response at each level, with no growth law.

Channels and harmonics are weighed by their noise and by the shares that the data show. The phase at a louder level is a
guide to the phase at a softer one, and a poorer guide the farther apart they are.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array

SIZES = np.append(0.0, np.geomspace(0.04, 60, 56))
"""The amplitudes that are considered, as multiples of a typical response."""

MISFIT = 0.2
"""Sleep and the other stimuli move a response by about this share, so that no curve fits it better. A judgement."""
_OUTLIER_SHARE = 0.05
"""This share of levels misses the curve by three times as much. A judgement."""
_LEAST_MISFIT = 0.04
"""Of a typical response. A sound's edges evoke this little even below threshold."""
_LATER_S_PER_DB = 3e-5
"""A softer sound is answered later. It is taken to be as uncertain as it is large."""
_WANDER_S = 0.0005
"""How far latency may differ between two averages, for any other reason. A judgement."""
_USUAL_HARMONIC_SHARE = 0.7
"""Until the data say otherwise, harmonic n is taken to be this over n times the fundamental."""
_PRIOR_RATIO = 8.0
"""The usual shares of harmonics and channels count as much as a response with this power ratio, a bare `present`."""


@dataclass(frozen=True)
class Measurement:
    """The average at one level."""

    level_db: float
    orders: Array
    """(n_harmonics,)"""
    signal_nv: Array
    """Complex, (n_channels, n_harmonics)."""
    covariance_nv2: Array
    """(n_harmonics, n_channels, n_channels)"""
    shadow_chance: float = 0.0
    """That the other ear adds to it."""


@dataclass(frozen=True)
class Amplitudes:
    log_likelihoods: Array
    """(n_measurements, `SIZES`)"""
    precisions: Array
    """For each measurement, the power ratio that a typical response would have."""


def channel_shares(measurements: Sequence[Measurement]) -> Array:
    """How much of an ear's responses each channel shows, the largest being 1. They are alike until shown otherwise."""
    n_channels = len(measurements[0].signal_nv)
    products = np.full((n_channels, n_channels), _PRIOR_RATIO / n_channels, complex)
    for measurement in measurements:
        signal = measurement.signal_nv[:, 0]
        covariance = measurement.covariance_nv2[0]
        variances = covariance.diagonal().real
        # A channel's say falls with its noise, so that a dead one changes nothing.
        weights = np.sqrt(variances.min()) / variances
        products += (np.outer(signal, signal.conj()) - covariance) * np.outer(weights, weights)
    shares = np.linalg.eigh(products)[1][:, -1]
    return shares / shares[np.argmax(np.abs(shares))]


def amplitudes(measurements: Sequence[Measurement], shares: Array, *, rate_hz: float, typical_nv: float) -> Amplitudes:
    """`shares` are those of the channels."""
    orders = measurements[0].orders
    combined = [_over_channels(measurement, shares) for measurement in measurements]
    signals = np.array([signal for signal, _ in combined]) / typical_nv
    variances = np.array([variance for _, variance in combined]) / typical_nv**2
    harmonic_shares = _harmonic_shares(orders, signals, variances)
    precisions = (harmonic_shares**2 / variances).sum(axis=1)

    log_likelihoods = np.empty((len(measurements), SIZES.size))
    guide = np.zeros(orders.size, complex)
    guide_db = max(measurement.level_db for measurement in measurements)
    for number in sorted(range(len(measurements)), key=lambda number: -measurements[number].level_db):
        measurement = measurements[number]
        guide = _carried_down(guide, orders * rate_hz, guide_db - measurement.level_db)
        pull = 2 * harmonic_shares * signals[number] / variances[number]
        fit = _log_i0(np.abs(guide + SIZES[:, None] * pull)).sum(axis=1) - SIZES**2 * precisions[number]
        likelihood = np.exp(fit - fit.max())
        log_likelihoods[number] = _allowing_for_misfit(likelihood, measurement.shadow_chance)
        guide = guide + SIZES[np.argmax(likelihood)] * pull
        guide_db = measurement.level_db
    return Amplitudes(log_likelihoods, precisions)


def _over_channels(measurement: Measurement, shares: Array) -> tuple[Array, Array]:
    """The generalised least-squares estimate at each harmonic, and its variance."""
    covariance = measurement.covariance_nv2
    # The ridge lets channels depend on each other, as Cz-M1, Cz-M2 and M1-M2 do.
    ridge = 1e-3 * covariance * np.eye(shares.size)
    weights = np.linalg.solve(covariance + ridge, shares[:, None])[..., 0]
    variance = 1 / (weights @ shares.conj()).real
    return (weights.conj() * measurement.signal_nv.T).sum(axis=1) * variance, variance


def _harmonic_shares(orders: Array, signals: Array, variances: Array) -> Array:
    usual = np.where(orders == 1, 1.0, _USUAL_HARMONIC_SHARE / orders)
    powers = np.maximum(((np.abs(signals) ** 2 - variances) / variances[:, :1]).sum(axis=0), 0)
    powers += _PRIOR_RATIO * usual**2
    return np.sqrt(np.minimum(powers / powers[0], 1))


def _carried_down(guide: Array, frequencies_hz: Array, drop_db: float) -> Array:
    """`guide` is a von Mises distribution of each harmonic's phase: its angle the mean, its size the concentration."""
    later_s = _LATER_S_PER_DB * drop_db
    added_variance = (2 * np.pi * frequencies_hz) ** 2 * (later_s**2 + _WANDER_S**2)
    return guide / (1 + np.abs(guide) * added_variance) * np.exp(-2j * np.pi * frequencies_hz * later_s)


def _log_i0(x: Array) -> Array:
    """Within 0.06 of the log of the Bessel function, after Amos's bound, and several times quicker."""
    root = np.sqrt(x * x + 2.25)
    return root - 1.5 - 0.5 * np.log(0.25 + 0.5 * root)


def _misfit_matrix() -> Array:
    """(on the curve, in truth)"""
    stretched = np.arcsinh(SIZES * MISFIT / _LEAST_MISFIT) / MISFIT
    away = stretched[:, None] - stretched
    density = (1 - _OUTLIER_SHARE) * np.exp(-0.5 * away**2) + _OUTLIER_SHARE / 3 * np.exp(-0.5 * (away / 3) ** 2)
    chances = density * np.gradient(stretched)
    return chances / chances.sum(axis=1, keepdims=True)


_MISFIT_MATRIX = _misfit_matrix()
_SHADOW_SIZES = np.exp(-SIZES) * np.gradient(SIZES)
"""A shadow is about as large as any other response."""


def _allowing_for_misfit(likelihood: Array, shadow_chance: float) -> Array:
    likelihood = _MISFIT_MATRIX @ likelihood
    if shadow_chance:
        # A shadow can only add, so silence speaks against the ear's own response as much as ever.
        at_least = np.cumsum((likelihood * _SHADOW_SIZES)[::-1])[::-1] / np.cumsum(_SHADOW_SIZES[::-1])[::-1]
        likelihood = (1 - shadow_chance) * likelihood + shadow_chance * at_least
    return np.log(likelihood + 1e-12)
