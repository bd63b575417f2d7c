"""The ABR's stop rule, run on a stretch of noise in which a response may be planted."""

import math

import numpy as np

from assr_rig.detection.sweeps import band_pass
from assr_rig.detection.transient import TransientAverage
from assr_rig.detection.transient_rule import StopGoals, TransientRule

RATE_HZ = 4000
TIMES_S = np.arange(-8, 65) / RATE_HZ
TESTED = (TIMES_S >= 0.0045) & (TIMES_S <= 0.015)
EARLY = (TIMES_S >= 0) & (TIMES_S <= 0.003)


def wave_v_uv(size_nv):
    """A peak at 7.5 ms and a slower trough, this far apart."""
    shape = np.exp(-0.5 * ((TIMES_S - 0.0075) / 0.0008) ** 2) - 0.8 * np.exp(-0.5 * ((TIMES_S - 0.0105) / 0.0014) ** 2)
    return shape / np.ptp(shape) * size_nv / 1000


def coloured_uv(random, duration_s, exponent=1.0, bursts=False, line_hz=None):
    """2.5 µV RMS with power falling as 1/f to this exponent. A line is as strong as the rest together."""
    n_samples = round(duration_s * RATE_HZ)
    hz = np.maximum(np.fft.rfftfreq(n_samples, 1 / RATE_HZ), 1)
    noise = np.fft.irfft(np.fft.rfft(random.normal(size=n_samples)) * hz ** (-exponent / 2), n_samples)
    noise = band_pass(noise, RATE_HZ, (100, 1500))
    noise /= noise.std()
    if line_hz:
        noise = noise / 2**0.5 + np.sin(2 * np.pi * line_hz * np.arange(n_samples) / RATE_HZ)
    if bursts:
        noise *= np.repeat(np.where(random.random(math.ceil(duration_s)) < 0.2, 4, 1), RATE_HZ)[:n_samples]
    return 2.5 * noise


def judged(
    noise_uv, random, rate_hz, count, *, response_uv=0.0, weighted=True, noise_nv=40.0, clear_fmp=3.1, alpha=0.01
):
    """The decision and the average, for pulses with 10 % of jitter that begin anywhere in the noise."""
    n_sweeps = 2 * math.ceil(0.25 * rate_hz / 2)
    n_blocks = math.ceil(count / n_sweeps)
    onsets = np.cumsum(random.uniform(0.9, 1.1, n_blocks * n_sweeps) * RATE_HZ / rate_hz).astype(int)
    onsets += random.integers(noise_uv.size - onsets[-1] - TIMES_S.size)
    polarities = np.resize([-1, 1], n_sweeps)
    average = TransientAverage(TESTED, EARLY, weighted=weighted)
    rule = TransientRule(StopGoals(alpha, n_blocks, noise_nv, clear_fmp))
    for block in onsets.reshape(n_blocks, n_sweeps):
        average.add(noise_uv[block[:, None] + np.arange(TIMES_S.size)] + response_uv, polarities)
        if decision := rule.look(average):
            return decision, average
    raise AssertionError("the last look always decides")
