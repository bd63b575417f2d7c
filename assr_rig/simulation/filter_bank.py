"""Sound in, the power envelope at each place of the cochlea out. It knows nothing but the waveform."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from assr_rig.arrays import Array, raised_cosine
from assr_rig.stimuli.carriers import cochlear_delay_s

NEURAL_RATE_HZ = 2000
HOP_S = 0.4
MARGIN_S = 0.025
_WIDEST_STEP_HZ = 2000 / 3


def _edges_hz(sample_rate_hz: int) -> Array:
    """Half an octave apart, but never so wide that a band's envelope would alias."""
    edges = [125 / 2**0.5]
    while edges[-1] < min(9000, sample_rate_hz / 2 - 2 * NEURAL_RATE_HZ):
        edges.append(min(edges[-1] * 2**0.5, edges[-1] + _WIDEST_STEP_HZ))
    return np.array(edges)


def places_hz(sample_rate_hz: int) -> Array:
    return _edges_hz(sample_rate_hz)[1:-1]


class FilterBank:
    def __init__(self, sample_rate_hz: int, full_scale_db_hl: Callable[[Array], Array]) -> None:
        self.hop_frames, margin_frames = round(HOP_S * sample_rate_hz), round(MARGIN_S * sample_rate_hz)
        n_frames = self.hop_frames + 2 * margin_frames
        self._held = np.zeros(n_frames, np.float32)
        at = np.arange(n_frames) + 0.5
        self._taper = raised_cosine(np.minimum(at, at[::-1]) / (0.7 * margin_frames)).astype(np.float32)
        frequencies_hz, edges_hz = fft.rfftfreq(n_frames, 1 / sample_rate_hz), _edges_hz(sample_rate_hz)
        n_neural = round((HOP_S + 2 * MARGIN_S) * NEURAL_RATE_HZ)
        self._bins = np.searchsorted(frequencies_hz, edges_hz[:-2])[:, None] + np.arange(n_neural)
        band_hz = frequencies_hz[self._bins]
        # Neighbouring bands overlap so that their powers sum to one.
        position = np.interp(band_hz, edges_hz, np.arange(edges_hz.size)) - 1 - np.arange(len(band_hz))[:, None]
        shape = np.cos(np.pi / 2 * np.clip(position, -1, 1)) * 10 ** (full_scale_db_hl(band_hz) / 20)
        # The apex answers later than the base; the delay is counted from that at 1 kHz.
        delays_s = cochlear_delay_s(edges_hz[1:-1, None]) - cochlear_delay_s(1000.0)
        self._filters = (shape * np.exp(-2j * np.pi * band_hz * delays_s) * 2 * n_neural / n_frames).astype("c8")

    def hear(self, sound: Array) -> Array:
        """One hop from the sound card, to (n_places, n_samples) of power relative to 0 dB HL, `MARGIN_S` late."""
        self._held = np.concatenate([self._held[self.hop_frames :], sound], dtype=np.float32)
        margin, n_out = round(MARGIN_S * NEURAL_RATE_HZ), round(HOP_S * NEURAL_RATE_HZ)
        if not self._held.any():
            return np.zeros((len(self._bins), n_out), np.float32)
        bands = fft.ifft(fft.rfft(self._held * self._taper)[self._bins] * self._filters)[:, margin : margin + n_out]
        return bands.real**2 + bands.imag**2
