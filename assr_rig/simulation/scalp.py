"""What the electrodes pick up besides the response: 1/f noise, hum, blinks and muscle bursts."""

import numpy as np
from scipy import signal

from assr_rig.arrays import Array
from assr_rig.simulation.head import SITES, Site
from assr_rig.simulation.listener import Listener

_NOISE_NV = {"awake": 20.0, "asleep": 15.0}
"""In Cz-M2 at 85 Hz, after four minutes."""
_BLINKS_PER_S = {"awake": 0.2, "asleep": 0.0}
_BURSTS_PER_S = {"awake": 1 / 20, "asleep": 1 / 90}
_BURST_UV_PER_ROOT_HZ = 0.9
_HEART = {"M1": -0.6, "M2": -0.2, "Fz": 1.0, "C3": 1.0, "C4": 1.0}
_BLINK_UV = 150.0


def _pink_filter(sample_rate_hz: float) -> Array:
    """Alternating poles and zeros from 0.5 Hz up, which fall by 3 dB an octave. Unit gain at 85 Hz."""
    poles_hz = 0.5 * 4.0 ** np.arange(int(np.log(sample_rate_hz) / np.log(4)) + 1)
    zeros, poles = (np.exp(-2 * np.pi * hz / sample_rate_hz) for hz in (2 * poles_hz, poles_hz))
    at_85_hz = signal.freqz_zpk(zeros, poles, 1, [85.0], fs=sample_rate_hz)[1]
    return signal.zpk2sos(zeros, poles, 1 / abs(at_85_hz[0]))


class Scalp:
    def __init__(
        self,
        listener: Listener,
        sample_rate_hz: float,
        *,
        mains_hz: float,
        hum_uv: float,
        seed: int,
        sites: dict[str, Site] = SITES,
    ) -> None:
        self._listener, self._rate_hz, self._mains_hz = listener, sample_rate_hz, mains_hz
        self._random = np.random.default_rng(seed)
        self._response, self._blink, self._muscle = (
            np.array([getattr(site, name) for site in sites.values()])[:, None]
            for name in ("response", "blink", "muscle")
        )
        self._response = np.repeat(self._response, 2, axis=1)
        for ear, far_side in enumerate(("M2", "M1")):
            self._response[[name == far_side for name in sites], ear] = SITES["Cz"].response - listener.far_share
        self._heart = np.array([_HEART.get(name, 0.6) for name in sites])[:, None] * listener.heartbeat_uv
        self._pink = _pink_filter(sample_rate_hz)
        self._pink_state = np.zeros((len(self._pink), len(sites), 2))
        # White noise of SD s leaves 2 s / sqrt(n) in a bin of n samples; a channel is two electrodes.
        self._noise_uv = (
            _NOISE_NV[listener.state]
            / 1000
            * np.sqrt(240 * sample_rate_hz / 8)
            * listener.background
            * listener.traits().noise
        )
        self._offsets_uv = self._random.normal(0, 300, (len(sites), 1))
        self._hum_uv = hum_uv * self._random.uniform(0.3, 1.7, (len(sites), 1)) * (mains_hz > 0)
        self._blinks_s: list[float] = []
        self._bursts_s: list[tuple[float, float]] = []

    def record(self, times_s: Array, response_uv: Array) -> Array:
        """All electrodes at the next `times_s`, as (n_sites, n_samples) in µV, from each ear's response."""
        white = self._random.normal(0, self._noise_uv, (times_s.size, len(self._blink))).T
        eeg, self._pink_state = signal.sosfilt(self._pink, white, zi=self._pink_state)
        eeg += self._offsets_uv + self._response @ response_uv + self._hum_uv * self._hum(times_s)
        if self._listener.heartbeat_uv:
            widths = ((times_s * 1.1 + 0.3 * np.sin(times_s / 1.7)) % 1 - 0.5) / 0.011
            eeg += self._heart * (1 - widths**2) * np.exp(-0.5 * widths**2)
        if self._listener.artefacts:
            self._add_artefacts(eeg, times_s)
        return eeg

    def _hum(self, times_s: Array) -> Array:
        # The mains wanders by 0.03 Hz over a minute or so.
        angle = 2 * np.pi * self._mains_hz * times_s + 0.03 * 70 * np.sin(2 * np.pi * times_s / 70)
        sine = np.sin(angle)
        harmonics = (sine, 0.05 * 2 * sine * np.cos(angle), 0.2 * sine * (3 - 4 * sine**2))
        kept = [harmonic for order, harmonic in enumerate(harmonics, 1) if order * self._mains_hz < self._rate_hz / 2]
        return sum(kept, np.zeros(times_s.size))

    def _add_artefacts(self, eeg: Array, times_s: Array) -> None:
        state, start_s, span_s = self._listener.state, times_s[0], times_s.size / self._rate_hz
        self._blinks_s = [at_s for at_s in self._blinks_s if at_s > start_s - 0.5]
        self._bursts_s = [burst for burst in self._bursts_s if sum(burst) > start_s]
        if self._random.random() < _BLINKS_PER_S[state] * span_s:
            self._blinks_s.append(start_s + 0.5)
        if self._random.random() < _BURSTS_PER_S[state] * span_s:
            self._bursts_s.append((start_s, self._random.uniform(0.5, 3)))
        for at_s in self._blinks_s:
            eeg += self._blink * _BLINK_UV * np.exp(-0.5 * ((times_s - at_s) / 0.07) ** 2)
        for from_s, length_s in self._bursts_s:
            shape = np.sin(np.pi * np.clip((times_s - from_s) / length_s, 0, 1))
            size_uv = _BURST_UV_PER_ROOT_HZ * np.sqrt(min(self._rate_hz, 2000) / 2) * self._listener.noise_scale
            eeg += self._muscle * shape * self._random.normal(0, size_uv, eeg.shape)
