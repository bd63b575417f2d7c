"""The sustained frequency-following response: the waveform itself, rectified, compressed, smoothed and delayed."""

import numpy as np
from scipy import fft, signal

from assr_rig.arrays import Array, raised_cosine
from assr_rig.schema import EARS
from assr_rig.simulation.earphone import FULL_SCALE_DB_SPL
from assr_rig.simulation.filter_bank import HOP_S
from assr_rig.simulation.listener import Listener

LEAD_S = 0.025
"""How much later than its true time each output frame is handed over."""
_ONSET_DB = 40.0
"""From the behavioural threshold in dB HL to the pressure, in dB SPL, at which following begins."""
_SIZE_UV = 0.25


class Brainstem:
    def __init__(self, listener: Listener, sample_rate_hz: int) -> None:
        onsets_db = [listener.air_db_hl(ear, np.array([500.0, 1000.0])).mean() + _ONSET_DB for ear in EARS]
        self._gains = (10 ** ((FULL_SCALE_DB_SPL - np.array(onsets_db)) / 20)).astype(np.float32)[:, None]
        n_taps, latency_s = (
            round(3 * LEAD_S * sample_rate_hz),
            listener.ffr_latency_ms / 1000 * listener.traits().latency,
        )
        hz = fft.rfftfreq(8 * n_taps, 1 / sample_rate_hz)
        sizes = raised_cosine((hz - 60) / 80) / np.hypot(1, hz / 700) * raised_cosine((1800 - hz) / 400)
        kernel = fft.irfft(sizes * np.exp(-2j * np.pi * hz * (LEAD_S + latency_s)))[:n_taps]
        kernel *= signal.windows.tukey(n_taps, 0.3) * _SIZE_UV * listener.size * listener.ffr_scale
        self._n_fft = fft.next_fast_len(round(HOP_S * sample_rate_hz) + n_taps, real=True)
        self._filter = fft.rfft(kernel.astype(np.float32), self._n_fft)
        self._held = np.zeros((2, n_taps), np.float32)

    def hear(self, sound: Array) -> Array:
        """One hop of (n_frames, 2), to (2 ears, n_frames) in µV."""
        drive = np.concatenate([self._held, np.log(np.maximum(sound.T * self._gains, 1))], axis=1, dtype=np.float32)
        n_held, self._held = self._held.shape[1], drive[:, -self._held.shape[1] :]
        return fft.irfft(fft.rfft(drive, self._n_fft) * self._filter, self._n_fft)[:, n_held : drive.shape[1]]
