"""The analysis `sweep-following` in real resting EEG: its false alarms, and the interval of a planted peak."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from assr_rig.analysis.measures.sweep_following.peak import Peak, amplitude_peak, coherence_peak
from assr_rig.analysis.measures.sweep_following.reading import Reading, read_along
from assr_rig.analysis.measures.sweep_following.settings import SweepFollowing
from assr_rig.analysis.measures.time_frequency.coherence import locking_tests, unit_phasors
from assr_rig.analysis.measures.time_frequency.wavelets import window_of
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.arrays import Array
from assr_rig.paradigms.loader import load_protocol
from benchmarks.common import heading, percent, resting, resting_names, row
from tests.support.planted_following import chirp_uv, hill, onsets_s, trials_of

_SETTINGS = SweepFollowing()
_N_DRAWS = 150
_N_ONSET_DRAWS = 3


def _read(samples_uv: Array, rate_hz: float, onsets: Array) -> tuple[Sweeps, Reading]:
    protocol = load_protocol("chirp-following").protocol
    (sweeps,) = trials_of(protocol, samples_uv, rate_hz, onsets, "chirp").each(_SETTINGS)
    return sweeps, read_along(sweeps, _SETTINGS, _SETTINGS.track(sweeps.condition, window_of(sweeps)))


def _responds(reading: Reading, amplitudes_nv: Array, band_hz: tuple[float, float]) -> bool:
    phasors = unit_phasors(amplitudes_nv[..., reading.track.within(band_hz) & reading.is_usable])
    return any(test.significant for test in locking_tests(list(phasors), _SETTINGS.alpha))


def _planted_nv(gain: Callable[[Any], Array], delay_s: float) -> Array:
    """Along the track, after the filters. Every step up to here is linear, so noise can be added afterwards."""
    times_s = np.arange(5000) / 250
    onsets = np.array([5.0, 11.0])
    samples_uv = sum(chirp_uv(times_s - at_s, gain, delay_s) for at_s in onsets)
    # A flat channel would be rejected.
    samples_uv = samples_uv + np.random.default_rng(0).normal(0, 1e-4, (1, times_s.size))
    return _read(samples_uv, 250, onsets)[1].amplitudes_nv[0, 0]


def _cells(peaks: list[Peak], true_hz: float | None) -> list[str]:
    sure = [peak for peak in peaks if peak.doubt is None]
    cells = [f"{100 * len(sure) / _N_DRAWS:.0f} %"]
    if not (sure and true_hz):
        return [*cells, "", "", ""]
    errors_hz = [peak.frequency_hz - true_hz for peak in sure]
    return [
        *cells,
        f"{np.mean(errors_hz):+.1f} ± {np.std(errors_hz):.1f}",
        f"{np.median([peak.high_hz - peak.low_hz for peak in sure]):.1f}",
        f"{100 * np.mean([peak.low_hz <= true_hz <= peak.high_hz for peak in sure]):.0f} %",
    ]


def _coherence_peak_hz(gain: Callable[[Any], Array], reading: Reading, pool_nv: Array) -> float:
    """Where the planted amplitude is largest against the noise, to which a power law is fitted."""
    used = reading.track.within(_SETTINGS.search_hz) & reading.is_usable
    noise_nv = np.median(np.abs(pool_nv[:, used]), axis=0)
    exponent, _ = np.polyfit(np.log(reading.track.frequencies_hz[used]), np.log(noise_nv), 1)
    fine_hz = np.arange(25, 70, 0.01)
    return float(fine_hz[np.argmax(gain(fine_hz) / fine_hz**exponent)])


def run() -> None:
    random = np.random.default_rng(0)
    readings = []
    for name in resting_names():
        samples_uv, rate_hz = resting(name)
        for _ in range(_N_ONSET_DRAWS):
            readings.append(_read(samples_uv, rate_hz, onsets_s(random, samples_uv.shape[1] / rate_hz, 3.7, 0.5))[1])
    heading("Resting EEG", "Sweeps", "Tests", "Significant in either channel")
    for label, band_hz in {"search_hz": _SETTINGS.search_hz, **_SETTINGS.bands_hz}.items():
        for n_sweeps in (8, 30):
            hits = [
                _responds(reading, reading.amplitudes_nv[:, start : start + n_sweeps], band_hz)
                for reading in readings
                for start in range(0, reading.amplitudes_nv.shape[1] - n_sweeps + 1, n_sweeps)
            ]
            row(label, n_sweeps, len(hits), percent(hits))

    pool_nv = np.concatenate([reading.amplitudes_nv[0] for reading in readings[::_N_ONSET_DRAWS]])
    columns = ("Given as sure", "Error, Hz", "Interval's width, Hz", "Interval holds it")
    heading(
        "Planted peak", "Size, nV", "Sweeps", "Highest ITPC", "Significant", "Coherence's peak, Hz", *columns, *columns
    )

    def twins(rates_hz: Array) -> Array:
        """The upper is smaller, since the noise is too."""
        return np.maximum(hill(33, 2.5)(rates_hz), 0.85 * hill(43, 2.5)(rates_hz))

    for label, gain, true_hz, size_uv, n_sweeps, delay_s in (
        ("40 Hz", hill(40), 40, 0.6, 200, 0.04),
        ("40 Hz", hill(40), 40, 0.3, 200, 0.04),
        ("40 Hz", hill(40), 40, 0.6, 50, 0.04),
        ("40 Hz", hill(40), 40, 2.0, 200, 0.04),
        ("35 Hz", hill(35), 35, 0.6, 200, 0.04),
        ("45 Hz", hill(45), 45, 0.6, 200, 0.04),
        ("40 Hz, 10 ms late", hill(40), 40, 0.6, 200, 0.01),
        ("40 Hz, 80 ms late", hill(40), 40, 0.6, 200, 0.08),
        ("50 Hz, the mains", hill(50), 50, 0.6, 200, 0.04),
        ("65 Hz, outside", hill(65), 65, 0.6, 50, 0.04),
        ("33 and 43 Hz", twins, None, 0.6, 200, 0.04),
        ("33 and 43 Hz", twins, None, 2.0, 200, 0.04),
    ):
        planted_nv = size_uv * _planted_nv(gain, delay_s)
        by_coherence = []
        by_amplitude = []
        for _ in range(_N_DRAWS):
            noise_nv = pool_nv[random.choice(len(pool_nv), n_sweeps)] * random.choice([-1, 1], (n_sweeps, 1))
            reading = replace(readings[0], amplitudes_nv=(noise_nv + planted_nv)[None])
            if _responds(reading, reading.amplitudes_nv, _SETTINGS.search_hz):
                by_coherence.append(coherence_peak(reading, 0, _SETTINGS))
                by_amplitude.append(amplitude_peak(reading, 0, _SETTINGS))
        highest = np.abs(unit_phasors(np.concatenate([pool_nv, -pool_nv]) + planted_nv).mean(axis=0)).max()
        about = (
            label,
            round(1000 * size_uv),
            n_sweeps,
            f"{highest:.2f}",
            f"{100 * len(by_coherence) / _N_DRAWS:.0f} %",
        )
        coherent_hz = true_hz and _coherence_peak_hz(gain, readings[0], pool_nv)
        row(
            *about,
            f"{coherent_hz:.1f}" if coherent_hz else "",
            *_cells(by_coherence, coherent_hz),
            *_cells(by_amplitude, true_hz),
        )
    print("\nOf the last eight columns, four are of peak_hz, and four of amplitude_peak_hz.")
