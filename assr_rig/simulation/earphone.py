"""A virtual earphone, and a coupler with a meter and a microphone to measure it."""

import numpy as np
from scipy import interpolate

from assr_rig.arrays import Array
from assr_rig.schema import EARS, EarName

Earphones = dict[EarName, dict[float, float]]
FULL_SCALE_DB_SPL = 120.0
"""What a flat virtual earphone really gives for a full-scale sine, whatever a calibration says."""
CALIBRATOR_DB_SPL = 94.0
_MICROPHONE_FULL_SCALE = 2**0.5 * 10 ** (127.3 / 20)
_ROOM_DB_SPL = 25.0
_CROSSTALK_DB = -80.0


def response_db(earphones: Earphones, ear: EarName, frequencies_hz: Array) -> Array:
    """A smooth curve through the given points, so that no calibration's straight lines match it exactly."""
    points = sorted(earphones.get(ear, {1000.0: 0.0}).items())
    if len(points) == 1:
        return np.full(np.shape(frequencies_hz), points[0][1])
    known_hz, known_db = np.array(points).T
    curve = interpolate.PchipInterpolator(np.log(known_hz), known_db)
    return curve(np.log(np.clip(frequencies_hz, known_hz[0], known_hz[-1])))


class Coupler:
    def __init__(self, earphones: Earphones, sample_rate_hz: int) -> None:
        self._earphones, self._rate_hz = earphones, sample_rate_hz
        self._random = np.random.default_rng(0)

    def pressure(self, sound: Array, ear: EarName) -> Array:
        """With that ear's earphone in the coupler, for a steady stretch of (n_frames, 2) at the sound card."""
        own = EARS.index(ear)
        drive = sound[:, own].astype(float) + 10 ** (_CROSSTALK_DB / 20) * sound[:, 1 - own]
        gain = 10 ** (response_db(self._earphones, ear, np.fft.rfftfreq(drive.size, 1 / self._rate_hz)) / 20)
        return np.fft.irfft(np.fft.rfft(drive) * gain, drive.size) * 2**0.5 * 10 ** (FULL_SCALE_DB_SPL / 20)

    def calibrator(self, n_frames: int) -> Array:
        return 2**0.5 * 10 ** (CALIBRATOR_DB_SPL / 20) * np.sin(2 * np.pi * 1000 * np.arange(n_frames) / self._rate_hz)

    def meter_db_spl(self, pressure: Array) -> float:
        return round(float(10 * np.log10(np.mean(pressure**2) + 10 ** (_ROOM_DB_SPL / 10))), 1)

    def microphone(self, pressure: Array) -> Array:
        room = self._random.normal(0, 10 ** (_ROOM_DB_SPL / 20), pressure.size)
        return np.clip((pressure + room) / _MICROPHONE_FULL_SCALE, -1, 1)
