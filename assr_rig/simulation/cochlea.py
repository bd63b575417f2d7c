"""One ear: sound pressure in, the drive to the brainstem out. It knows nothing but the waveform."""

from collections.abc import Callable

import numpy as np
from scipy import fft, signal

from assr_rig.arrays import Array, raised_cosine

NEURAL_RATE_HZ = 2000
HOP_S = 0.2
MARGIN_S = 0.05
_ADAPTATION_S = 0.05
_WIDEST_STEP_HZ = 700.0


def response_nv(sensation_level_db: Array) -> Array:
    """The response to a fully modulated tone at 80-95 Hz: 20 nV at 22 dB above threshold and 55 nV at 42 dB."""
    return 55 * (np.maximum(sensation_level_db, 0) / 42) ** 1.56


def _centres_hz(top_hz: float) -> Array:
    """Half an octave apart, but never so wide that a band's envelope would alias."""
    centres = [62.5]
    while centres[-1] < top_hz:
        centres.append(min(centres[-1] * 2**0.5, centres[-1] + _WIDEST_STEP_HZ))
    return np.array(centres)


class Cochlea:
    def __init__(self, sample_rate_hz: int, threshold_db_spl: Callable[[Array], Array]) -> None:
        self.hop_frames, self._margin_frames = round(HOP_S * sample_rate_hz), round(MARGIN_S * sample_rate_hz)
        n_frames = self.hop_frames + 2 * self._margin_frames
        self._held = np.zeros(n_frames, np.float32)
        at = np.arange(n_frames) + 0.5
        self._taper = raised_cosine(np.minimum(at, at[::-1]) / self._margin_frames).astype(np.float32)
        frequencies_hz = fft.rfftfreq(n_frames, 1 / sample_rate_hz)
        centres_hz = _centres_hz(min(10_000, sample_rate_hz / 2 - 2 * NEURAL_RATE_HZ))
        n_neural = round((HOP_S + 2 * MARGIN_S) * NEURAL_RATE_HZ)
        self._bins = np.searchsorted(frequencies_hz, centres_hz[:-2])[:, None] + np.arange(n_neural)
        band_hz = frequencies_hz[self._bins]
        # Neighbouring bands overlap so that their powers sum to one; each is scaled so that threshold is a power of 1.
        position = np.interp(band_hz, centres_hz, np.arange(centres_hz.size)) - 1 - np.arange(len(band_hz))[:, None]
        shape = np.cos(np.pi / 2 * np.clip(position, -1, 1)) * 10 ** (-threshold_db_spl(band_hz) / 20)
        # The apex answers later than the base (Elberling 2007), counted here from the delay at 1 kHz.
        delays_s = 0.092 * (centres_hz[1:-1, None] ** -0.4356 - 1000**-0.4356)
        self._filters = (shape * np.exp(-2j * np.pi * band_hz * delays_s) * 2**0.5 * n_neural / n_frames).astype("c8")
        pole = np.exp(-1 / (_ADAPTATION_S * NEURAL_RATE_HZ))
        self._smoothing = ([(1 - pole) ** 2], [1, -2 * pole, pole**2])
        self._state = np.zeros((len(band_hz), 2))

    def hear(self, pressure: Array) -> Array:
        """One hop of pressure, in units of 20 µPa, to one hop of drive in nV, which lags by `MARGIN_S`."""
        self._held = np.concatenate([self._held[self.hop_frames :], pressure])
        margin, n_out = round(MARGIN_S * NEURAL_RATE_HZ), round(HOP_S * NEURAL_RATE_HZ)
        if not self._held.any():
            self._state[:] = 0
            return np.zeros(n_out)
        bands = fft.ifft(fft.rfft(self._held * self._taper)[self._bins] * self._filters)[:, margin : margin + n_out]
        power = (bands.real**2 + bands.imag**2).astype(float)
        adapted, self._state = signal.lfilter(*self._smoothing, power, zi=self._state)
        # A tone between two bands is one sound, so level is judged over a band and its neighbours.
        local = adapted + 1e-12
        local[1:] += adapted[:-1]
        local[:-1] += adapted[1:]
        audible = local.max(axis=1) > 1
        power, adapted, local = power[audible], adapted[audible], local[audible]
        # The power of a fully modulated tone swings by 4/3 of its mean.
        swing = np.minimum((power - adapted) / local, 5) * 0.75
        return (response_nv(10 * np.log10(local)) * swing).sum(axis=0)
