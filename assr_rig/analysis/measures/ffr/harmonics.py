"""The amplitude of each harmonic of the fundamental, and the test of them all together."""

from dataclasses import dataclass

import numpy as np
from scipy import signal, special

from assr_rig.analysis.measures.ffr.averages import Average, FfrSweeps
from assr_rig.arrays import Array
from assr_rig.detection.sweeps import f_test_p, waves
from assr_rig.protocol.timing_needs import kept_share

_LEAST_GAIN = 0.05
"""A judgement: undoing the filters by at most 26 dB keeps a harmonic outside the band from being magnified noise."""
_SHORTEST_BASELINE_S = 0.01
"""A judgement: about one period of a voice's fundamental. Less than that says little of the noise there."""
_SYNC_TRIALS = 200
"""A judgement: onset errors change slowly, so this many trials, evenly spread, stand for all and save time."""
_FEWEST_DEGREES_OF_FREEDOM = 8
"""A judgement: fewer sweeps estimate their scatter too roughly for the test to be worth reporting."""
_LEAST_P = 1e-300
"""Near the smallest float, so that the logarithm of a p that has underflowed stays finite."""


@dataclass(frozen=True)
class Harmonic:
    harmonic: int
    """1 is the fundamental."""
    frequency_hz: float
    amplitude_nv: float
    noise_nv: float
    """NaN where there is too little before the onset."""
    corrected_nv: float
    kept_by_sync: float
    """The share of its amplitude that survives the uncertainty of the onsets."""


def probes(times_s: Array, window_s: tuple[float, float], frequencies_hz: Array, taper: str) -> Array:
    """Samples times this give each frequency's complex amplitude within the window, as a padded FFT would."""
    start_s, stop_s = window_s
    half_step_s = (times_s[1] - times_s[0]) / 2
    inside = (times_s > start_s - half_step_s) & (times_s < stop_s - half_step_s)
    window = signal.get_window("hann" if taper == "hann" else "boxcar", inside.sum())
    weights = np.zeros((times_s.size, frequencies_hz.size), complex)
    weights[inside] = waves(times_s[inside], frequencies_hz) * (window / window.mean())[:, None]
    return weights


def less_noise(total_nv: float, noise_nv: float) -> float:
    """Subtracts the noise's power. NaN where the noise is the larger, or is not known."""
    power = np.square(total_nv) - np.square(noise_nv)
    return float(np.sqrt(power)) if power >= 0 else np.nan


def measure_harmonics(condition: FfrSweeps, average: Average, taper: str) -> list[Harmonic]:
    amplitudes_nv = np.abs(average.samples_nv @ _unfiltered_probes(condition, condition.sustained_s, taper))
    noises_nv = _noises_nv(condition, average, taper)
    trials = condition.sweeps.trials
    onset_errors_s = [trial.error_s for trial in trials[:: 1 + len(trials) // _SYNC_TRIALS]]
    return [
        Harmonic(
            harmonic=index + 1,
            frequency_hz=frequency_hz,
            amplitude_nv=amplitudes_nv[index],
            noise_nv=noises_nv[index],
            corrected_nv=less_noise(amplitudes_nv[index], noises_nv[index]),
            kept_by_sync=float(np.mean([kept_share(frequency_hz, error_s) for error_s in onset_errors_s])),
        )
        for index, frequency_hz in enumerate(condition.harmonics_hz)
    ]


def harmonics_p(condition: FfrSweeps, average: Average, taper: str) -> float | None:
    """An F-test of each harmonic against the scatter of single sweeps, combined by Fisher's method."""
    polarities = condition.polarities
    n_free = len(condition.sweeps.trials) - len(polarities)
    if n_free < _FEWEST_DEGREES_OF_FREEDOM:
        return None
    weights = _unfiltered_probes(condition, condition.sustained_s, taper)
    each_sweep_nv = 1000 * _real_by_complex(condition.sweeps.samples_uv[:, average.channel_index], weights)
    sweep_variances = sum(_sum_of_squares(each_sweep_nv[chosen]) for chosen in polarities) / n_free
    average_variances = sweep_variances * sum(1 / chosen.sum() for chosen in polarities) / len(polarities) ** 2
    p_values = f_test_p(np.abs(average.samples_nv @ weights) ** 2 / average_variances, n_free)
    chi_squared = -2 * np.log(np.maximum(p_values, _LEAST_P)).sum()
    return float(special.chdtrc(2 * p_values.size, chi_squared))


def _unfiltered_probes(condition: FfrSweeps, window_s: tuple[float, float], taper: str) -> Array:
    """They give each harmonic as it was before the sweeps' filters."""
    sweeps = condition.sweeps
    weights = probes(sweeps.times_s, window_s, condition.harmonics_hz, taper)
    return weights / np.maximum(sweeps.gain(condition.harmonics_hz), _LEAST_GAIN)


def _noises_nv(condition: FfrSweeps, average: Average, taper: str) -> Array:
    baseline_s = -condition.sweeps.times_s[0]
    if baseline_s < _SHORTEST_BASELINE_S:
        return np.full(condition.harmonics_hz.size, np.nan)
    in_baseline_nv = np.abs(average.samples_nv @ _unfiltered_probes(condition, (-baseline_s, 0), taper))
    # A shorter window leaves more noise at each frequency.
    return in_baseline_nv * np.sqrt(baseline_s / np.ptp(condition.sustained_s))


def _real_by_complex(samples: Array, weights: Array) -> Array:
    """The matrix product in single precision, without the complex copy of every sweep that `@` would make."""
    real_and_imaginary = weights.astype(np.complex64).view(np.float32)
    return (samples @ real_and_imaginary).view(np.complex64)


def _sum_of_squares(values: Array) -> Array:
    """About the mean, along the first axis."""
    return np.sum(np.abs(values - values.mean(axis=0)) ** 2, axis=0)
