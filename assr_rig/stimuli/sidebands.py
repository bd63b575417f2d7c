"""The lines that a `SeriesEnvelope` puts around a carrier, as far as the sound card carries them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from assr_rig.arrays import Array
from assr_rig.stimuli.envelopes import SeriesEnvelope

_HIGHEST_SHARE = 0.47
"""Of the sample rate. A judgement that keeps a tone's lines clear of the sound card's filter, just under one half."""
_LOWEST_HZ = 20.0
"""A line below hearing, or an offset, would only strain the earphone."""
_LEAST_POWER = 1e-12
"""Lines more than 120 dB under the whole sound are lost in the rounding of its samples."""
_LEAST_KEPT = 0.9
"""Of the power. A judgement: with less, the sound is no longer the one that was described."""
_COUNTED_SAMPLE_RATES = 2
"""The power that is lost is counted up to this many times the sample rate from the carrier."""
_POINTS_PER_CYCLE = 64
"""Of the highest line, in the table. Straight lines between them then miss that line by a thousandth."""
_FEWEST_POINTS = 2**14
"""So that they miss the lowest lines, which are the strongest, by less than a millionth."""
_SAME_HZ_DECIMALS = 6


@dataclass(frozen=True, eq=False)
class Sidebands:
    cycle_hz: float
    """The envelope's rate, or half of it where every other period is inverted."""
    orders: Array
    """Whole multiples of `cycle_hz`, above and below the carrier."""
    parts: Array
    """The complex amplitude of each, at time 0."""

    @property
    def offsets_hz(self) -> Array:
        return self.orders * self.cycle_hz

    @property
    def power(self) -> float:
        return float(np.sum(np.abs(self.parts) ** 2))

    @property
    def peak(self) -> float:
        return float(np.abs(self._table).max())

    @cached_property
    def _table(self) -> Array:
        """One cycle of their sum, with its first point again at the end."""
        n_points = max(fft.next_fast_len(_POINTS_PER_CYCLE * int(np.abs(self.orders).max())), _FEWEST_POINTS)
        spectrum = np.zeros(n_points, complex)
        spectrum[self.orders] = self.parts
        cycle = fft.ifft(spectrum, norm="forward")
        return np.append(cycle, cycle[0])

    def summed(self, first_frame: int, n_frames: int, sample_rate_hz: float) -> Array:
        """The complex envelope at these frames."""
        cycles = np.arange(first_frame, first_frame + n_frames) * (self.cycle_hz / sample_rate_hz)
        n_points = self._table.size - 1
        at = cycles % 1 * n_points
        below = np.minimum(at.astype(np.intp), n_points - 1)
        return self._table[below] + (at - below) * (self._table[below + 1] - self._table[below])

    def around_tone(self, carrier_hz: float, phase_deg: float) -> tuple[Array, Array]:
        """The frequencies and mean squares of the lines of a sine under this envelope.

        A line below 0 Hz is heard mirrored. It may then fall on another, to which it adds by its phase.
        """
        signed_hz = carrier_hz + self.offsets_hz
        parts = self.parts * np.exp(1j * np.radians(phase_deg))
        frequencies_hz, line = np.unique(np.abs(signed_hz).round(_SAME_HZ_DECIMALS), return_inverse=True)
        amplitudes = np.zeros(frequencies_hz.size, complex)
        np.add.at(amplitudes, line, np.where(signed_hz < 0, -parts.conj(), parts))
        return frequencies_hz, np.abs(amplitudes) ** 2 / 2


def tone_sidebands(envelope: SeriesEnvelope, carrier_hz: float, sample_rate_hz: float, alternating: bool) -> Sidebands:
    """The product of the tone and the ideal envelope, less what lies above the sound card's range or below hearing."""
    whole = _series(envelope, carrier_hz, sample_rate_hz, alternating)
    lines_hz = np.abs(carrier_hz + whole.offsets_hz)
    return _only(whole, (lines_hz >= _LOWEST_HZ) & (lines_hz <= _HIGHEST_SHARE * sample_rate_hz))


def noise_sidebands(envelope: SeriesEnvelope, band_hz: tuple[float, float], sample_rate_hz: float) -> Sidebands:
    """Those that leave the top of the band under the Nyquist frequency. Their sum is real."""
    low_hz, high_hz = band_hz
    whole = _series(envelope, math.sqrt(low_hz * high_hz), sample_rate_hz, alternating=False)
    return _only(whole, high_hz + np.abs(whole.offsets_hz) < sample_rate_hz / 2)


def _series(envelope: SeriesEnvelope, carrier_hz: float, sample_rate_hz: float, alternating: bool) -> Sidebands:
    n_periods = 2 if alternating else 1
    cycle_hz = envelope.rate_hz / n_periods
    highest = math.ceil(_COUNTED_SAMPLE_RATES * sample_rate_hz / cycle_hz)
    orders = np.arange(-highest, highest + 1)
    if alternating:
        orders = orders[orders % 2 == 1]
    of_rate = orders / n_periods
    parts = envelope.spectrum(of_rate, carrier_hz) * np.exp(1j * of_rate * np.radians(envelope.phase_deg))
    return Sidebands(cycle_hz, orders, parts)


def _only(whole: Sidebands, carried: Array) -> Sidebands:
    kept = carried & (np.abs(whole.parts) ** 2 > _LEAST_POWER * whole.power)
    sidebands = Sidebands(whole.cycle_hz, whole.orders[kept], whole.parts[kept])
    if sidebands.power < _LEAST_KEPT * whole.power:
        raise ValueError(
            f"{100 * (1 - sidebands.power / whole.power):.0f} % of this sound's power is in sidebands that the sound "
            "card cannot carry. Move the carrier away from the end of its range, or widen the envelope's pulses."
        )
    return sidebands
