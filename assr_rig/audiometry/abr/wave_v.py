"""Finds wave V: the peak after which the trace falls and stays down, and which comes later as the level falls.

Each level offers its peaks, each with a cost. The marks are the path through them, from loud to soft, that costs least.
A cost is about the natural logarithm of the odds against a peak. The weights are judgements.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from assr_rig.arrays import Array
from assr_rig.audiometry.abr.waveform import STEP_MS, Bounds, Waveform, noise_rms_nv, sharpness_nv

_AFTER_MS = (0.5, 3.0)
"""The stretch after a peak over which it is measured. After wave III it holds IV and V, and after V the trough."""
_ONE_PEAK_MS = 0.45
"""Ripples closer than this are one peak. Waves IV and V are at least this far apart."""
_IV_TO_V_MS = 1.2
_III_TO_V_MS = (1.5, 3.2)
"""From the shortest interval of an adult to that of a premature baby or a lesion."""
_LEAST_SIZE_IN_NOISE = 1.5
"""A peak that is smaller than this many SDs of the noise is not offered."""
_CLEAR_SIZE_IN_NOISE = 3.0
_SIZE_DOUBT_SHARE = 0.12
"""Of the largest peak's size: how much the sizes of waves differ among people, beside the noise."""
_V_ON_IV_SHARE = 0.55
"""A peak or shoulder just after another is wave V if this much of the fall is still to come."""
_V_AFTER_III_SHARES = (0.4, 0.65)
"""Of the earlier peak's size. Under the first, a later peak is wave VI after V; over the second, V after III."""
_SHOULDER_SLOPE_SHARE = 0.3
"""On a shoulder, the fall slows to this share of the steepest that follows."""
_NOTCH_IN_NOISE = 4.0
"""The notch between IV and V is two turns of the trace, each of two SDs of the noise."""
_EARLIER_WAVE_COST = 2.0
"""Of a peak that looks like wave III or IV, beyond that of the wave V which follows it."""
_MUSCLE_TIMES = 2.5
"""A late wave this many times as large as all that comes before it is taken for muscle."""
_LEAST_MUSCLE_NV = 600.0
"""From the baseline. A smaller one may be a late wave V after a small wave III."""
_LARGEST_NV = 2000.0
"""A larger wave is no brainstem's."""
_EARLIER_MS = 0.1
_LATER_MS_PER_DB = (0.01, 0.08)
"""A click's wave V moves by 0.015 ms for each dB when loud, and by 0.06 or more near threshold."""
_SHIFT_DOUBT_MS = 0.25
_MOST_SHIFT_COST = 12.0
"""So that one level with no true peak cannot drag the others with it."""
_RIVAL_COST = 1.0
"""A path through another peak that costs less than this more makes a mark ambiguous."""


@dataclass(frozen=True)
class Peak:
    latency_ms: float
    size_nv: float = 0.0
    cost: float = 0.0
    is_faint: bool = False
    """Noise alone often gives one as large."""
    in_doubt: bool = False


def peaks_for_v(waveform: Waveform, bounds: Bounds) -> list[Peak]:
    """In order of latency. There are none where nothing stands out of the noise."""
    noise_nv = noise_rms_nv(_size_nv(waveform.noise_nv, waveform))
    waveform = _without_muscle(waveform, bounds, noise_nv)
    sizes_nv = _size_nv(waveform.mean_nv, waveform)
    last_ms = min(bounds.latest_ms, waveform.times_ms[-1] - _AFTER_MS[0] * waveform.width)
    tops = find_peaks(waveform.mean_nv, distance=waveform.steps(_ONE_PEAK_MS))[0].tolist()
    tops = [top for top in tops if bounds.earliest_ms - _IV_TO_V_MS <= waveform.times_ms[top] <= last_ms]
    v_by_iv = _v_by_iv(tops, waveform)
    indices = [
        index
        for index in sorted({*tops, *v_by_iv.values()})
        if bounds.earliest_ms <= waveform.times_ms[index] <= last_ms
        and sizes_nv[index] >= _LEAST_SIZE_IN_NOISE * noise_nv
    ]
    indices = _without_late_waves(indices, sizes_nv, waveform, bounds, noise_nv)
    if not indices:
        return []

    largest_nv = sizes_nv[indices].max()
    doubt_nv = np.hypot(noise_nv, _SIZE_DOUBT_SHARE * largest_nv)
    costs = {index: float((largest_nv - sizes_nv[index]) / doubt_nv) for index in indices}
    for index in indices:
        later = v_by_iv.get(index)
        certainty = 1.0
        if later is None and (later := _v_following(index, indices, sizes_nv, waveform, noise_nv)):
            certainty = float(np.interp(sizes_nv[later] / sizes_nv[index], _V_AFTER_III_SHARES, (0, 1)))
        if later in costs:
            costs[later] = min(costs[later], costs[index])
            costs[index] = costs[later] + certainty * _EARLIER_WAVE_COST
    return [
        Peak(
            float(waveform.times_ms[index]),
            float(sizes_nv[index]),
            costs[index],
            is_faint=bool(sizes_nv[index] < _CLEAR_SIZE_IN_NOISE * noise_nv),
            in_doubt=waveform.fall_nv(index, is_wave_v=True) > _LARGEST_NV,
        )
        for index in indices
    ]


def _size_nv(trace_nv: Array, waveform: Waveform) -> Array:
    """How far each point is above the mean of what follows it."""
    first, last = (waveform.steps(time_ms) for time_ms in _AFTER_MS)
    sums_nv = np.cumsum(np.pad(trace_nv, (0, last), mode="edge"))
    n_points = len(trace_nv)
    return trace_nv - (sums_nv[last : last + n_points] - sums_nv[first : first + n_points]) / (last - first)


def _without_muscle(waveform: Waveform, bounds: Bounds, noise_nv: float) -> Waveform:
    """Cut off where a far larger wave begins, since a ripple before its trough would seem to fall furthest."""
    start = waveform.index(bounds.earliest_ms - _III_TO_V_MS[0])
    end = waveform.index(bounds.muscle_from_ms - 1)
    if not start < end < len(waveform.times_ms) - 1:
        return waveform
    early_nv = waveform.mean_nv[start:end]
    late_nv = np.abs(waveform.mean_nv[end:] - np.median(early_nv))
    span_nv = np.ptp(early_nv)
    if span_nv < 2 * _CLEAR_SIZE_IN_NOISE * noise_nv or late_nv.max() < max(_MUSCLE_TIMES * span_nv, _LEAST_MUSCLE_NV):
        return waveform
    cut = end + int(np.argmax(late_nv > span_nv / 2))
    return replace(
        waveform, times_ms=waveform.times_ms[:cut], mean_nv=waveform.mean_nv[:cut], noise_nv=waveform.noise_nv[:cut]
    )


def _without_late_waves(
    indices: list[int], sizes_nv: Array, waveform: Waveform, bounds: Bounds, noise_nv: float
) -> list[int]:
    """A late peak is no wave V if a clear one comes too long before it to be its wave III."""
    early = [index for index in indices if waveform.times_ms[index] < bounds.muscle_from_ms]
    if not early:
        return indices
    largest = max(early, key=lambda index: sizes_nv[index])
    if sizes_nv[largest] < (_CLEAR_SIZE_IN_NOISE + 1) * noise_nv:
        return indices
    last_ms = max(bounds.muscle_from_ms, waveform.times_ms[largest] + _III_TO_V_MS[1])
    return [index for index in indices if waveform.times_ms[index] <= last_ms]


def _v_by_iv(tops: list[int], waveform: Waveform) -> dict[int, int]:
    """For each top that is the first peak of a complex, the second peak or the shoulder on its falling side."""
    half_gap = waveform.steps(_ONE_PEAK_MS / 2)
    slope_nv = np.gradient(waveform.mean_nv)
    sharp_nv = sharpness_nv(waveform.mean_nv, half_gap)
    least_notch_nv = _NOTCH_IN_NOISE * noise_rms_nv(sharpness_nv(waveform.noise_nv, half_gap))
    corners = find_peaks(sharp_nv)[0]
    furthest = waveform.steps(_IV_TO_V_MS)
    found = {}
    for top in tops:
        least_fall_nv = _V_ON_IV_SHARE * waveform.fall_nv(top, is_wave_v=True)
        for corner in corners[(corners > top + half_gap) & (corners < top + furthest + half_gap)].tolist():
            flattest = top + half_gap + int(np.argmax(slope_nv[top + half_gap : corner + 1]))
            index = corner
            if slope_nv[flattest] > 0:  # it rises again, so has a top of its own
                index = flattest + int(np.argmax(waveform.mean_nv[flattest : corner + half_gap]))
            is_near = 2 * half_gap <= index - top <= furthest
            has_notch = sharp_nv[corner] - sharp_nv[top:corner].min() >= least_notch_nv
            pauses = slope_nv[flattest] > _SHOULDER_SLOPE_SHARE * slope_nv[index : index + furthest].min()
            if is_near and has_notch and pauses and waveform.fall_nv(index, is_wave_v=True) >= least_fall_nv:
                found[top] = index
                break
    return found


def _v_following(top: int, indices: list[int], sizes_nv: Array, waveform: Waveform, noise_nv: float) -> int | None:
    """The peak that would be wave V if `top` were a large wave III. It stands high, and the trace is lower after it."""
    after_nv = waveform.mean_nv - sizes_nv
    soonest, latest = (top + round(time_ms / STEP_MS) for time_ms in _III_TO_V_MS)
    least_nv = max(_V_AFTER_III_SHARES[0] * sizes_nv[top], _CLEAR_SIZE_IN_NOISE * noise_nv)
    later = [
        index
        for index in indices
        if soonest <= index <= latest
        and sizes_nv[index] >= least_nv
        and after_nv[index] < after_nv[top]
        and sizes_nv[index] >= _V_AFTER_III_SHARES[0] * (waveform.mean_nv[top] - after_nv[index])
    ]
    return max(later, key=lambda index: sizes_nv[index], default=None)


def followed(peaks_by_level: Sequence[tuple[float, Sequence[Peak]]], width: float) -> list[Peak]:
    """One peak for each level in dB. The levels come loudest first, and each has a peak."""
    if not peaks_by_level:
        return []
    own = [np.array([peak.cost for peak in peaks]) for _, peaks in peaks_by_level]
    shifts = [
        _shift_costs(louder, softer, louder_db - softer_db, width)
        for (louder_db, louder), (softer_db, softer) in pairwise(peaks_by_level)
    ]
    from_above = [np.zeros_like(own[0])]
    for costs, shift in zip(own, shifts, strict=False):
        from_above.append(((from_above[-1] + costs)[:, None] + shift).min(axis=0))
    from_below = [np.zeros_like(own[-1])]
    for costs, shift in zip(reversed(own), reversed(shifts), strict=False):
        from_below.insert(0, (shift + from_below[0] + costs).min(axis=1))

    chosen = []
    best = [int(np.argmin(sum(parts))) for parts in zip(from_above, own, from_below, strict=True)]
    for number, (_, peaks) in enumerate(peaks_by_level):
        totals = from_above[number] + own[number] + from_below[number]
        peak = peaks[best[number]]
        has_rival = np.count_nonzero(totals < totals.min() + _RIVAL_COST) > 1
        links = [shifts[n][best[n], best[n + 1]] for n in (number - 1, number) if 0 <= n < len(shifts)]
        is_supported = any(cost < _RIVAL_COST for cost in links)
        is_astray = bool(links) and min(links) >= _MOST_SHIFT_COST / 2
        in_doubt = peak.in_doubt or has_rival or is_astray or (peak.is_faint and not is_supported)
        chosen.append(replace(peak, in_doubt=bool(in_doubt)))
    return chosen


def _shift_costs(louder: Sequence[Peak], softer: Sequence[Peak], step_db: float, width: float) -> Array:
    """(louder peaks, softer peaks). Any usual shift is free, so no mark is drawn towards a typical one."""
    shift_ms = np.array([[soft.latency_ms - loud.latency_ms for soft in softer] for loud in louder])
    least_ms = _LATER_MS_PER_DB[0] * step_db - _EARLIER_MS
    most_ms = _LATER_MS_PER_DB[1] * step_db * width + _EARLIER_MS
    too_early_ms = np.maximum(least_ms - shift_ms, 0)
    too_late_ms = np.maximum(shift_ms - most_ms, 0)
    # A cochlear loss makes the latency leap near threshold, so lateness is doubted less.
    beyond = (too_early_ms + too_late_ms / 2) / (_SHIFT_DOUBT_MS * width)
    return np.minimum(beyond**2 / 2 + beyond / 2, _MOST_SHIFT_COST)
