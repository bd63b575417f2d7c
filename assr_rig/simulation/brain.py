"""Two ears and the generators behind them: sound in, the response at the vertex out."""

from functools import partial

import numpy as np
from scipy import signal

from assr_rig.arrays import Array, raised_cosine
from assr_rig.calibration.transducer import interpolate_db
from assr_rig.schema import EARS, EarName
from assr_rig.simulation.cochlea import MARGIN_S, NEURAL_RATE_HZ, Cochlea
from assr_rig.simulation.earphone import Earphones, response_db
from assr_rig.simulation.listener import NORMAL_DB_HL, Listener

FAST_LATENCY_S = 0.017
SLOW_LATENCY_S = 0.028
_KERNEL_S = 0.256
_KERNEL_LEAD_S = 0.1


def transfer(rates_hz: Array, state: str) -> Array:
    """Response against modulation rate, relative to 80-95 Hz: a fast brainstem generator and a slow 40 Hz one."""
    fast = raised_cosine((rates_hz - 40) / 35) / np.sqrt(1 + (np.maximum(rates_hz - 95, 0) / 70) ** 2)
    slow = np.exp(-0.5 * ((rates_hz - 40) / 12) ** 2) + 0.5 * np.exp(-0.5 * ((rates_hz - 12) / 10) ** 2)
    slow = slow * (2.5 if state == "awake" else 1.25)
    turn = -2j * np.pi * rates_hz
    return (fast * np.exp(turn * FAST_LATENCY_S) + slow * np.exp(turn * SLOW_LATENCY_S)) * raised_cosine(
        (600 - rates_hz) / 200
    )


class Brain:
    LAG_S = MARGIN_S + _KERNEL_LEAD_S
    """How much later than its true time each output sample is handed over."""

    def __init__(
        self, listener: Listener, sample_rate_hz: int, retspl_db: dict[float, float], earphones: Earphones
    ) -> None:
        def threshold_db_spl(ear: EarName, frequencies_hz: Array) -> Array:
            """Of the sound as a flat earphone would give it."""
            audiogram = listener.thresholds_db_hl.get(ear, {1000.0: NORMAL_DB_HL})
            at_ear = interpolate_db(frequencies_hz, audiogram) + interpolate_db(frequencies_hz, retspl_db)
            return at_ear - response_db(earphones, ear, frequencies_hz)

        self._ears = [Cochlea(sample_rate_hz, partial(threshold_db_spl, ear)) for ear in EARS]
        self.hop_frames = self._ears[0].hop_frames
        n_taps = round(_KERNEL_S * NEURAL_RATE_HZ)
        rates_hz = np.fft.rfftfreq(8 * n_taps, 1 / NEURAL_RATE_HZ)
        response = transfer(rates_hz, listener.state) * np.exp(-2j * np.pi * rates_hz * _KERNEL_LEAD_S)
        self._kernel = np.fft.irfft(response)[:n_taps] * signal.windows.tukey(n_taps, 0.3) * listener.response_scale
        self._held = np.zeros(n_taps - 1)

    def hear(self, pressure: Array) -> Array:
        """One hop of (n_frames, 2) pressure, in units of 20 µPa, to one hop of response in µV."""
        drive = np.concatenate([self._held, sum(ear.hear(pressure[:, n]) for n, ear in enumerate(self._ears))])
        self._held = drive[-self._held.size :]
        return np.convolve(drive, self._kernel, "valid") / 1000
