"""The rate at which the response to a sweep is most coherent, or largest, with its interval."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy import signal, special

from assr_rig.analysis.measures.sweep_following.reading import Reading
from assr_rig.analysis.measures.sweep_following.settings import PEAK_DRAWS, SweepFollowing
from assr_rig.analysis.measures.time_frequency.coherence import unit_phasors
from assr_rig.analysis.statistics.intervals import t_quantile
from assr_rig.arrays import Array
from assr_rig.detection.mains import distance_to_mains_hz

_SEED = 0
"""Fixed, so that the same sweeps always give the same result."""
_MOST_RIVAL_SHARE = 0.05
"""Of the draws, that may put the peak on another hill of the curve."""
_RIVAL_HEIGHT_SHARE = 0.8
_LEAST_DEPTH_SHARE = 0.1
_TROUGH_ERRORS = 3
"""Judgements: a rival top is about as high, beyond a trough that is neither a ripple nor the noise's."""
_FINE_STEP_HZ = 0.1
"""A judgement: far finer than any interval."""
_SNRS = np.concatenate([[0], np.geomspace(0.001, 1000, 2000)])
"""In amplitude, for a single sweep: from none to more than any recording has."""

AT_EDGE = "at an edge of the search"
AT_MAINS = "at the mains"
RIVALLED = "rivalled by another peak"


@dataclass(frozen=True)
class Peak:
    frequency_hz: float
    low_hz: float
    high_hz: float
    doubt: str | None


def coherence_peak(reading: Reading, channel_row: int, settings: SweepFollowing) -> Peak:
    """Coherence flattens as it nears 1. The signal-to-noise ratio that gives it does not, and has the same peak."""
    itpc = _drawn_sizes(unit_phasors(reading.amplitudes_nv[channel_row]))
    return _peak(np.interp(itpc, _itpc_by_snr(), _SNRS) / reading.snr_kept, reading, settings)


def amplitude_peak(reading: Reading, channel_row: int, settings: SweepFollowing) -> Peak:
    """Each sweep is weighted by its noise, which is one number for all frequencies and so leaves the shape alone."""
    amplitudes_nv = reading.amplitudes_nv[channel_row]
    powers = np.abs(amplitudes_nv) ** 2
    noise = np.mean(powers[:, reading.is_usable] / powers[:, reading.is_usable].mean(axis=0), axis=1)
    return _peak(_drawn_sizes(amplitudes_nv / noise[:, None]), reading, settings)


@cache
def _itpc_by_snr() -> Array:
    """The mean cosine of the phase of a constant phasor in circular Gaussian noise."""
    half = _SNRS**2 / 2
    return np.sqrt(np.pi) / 2 * _SNRS * (special.i0e(half) + special.i1e(half))


def _drawn_sizes(each_sweep: Array) -> Array:
    """(1 + n_draws, n_frequencies): the size of the sweeps' mean, and then that of each resampling of them."""
    shares = _drawn_shares(len(each_sweep))
    return np.hypot(shares @ each_sweep.real, shares @ each_sweep.imag)


@lru_cache(maxsize=1)
def _drawn_shares(n_sweeps: int) -> Array:
    counts = np.random.default_rng(_SEED).multinomial(n_sweeps, np.full(n_sweeps, 1 / n_sweeps), PEAK_DRAWS)
    return np.vstack([np.ones(n_sweeps), counts]) / n_sweeps


def _peak(curves: Array, reading: Reading, settings: SweepFollowing) -> Peak:
    track = reading.track
    searched_hz = track.frequencies_hz[track.within(settings.search_hz) & track.is_clear]
    n_steps = round((searched_hz[-1] - searched_hz[0]) / _FINE_STEP_HZ)
    fine_hz = np.linspace(searched_hz[0], searched_hz[-1], n_steps + 1)
    smoothed = curves[:, track.is_clear] @ _smoother(track.frequencies_hz[track.is_clear], fine_hz, settings)
    tops = smoothed.argmax(axis=1)
    top, drawn_tops = tops[0], tops[1:]
    low_hz, high_hz = np.quantile(fine_hz[drawn_tops], _quantiles(reading.amplitudes_nv.shape[1]))
    peak_hz = fine_hz[top]

    troughs, _ = signal.find_peaks(-smoothed[0])
    rival_share = np.mean(np.searchsorted(troughs, drawn_tops) != np.searchsorted(troughs, top))
    doubt = None
    if top in (0, n_steps):
        doubt = AT_EDGE
    elif _is_at_mains(peak_hz, reading, settings):
        doubt = AT_MAINS
    elif rival_share > _MOST_RIVAL_SHARE or _is_split(curves[:, track.within(settings.search_hz) & reading.is_usable]):
        doubt = RIVALLED
    elif low_hz <= fine_hz[0] or high_hz >= fine_hz[-1]:
        doubt = AT_EDGE
    elif _holds_mains(fine_hz, (low_hz, high_hz), reading):
        doubt = AT_MAINS
    return Peak(float(peak_hz), float(min(low_hz, peak_hz)), float(max(high_hz, peak_hz)), doubt)


def _quantiles(n_sweeps: int) -> tuple[float, float]:
    """The ends of a 95 % interval, moved out as Student's t is, since resampling few sweeps understates the noise."""
    tail = float(special.ndtr(-t_quantile(n_sweeps) * np.sqrt(n_sweeps / (n_sweeps - 1))))
    return tail, 1 - tail


def _is_at_mains(peak_hz: float, reading: Reading, settings: SweepFollowing) -> bool:
    """Beside a frequency that the notch distorts, or that could not be read for its hum."""
    frequencies_hz = reading.track.frequencies_hz
    is_beside = np.abs(frequencies_hz - peak_hz) <= settings.curve_step_hz
    return bool(is_beside.sum() < 2 or reading.at_mains[is_beside].any())


def _holds_mains(fine_hz: Array, interval_hz: tuple[float, float], reading: Reading) -> bool:
    """The notch has taken the top of any peak that lies there, which may then be found to one side."""
    held_hz = fine_hz[(fine_hz >= interval_hz[0]) & (fine_hz <= interval_hz[1])]
    return bool(np.any(distance_to_mains_hz(held_hz, reading.mains_hz) < _FINE_STEP_HZ))


def _is_split(curves: Array) -> bool:
    """Whether a clear trough parts two tops of about one height. Smoothing would join them if they lie close."""
    curve, drawn = curves[0], curves[1:]
    top = int(curve.argmax())
    for other in signal.find_peaks(curve, height=_RIVAL_HEIGHT_SHARE * curve[top])[0]:
        first, last = sorted((top, other))
        trough = first + int(curve[first : last + 1].argmin())
        depth = curve[other] - curve[trough]
        is_deep = depth > _LEAST_DEPTH_SHARE * curve[other]
        if is_deep and depth > _TROUGH_ERRORS * np.std(drawn[:, other] - drawn[:, trough]):
            return True
    return False


def _smoother(frequencies_hz: Array, fine_hz: Array, settings: SweepFollowing) -> Array:
    """(n_frequencies, n_fine): a straight line fitted under a Gaussian, which keeps its slope where the curve ends."""
    offsets_hz = frequencies_hz[:, None] - fine_hz
    weights = special.softmax(-0.5 * (offsets_hz / settings.smoothing_hz) ** 2, axis=0)
    centre_hz = np.sum(weights * offsets_hz, axis=0)
    variance_hz2 = np.sum(weights * (offsets_hz - centre_hz) ** 2, axis=0)
    return weights * (1 - centre_hz * (offsets_hz - centre_hz) / np.maximum(variance_hz2, _FINE_STEP_HZ**2))
