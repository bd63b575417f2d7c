"""Places events that a file gives by their times, across its breaks."""

from collections.abc import Callable, Sequence

import numpy as np

from assr_rig.arrays import Array
from assr_rig.recordings.contents import RecordStart
from assr_rig.recordings.markers import Marker, Unplaced
from assr_rig.recordings.timeline import Timeline

_SAMPLE_DECIMALS = 2
"""Finer than any clock is fitted, and coarser than the microseconds to which MNE rounds."""
_ROUNDED_TIME_S = 0.00051
"""Times that are all this near a sample are whole samples, written to the millisecond."""

SampleTimes = Callable[[Array], Array]
"""From a file's samples to their times on one of its clocks."""


def record_times(starts: Sequence[RecordStart], rate_hz: float) -> SampleTimes:
    """The clock of a file's annotations."""
    samples = np.array([0, *(start.sample for start in starts)])
    times_s = np.array([0.0, *(start.time_s for start in starts)])

    def times_of(file_samples: Array) -> Array:
        records = np.searchsorted(samples, file_samples, "right") - 1
        return times_s[records] + (file_samples - samples[records]) / rate_hz

    return times_of


def place_events(
    times_s: Array, codes: Sequence[str], timeline: Timeline, sample_times: SampleTimes, rate_hz: float, *, exact: bool
) -> tuple[list[Marker], list[Unplaced]]:
    """`rate_hz` is that of the clock. `exact` times are never taken for rounded ones."""
    first_s = sample_times(timeline.starts)
    last_s = sample_times(timeline.stops - 1)
    half_step_s = 0.5 / rate_hz
    # An event in a hole of known length is counted on from the piece before it.
    end_s = np.where(timeline.are_bridged, np.append(first_s[1:], last_s[-1]), last_s) + half_step_s
    order = np.argsort(first_s, kind="stable")
    n_begun = np.searchsorted(first_s[order] - half_step_s, times_s, "right")
    pieces = order[np.maximum(n_begun - 1, 0)]
    # After a clock was set back, one time may fall in two pieces.
    n_holding = np.searchsorted(np.sort(first_s), times_s, "right") - np.searchsorted(np.sort(last_s), times_s)
    is_placed = (n_begun > 0) & (times_s <= end_s[pieces]) & (n_holding <= 1)
    samples = timeline.place(timeline.starts)[pieces] + np.where(is_placed, times_s - first_s[pieces], 0) * rate_hz
    off_grid = np.abs(samples - np.rint(samples))[is_placed]
    is_rounded = not exact and bool((off_grid <= _ROUNDED_TIME_S * rate_hz).all())
    samples = np.round(samples.clip(0), 0 if is_rounded else _SAMPLE_DECIMALS)

    is_outside = ~((times_s >= first_s.min()) & (times_s <= last_s.max()))
    outside = "outside the EEG"
    if times_s.size and is_outside.all():
        away_s = np.nanmin(np.abs(np.append(times_s, np.inf) - first_s[0]))
        outside += f", {away_s:.6g} s or more from its start, so they are probably on another clock"
    markers = []
    unplaced = []
    for sample, code, placed, beyond in zip(samples.tolist(), codes, is_placed, is_outside, strict=True):
        if placed:
            markers.append(Marker(sample, code))
        else:
            unplaced.append(Unplaced(code, outside if beyond else "in a break, or where the EEG's clock jumped"))
    return markers, unplaced
