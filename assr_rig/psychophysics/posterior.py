"""What the averages at all levels say about where each response begins.

A response is taken to grow from nothing at its threshold, along a line of unknown slope whose foot is more or less
rounded. Its phase may drift with level, and its harmonics are unknown shares of it. Slopes are alike within one person
and steeper in ears with a loss; thresholds are usually, but not always, near those of the neighbouring frequency.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array

STEP_DB = 2.5
THRESHOLDS_DB = np.arange(-15, 125 + STEP_DB, STEP_DB)
_SLOPES = np.exp(np.linspace(-2.1, 2.7, 17))
"""Relative to the typical slope."""
_FEET_DB = np.array([0.0, 7.0, 20.0])
_SATURATION_DB = 120.0
_PERSONS = np.linspace(-1.8, 1.8, 13)
_PERSON_SD, _SITE_SD = 0.65, 0.33
_DRIFTS_DEG_PER_DB = np.array([-0.4, 0.4, 1.2, 2.0])
_HARMONIC_SHARES = np.array([0.1, 0.35, 0.75], np.float32)
_MISFIT = 0.2
"""No curve fits a clear response better than this share of it."""


@dataclass(frozen=True)
class Measurement:
    """The average at one level, for each harmonic in use."""

    orders: Array
    signal_nv: Array
    noise_nv: Array


def _normal(values: Array, sd: float) -> Array:
    return np.exp(-0.5 * (values / sd) ** 2) / sd


def _log_i0(x: Array) -> Array:
    """Within 0.06 of the log of the Bessel function, after Amos's bound, and several times quicker."""
    root = np.sqrt(x * x + 2.25)
    return root - 1.5 - 0.5 * np.log(0.25 + 0.5 * root)


def _slope_prior() -> Array:
    """(persons, thresholds, slopes). A loss is cochlear, with steeper growth, three times in four."""
    away = np.log(_SLOPES) - _PERSONS[:, None, None]
    steeper = np.log1p(np.clip(THRESHOLDS_DB - 15, 0, 80) / 55)[:, None]
    prior = 0.75 * _normal(away - steeper, _SITE_SD) + 0.25 * _normal(away, _SITE_SD) + 1e-4
    return prior / prior.sum(axis=2, keepdims=True)


def _step_prior() -> Array:
    """From a threshold to the next frequency's."""
    step_db = THRESHOLDS_DB - THRESHOLDS_DB[:, None]
    return 0.4 * _normal(step_db, 9) + 0.55 * _normal(step_db, 25) + 0.05 * _normal(step_db, 80)


_SLOPE_PRIOR, _STEP_PRIOR = _slope_prior(), _step_prior()
_THRESHOLD_PRIOR = np.clip((THRESHOLDS_DB + 17.5) / 15, 0, 1) ** 2


class Posterior:
    def __init__(self, chains: Sequence[Sequence[int]], typical_nv_per_db: float, rates_hz: Sequence[float]) -> None:
        """`chains` lists each ear's stimuli from the lowest frequency up."""
        self._chains, self._rates_hz, n = chains, rates_hz, len(rates_hz)
        self._slopes = (typical_nv_per_db * _SLOPES).astype(np.float32)
        self._likelihood = np.ones((n, THRESHOLDS_DB.size, _FEET_DB.size, _SLOPES.size))
        self._harmonic_gain = np.ones(n)
        self._beliefs: Array | None = None

    @staticmethod
    def _growth(levels_db: Array) -> Array:
        """(thresholds, feet, levels), for a slope of 1."""
        above_db = np.maximum(levels_db - THRESHOLDS_DB[:, None, None], 1e-6)
        return (
            _SATURATION_DB
            * np.tanh(above_db**2 / (above_db + _FEET_DB[:, None]) / _SATURATION_DB)
            * (1 + _FEET_DB[:, None] / 45)
        )

    def update(self, stimulus: int, measurements: Mapping[float, Measurement]) -> None:
        """Replaces all that was known of this stimulus."""
        self._beliefs = None
        if not measurements:
            self._likelihood[stimulus] = 1
            return
        levels_db, orders = np.array(list(measurements)), next(iter(measurements.values())).orders
        signal = np.array([one.signal_nv for one in measurements.values()])
        variance = np.array([one.noise_nv for one in measurements.values()]) ** 2 + (_MISFIT * np.abs(signal)) ** 2
        growth = self._growth(levels_db)
        drifts = np.radians(_DRIFTS_DEG_PER_DB * self._rates_hz[stimulus] / 85)
        aligned = (signal / variance)[..., None] * np.exp(-1j * levels_db[:, None, None] * orders[:, None] * drifts)
        # With one unknown phase for all levels, the likelihood of a curve needs only these two sums.
        overlap = np.abs(np.einsum("tfl,lhd->hdtf", growth, aligned)).astype(np.float32)[..., None] * 2 * self._slopes
        energy = np.einsum("tfl,lh->htf", growth**2, 1 / variance).astype(np.float32)[..., None] * self._slopes**2
        total = _log_i0(overlap[0]) - energy[0]
        shares = _HARMONIC_SHARES[:, None, None, None, None]
        for harmonic in range(1, orders.size):
            each = _log_i0(shares * overlap[harmonic]) - shares**2 * energy[harmonic]
            best = each.max(axis=0)
            total += best + np.log(np.exp(np.maximum(each - best, -30)).sum(axis=0))
        self._likelihood[stimulus] = np.exp(np.maximum(total - total.max(), -60)).sum(axis=0)
        power = np.maximum(((np.abs(signal) ** 2 - variance) / variance[:, :1]).sum(axis=0), 0) + 3 / orders**2
        self._harmonic_gain[stimulus] = np.sum(
            np.minimum(power / power[0], 1) * (variance[:, :1] / variance).mean(axis=0)
        )

    def _solve(self) -> Array:
        """(stimuli, thresholds, slopes): what everything but its own likelihood says of each stimulus."""
        own = np.einsum("sta,pta->spt", self._likelihood.sum(axis=2), _SLOPE_PRIOR) * _THRESHOLD_PRIOR**0.5
        own /= own.max(axis=(1, 2), keepdims=True)
        others, persons = np.ones_like(own), _normal(_PERSONS, _PERSON_SD)
        for chain in self._chains:
            for order in (list(chain), list(chain)[::-1]):
                message = np.ones(own.shape[1:])
                for stimulus in order:
                    others[stimulus] *= message
                    message = (message * own[stimulus]) @ _STEP_PRIOR
            persons = persons * (evidence := (others[chain[0]] * own[chain[0]]).sum(axis=1) + 1e-300) / evidence.max()
        others *= (persons / ((others * own).sum(axis=2) + 1e-300))[..., None] * _THRESHOLD_PRIOR**0.5
        return np.einsum("spt,pta->sta", others, _SLOPE_PRIOR)

    def _joint(self, stimulus: int) -> Array:
        if self._beliefs is None:
            self._beliefs = self._solve()
        joint = self._likelihood[stimulus] * self._beliefs[stimulus][:, None]
        return joint / joint.sum()

    def threshold(self, stimulus: int) -> Array:
        """The chance of each of `THRESHOLDS_DB`."""
        return self._joint(stimulus).sum(axis=(1, 2))

    def prospects(self, stimulus: int, levels_db: Array, noise_nv: float) -> tuple[Array, Array]:
        """Of an average with this much noise, at each level: the share of variance removed, and its power ratio."""
        joint, growth = self._joint(stimulus), self._growth(levels_db)
        chances = joint.sum(axis=(1, 2))
        away_db = THRESHOLDS_DB - chances @ THRESHOLDS_DB
        first, second = joint @ self._slopes, joint @ self._slopes**2
        mean = np.einsum("tf,tfl->l", first, growth)
        square = np.einsum("tf,tfl->l", second, growth**2)
        covariance = np.einsum("tf,tfl->l", first * away_db[:, None], growth)
        noise = (noise_nv**2 / self._harmonic_gain[stimulus] + _MISFIT**2 * square) / 2
        gains = covariance**2 / (square - mean**2 + noise) / (chances @ away_db**2 + 1e-9)
        return gains, mean**2 * self._harmonic_gain[stimulus] / noise_nv**2


def quantiles_db(chances: Array, shares: Sequence[float], blur_db: float = 0.0) -> Array:
    """Of a distribution over `THRESHOLDS_DB`, with Gaussian scatter of SD `blur_db` added."""
    axis_db = np.arange(THRESHOLDS_DB[0] - 50, THRESHOLDS_DB[-1] + 50, STEP_DB)
    spread = _normal(axis_db[:, None] - THRESHOLDS_DB, max(blur_db, 0.1)) @ chances
    return np.interp(shares, np.cumsum(spread) / spread.sum(), axis_db + STEP_DB / 2)
