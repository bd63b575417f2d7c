"""The cochlear microphonic: the outer hair cells' own potential, which follows a loud sound's waveform and its sign."""

import numpy as np
from scipy import signal

from assr_rig.arrays import Array
from assr_rig.schema import EARS
from assr_rig.simulation.earphone import FULL_SCALE_DB_SPL
from assr_rig.simulation.listener import NORMAL_DB_HL, Listener
from assr_rig.simulation.track import Piece

_ONSET_DB_SPL = 90.0
"""Assumed: pressures under the peak of a tone at this level give too little to be seen at the mastoid."""
_SIZE_UV_PER_S = 1200.0
"""Fitted to about 0.2 µV for a click at 80 dB nHL."""
_RINGING_HZ = 1500.0
_RINGING_S = 0.0004
_NEUROPATHY_RINGING_S = 0.0012
"""Assumed: in auditory neuropathy the microphonic is reported to ring for several milliseconds."""
_LATENCY_S = 0.0003
_LENGTH_S = 0.008
_HAIR_CELL_DB = 50.0
"""Assumed: a cochlear loss of this much leaves no outer hair cells."""
_BASE_HZ = np.array([1000.0, 2000.0, 4000.0])


class Microphonic:
    def __init__(self, listener: Listener, sample_rate_hz: int) -> None:
        self._rate_hz = sample_rate_hz
        gap_db = np.array([listener.gap_db(ear, _BASE_HZ).mean() for ear in EARS])
        loss_db = np.array([listener.air_db_hl(ear, _BASE_HZ).mean() for ear in EARS]) - gap_db - NORMAL_DB_HL
        neuropathy = listener.in_synchrony() == 0
        hair_cells = np.where(neuropathy, 1, np.clip(1 - loss_db / _HAIR_CELL_DB, 0, 1))
        self._gains = (10 ** ((FULL_SCALE_DB_SPL - _ONSET_DB_SPL - gap_db[:, None]) / 20)).astype(np.float32)
        times_s = np.arange(0, _LENGTH_S, 1 / sample_rate_hz)
        decay = np.exp(-times_s / np.where(neuropathy, _NEUROPATHY_RINGING_S, _RINGING_S)[:, None])
        sizes_uv = _SIZE_UV_PER_S / sample_rate_hz * listener.response_scale * hair_cells[:, None]
        self._kernels = (sizes_uv * decay * np.sin(2 * np.pi * _RINGING_HZ * times_s)).astype(np.float32)

    def answer(self, sound: Array, start_s: float) -> Piece | None:
        """One hop of (2 ears, n_frames), to µV at each ear's mastoid."""
        if max(sound.max(), -sound.min()) * self._gains.max() <= 1:
            return None
        drive = np.sign(sound) * np.log(np.maximum(np.abs(sound) * self._gains, 1))
        return Piece(start_s + _LATENCY_S, self._rate_hz, signal.fftconvolve(drive, self._kernels, axes=1))
