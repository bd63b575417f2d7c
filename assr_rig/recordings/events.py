"""Gathers a recording's events from its trigger channels, annotations, marker streams and table of events."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import Role
from assr_rig.recordings.clock import Clock
from assr_rig.recordings.contents import Annotation, Contents, EventTable, MarkerStream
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
    other_readings: list[Marker] = field(default_factory=list)

    def from_channel(self, index: int) -> list[Marker]:
        words = self.contents.whole_channel(index) * self.contents.channels[index].codes_per_unit
        triggers = decode_triggers(words, self.clock.rate_hz, self.contents.conventions.trigger_bits)
        self.notes += triggers.warnings
        self.other_readings += self._on_timeline(triggers.other_readings)
        return self._on_timeline(triggers.markers)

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
    triggered: list[Marker] = []
    for index in indices_of(Role.TRIGGER, roles):
        triggered += _without_twins(gathering.from_channel(index), triggered, reach)
    annotated = gathering.from_annotations(contents.annotations)
    for stream in contents.marker_streams:
        annotated += _without_twins(gathering.from_stream(stream), annotated, reach)
    if contents.event_table:
        annotated = _with_table(gathering, contents.event_table, annotated, triggered)

    if contents.conventions.annotations_are_exact:
        markers = annotated + _onto_annotations(triggered, annotated, clock.rate_hz)
    else:  # hardware keeps the better time
        markers = triggered + _without_twins(annotated, triggered, reach)
    markers += dict.fromkeys(_with_new_codes(gathering.other_readings, markers))
    return Events(sorted(markers), tuple(gathering.unplaced), tuple(gathering.notes))


def _code_in(text: str) -> str:
    """BrainVision's `Stimulus/S  7` is code 7."""
    return plain_code(text) if "S" in text else text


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


def _without_twins(markers: Sequence[Marker], others: Sequence[Marker], reach: float) -> list[Marker]:
    """An event that another source also holds would otherwise be counted twice."""
    others_by_code = _samples_by_code(others)
    twins: set[tuple[float, str]] = set()
    for code, samples in _samples_by_code(markers).items():
        if code in others_by_code:
            paired = has_twin(samples, others_by_code[code], reach)
            twins.update((sample, code) for sample in samples[paired].tolist())
    return [marker for marker in markers if (marker.sample, plain_code(marker.code)) not in twins]


def _samples_by_code(markers: Sequence[Marker]) -> dict[str, Array]:
    """By plain code. Each rises, and has no sample twice."""
    samples: dict[str, list[float]] = {}
    for marker in markers:
        samples.setdefault(plain_code(marker.code), []).append(marker.sample)
    return {code: np.unique(own) for code, own in samples.items()}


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
