"""What a microphone recording says about a tone. Levels are dBFS at the input."""

from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array
from assr_rig.calibration.levels import a_weighting_db, decibels

_LINE_BINS = 5
_CLIPPED = 0.98


@dataclass(frozen=True)
class ToneMeasure:
    frequency_hz: float
    level_dbfs: float
    thd_percent: float
    over_noise_db: float
    """Against the noise beside it, in the same bandwidth."""
    purity: float
    """Its share of all the power above 100 Hz."""
    clipped: bool


def _spectrum(samples: Array, sample_rate_hz: float) -> tuple[Array, Array]:
    """Powers whose sum over a line is 1 for a full-scale sine."""
    window = np.kaiser(samples.size, 14)
    power = np.abs(np.fft.rfft((samples - samples.mean()) * window)) ** 2 * 4 / (samples.size * np.sum(window**2))
    return np.fft.rfftfreq(samples.size, 1 / sample_rate_hz), power + 1e-30


def measure_tone(samples: Array, sample_rate_hz: float, frequency_hz: float | None = None) -> ToneMeasure:
    """Without `frequency_hz`, the strongest tone is taken."""
    frequencies_hz, power = _spectrum(samples, sample_rate_hz)
    frequency_hz = frequency_hz or float(frequencies_hz[np.argmax(power * (frequencies_hz > 100))])
    half_hz = _LINE_BINS * frequencies_hz[1] + 0.001 * frequency_hz

    def line(order: int) -> float:
        return float(power[np.abs(frequencies_hz - order * frequency_hz) <= half_hz].sum())

    away_hz = np.abs(frequencies_hz - frequency_hz)
    noise = np.median(power[(away_hz > half_hz) & (away_hz < 5 * half_hz)]) / np.log(2) * np.sum(away_hz <= half_hz)
    return ToneMeasure(
        frequency_hz=frequency_hz,
        level_dbfs=decibels(line(1)),
        thd_percent=100 * (sum(line(order) for order in range(2, 6)) / line(1)) ** 0.5,
        over_noise_db=decibels(line(1) / noise),
        purity=line(1) / float(power[frequencies_hz > 100].sum()),
        clipped=bool(np.abs(samples).max() >= _CLIPPED),
    )


def a_weighted_dbfs(samples: Array, sample_rate_hz: float) -> float:
    frequencies_hz, power = _spectrum(samples, sample_rate_hz)
    return decibels(float(power @ 10 ** (a_weighting_db(frequencies_hz) / 10)))
