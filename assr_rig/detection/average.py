"""The running weighted average, kept as a spectrum so that an epoch costs the same however many came before.

Epochs overlap by a short cross-fade whose halves sum to one. With equal weights the result is exactly the FFT of the
whole record; with unequal ones, the soft edges keep strong neighbours from leaking into the tested bin.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, linalg

from assr_rig.arrays import Array, raised_cosine
from assr_rig.detection.bands import Bands
from assr_rig.detection.saved import StatePart
from assr_rig.detection.settings import DetectionSettings
from assr_rig.detection.weights import NoiseTracker

DOUBTFUL_SHARE = 0.1
"""With this share of its weight in flawed epochs, an average cannot support `absent`. A judgement: a few are usual."""
_STRONG = 12.0
"""A power ratio that noise alone reaches once in 160,000 tries."""
_NOISE_FLOOR_UV = 5e-5
"""Rounding makes lines of its own below this."""
_STRONG_IN_ONE_EPOCH = 2 * _STRONG
"""Higher, by judgement, since a single epoch tells its noise only roughly."""
_FIRST_EPOCH_REACH_BINS = 10
"""On each side of a band, for the noise of the first epoch. A judgement: enough for a median, and still nearby."""
_FEWEST_BINS_FOR_LINES = 40
"""A judgement: with fewer, the median is rough enough for noise to be taken for a line."""
_MARGINS_IN_EPOCH = 8
"""A judgement: a longer cross-fade leaks less, but lets a flaw spoil more of the neighbouring epochs."""
_LARGE_IN_ONE_EPOCH = 0.5
"""A response with this share of one epoch's noise power begins to sway the weights. A judgement."""
_LEAST_KEPT_SHARE = 0.25
"""Of the noise near a band, once responses are taken out. A judgement: it keeps a crowded band's weights finite."""
_SHARED_WEIGHT_TIMES = 2.0
"""How far a combined channel's weight may be from its own. A judgement: beyond it, the noise is not shared."""
_RIDGE = 1e-6
"""Lets channels depend on each other, as Cz-M1, Cz-M2 and M1-M2 do."""
_TINY = 1e-300
"""Keeps an empty average from being divided by zero."""


def margin(n_epoch_samples: int) -> int:
    """How many samples an epoch needs beyond each of its ends."""
    return n_epoch_samples // _MARGINS_IN_EPOCH


@dataclass(frozen=True)
class Spectrum:
    """The average so far, in µV from baseline to peak. Shapes begin (n_channels, n_bands)."""

    signal: Array
    neighbours: Array
    neighbour_mask: Array
    """False for bins that hold a steady line."""
    noise_power: Array
    n_noise_dimensions: Array
    """How many independent bins `noise_power` is worth."""

    @property
    def ratio(self) -> Array:
        return np.abs(self.signal) ** 2 / self.noise_power

    @property
    def has_noise(self) -> Array:
        """False where the average is empty or flat."""
        return self.noise_power > 2 * _NOISE_FLOOR_UV**2

    @cached_property
    def correlation(self) -> Array:
        """Of the channels' noise, from the neighbouring bins. Shape (n_bands, n_channels, n_channels)."""
        mask = self.neighbour_mask.all(axis=0)
        n_bins = np.maximum(mask.sum(axis=1), 1)
        noise = (self.neighbours * (mask / np.sqrt(self.noise_power)[..., None])).transpose(1, 0, 2)
        return noise @ noise.conj().transpose(0, 2, 1) / n_bins[:, None, None] + _RIDGE * np.eye(len(self.signal))


@dataclass(frozen=True)
class _Removal:
    """Takes any sinusoid in `bands` out of the weight bins."""

    bands: Array
    basis: Array
    """Orthonormal, (n_weight_bins, n_removed)."""
    kept_share: Array
    """Of the noise near each band."""

    @classmethod
    def of(cls, removed: Array, wave_spectra: Array, bands: Bands) -> "_Removal":
        basis = linalg.orth(wave_spectra[removed].T)
        n_lost = (np.abs(basis) ** 2).sum(axis=1) @ (bands.weight_matrix > 0)
        return cls(removed, basis, np.maximum(1 - n_lost / bands.n_weight_dimensions, _LEAST_KEPT_SHARE))


class RunningAverage:
    def __init__(
        self, bands: Bands, settings: DetectionSettings, n_channels: int, n_samples: int, epoch_s: float
    ) -> None:
        self._bands = bands
        self._weighted = settings.weighted
        self._n_slots = settings.sweep_epochs
        """An epoch's *slot* is its place in the sweep."""
        self._n_samples = n_samples
        self._epoch_s = epoch_s
        self._margin = margin(n_samples)
        at = np.arange(-self._margin, n_samples + self._margin)
        fade = raised_cosine((at + self._margin + 0.5) / (2 * self._margin))
        self._window = fade * fade[::-1] * 2 / n_samples
        angles = 2 * np.pi * np.outer(at * epoch_s / n_samples, bands.frequencies_hz)
        # Cosine and sine side by side, so that a real product can be viewed as complex.
        self._waves = np.exp(-1j * angles).view(float)
        slots = np.arange(self._n_slots)
        roots_of_unity = np.exp(-2j * np.pi * slots / self._n_slots)
        self._turns = roots_of_unity[slots[:, None, None] * bands.noise_bins % self._n_slots]
        """The phase by which each slot's delay turns each noise bin."""
        self._tracker = NoiseTracker(n_channels, bands.n_weight_dimensions)
        self._combined = settings.combine_channels and n_channels > 1
        shape = (n_channels, bands.frequencies_hz.size)
        self._signal_sum = np.zeros(shape, complex)
        self._neighbour_sum = np.zeros((n_channels, *bands.noise_bins.shape), complex)
        self._slot_variance = np.zeros((*shape, self._n_slots))
        self._weight_sum = np.zeros(shape)
        self._doubt_sum = np.zeros(shape)
        self._last_weight = np.zeros(shape)
        self._large = np.zeros(shape, bool)
        """Where a response has been large enough to be kept out of the weights."""
        cosines, sines = (self._sweep_spectrum(wave(angles.T))[:, bands.weight_bins] for wave in (np.cos, np.sin))
        self._wave_spectra = (cosines + 1j * sines).astype(complex) / 2
        """Of a unit response in each band, on the bins that the weights come from."""
        self._removal: _Removal | None = None
        self.spectrum: Spectrum | None = None

    @property
    def variance(self) -> Array:
        """The variance of the weighted sum: the information gathered, up to a constant."""
        return self._slot_variance.sum(axis=2)

    @property
    def doubtful_share(self) -> Array:
        """The share of the weight that lies in epochs which cannot support `absent`."""
        return self._doubt_sum / np.maximum(self._weight_sum, _TINY)

    def parts(self, bands: Array) -> list[StatePart]:
        """Where the sums of these bands are kept. Call `summarise` after changing them."""
        sums = [
            self._signal_sum,
            self._neighbour_sum,
            self._slot_variance,
            self._weight_sum,
            self._doubt_sum,
            self._last_weight,
            self._large,
        ]
        return [StatePart(array, np.s_[:, bands]) for array in sums]

    def add(self, index: int, epoch: Array, accepted: Array, doubtful: Array, active: Array) -> Array:
        """Take epoch number `index`, margins included, into the `active` bands. Returns its plain coefficients."""
        turn = np.exp(-2j * np.pi * (self._bands.frequencies_hz * self._epoch_s * index % 1))
        inside = slice(self._margin, self._margin + self._n_samples)
        plain = (epoch[:, inside] @ self._waves[inside]).view(complex) * turn * 2 / self._n_samples
        signal = ((epoch * self._window) @ self._waves).view(complex) * turn
        strong = self._strong(epoch, signal) * active / turn
        rest = self._sweep_spectrum(epoch - strong.view(float) @ self._waves.T if strong.any() else epoch)
        noise = self._tracker.update(self._noise_power(rest[:, self._bands.weight_bins], strong), accepted)
        weight = self._weight(noise, accepted) * (accepted[:, None] & active)

        slot = index % self._n_slots
        self._neighbour_sum += weight[..., None] * rest[:, self._bands.noise_bins] * self._turns[slot]
        self._signal_sum += weight * signal
        self._weight_sum += weight
        self._doubt_sum += weight * doubtful[:, None]
        self._slot_variance[..., slot] += weight**2 * noise
        self._last_weight = np.where(weight > 0, weight, self._last_weight)
        self.summarise()
        return plain

    def _noise_power(self, rest: Array, strong: Array) -> Array:
        """Near each band, from the weight bins of an epoch that has had the `strong` responses subtracted.

        It must not depend on whether the epoch agrees with the average, or the weights would favour those that do.
        So a small response is put back, and a large one is taken out in whatever size and phase this epoch has it.
        """
        whole = rest + strong @ self._wave_spectra if strong.any() else rest
        power = np.abs(whole, dtype=float) ** 2 @ self._bands.weight_matrix
        self._large |= np.abs(strong) ** 2 > _LARGE_IN_ONE_EPOCH * power
        large: Array = self._large.sum(axis=0) > 0
        if not large.any():
            return power
        if self._removal is None or not np.array_equal(self._removal.bands, large):
            self._removal = _Removal.of(large, self._wave_spectra, self._bands)
        basis = self._removal.basis
        noise = whole - whole @ basis.conj() @ basis.T
        return np.abs(noise) ** 2 @ self._bands.weight_matrix / self._removal.kept_share

    def _weight(self, noise: Array, accepted: Array) -> Array:
        if not self._weighted:
            return np.ones_like(noise)
        if self._combined:
            # Channels share a weight, or the noise they have in common would no longer cancel between them.
            shared = np.exp(np.log(noise[accepted]).mean(axis=0))
            return 1 / np.clip(shared, noise / _SHARED_WEIGHT_TIMES, noise * _SHARED_WEIGHT_TIMES)
        return 1 / noise

    def _sweep_spectrum(self, epoch: Array) -> Array:
        """The epoch's spectrum on the bins of a sweep."""
        finer = 2 if self._n_slots == 1 else 1  # with its margins, an epoch is longer than a one-epoch sweep
        return fft.rfft((epoch * self._window).astype(np.float32), finer * self._n_slots * self._n_samples)[:, ::finer]

    def _strong(self, epoch: Array, signal: Array) -> Array:
        """The responses that are beyond doubt, which would otherwise be counted as noise too."""
        if self.spectrum is None:
            strong = np.abs(signal) ** 2 > _STRONG_IN_ONE_EPOCH * self._noise_in(epoch)
            return np.where(strong, signal, 0)
        total = np.maximum(self._weight_sum + self._last_weight, _TINY)
        average_with_epoch = (self._signal_sum + self._last_weight * signal) / total
        return np.where(self.spectrum.ratio > _STRONG, average_with_epoch, 0)

    def _noise_in(self, epoch: Array) -> Array:
        """The noise power near each band, from this epoch alone."""
        power = np.abs(fft.rfft(epoch[:, self._margin : -self._margin])) ** 2 * (2 / self._n_samples) ** 2
        own_bins = np.rint(self._bands.frequencies_hz * self._epoch_s).astype(int)
        offsets = np.arange(-_FIRST_EPOCH_REACH_BINS, _FIRST_EPOCH_REACH_BINS + 1)
        nearby_bins = np.clip(own_bins[:, None] + offsets, 1, power.shape[1] - 1)
        return np.median(power[:, nearby_bins], axis=2) / np.log(2)

    def summarise(self) -> None:
        """Brings `spectrum` up to date with the sums."""
        scale = 1 / np.maximum(self._weight_sum, _TINY)
        neighbours = self._neighbour_sum * scale[..., None]
        power = neighbours.real**2 + neighbours.imag**2
        mask = self._bands.noise_mask & ~self._lines(power)
        n_bins = mask.sum(axis=2)
        # Before a whole sweep, or while a few epochs hold all the weight, neighbouring bins are not independent.
        shares = self._slot_variance / np.maximum(self.variance, _TINY)[..., None]
        n_slots = 1 / np.maximum((shares**2).sum(axis=2), 1 / self._n_slots)
        self.spectrum = Spectrum(
            signal=self._signal_sum * scale,
            neighbours=neighbours,
            neighbour_mask=mask,
            noise_power=(power * mask).sum(axis=2) / n_bins + _NOISE_FLOOR_UV**2,
            n_noise_dimensions=np.maximum(n_bins * n_slots / self._n_slots, 1),
        )

    def _lines(self, power: Array) -> Array:
        """Bins far above the rest. A median needs many bins, so a narrow band keeps all of its own."""
        sizes = self._bands.noise_mask.sum(axis=1)
        ranked = np.sort(np.where(self._bands.noise_mask, power, np.inf), axis=2)
        median = ranked[:, np.arange(sizes.size), sizes // 2]
        return (power > _STRONG / np.log(2) * median[..., None]) & (sizes >= _FEWEST_BINS_FOR_LINES)[:, None]
