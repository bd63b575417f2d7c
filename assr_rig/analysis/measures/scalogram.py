"""A response and its stimulus's envelope in time and frequency, and the transfer function between them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft

from assr_rig.arrays import Array
from assr_rig.protocol.analyses import Transfer

_POOLED_HZ = 2
"""One rate has only a dozen independent values of noise, too few for a percentile."""


@dataclass(frozen=True)
class Estimate:
    """Each array has one value for each of `rates_hz`."""

    rates_hz: Array
    power: Array
    noise: Array
    criterion: Array
    envelope_power: Array
    phase: Array
    """The mean of unit vectors, response minus stimulus."""
    each_trial: Array
    """(n_trials, n_rates), complex."""

    @property
    def significant(self) -> Array:
        return self.power > self.criterion

    @property
    def gain_db(self) -> Array:
        """NaN where no power is left."""
        return 10 * np.log10(np.where(self.power > self.noise, self.power - self.noise, np.nan) / self.envelope_power)

    @property
    def smoothed_phase(self) -> Array:
        """In radians, over ±1 Hz, with the slope taken out first so that the ends are not bent."""
        turn = np.exp(1j * np.angle(np.vdot(self.phase[:-1], self.phase[1:])) * np.arange(self.phase.size))
        return np.angle(np.convolve(self.phase / turn, np.ones(3))[1:-1] * turn)

    def group_delay_s(self, band_hz: tuple[float, float]) -> float | None:
        """From the significant rates, if they are at least half of the band's."""
        inside = (self.rates_hz >= band_hz[0]) & (self.rates_hz <= band_hz[1])
        used = inside & self.significant
        if used.sum() < max(inside.sum() / 2, 3):
            return None
        phases = np.exp(1j * self.smoothed_phase) * used
        rough = np.angle(np.vdot(phases[:-1], phases[1:]))
        rest = (phases * np.exp(-1j * rough * self.rates_hz))[used]
        return -float(rough + np.polyfit(self.rates_hz[used], np.unwrap(np.angle(rest)), 1)[0]) / (2 * np.pi)


class Scalogram:
    """A complex Morlet transform of one width, at whole hertz. `gain` is what the response has been filtered by."""

    def __init__(self, times_s: Array, settings: Transfer, gain: Callable[[Any], Array] = np.ones_like) -> None:
        self.times_s, self._settings, step_s = times_s, settings, times_s[1] - times_s[0]
        self.rates_hz = np.arange(settings.rates_hz[0], settings.rates_hz[1] + 1.0)
        self._n_fft = fft.next_fast_len(times_s.size + round(6 * settings.wavelet_s / step_s))
        hz = fft.fftfreq(self._n_fft, step_s)
        self._wavelets = 2 * np.exp(-0.5 * (2 * np.pi * settings.wavelet_s * (hz - self.rates_hz[:, None])) ** 2)
        self._gain = gain(np.abs(hz))
        self._noise_gain = self._wavelets**2 @ self._gain**2 / np.sum(self._wavelets**2, axis=1)
        self.interior = (times_s > max(times_s[0], 0) + 2 * settings.wavelet_s) & (
            times_s < times_s[-1] - 2 * settings.wavelet_s
        )

    def of(self, samples: Array, *, filtered: bool = False) -> Array:
        """(n_rates, n_samples). With `filtered`, the samples first pass the response's filters."""
        spectrum = fft.fft(samples, self._n_fft) * (self._gain if filtered else 1)
        return fft.ifft(spectrum * self._wavelets)[:, : self.times_s.size]

    def mask(self, modulator: Array) -> Array:
        sizes = np.abs(self.of(modulator))
        return sizes > self._settings.mask_share * sizes.max(axis=1, keepdims=True)

    def noise(self, powers: Array, free: Array) -> tuple[Array, Array]:
        """Its mean and its percentile at each rate, from where `free` is true."""
        whitened, means, criteria = powers / self._noise_gain[:, None], [], []
        for n, own_gain in enumerate(self._noise_gain):
            rows = slice(max(n - _POOLED_HZ, 0), n + _POOLED_HZ + 1)
            values = whitened[rows][free[rows]] * own_gain if free[rows].any() else np.array([np.nan])
            means.append(np.median(values) / np.log(2))  # a blink or an onset would raise the mean itself
            criteria.append(np.percentile(values, self._settings.percentile))
        return np.array(means), np.array(criteria)

    def estimate(self, trials: Array, envelope: Array, mask: Array, noise: tuple[Array, Array]) -> Estimate:
        """`trials` is (n_trials, n_samples). Rates with no mask are left out."""
        rows, weights = mask.any(axis=1), np.zeros(mask.shape)
        for row in np.flatnonzero(rows):
            weights[row, mask[row]] = (window := np.hamming(mask[row].sum())) / window.sum()
        stimulus, response = self.of(envelope, filtered=True)[rows], self.of(trials.mean(axis=0))[rows]
        weights, envelope_power = weights[rows], np.sum(weights[rows] * np.abs(stimulus) ** 2, axis=1)
        each = [np.sum(weights * self.of(one)[rows] * stimulus.conj(), axis=1) / envelope_power for one in trials]
        return Estimate(
            self.rates_hz[rows],
            np.sum(weights * np.abs(response) ** 2, axis=1),
            noise[0][rows],
            noise[1][rows],
            envelope_power,
            np.sum(weights * np.exp(1j * np.angle(response * stimulus.conj())), axis=1),
            np.array(each),
        )

    def of_sweep(self, trials: Array, angle: Array, depth: Array) -> tuple[Estimate, Array, Array]:
        """With the average's power and the mask. `depth` is the modulation's at each sample, 0 outside the sound."""
        mask, powers = self.mask((depth > 0) * np.cos(angle)), np.abs(self.of(trials.mean(axis=0))) ** 2
        swept_hz = np.gradient(angle, self.times_s)[depth > 0][1:-1] / (2 * np.pi)
        mask[(self.rates_hz < swept_hz.min() - 0.1) | (self.rates_hz > swept_hz.max() + 0.1)] = False
        free = ~mask & ~self.mask((depth > 0) * np.cos(2 * angle)) & self.interior
        return self.estimate(trials, depth * np.cos(angle), mask, self.noise(powers, free)), powers, mask


def impulse_responses(estimate: Estimate, n_points: int) -> Array:
    """(n_trials, n_points) over one second, by inverse DFT. Rates that were not measured are zero."""
    spectra = np.zeros((len(estimate.each_trial), n_points // 2 + 1), complex)
    spectra[:, estimate.rates_hz.astype(int)] = estimate.each_trial
    return fft.irfft(spectra, n_points)
