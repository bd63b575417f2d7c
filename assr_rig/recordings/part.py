"""A stretch of a recording, as a recording of its own."""

from collections.abc import Sequence
from dataclasses import replace

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.recordings.markers import Events, Marker
from assr_rig.recordings.recording import SHORTEST_S, Recording

_ROUNDED_END_S = 1.0
"""An end this far past the last sample is the recording's length, rounded up."""


def part_between(recording: Recording, start_s: float | None, end_s: float | None) -> Recording:
    """Both count from the first sample, and `None` is that end of the recording."""
    if start_s is None and end_s is None:
        return recording
    start, stop = _samples_between(recording, start_s or 0.0, recording.duration_s if end_s is None else end_s)
    return part_of(recording, start, stop)


def part_of(recording: Recording, start: int, stop: int) -> Recording:
    def read_uv(rows: Sequence[int], first: int, last: int) -> Array:
        return recording.read_uv(rows, start + first, start + last)

    def read_events() -> Events:
        events = recording.read_events()
        inside = [Marker(sample - start, code) for sample, code in events.markers if start <= sample < stop]
        return replace(events, markers=inside)

    breaks = []
    for found in recording.breaks:
        if found.sample is None:  # it may lie anywhere
            breaks.append(found)
        elif start < found.sample - (found.n_lost or 0) and found.sample < stop:
            breaks.append(replace(found, sample=found.sample - start))
    return replace(
        recording,
        n_samples=stop - start,
        read_uv=read_uv,
        read_events=read_events,
        breaks=tuple(breaks),
        first_time_s=recording.first_time_s + start / recording.sample_rate_hz,
    )


def _samples_between(recording: Recording, start_s: float, end_s: float) -> tuple[int, int]:
    duration_s = recording.duration_s
    for flag, time_s, latest_s in (("--start-s", start_s, duration_s), ("--end-s", end_s, duration_s + _ROUNDED_END_S)):
        if not 0 <= time_s < latest_s:
            raise InputError(
                f"{recording.name}: {flag} {time_s:g} is outside the recording. Give 0 to {duration_s:g} s."
            )
    if end_s <= start_s:
        raise InputError(f"{recording.name}: --end-s {end_s:g} is not after --start-s {start_s:g}. Give a later end.")
    start = round(start_s * recording.sample_rate_hz)
    stop = min(round(end_s * recording.sample_rate_hz), recording.n_samples)
    if (stop - start) / recording.sample_rate_hz < SHORTEST_S:
        raise InputError(
            f"{recording.name}: from {start_s:g} to {end_s:g} s is too short to measure the noise. Put --start-s and "
            f"--end-s at least {SHORTEST_S:g} s apart."
        )
    return start, stop
