"""The spectrum of an average over its whole cycles, to be drawn."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from assr_rig.analysis.measures.efr.cycles import Cycles
from assr_rig.analysis.measures.efr.lines import is_in_band
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.arrays import Array
from assr_rig.detection.mains import TOO_CLOSE_HZ, distance_to_mains_hz

_SHOWN_SIDEBANDS = 2.5
"""Above a carrier, in multiples of the rate. A judgement."""


@dataclass(frozen=True)
class Spectrum:
    frequencies_hz: Array
    amplitudes_nv: Array


def measure_spectrum(
    sweeps: Sweeps, cycles: Cycles, average_nv: Array, n_harmonics: int, carrier_hz: float | None
) -> Spectrum:
    """From half the rate to past the last harmonic. Its bins fall on the harmonics, or on the carrier if given."""
    highest_hz = (n_harmonics + 0.5) * cycles.rate_hz
    if carrier_hz:
        highest_hz = max(highest_hz, carrier_hz + _SHOWN_SIDEBANDS * cycles.rate_hz)
    off_grid_hz = carrier_hz % cycles.bin_hz if carrier_hz else 0.0
    bins_hz = off_grid_hz + cycles.bin_hz * np.arange(cycles.count // 2, round(highest_hz / cycles.bin_hz) + 1)
    measured_nv = average_nv[cycles.samples] - average_nv[cycles.samples].mean()
    sums_nv = signal.zoom_fft(measured_nv, bins_hz[[0, -1]], bins_hz.size, fs=1 / sweeps.step_s, endpoint=True)
    shown = is_in_band(sweeps, bins_hz) & (distance_to_mains_hz(bins_hz, sweeps.mains_hz) >= TOO_CLOSE_HZ)
    return Spectrum(bins_hz[shown], 2 * np.abs(sums_nv[shown]) / measured_nv.size / sweeps.gain(bins_hz[shown]))
