"""How long a planted response takes to be found, and how often it is called absent."""

from typing import Any

import numpy as np
from scipy import special

from assr_rig.arrays import Array
from assr_rig.detection.response import Response
from benchmarks.common import detect, heading, in_parallel, percent, quiet_rates, resting, resting_names, row

STRENGTHS = (4, 8, 16, 32, 64)
"""The response's power over that of the plain average's noise at the record's end."""
LENGTH_S, RATE_HZ, NOISE_UV = 300, 500, 5.0
RATES_HZ = [float(hz) for hz in range(60, 220, 2)]
N_RECORDS = 50


def planted(noise: Array, sample_rate_hz: float, rates_hz: list[float], amplitudes_uv: Array, seed: int) -> Array:
    times_s = np.arange(noise.size) / sample_rate_hz
    phases = np.random.default_rng([seed, 1]).uniform(0, 2 * np.pi, len(rates_hz))
    waves = (
        size * np.cos(2 * np.pi * hz * times_s + at)
        for hz, size, at in zip(rates_hz, amplitudes_uv, phases, strict=True)
    )
    return (noise + sum(waves))[None]


def times_s(responses: list[Response], length_s: float) -> Array:
    """A miss counts as the whole record. Columns: time, missed."""
    return np.array([(one.decided_at_s, 0) if one.decision == "present" else (length_s, 1) for one in responses])


def on_resting(name: str, channel: int, strength: int) -> Array:
    samples, rate_hz = resting(name)
    found = []
    for offset_hz in (0, 1):
        rates_hz = quiet_rates(name, offset_hz, 2)
        plain = detect(samples[[channel]], rate_hz, rates_hz, stop="fixed", weighting=False)
        amplitudes_uv = np.array([one.noise_nv for one in plain]) / 1000 * strength**0.5
        eeg = planted(samples[channel], rate_hz, rates_hz, amplitudes_uv, strength + channel)
        rules = [detect(eeg, rate_hz, rates_hz, stop=stop) for stop in ("sequential", "classic")]
        found.append(np.hstack([times_s(responses, eeg.size / rate_hz) for responses in rules]))
    return np.vstack(found)


def on_gaussian(seed: int, strength: float, settings: dict[str, Any]) -> tuple[Array, Array, Array]:
    """Our times, whether we said absent, and the likelihood ratio after each second of the same record."""
    noise = np.random.default_rng(seed).normal(0, NOISE_UV, LENGTH_S * RATE_HZ)
    epoch_noise_uv = 2 * NOISE_UV / RATE_HZ**0.5
    amplitude_uv = epoch_noise_uv * (strength / LENGTH_S) ** 0.5
    eeg = planted(noise, RATE_HZ, RATES_HZ, np.full(len(RATES_HZ), amplitude_uv), seed)
    responses = detect(eeg, RATE_HZ, RATES_HZ, 0, smallest_response_nv=1000 * amplitude_uv, **settings)
    epochs = np.fft.rfft(eeg.reshape(LENGTH_S, RATE_HZ))[:, np.array(RATES_HZ, int)] * 2 / RATE_HZ / epoch_noise_uv
    first_said_absent = [one.decision == "absent" or bool(one.absent_at_s) for one in responses]
    return times_s(responses, LENGTH_S), np.array(first_said_absent), log_likelihood_ratio(epochs, strength)


def log_likelihood_ratio(epochs: Array, strength: float) -> Array:
    """Of a test that is told the amplitude and the noise, but not the phase. `epochs` have unit noise power."""
    size = (strength / LENGTH_S) ** 0.5
    overlap = 2 * size * np.abs(np.cumsum(epochs, axis=0))
    return np.log(special.i0e(overlap)) + overlap - size**2 * np.arange(1, LENGTH_S + 1)[:, None]


def oracle_threshold(strength: float) -> float:
    """The threshold at which that test, too, gives exactly 5 % false alarms."""
    noise = np.random.default_rng(0).normal(0, 0.5**0.5, (LENGTH_S, 80_000)).view(complex)
    return float(np.quantile(log_likelihood_ratio(noise, strength).max(axis=0), 0.95))


def gaussian_rows(**settings: Any) -> None:
    heading("Gaussian noise", "Runs", "Ours, s", "Told the amplitude, s", "Ratio", "Missed")
    for strength in STRENGTHS:
        ours, _, ratios = zip(
            *in_parallel(on_gaussian, [(seed, strength, settings) for seed in range(N_RECORDS)]), strict=True
        )
        crossed = np.hstack(ratios) > oracle_threshold(strength)
        oracle_s = np.where(crossed.any(axis=0), crossed.argmax(axis=0) + 1, LENGTH_S).mean()
        mean_s, missed = np.vstack(ours).mean(axis=0)
        row(strength, crossed.shape[1], mean_s, oracle_s, mean_s / oracle_s, percent(missed))


def resting_rows() -> None:
    heading("Resting EEG", "Tests", "Ours, s", "Classic, s", "Ratio", "Our misses", "Classic misses")
    for strength in STRENGTHS:
        found = np.vstack(in_parallel(on_resting, [(name, n, strength) for name in resting_names() for n in (0, 1)]))
        ours_s, _, classic_s, _ = found.mean(axis=0)
        row(strength, len(found), ours_s, classic_s, ours_s / classic_s, *found[:, 1::2].sum(axis=0).astype(int))


def run() -> None:
    gaussian_rows()
    heading("A response of the stated size", "Ever called absent")
    for strength in STRENGTHS:
        found = in_parallel(on_gaussian, [(seed, strength, {}) for seed in range(N_RECORDS)])
        row(strength, percent([absent for _, absent, _ in found]))
    resting_rows()
