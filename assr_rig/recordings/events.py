"""Gathers a recording's events from its trigger channels, annotations, marker streams and table of events."""

import bisect
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import Role, role_by_name
from assr_rig.recordings.clock import Clock
from assr_rig.recordings.contents import Annotation, ChannelType, Contents, EventTable, FileChannel, MarkerStream
from assr_rig.recordings.event_sources import Rank, Source, markers_by_code, merge_sources
from assr_rig.recordings.event_times import place_events, record_times
from assr_rig.recordings.markers import Events, Marker, Unplaced, plain_code
from assr_rig.recordings.roles import indices_of
from assr_rig.recordings.timeline import Timeline
from assr_rig.recordings.trigger_channel import Triggers, decode_triggers
from assr_rig.recordings.twins import has_twin

_SAME_EVENT_S = 0.025
"""A judgement: two records of one code are one event within this, which allows for software's lag."""
_LONGEST_DELAY_S = 0.25
"""A judgement, from a trigger to its sound at the ear: longer than any sound card's."""
_ALL_LINES_LABEL = re.compile(r"STI ?(101|014)|Status", re.IGNORECASE)
"""As Neuromag, MNE and BioSemi name it."""
_MARKER_TYPES = ("Comment/", "Stimulus/")
_LONGEST_WORD_STEP_S = 0.05
_LEAST_RESTING_SHARE = 0.5
"""A stream of numbers that come faster than that, and mostly repeat, is a trigger channel and not a list of events."""


@dataclass
class _Gathering:
    contents: Contents
    clock: Clock
    timeline: Timeline
    unplaced: list[Unplaced] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    code_notes: dict[str, str] = field(default_factory=dict)
    other_readings: list[Marker] = field(default_factory=list)

    def from_channel(self, index: int) -> Source:
        channel = self.contents.channels[index]
        words = self.contents.whole_channel(index) * channel.codes_per_unit
        triggers = decode_triggers(words, self.clock.rate_hz, self.contents.conventions.trigger_bits)
        self.notes += triggers.warnings
        self.code_notes |= triggers.code_warnings
        self.other_readings += self._on_timeline(triggers.other_readings)
        return Source(channel.label, _rank(channel), self._on_timeline(triggers.markers))

    def from_annotations(self, annotations: Sequence[Annotation]) -> list[Marker]:
        rate_hz = self.clock.file_rate_hz
        markers, unplaced = place_events(
            np.array([annotation.onset_s for annotation in annotations]),
            [_code_in(annotation.text) for annotation in annotations],
            self.timeline,
            record_times(self.contents.record_starts, rate_hz),
            rate_hz,
            exact=self.contents.conventions.annotations_are_exact,
        )
        self.unplaced += unplaced
        return markers

    def from_stream(self, stream: MarkerStream) -> list[Marker]:
        triggers = _stream_triggers(stream)
        self.notes += triggers.warnings
        self.code_notes |= triggers.code_warnings
        self.other_readings += self._by_stamps(stream, triggers.other_readings)[0]
        markers, unplaced = self._by_stamps(stream, triggers.markers)
        self.unplaced += unplaced
        return markers

    def _by_stamps(self, stream: MarkerStream, rows: Sequence[Marker]) -> tuple[list[Marker], list[Unplaced]]:
        """Each of `rows` has a row of the stream for its sample."""
        stamps = self.clock.stamps
        codes = [row.code for row in rows]
        if stamps is None:
            return [], [Unplaced(code, "on no sample, since the EEG's time stamps do not rise") for code in codes]
        times_s = np.asarray(stream.stamps_s, float)[[int(row.sample) for row in rows]]
        return place_events(times_s, codes, self.timeline, stamps.times_s, stamps.rate_hz, exact=False)

    def _on_timeline(self, markers: Sequence[Marker]) -> list[Marker]:
        samples = self.timeline.place(np.array([marker.sample for marker in markers]))
        return [Marker(sample, marker.code) for sample, marker in zip(samples.tolist(), markers, strict=True)]


def find_events(contents: Contents, roles: Sequence[Role], clock: Clock, timeline: Timeline) -> Events:
    gathering = _Gathering(contents, clock, timeline)
    reach = _SAME_EVENT_S * clock.rate_hz
    channels = [gathering.from_channel(index) for index in indices_of(Role.TRIGGER, roles)]
    annotated = gathering.from_annotations(contents.annotations)
    gathering.other_readings += _without_types(annotated)
    streams = _stream_sources(gathering, contents.marker_streams)
    if contents.event_table:
        sure = [source for source in (*channels, *streams) if source.rank is not Rank.OTHER_CHANNEL]
        elsewhere = [marker for source in sure for marker in source.markers]
        annotated = _with_table(gathering, contents.event_table, annotated, elsewhere)

    if contents.conventions.annotations_are_exact:
        triggered, disputes = merge_sources(channels, reach)
        markers = annotated + _onto_annotations(triggered, annotated, clock.rate_hz)
        for code in markers_by_code(annotated):
            disputes.pop(code, None)
    else:
        markers, disputes = merge_sources([*channels, Source("annotations", Rank.LIST, annotated), *streams], reach)
    other_readings = [marker for marker in gathering.other_readings if marker.code not in disputes]
    markers += dict.fromkeys(_with_new_codes(other_readings, markers))
    return Events(sorted(markers), tuple(gathering.unplaced), tuple(gathering.notes), gathering.code_notes | disputes)


def _stream_sources(gathering: _Gathering, streams: Sequence[MarkerStream]) -> list[Source]:
    """A stream that begins after one of its name has ended is the same program, started again."""
    by_name: dict[str, list[Marker]] = {}
    placed = [(sorted(gathering.from_stream(stream)), stream.name) for stream in streams]
    for number, (markers, name) in enumerate(sorted(pair for pair in placed if pair[0]), 1):
        goes_on = name not in by_name or by_name[name][-1].sample < markers[0].sample
        by_name.setdefault(name if goes_on else f"{name}-{number}", []).extend(markers)
    return [Source(name, Rank.LIST, markers) for name, markers in by_name.items()]


def _rank(channel: FileChannel) -> Rank:
    if channel.type is not ChannelType.UNSTATED and _ALL_LINES_LABEL.fullmatch(channel.label):
        return Rank.ALL_LINES
    if channel.type is ChannelType.TRIGGER or role_by_name(channel.label) is Role.TRIGGER:
        return Rank.TRIGGER_CHANNEL
    return Rank.OTHER_CHANNEL


def _code_in(text: str) -> str:
    """BrainVision's `Stimulus/S  7` is code 7."""
    return plain_code(text) if "S" in text else text


def _without_types(markers: Sequence[Marker]) -> list[Marker]:
    """A converter puts a BrainVision type before each name, as in `Comment/tone`."""
    typed = [marker for marker in markers if marker.code.startswith(_MARKER_TYPES)]
    return [Marker(marker.sample, marker.code.partition("/")[2]) for marker in typed]


def _stream_triggers(stream: MarkerStream) -> Triggers:
    """Their samples are rows of the stream."""
    rows = stream.rows
    if isinstance(rows, np.ndarray) and rows.dtype.kind in "iuf" and len(rows) > 1 and rows.shape[1]:
        step_s = float(np.mean(np.diff(stream.stamps_s)))
        rests = np.mean(rows[1:, 0] == rows[:-1, 0]) > _LEAST_RESTING_SHARE and np.ptp(rows[:, 0]) > 0
        if 0 < step_s < _LONGEST_WORD_STEP_S and rests:
            return decode_triggers(rows[:, 0].astype(float), 1 / step_s)
    return Triggers([Marker(row, str(values[0])) for row, values in enumerate(rows) if len(values)])


def _with_table(
    gathering: _Gathering, table: EventTable, annotated: list[Marker], triggered: Sequence[Marker]
) -> list[Marker]:
    """A converter may number the events afresh, so a code that the recording itself has keeps its meaning."""
    n_unplaced = len(gathering.unplaced)
    coded = gathering.from_annotations(table.coded)
    named = gathering.from_annotations(table.named)
    gathering.other_readings += named
    exact = gathering.contents.conventions.annotations_are_exact
    own = _samples_by_code(annotated if exact else [*annotated, *triggered])
    gathering.unplaced[n_unplaced:] = [
        event for event in gathering.unplaced[n_unplaced:] if plain_code(event.code) not in own
    ]
    finer = set()
    differing = []
    for code, samples in _samples_by_code(coded).items():
        if code not in own:
            continue
        if samples.size == own[code].size and np.abs(samples - own[code]).max() <= 1:
            finer.add(code)
        elif (
            samples.size != own[code].size
            or not has_twin(samples, own[code], _SAME_EVENT_S * gathering.clock.rate_hz).all()
        ):
            differing.append(code)
    if differing:
        gathering.notes.append(
            f"{table.name} and the recording's own markers disagree on code(s) {', '.join(differing)}. The recording's "
            "are used; to use the table's, ask for an event by its trial_type."
        )
    kept = [marker for marker in annotated if plain_code(marker.code) not in finer]
    return kept + [marker for marker in coded if plain_code(marker.code) in finer or plain_code(marker.code) not in own]


def _with_new_codes(candidates: Sequence[Marker], markers: Sequence[Marker]) -> list[Marker]:
    taken = {plain_code(code) for code in {marker.code for marker in markers}}
    new = {code for code in {marker.code for marker in candidates} if plain_code(code) not in taken}
    return [marker for marker in candidates if marker.code in new]


def _samples_by_code(markers: Sequence[Marker]) -> dict[str, Array]:
    """By plain code. Each rises, and has no sample twice."""
    return {code: np.unique([marker.sample for marker in own]) for code, own in markers_by_code(markers).items()}


def _onto_annotations(triggered: Sequence[Marker], annotated: Sequence[Marker], rate_hz: float) -> list[Marker]:
    """The triggers that tell more than the annotations do, such as a token's polarity, at their sounds' times."""
    sounds = sorted(marker.sample for marker in annotated if marker.code.isdecimal())
    moved = []
    for marker in _with_new_codes(triggered, annotated):
        sound = _nearest(sounds, marker.sample, _LONGEST_DELAY_S * rate_hz)
        moved.append(marker if sound is None else Marker(sound, marker.code))
    return moved


def _nearest(samples: Sequence[float], sample: float, reach: float) -> float | None:
    """Of `samples`, which rise."""
    after = bisect.bisect(samples, sample)
    near = [other for other in samples[max(after - 1, 0) : after + 1] if abs(other - sample) <= reach]
    return min(near, key=lambda other: abs(other - sample), default=None)
