"""Finds waves I and III, which are marked only where they stand out of the noise."""

from dataclasses import replace

import numpy as np
from scipy.signal import find_peaks

from assr_rig.audiometry.abr.wave_v import Peak
from assr_rig.audiometry.abr.waveform import Bounds, Waveform, noise_rms_nv, sharpness_nv
from assr_rig.results.abr import Wave

_HALF_WIDTH_MS = 0.55
"""From a wave's peak to the troughs beside it."""
_LEAST_SHARPNESS_IN_NOISE = 3.0
"""The rule of three times the noise, by which replicates are read."""
_SURE_SHARPNESS_IN_NOISE = 3.5
"""Somewhere in a window, noise passes that rule now and then. A mark under this is ambiguous."""
_LEAST_SHARPNESS_NV = 15.0
"""A judgement: in a very quiet trace, a smaller ripple may be the filter's."""
_EARLIEST_I_MS = 1.1
_EARLIEST_III_MS = 3.1
"""Four SDs or so before an adult's at the loudest level. They keep out the stimulus artefact, and wave II."""
_LATEST_LONE_I_MS = 3.0
"""A later peak with no wave after it could be any."""
_I_TO_III_MS = (1.5, 4.5)
_III_TO_V_MS = (1.4, 3.6)
_I_TO_V_MS = (3.3, 7.5)
"""From shorter than any adult's to as long as a lesion makes them."""
_RIVAL_SHARE = 0.7
"""A judgement: another peak this large beside the chosen one makes it ambiguous."""


def wave_iii(waveform: Waveform, bounds: Bounds, v: Wave | None) -> Peak | None:
    """It is known only by where it lies before wave V, and so shares any doubt of that."""
    if v is None:
        return None
    earliest_ms = _EARLIEST_III_MS + min(bounds.earliest_ms - Bounds().earliest_ms, 0)
    peak = _sharpest(waveform, max(earliest_ms, v.latency_ms - _III_TO_V_MS[1]), v.latency_ms - _III_TO_V_MS[0])
    return replace(peak, in_doubt=True) if peak and v.ambiguous else peak


def wave_i(waveform: Waveform, iii: Wave | None, v: Wave | None) -> Peak | None:
    """Where wave V is in doubt, it is first sought as if it stood alone, as it does when the brainstem is silent."""
    in_doubt = v is not None and v.ambiguous
    if in_doubt and (iii is None or iii.ambiguous):
        last_ms = min(_LATEST_LONE_I_MS, iii.latency_ms - _I_TO_III_MS[0]) if iii else _LATEST_LONE_I_MS
        if alone := _sharpest(waveform, _EARLIEST_I_MS, last_ms):
            return alone
    first_ms = _EARLIEST_I_MS
    last_ms = _LATEST_LONE_I_MS
    if iii:
        first_ms = max(first_ms, iii.latency_ms - _I_TO_III_MS[1])
        last_ms = iii.latency_ms - _I_TO_III_MS[0]
    elif v:
        first_ms = max(first_ms, v.latency_ms - _I_TO_V_MS[1])
        last_ms = v.latency_ms - _I_TO_V_MS[0]
    peak = _sharpest(waveform, first_ms, last_ms)
    if peak and peak.latency_ms > _LATEST_LONE_I_MS and in_doubt:
        return replace(peak, in_doubt=True)
    return peak


def _sharpest(waveform: Waveform, first_ms: float, last_ms: float) -> Peak | None:
    n_steps = waveform.steps(_HALF_WIDTH_MS)
    sharp_nv = sharpness_nv(waveform.mean_nv, n_steps)
    noise_nv = noise_rms_nv(sharpness_nv(waveform.noise_nv, n_steps))
    least_nv = max(_LEAST_SHARPNESS_IN_NOISE * noise_nv, _LEAST_SHARPNESS_NV)
    tops = [
        top
        for top in find_peaks(waveform.mean_nv, distance=n_steps)[0]
        if first_ms <= waveform.times_ms[top] <= last_ms and sharp_nv[top] >= least_nv
    ]
    if not tops:
        return None
    best = max(tops, key=lambda top: sharp_nv[top])
    has_rival = np.count_nonzero(sharp_nv[tops] >= _RIVAL_SHARE * sharp_nv[best]) > 1
    is_faint = sharp_nv[best] < _SURE_SHARPNESS_IN_NOISE * noise_nv
    return Peak(float(waveform.times_ms[best]), float(sharp_nv[best]), in_doubt=bool(has_rival or is_faint))
