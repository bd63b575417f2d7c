"""The sustained frequency-following response: the waveform itself, rectified, compressed, smoothed and delayed."""

import numpy as np
from scipy import fft, ndimage, signal

from assr_rig.arrays import Array, raised_cosine
from assr_rig.schema import EARS
from assr_rig.simulation.earphone import FULL_SCALE_DB_SPL
from assr_rig.simulation.filter_bank import HOP_S
from assr_rig.simulation.listener import Listener
from assr_rig.simulation.track import Piece

_LEAD_S = 0.025
"""How far the filter reaches ahead."""
_ONSET_DB = 40.0
"""From the behavioural threshold in dB HL to the pressure, in dB SPL, at which following begins."""
_SIZE_UV = 0.25
_HIGHEST_HZ = 1800.0

_STEP_S = 0.02
"""Pitch is looked for this often, in two steps of sound."""
_PITCH_RATE_HZ = 6000
_LAGS_S = (0.007, 0.014)
"""Every period of up to 14 ms has a multiple here, and a lone tone burst has ended."""
_PERIODIC = (0.5, 0.65)
"""Assumed: following begins, and is full, at these autocorrelations. A broadband noise's stays under the first."""
_LEAST_LOW_SHARE = 0.1
"""Assumed: with less of its power under `_HIGHEST_HZ`, a sound is left to the generators that follow envelopes."""
_REACH = 3
"""A pitch counts for this many steps before and after it, which covers a token's edges and the filter's ringing."""


class Ffr:
    def __init__(self, listener: Listener, sample_rate_hz: int) -> None:
        self._rate_hz = sample_rate_hz
        onsets_db = [listener.air_db_hl(ear, np.array([500.0, 1000.0])).mean() + _ONSET_DB for ear in EARS]
        self._gains = (10 ** ((FULL_SCALE_DB_SPL - np.array(onsets_db)) / 20)).astype(np.float32)[:, None]
        n_taps = round(3 * _LEAD_S * sample_rate_hz)
        latency_s = listener.ffr_latency_ms / 1000 * listener.traits().latency
        hz = fft.rfftfreq(8 * n_taps, 1 / sample_rate_hz)
        sizes = raised_cosine((hz - 60) / 80) / np.hypot(1, hz / 700) * raised_cosine((_HIGHEST_HZ - hz) / 400)
        kernel = fft.irfft(sizes * np.exp(-2j * np.pi * hz * (_LEAD_S + latency_s)))[:n_taps]
        kernel *= signal.windows.tukey(n_taps, 0.3) * _SIZE_UV * listener.size * listener.ffr_scale
        self._n_fft = fft.next_fast_len(round(HOP_S * sample_rate_hz) + n_taps, real=True)
        self._filter = fft.rfft(kernel.astype(np.float32), self._n_fft)
        self._in_synchrony = listener.in_synchrony()[:, None].astype(np.float32)
        self._held = np.zeros((2, n_taps), np.float32)

    def answer(self, sound: Array, start_s: float) -> Piece:
        """One hop of (2 ears, n_frames), to each ear's response in µV."""
        drive = np.concatenate([self._held, np.log(np.maximum(sound * self._gains, 1))], axis=1, dtype=np.float32)
        n_held, self._held = self._held.shape[1], drive[:, -self._held.shape[1] :]
        spectra = fft.rfft(_distinct(drive), self._n_fft) * self._filter
        following = fft.irfft(spectra, self._n_fft)[:, n_held : drive.shape[1]]
        lead_s = round(_LEAD_S * self._rate_hz) / self._rate_hz
        return Piece(start_s - lead_s, self._rate_hz, following * self._in_synchrony)


class Pitch:
    """Whether a sound is low and periodic, as only such a sound is followed: a click, a noise or a high tone is not."""

    def __init__(self, sample_rate_hz: int) -> None:
        self._n_step = round(_STEP_S * sample_rate_hz)
        self._stride = max(n for n in range(1, max(sample_rate_hz // _PITCH_RATE_HZ, 1) + 1) if self._n_step % n == 0)
        rate_hz = sample_rate_hz / self._stride
        self._n_window = 2 * self._n_step // self._stride
        self._n_fft = fft.next_fast_len(self._n_window + round(_LAGS_S[1] * rate_hz), real=True)
        self._lags = np.arange(round(_LAGS_S[0] * rate_hz), round(_LAGS_S[1] * rate_hz))
        hz = fft.rfftfreq(self._n_fft, 1 / rate_hz).astype(np.float32)
        self._low = (hz < _HIGHEST_HZ).astype(np.float32)
        self._whitening = hz * self._low
        self._held = np.zeros((2, self._n_step), np.float32)
        self._periodic = np.zeros((2, 2 * _REACH))

    def hear(self, sound: Array, start_s: float) -> Piece:
        """One hop of (2 ears, n_frames), to a weight from 0 to 1 for each ear and step."""
        joined = np.concatenate([self._held, sound], axis=1)
        self._held = joined[:, -self._n_step :]
        steps = joined[:, : joined.shape[1] // self._n_step * self._n_step].reshape(2, -1, self._n_step)
        newest = np.broadcast_to(self._periodicity(_distinct(steps)), (len(EARS), steps.shape[1] - 1))
        periodic = np.concatenate([self._periodic, newest], axis=1)
        self._periodic = periodic[:, -2 * _REACH :]
        weights = ndimage.maximum_filter1d(periodic, 2 * _REACH + 1)[:, _REACH:-_REACH]
        return Piece(start_s - _REACH * _STEP_S, 1 / _STEP_S, weights)

    def _periodicity(self, steps: Array) -> Array:
        energy = np.einsum("esf,esf->es", steps, steps)
        coarse = steps.reshape(*steps.shape[:2], -1, self._stride) @ np.full(self._stride, 1 / self._stride, np.float32)
        spectra = fft.rfft(np.concatenate([coarse[:, :-1], coarse[:, 1:]], axis=2), self._n_fft)
        powers = spectra.real**2 + spectra.imag**2
        low_energy = powers @ self._low * 2 * self._stride / self._n_fft
        low_enough = low_energy > _LEAST_LOW_SHARE * (energy[:, :-1] + energy[:, 1:])
        products = fft.irfft(powers * self._whitening, self._n_fft)
        correlation = (products[..., self._lags] / (1 - self._lags / self._n_window)).max(axis=2)
        return np.interp(correlation / (products[..., 0] + 1e-30), _PERIODIC, (0, 1)) * low_enough


def _distinct(ears: Array) -> Array:
    """One ear is enough to work out where both have the same."""
    return ears[:1] if np.array_equal(*ears) else ears
