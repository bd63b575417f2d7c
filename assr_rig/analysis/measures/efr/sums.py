"""The harmonics together: their sum less the noise, with its interval, and the cycle that they make."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from assr_rig.analysis.measures.efr.reading import UPPER_QUANTILE, Reading
from assr_rig.arrays import Array

_MEAN_MAGNITUDE = (np.pi / 4) ** 0.5
"""Of complex Gaussian noise, over its RMS."""
_MOST_SCATTER_RATIO = 2.0
"""Of the sweeps' scatter at the harmonics to that beside them. A judgement: ten sweeps of even noise never reach it."""
_MOST_UNCORRECTED_SHARE = 0.2
"""Of the sum. A judgement: a large response that varies from sweep to sweep also scatters, but by less than this."""
_MAGNITUDE_VARIANCE = 1 - np.pi / 4
"""Of the magnitude of complex Gaussian noise, over its power."""
_POINTS_PER_CYCLE = 128
"""Of the highest harmonic. A peak is then missed by under a thousandth."""


@dataclass(frozen=True)
class Size:
    sum_nv: float
    """Of the harmonics' magnitudes, each less its floor."""
    sum_nv_low: float
    sum_nv_high: float
    """The interval is of the true sum, which `sum_nv` falls short of by up to `noise_nv`."""
    sum_nv_ambiguous: bool
    """Noise that lies on the harmonics, and not beside them, could make up much of it."""
    noise_nv: float
    """The sum of the floors."""
    half_peak_to_peak_nv: float
    rms_nv: float
    """Of the harmonics, less the power of their noise, which leaves its square unbiased. Negative where that is."""


def measure_size(readings: list[Reading], rate_hz: float) -> Size:
    """Noise raises a magnitude by its floor where there is no response, and hardly at all where there is a large one.

    So the interval reaches down from the sum with the floors taken off, and up from the sum without that.
    """
    sum_nv = sum(reading.corrected_nv for reading in readings)
    noise_nv = sum(reading.floor_nv for reading in readings)
    missed_nv = sum(max(_MEAN_MAGNITUDE * reading.noise.rms_nv - reading.floor_nv, 0) for reading in readings)
    magnitudes_variance = sum(reading.noise.rms_nv**2 / 2 for reading in readings)
    floors_variance = sum(
        _MAGNITUDE_VARIANCE * reading.noise.rms_nv**2 / reading.beside.n_values for reading in readings
    )
    n_errors = special.stdtrit(2 * min(reading.noise.n_values for reading in readings), UPPER_QUANTILE)
    power = sum(reading.amplitude_nv**2 - reading.beside.rms_nv**2 for reading in readings) / 2
    highest_hz = max(reading.frequency_hz for reading in readings)
    times_s = np.arange(0, 1 / rate_hz, 1 / (_POINTS_PER_CYCLE * highest_hz))
    return Size(
        sum_nv=sum_nv,
        sum_nv_low=sum_nv - missed_nv - n_errors * np.sqrt(magnitudes_variance + floors_variance),
        sum_nv_high=sum_nv + noise_nv + n_errors * np.sqrt(magnitudes_variance),
        sum_nv_ambiguous=_has_narrow_noise(readings) and missed_nv > _MOST_UNCORRECTED_SHARE * sum_nv,
        noise_nv=noise_nv,
        half_peak_to_peak_nv=float(np.ptp(resynthesised_nv(readings, times_s))) / 2,
        rms_nv=float(np.sign(power) * np.sqrt(abs(power))),
    )


def _has_narrow_noise(readings: list[Reading]) -> bool:
    at_lines_nv = sum(reading.scatter.rms_nv for reading in readings if reading.scatter)
    beside_nv = sum(reading.scatter_beside.rms_nv for reading in readings if reading.scatter_beside)
    return at_lines_nv > _MOST_SCATTER_RATIO * beside_nv


def resynthesised_nv(readings: list[Reading], times_s: Array) -> Array:
    """Each harmonic at its own phase, and at its magnitude less its floor."""
    cosines = [
        reading.corrected_nv * np.cos(2 * np.pi * reading.frequency_hz * times_s + np.angle(reading.phasor_nv))
        for reading in readings
    ]
    return np.sum(cosines, axis=0)
