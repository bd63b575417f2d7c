"""Takes the heartbeat out of EEG by subtracting the average beat."""

import numpy as np
from scipy import signal

from assr_rig.arrays import Array
from assr_rig.detection.sweeps import band_pass

_REACH_S = 0.12
_FEWEST_BEATS = 8


def without_heartbeat(samples_uv: Array, witness_uv: Array, sample_rate_hz: float) -> Array:
    """Beats are found in `witness_uv`. Where it shows no regular ones, nothing is changed."""
    sharp, reach = band_pass(witness_uv, sample_rate_hz, (8.0, 35.0)), round(_REACH_S * sample_rate_hz)
    sharp = sharp * np.sign(np.median(np.sort(sharp)[-40:]) + np.median(np.sort(sharp)[:40]))
    beats, _ = signal.find_peaks(sharp, height=3.5 * np.median(np.abs(sharp)) / 0.6745, distance=0.35 * sample_rate_hz)
    beats = beats[(beats >= reach) & (beats < sharp.size - reach)]
    intervals = np.diff(beats)
    if beats.size < _FEWEST_BEATS or np.mean(np.abs(intervals / np.median(intervals) - 1) < 0.25) < 0.7:
        return samples_uv
    windows = beats[:, None] + np.arange(-reach, reach + 1)
    beat = signal.detrend(samples_uv[:, windows].mean(axis=1)) * signal.windows.tukey(2 * reach + 1, 0.4)
    cleaned = samples_uv.copy()
    cleaned[:, windows] -= beat[:, None]
    return cleaned
