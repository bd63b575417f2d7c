"""How large EEG can be, for telling a wrong unit."""

import numpy as np

from assr_rig.arrays import Array

LEAST_UV = 0.1
"""A shorted input has more than this."""
MOST_UV_PER_ROOT_HZ = 40.0
"""Hum and slow waves can be of any size, but not the floor between them."""
_MOST_USUAL_UV_PER_ROOT_HZ = 15.0
"""A judgement: several times that of a tense jaw."""
_FLOOR_BAND_HZ = (20.0, 200.0)
_SHORTEST_S = 1.0
"""Less is an average, which may be as small as it likes."""


def noise_floor(values: Array, sample_rate_hz: float) -> float:
    """The median noise density in the band where responses lie."""
    window = np.hanning(values.size)
    frequencies_hz = np.fft.rfftfreq(values.size, 1 / sample_rate_hz)
    in_band = (frequencies_hz >= _FLOOR_BAND_HZ[0]) & (frequencies_hz <= _FLOOR_BAND_HZ[1])
    if not in_band.any():
        return 0.0
    sizes = np.abs(np.fft.rfft((values - values.mean()) * window))[in_band]
    return float(np.median(sizes) * np.sqrt(2 / (sample_rate_hz * window @ window)))


def implausible_size_uv(samples_uv: Array, sample_rate_hz: float) -> float | None:
    """The usual spread of (n_channels, n_samples), if no live channel has the size of EEG."""
    if samples_uv.shape[1] < _SHORTEST_S * sample_rate_hz:
        return None
    live = [values for values in samples_uv if (np.abs(values) < 1e100).all() and np.ptp(values) > 0]
    for values in live:
        if values.std() > LEAST_UV and noise_floor(values, sample_rate_hz) < _MOST_USUAL_UV_PER_ROOT_HZ:
            return None
    return float(np.median([values.std() for values in live])) if live else None
