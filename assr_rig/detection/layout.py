"""Where each rate, harmonic and channel lies in the detector's arrays."""

from collections.abc import Sequence

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.bands import Bands
from assr_rig.detection.hum import notch_gain


class Layout:
    """A *rate* is an index into `rates_hz`. Each testable rate has a *column*, and a *band* for each harmonic.

    The tests form a grid with a *row* for each channel, or with one row if the channels are combined.
    """

    def __init__(
        self,
        rates_hz: Sequence[float],
        channels: Sequence[str],
        bands: Bands,
        *,
        combine_channels: bool,
        mains_hz: float | None,
    ) -> None:
        self.rates_hz = tuple(rates_hz)
        self.channels = tuple(channels)
        self.bands = bands
        self.gains = notch_gain(bands.frequencies_hz, mains_hz)
        """Of the hum filter, in each band."""
        self.combined = combine_channels and len(channels) > 1
        self.tested_rates = np.flatnonzero(bands.fundamentals >= 0)
        """The rate of each column."""
        self.columns = {int(rate): column for column, rate in enumerate(self.tested_rates)}
        self.fundamentals = bands.fundamentals[self.tested_rates]
        """The first band of each column."""
        self.n_rows = 1 if self.combined else len(channels)
        self.n_columns = self.tested_rates.size
        self._membership = (bands.owners[:, None] == self.tested_rates).astype(float)
        """(n_bands, n_columns): 1 where a band is a harmonic of a column's rate."""
        self._n_harmonics = self._membership.sum(axis=0)
        n_channels_in_test = len(channels) // self.n_rows
        self.n_components = np.broadcast_to(self._n_harmonics * n_channels_in_test, self.test_shape)
        """How many complex numbers each test sums the evidence of."""

    @property
    def test_shape(self) -> tuple[int, int]:
        return self.n_rows, self.n_columns

    @property
    def channel_shape(self) -> tuple[int, int]:
        return len(self.channels), self.n_columns

    def row_of(self, channel: int) -> int:
        return 0 if self.combined else channel

    def by_row(self, by_channel: Array) -> Array:
        """From (n_channels, n_bands) to (n_rows, n_bands, channels in a row)."""
        return by_channel.T[None] if self.combined else by_channel[..., None]

    def best_in_row(self, by_channel: Array) -> Array:
        """From (n_channels, n) to (n_rows, n): the largest among each row's channels."""
        return by_channel.max(axis=0, keepdims=True) if self.combined else by_channel

    def bands_of(self, rate: int) -> Array:
        return np.flatnonzero(self.bands.owners == rate)

    def bands_in(self, columns: Array) -> Array:
        """A mask of bands, from a mask of columns."""
        return self._membership @ columns > 0

    def sum_of_harmonics(self, by_band: Array) -> Array:
        """From (n, n_bands) to (n, n_columns)."""
        return by_band @ self._membership

    def mean_of_harmonics(self, by_band: Array) -> Array:
        return self.sum_of_harmonics(by_band) / self._n_harmonics
