"""A recording as the analyses see it, and the one path by which any source becomes one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import SIGNALS, Role
from assr_rig.errors import InputError
from assr_rig.recordings.break_text import break_warnings
from assr_rig.recordings.breaks import Break, Segment, Sign, segments_between
from assr_rig.recordings.channels import Channel, LeftOut, Signals, refuse_without_signal
from assr_rig.recordings.clock import read_clock
from assr_rig.recordings.contents import (
    Annotation,
    ChannelType,
    Contents,
    Conventions,
    FileChannel,
    check_n_channels,
    numbered_labels,
)
from assr_rig.recordings.continuity import find_breaks, find_count
from assr_rig.recordings.events import find_events
from assr_rig.recordings.markers import Events, Marker
from assr_rig.recordings.padding import find_padding
from assr_rig.recordings.roles import find_roles, with_disguised_words
from assr_rig.recordings.short_holes import MOST_LOST_SHARE, ShortHoles, lost_before
from assr_rig.recordings.timeline import Timeline
from assr_rig.recordings.units import MICROVOLT

SHORTEST_S = 8.0
"""A judgement: a shorter recording has too few bins beside a rate to measure the noise."""
_LONGEST_AVERAGE_S = 20
"""A judgement that tells an averaged sweep from continuous EEG whose time column happens to start below zero."""

_ARRAY_CONVENTIONS = Conventions(names_tell_roles=False, n_inspected_samples=0, needs_eeg=False, may_be_padded=False)


@dataclass(frozen=True)
class Recording:
    name: str
    sample_rate_hz: float
    n_samples: int
    """With those that were lost, where their number is known."""
    channels: tuple[Channel, ...]
    """Those that hold a voltage or a magnetic field."""
    read_uv: Callable[[Sequence[int], int, int], Array]
    """(rows of `channels`, start, stop) to (n_rows, n_samples) in µV. Lost samples are filled in, or else NaN."""
    read_events: Callable[[], Events]
    """It may have to read the whole file."""
    breaks: tuple[Break, ...]
    notes: tuple[str, ...]
    """The warnings that hold for any part of it."""
    magnetic: bool
    """Then pT stand for µV."""
    first_time_s: float
    stamp_error: float = 0.0
    """The error in `sample_rate_hz` that the file's time stamps show beyond their jitter, as a share of it."""
    doubts: tuple[str, ...] = ()
    """Other reasons why its samples may not be at their true times."""
    left_out: tuple[LeftOut, ...] = ()
    """The file's channels that are not tested unless they are named, or cannot be."""
    epoched: bool = False
    """Each segment is one trial."""
    simulated: bool | None = None
    """Where the file says."""

    @property
    def warnings(self) -> tuple[str, ...]:
        breaks = [found for found in self.breaks if found.n_lost is not None or not self.epoched]
        return (*self.notes, *break_warnings(self.name, breaks, self.sample_rate_hz, self.n_samples))

    def without_noted_pauses(self) -> "Recording":
        """For trials that each have a marker. To them, an experiment's `pause` is one more event."""
        return replace(self, breaks=tuple(found for found in self.breaks if found.sign is not Sign.NOTE))

    def read_markers(self) -> list[Marker]:
        return self.read_events().markers

    def holds_trial(self, onset: float, first: float, last: float) -> bool:
        """Whether the samples from `first` to `last` were nearly all recorded, and keep their times from `onset`."""
        # An epoch of a file may be a sample shorter than its window.
        n_joins_before = np.searchsorted(self._joins, min(onset + 0.5, first + 1), "right")
        if n_joins_before < np.searchsorted(self._joins, max(onset, last - 1)):
            return False
        if not self._holes.size:
            return True
        near = self._holes[np.searchsorted(self._holes[:, 1], first) : np.searchsorted(self._holes[:, 0], last)]
        before_first, before_last = lost_before(near, np.array([first, last]))
        return bool(before_last - before_first <= MOST_LOST_SHARE * (last - first))

    @cached_property
    def _joins(self) -> Array:
        return np.array([segment.start for segment in self.segments[1:]])

    @cached_property
    def _holes(self) -> Array:
        lost = [(found.sample - found.n_lost, found.sample) for found in self.breaks if found.sample and found.n_lost]
        return np.asfortranarray(np.reshape(lost, (-1, 2)))

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(channel.label for channel in self.channels)

    @cached_property
    def eeg_labels(self) -> tuple[str, ...]:
        """The channels that are tested when the user names none."""
        return tuple(channel.label for channel in self.channels if channel.tested)

    @cached_property
    def reference_labels(self) -> tuple[str, ...]:
        """Sensors that see only the surroundings."""
        return tuple(channel.label for channel in self.channels if channel.kind is Role.REFERENCE and not channel.bad)

    @property
    def positions(self) -> Mapping[str, Array]:
        return {channel.label: channel.position_m for channel in self.channels if channel.position_m is not None}

    @property
    def n_breaks(self) -> int:
        return len(self.breaks)

    @property
    def segments(self) -> tuple[Segment, ...]:
        return segments_between(self.breaks, self.n_samples)

    @property
    def is_average(self) -> bool:
        """Its time column starts before an onset."""
        return self.first_time_s < 0 and self.duration_s < _LONGEST_AVERAGE_S

    @property
    def duration_s(self) -> float:
        return self.n_samples / self.sample_rate_hz


def make_recording(contents: Contents, *, sample_rate_hz: float | None = None, unit: str | None = None) -> Recording:
    """`sample_rate_hz` and `unit` are the user's."""
    check_n_channels(contents.name, len(contents.channels))
    roles = find_roles(contents)
    if not any(role in SIGNALS for role in roles):
        refuse_without_signal(contents)
    word_roles = with_disguised_words(contents, roles)
    count = find_count(contents, word_roles)
    clock = read_clock(contents, roles, count, sample_rate_hz)
    timed = [Annotation(found.sample / clock.file_rate_hz, found.code) for found in contents.sample_annotations]
    contents = replace(contents, annotations=[*contents.annotations, *timed], sample_annotations=())
    signals = Signals(contents, roles, unit, clock.rate_hz)
    channels = signals.channels()
    searched = [
        row for row, channel in enumerate(channels) if channel.tested and channel.sample_rate_hz == clock.rate_hz
    ]
    if not contents.conventions.may_be_padded:
        searched = []
    padding = find_padding(signals.read_uv, searched, contents.n_samples, clock.rate_hz)
    timeline = Timeline(find_breaks(contents, count, clock, padding), contents.n_samples)
    segment_edges = [0, *(segment.stop for segment in segments_between(timeline.breaks, timeline.n_samples))]
    short_holes = ShortHoles(timeline.holes, sorted({*segment_edges, timeline.n_samples}), clock.rate_hz)
    return Recording(
        name=contents.name,
        sample_rate_hz=clock.rate_hz,
        n_samples=timeline.n_samples,
        channels=channels,
        read_uv=short_holes.reader(timeline.reader(signals.read_uv)),
        read_events=partial(find_events, contents, word_roles, clock, timeline),
        breaks=timeline.breaks,
        notes=(*contents.warnings, *signals.warnings, *clock.warnings),
        magnetic=signals.magnetic,
        first_time_s=clock.first_sample / clock.rate_hz,
        stamp_error=clock.stamp_error,
        doubts=clock.doubts,
        left_out=signals.left_out(),
        epoched=contents.epoched,
        simulated=contents.simulated,
    )


def array_recording(
    samples_uv: Array, sample_rate_hz: float, *, name: str = "array", unit: str | None = None
) -> Recording:
    """(n_channels, n_samples) as a recording whose channels are `1`, `2`, ... `unit` is for samples not in µV."""
    contents = Contents(
        name=name,
        channels=[FileChannel(label, ChannelType.EEG, unit or MICROVOLT) for label in numbered_labels(len(samples_uv))],
        n_samples=samples_uv.shape[1],
        sample_rate_hz=sample_rate_hz,
        read=lambda rows, start, stop: samples_uv[list(rows), start:stop],
        conventions=_ARRAY_CONVENTIONS,
    )
    return make_recording(contents)


def too_short(name: str, duration_s: float) -> InputError:
    return InputError(
        f"{name}: {duration_s:.3g} s is too short to measure the noise. Give a recording of at least {SHORTEST_S:g} s."
    )
