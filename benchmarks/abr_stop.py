"""The error rate of the ABR's stop rule in real and simulated noise, and what size of wave V it finds."""

import numpy as np
from scipy import signal

from assr_rig.arrays import Array
from assr_rig.detection.hum import notch_gain
from assr_rig.detection.sweeps import band_gain
from benchmarks.common import heading, in_parallel, percent, resting, resting_names, row
from tests.support.planted_abr import RATE_HZ, coloured_uv, judged, wave_v_uv

_N_DRAWS = 1000
_N_PLANTED = 200
_NULL_S = 60
"""Of pulses in each draw without a response, which gives seven looks."""
_RATES_HZ = (11.1, 45.1, 90.0)
_FASTER = 4
"""The resting recordings end at 125 Hz. Played this much faster, their muscle and its bursts lie in the ABR's band."""


def _in_band(samples_uv: Array, rate_hz: float, speed: int) -> Array:
    """Scaled to 2.5 µV, by its median second."""
    hz = np.fft.rfftfreq(samples_uv.size, 1 / rate_hz)
    tapered_uv = signal.detrend(samples_uv) * signal.windows.tukey(samples_uv.size, 0.02)
    spectrum = np.fft.rfft(tapered_uv) * notch_gain(hz, 50) * band_gain(speed * hz, (100, 1500))
    band_uv = np.fft.irfft(spectrum, round(samples_uv.size * RATE_HZ / rate_hz / speed))[RATE_HZ:-RATE_HZ]
    seconds_uv = band_uv[: band_uv.size // RATE_HZ * RATE_HZ].reshape(-1, RATE_HZ)
    return 2.5 * band_uv / np.median(seconds_uv.std(axis=1))


def _noise_uv(name: str) -> Array:
    random = np.random.default_rng(0)
    if name == "real, 1200 Hz":
        samples_uv, rate_hz = resting("flicker-1200hz.vhdr")
        return np.concatenate([_in_band(channel_uv, rate_hz, 1) for channel_uv in samples_uv])
    if name == "real, 250 Hz, four times as fast":
        recordings = [resting(file) for file in resting_names() if file.endswith(".txt")]
        return np.concatenate([_in_band(one_uv, rate_hz, _FASTER) for both, rate_hz in recordings for one_uv in both])
    if name == "1/f with bursts":
        return coloured_uv(random, 600, bursts=True)
    return coloured_uv(random, 600, line_hz=270.2)


def _false_presents(name: str) -> list[str]:
    """With a rule that stops at the first significant look and is never quiet enough for `absent`: it errs most."""
    noise_uv = _noise_uv(name)
    random = np.random.default_rng(1)
    cells = []
    for rate_hz in _RATES_HZ:
        count = round(_NULL_S * rate_hz)
        draws = [judged(noise_uv, random, rate_hz, count, noise_nv=0, clear_fmp=1)[0] for _ in range(_N_DRAWS)]
        cells.append(percent(np.equal(draws, "present")))
    return cells


def _found(name: str, size_nv: float) -> list[str]:
    noise_uv = _noise_uv(name)
    random = np.random.default_rng(2)
    draws = [
        judged(noise_uv, random, 45.1, 8000, response_uv=wave_v_uv(size_nv))
        for _ in range(_N_PLANTED if size_nv else _N_DRAWS)
    ]
    decisions = np.array([decision for decision, _ in draws])
    shares = [f"{100 * np.mean(decisions == decision):.1f}" for decision in ("present", "absent", "inconclusive")]
    return [" / ".join(shares), f"{np.median([average.n_sweeps for _, average in draws]):.0f}"]


def run() -> None:
    names = ["real, 1200 Hz", "real, 250 Hz, four times as fast", "1/f with bursts", "1/f with a line at 270.2 Hz"]
    heading("False presents at alpha 0.01", *(f"{rate_hz:g} a second" for rate_hz in _RATES_HZ))
    for name, cells in zip(names, in_parallel(_false_presents, [(name,) for name in names]), strict=True):
        row(name, *cells)
    jobs = [(name, size_nv) for name in (names[0], names[2]) for size_nv in (0, 100, 200, 300, 500)]
    heading("Noise", "Wave V, nV", "Present / absent / inconclusive, %", "Median sweeps")
    for job, cells in zip(jobs, in_parallel(_found, jobs), strict=True):
        row(*job, *cells)
