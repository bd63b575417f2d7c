"""Two ears and the generators behind them: sound in, the response at the vertex out."""

from functools import partial

import numpy as np
from scipy import signal

from assr_rig.arrays import Array, raised_cosine
from assr_rig.calibration.transducer import interpolate_db
from assr_rig.hardware.rig_file import RigFile
from assr_rig.schema import EARS, EarName
from assr_rig.simulation.cochlea import Cochleae
from assr_rig.simulation.earphone import FULL_SCALE_DB_SPL, response_db
from assr_rig.simulation.filter_bank import MARGIN_S, NEURAL_RATE_HZ, FilterBank, places_hz
from assr_rig.simulation.listener import Listener

FAST_LATENCY_S = 0.017
SLOW_LATENCY_S = 0.028
_ADAPTATION_S = 0.05
_KERNEL_S = 0.256
_KERNEL_LEAD_S = 0.1
_STRIDE = 4
"""Adaptation is slow, so it is worked out for this many samples at once."""


def transfer(rates_hz: Array, listener: Listener) -> Array:
    """Response against modulation rate, relative to 80-95 Hz: a fast brainstem generator and a slow 40 Hz one."""
    fast = raised_cosine((rates_hz - 40) / 35) / np.sqrt(1 + (np.maximum(rates_hz - 95, 0) / 70) ** 2)
    slow = np.exp(-0.5 * ((rates_hz - 40) / 12) ** 2) + 0.5 * np.exp(-0.5 * ((rates_hz - 12) / 10) ** 2)
    slow = slow * (3.5 if listener.state == "awake" else 1.75)
    turn = -2j * np.pi * rates_hz
    both = np.array([fast * np.exp(turn * FAST_LATENCY_S), slow * np.exp(turn * SLOW_LATENCY_S)])
    return both * raised_cosine((600 - rates_hz) / 200)


def filter_banks(rig_file: RigFile, retspl_db: dict[EarName, dict[float, float]]) -> list[FilterBank]:
    earphones = rig_file.rig.virtual.earphone_db if rig_file.rig.virtual else {}

    def full_scale_db_hl(ear: EarName, hz: Array) -> Array:
        return FULL_SCALE_DB_SPL + response_db(earphones, ear, hz) - interpolate_db(hz, retspl_db[ear])

    return [FilterBank(rig_file.rig.audio.sample_rate_hz, partial(full_scale_db_hl, ear)) for ear in EARS]


def cochleae(listener: Listener, rig_file: RigFile) -> Cochleae:
    transducers = {ear: rig_file.transducer_at(ear) for ear in EARS}
    return Cochleae(listener, places_hz(rig_file.rig.audio.sample_rate_hz), transducers)


class Brain:
    LAG_S = MARGIN_S + _KERNEL_LEAD_S
    """How much later than its true time each output sample is handed over."""

    def __init__(self, listener: Listener, rig_file: RigFile, retspl_db: dict[EarName, dict[float, float]]) -> None:
        self._banks, self._cochleae = filter_banks(rig_file, retspl_db), cochleae(listener, rig_file)
        self.hop_frames = self._banks[0].hop_frames
        pole = np.exp(-_STRIDE / (_ADAPTATION_S * NEURAL_RATE_HZ))
        self._smoothing = ([(1 - pole) ** 2], [1, -2 * pole, pole**2])
        self._state = np.zeros((2, places_hz(rig_file.rig.audio.sample_rate_hz).size, 2))
        n_taps = round(_KERNEL_S * NEURAL_RATE_HZ)
        rates_hz = np.fft.rfftfreq(8 * n_taps, 1 / NEURAL_RATE_HZ)
        responses = transfer(rates_hz, listener) * np.exp(-2j * np.pi * rates_hz * _KERNEL_LEAD_S)
        self._kernels = np.fft.irfft(responses)[:, :n_taps] * signal.windows.tukey(n_taps, 0.3)
        self._held: Array = np.zeros((2, n_taps - 1))

    def hear(self, sound: Array) -> Array:
        """One hop of (n_frames, 2) from the sound card, to one hop of response in µV."""
        excitation = self._cochleae.excitation(np.array([bank.hear(sound[:, n]) for n, bank in enumerate(self._banks)]))
        coarse = excitation.reshape(*excitation.shape[:2], -1, _STRIDE) @ np.full(_STRIDE, 1 / _STRIDE)
        adapted, self._state = signal.lfilter(*self._smoothing, coarse + 1e-9, zi=self._state)
        drive = np.concatenate([self._held, self._cochleae.drive_nv(excitation, adapted).sum(axis=1)], axis=1)
        self._held = drive[:, -self._held.shape[1] :]
        return (
            np.sum(
                [np.convolve(one, kernel, "valid") for one, kernel in zip(drive, self._kernels, strict=True)], axis=0
            )
            / 1000
        )
