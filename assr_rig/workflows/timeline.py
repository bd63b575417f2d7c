"""What was played in one part of a session, and at which sample it reached the ear, as a replay finds it."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace

from assr_rig.hardware.events import Event, SoundOn, TokenOn
from assr_rig.session.engine import Engine
from assr_rig.storage.bids.events import RecordedEvent
from assr_rig.timing.clock import Line
from assr_rig.workflows.clock_trace import SETTLED_S, ClockTrace
from assr_rig.workflows.event_names import EventNames

_MASKER_CODE = 253
_SILENCE_CODE = 254
_FAULT_CODE = 255
"""No condition can have any of these."""


@dataclass(frozen=True)
class _Onset:
    at_s: float
    event: RecordedEvent
    is_matched: bool = False
    """Until the clock model has a line for this moment, the event's sample is a guess."""


class Timeline:
    def __init__(self) -> None:
        self.n_unrecorded_tokens = 0
        """Those that were played in a break, and so have no place in the recording."""
        self._names: EventNames | None = None
        self._provisional: deque[_Onset] = deque()
        self._settled: list[_Onset] = []
        self._fault_samples: list[int] = []
        self._n_faults: int | None = None
        """`None` at first, since the faults of an earlier part are not this one's."""

    def take(self, engine: Engine, event: Event) -> None:
        if isinstance(event, SoundOn | TokenOn):
            at_s = engine.cutter.seconds(event.frame)
            # The gate calls off what is waiting a whole ramp before the new sound is at its level.
            self._call_off(at_s, engine.plan.protocol.ramp_s if isinstance(event, SoundOn) else 0.0)
            self._provisional.append(_Onset(at_s, self._sound_event(engine, event, engine.cutter.sample_at(at_s))))
        n_faults = len(engine.health.faults)
        if self._n_faults is not None and n_faults > self._n_faults:
            self._fault_samples.append(engine.sync.n_samples - 1)
        self._n_faults = n_faults
        self._settle(engine, engine.cutter.now_s - SETTLED_S)

    def finish(self, engine: Engine, clock: ClockTrace, n_samples: int) -> list[RecordedEvent]:
        """`clock` has followed the same replay to its end."""
        self._settle(engine, math.inf)
        break_samples = sorted(start.sample for start in engine.sync.segments.starts)
        sounds = []
        for onset in self._settled:
            sample = onset.event.sample if onset.is_matched else _sample_near_break(onset, clock, break_samples)
            if sample is None:
                self.n_unrecorded_tokens += onset.at_s < engine.cutter.now_s  # later ones were never played
            elif 0 <= sample <= n_samples - 1:
                sounds.append(replace(onset.event, sample=sample))
        sounds.sort(key=lambda event: event.sample)
        fault = self._names_for(engine).fault
        faults = [RecordedEvent(sample, 0, fault, _FAULT_CODE) for sample in self._fault_samples if sample >= 0]
        events = [*_with_durations(sounds, n_samples, engine.plan.eeg.sample_rate_hz), *faults]
        return sorted(events, key=lambda event: event.sample)

    def _call_off(self, from_s: float, tokens_sooner_s: float) -> None:
        while self._provisional:
            latest = self._provisional[-1]
            is_token = latest.event.polarity is not None
            if latest.at_s < from_s - is_token * tokens_sooner_s:
                return
            self._provisional.pop()

    def _settle(self, engine: Engine, before_s: float) -> None:
        while self._provisional and self._provisional[0].at_s < before_s:
            onset = self._provisional.popleft()
            line = engine.cutter.line_at(onset.at_s)
            if isinstance(line, Line):
                event = replace(onset.event, sample=engine.cutter.sample_on(line, onset.at_s))
                onset = _Onset(onset.at_s, event, is_matched=True)
            self._settled.append(onset)

    def _names_for(self, engine: Engine) -> EventNames:
        if self._names is None:
            self._names = EventNames(engine.plan.protocol)
        return self._names

    def _sound_event(self, engine: Engine, event: SoundOn | TokenOn, sample: float) -> RecordedEvent:
        names = self._names_for(engine)
        condition = engine.sounds.condition_of(event)
        if condition is None:
            return RecordedEvent(sample, 0, names.silence, _SILENCE_CODE)
        sounds = engine.sounds.describe(event)
        if engine.sounds.starts_masker(event):
            return RecordedEvent(sample, 0, names.masker_onset, _MASKER_CODE, sounds)
        protocol = engine.plan.protocol
        polarity = event.polarity if isinstance(event, TokenOn) else None
        if engine.paradigm.has_codes:
            code = protocol.code(condition, polarity or 1)
        else:
            code = protocol.serial_number(condition)
        return RecordedEvent(sample, condition.duration_s or 0, names.of(condition), code, sounds, polarity)


def _sample_near_break(onset: _Onset, clock: ClockTrace, break_samples: Sequence[int]) -> float | None:
    """By the line of whichever segment it falls in. `None` for a token that falls in neither."""
    before, after = clock.extrapolations(onset.at_s)
    if before is None and after is None:
        return onset.event.sample
    first = before.matched_sample if before else -math.inf
    last = after.matched_sample if after else math.inf
    between = [sample for sample in break_samples if first <= sample <= last]
    if before and (not between or before.sample < between[0]):
        return before.sample
    if after and (not between or after.sample >= between[-1]):
        return after.sample
    if onset.event.polarity is not None:
        return None
    if before and not after:  # it cannot be later than this, and may have come after the recording's end
        return before.sample
    return between[-1]  # a steady sound, or silence, is in force when the recording goes on


def _with_durations(sounds: Sequence[RecordedEvent], n_samples: int, sample_rate_hz: float) -> list[RecordedEvent]:
    """A steady sound lasts until the next sound, and a masker until the next that is not a token."""
    next_sample = next_steady_sample = float(n_samples - 1)
    latest_first = []
    for event in reversed(sounds):
        if not event.duration_s and event.polarity is None:
            end_sample = next_steady_sample if event.code == _MASKER_CODE else next_sample
            event = replace(event, duration_s=(end_sample - event.sample) / sample_rate_hz)
            next_steady_sample = event.sample
        next_sample = event.sample
        latest_first.append(event)
    return latest_first[::-1]
