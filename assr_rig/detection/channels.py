"""The average as each test sees it: its channels, and the noise that they share."""

from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.average import DOUBTFUL_SHARE, Spectrum
from assr_rig.detection.layout import Layout

_LEAST_DIMENSIONS_SHARE = 0.25
"""Of the best channel's noise bins. A judgement: a channel with fewer would blunt the test more than it adds."""


def usable_channels(spectrum: Spectrum) -> Array:
    """(n_channels, n_bands): not empty, not flat, and not far behind the others."""
    n_dimensions = spectrum.n_noise_dimensions * spectrum.has_noise
    return spectrum.has_noise & (n_dimensions >= _LEAST_DIMENSIONS_SHARE * n_dimensions.max(axis=0))


def correlation_among(spectrum: Spectrum, chosen: Array) -> Array:
    """(n_bands, n_channels, n_channels), in which a channel that is not `chosen` stands alone."""
    if chosen.all():
        return spectrum.correlation
    pairs = chosen.T[:, :, None] & chosen.T[:, None, :]
    return np.where(pairs, spectrum.correlation, np.eye(len(chosen)))


@dataclass(frozen=True)
class Channels:
    """Shapes begin (n_rows, n_bands). A further axis runs over the channels of a row."""

    signal_uv: Array
    precision: Array
    """The inverse of the noise covariance, in 1/µV². Zero for a channel that is left out."""
    sound: Array
    """Whether a channel can speak against a response. Where one can, those that cannot are left out."""
    noise_power: Array
    n_noise_dimensions: Array
    n_used: Array

    @classmethod
    def of(cls, spectrum: Spectrum, doubtful_share: Array, layout: Layout) -> "Channels":
        usable = usable_channels(spectrum) if layout.combined else spectrum.has_noise
        sound = usable & (doubtful_share < DOUBTFUL_SHARE)
        used = np.where(sound.any(axis=0), sound, usable) if layout.combined else usable
        scale = layout.by_row(used / np.sqrt(spectrum.noise_power))
        precision = scale[..., None] * scale[..., None, :]
        if layout.combined:
            precision = precision * np.linalg.inv(correlation_among(spectrum, used))
        n_dimensions = np.where(used, spectrum.n_noise_dimensions, spectrum.n_noise_dimensions.max(axis=0))
        return cls(
            signal_uv=layout.by_row(spectrum.signal),
            precision=precision,
            sound=layout.by_row(sound),
            noise_power=layout.by_row(spectrum.noise_power),
            n_noise_dimensions=layout.by_row(n_dimensions).min(axis=2),
            n_used=np.maximum(layout.by_row(used).sum(axis=2), 1),
        )

    def match(self, pattern_uv: Array) -> tuple[Array, Array]:
        """A pattern's complex overlap with the average, and its own power, both in units of the noise."""
        weights = (self.precision @ pattern_uv[..., None])[..., 0].conj()
        return (weights * self.signal_uv).sum(axis=2), (weights * pattern_uv).sum(axis=2).real

    @property
    def n_free(self) -> Array:
        """The noise bins that are left once the channels' covariance has been fitted to them."""
        return np.maximum(self.n_noise_dimensions - self.n_used + 1, 1)
