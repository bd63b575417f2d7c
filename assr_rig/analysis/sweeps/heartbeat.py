"""Takes the heartbeat out of EEG by subtracting the average beat."""

import numpy as np
from scipy import signal

from assr_rig.arrays import Array
from assr_rig.detection.sweeps import band_pass

_QRS_BAND_HZ = (8.0, 35.0)
"""A judgement: it keeps the sharp QRS complex, and drops slow waves below it and the mains above."""
_REACH_S = 0.12
"""To each side of a beat. A judgement: it holds the QRS complex with room for the taper, and never the next beat."""
_SHORTEST_INTERVAL_S = 0.35
"""A judgement: about 170 beats a minute, which a resting adult does not reach."""
_EXTREME_SAMPLES = 40
"""A judgement: enough of the highest and lowest samples that one spike does not decide which way the beats point."""
_HEIGHT_SDS = 3.5
"""A judgement: a lower threshold finds weaker beats, and more peaks of noise."""
_MEDIAN_PER_SD = 0.6745
"""The median size of a standard normal value."""
_FEWEST_BEATS = 8
"""A judgement: an average of fewer would put much of their EEG into every beat that it is subtracted from."""
_INTERVAL_TOLERANCE = 0.25
"""A judgement: an interval within this share of the median is regular, which allows for the swing with breathing."""
_LEAST_REGULAR_SHARE = 0.7
"""A judgement: it lets some beats be missed, and still refuses peaks of noise, which come at random."""
_TAPERED_SHARE = 0.4
"""A judgement: the average beat fades in and out over this much of its length, so that no step is left."""


def without_heartbeat(samples_uv: Array, witness_uv: Array, sample_rate_hz: float) -> Array:
    """Beats are found in `witness_uv`. Where it shows no regular ones, nothing is changed."""
    reach = round(_REACH_S * sample_rate_hz)
    beats = _find_beats(witness_uv, sample_rate_hz)
    beats = beats[(beats >= reach) & (beats < witness_uv.size - reach)]
    if beats.size < _FEWEST_BEATS or not _regular(beats):
        return samples_uv
    windows = beats[:, None] + np.arange(-reach, reach + 1)
    taper = signal.windows.tukey(2 * reach + 1, _TAPERED_SHARE)
    average_beat_uv = signal.detrend(samples_uv[:, windows].mean(axis=1)) * taper
    cleaned_uv = samples_uv.copy()
    cleaned_uv[:, windows] -= average_beat_uv[:, None]
    return cleaned_uv


def _find_beats(witness_uv: Array, sample_rate_hz: float) -> Array:
    """The sample of each peak that could be a beat."""
    qrs_uv = band_pass(witness_uv, sample_rate_hz, _QRS_BAND_HZ)
    ordered_uv = np.sort(qrs_uv)
    highest_uv = np.median(ordered_uv[-_EXTREME_SAMPLES:])
    lowest_uv = np.median(ordered_uv[:_EXTREME_SAMPLES])
    upright_uv = qrs_uv * np.sign(highest_uv + lowest_uv)
    height_uv = _HEIGHT_SDS * np.median(np.abs(upright_uv)) / _MEDIAN_PER_SD
    beats, _ = signal.find_peaks(upright_uv, height=height_uv, distance=_SHORTEST_INTERVAL_S * sample_rate_hz)
    return beats


def _regular(beats: Array) -> bool:
    intervals = np.diff(beats)
    near_median = np.abs(intervals / np.median(intervals) - 1) < _INTERVAL_TOLERANCE
    return bool(near_median.mean() >= _LEAST_REGULAR_SHARE)
