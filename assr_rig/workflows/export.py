"""A session as EEG-BIDS: what was played, and when it reached the ear."""

from collections import deque
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from assr_rig import __version__
from assr_rig.errors import InputError
from assr_rig.hardware.events import Event, SoundOn, TokenOn
from assr_rig.progress import Progress
from assr_rig.schema import Model
from assr_rig.session.engine import Engine
from assr_rig.session.replay import replay
from assr_rig.session.sounds import MASKER_ONSET
from assr_rig.stimuli.stimulus import Stimulus
from assr_rig.storage.bids import BidsEvent, subject_label, write_run
from assr_rig.storage.session_folder import SessionFolder
from assr_rig.timing.clock import Line

_MASKER_CODE = 253
_SILENCE_CODE = 254
_FAULT_CODE = 255
"""No condition can have any of these."""
_SETTLED_S = 30.0
"""An onset is placed again this much later, when the clock's fit has anchors on both sides of it."""


def export_bids(folder: SessionFolder, root: Path, label: str | None, on_progress: Progress) -> list[Path]:
    """Each part of a continued session is a run."""
    return _export_parts(folder, root, subject_label(folder.read_patient().id, label), on_progress)


def _export_parts(folder: SessionFolder, root: Path, subject: str, on_progress: Progress) -> list[Path]:
    if not folder.n_samples:
        raise InputError(f"{folder.path}: holds no EEG, so it is no EEG-BIDS run. Use --csv.")
    written = []
    earlier = folder.earlier()
    if earlier and earlier.n_samples:
        written = _export_parts(earlier, root, subject, on_progress)
    timeline = Timeline()
    engine = replay(folder, on_progress, on_event=timeline.take)
    protocol = engine.plan.protocol
    events = timeline.finish(engine, folder.n_samples)
    descriptions = {
        "silence": "The sound was turned off.",
        "fault": "A fault was noticed; results.json names it.",
        MASKER_ONSET: "The continuous masker under the tokens reached its full level. This is not a trial.",
    }
    for condition in protocol.conditions:
        descriptions[condition.name] = "; ".join(map(_described, protocol.as_played(condition).stimuli))
    used = {event.kind: descriptions[event.kind] for event in events}
    return [*written, write_run(folder, root, subject, protocol.name, events, used, _sidecar(engine))]


def _sidecar(engine: Engine) -> dict[str, Any]:
    plan = engine.plan
    return {
        "TaskDescription": plan.protocol.title or plan.protocol.name,
        "PowerLineFrequency": engine.cutter.mains_hz or None,
        "SoftwareVersions": f"assr-rig {__version__}",
        "Transducer": plan.transducer.name,
        "AnalysedChannels": list(plan.protocol.eeg.channels),
        "AmplifierDriftPPM": engine.sync.status().drift_ppm,
        "Simulated": plan.rig.virtual is not None,
    }


def _described(stimulus: Stimulus) -> str:
    parts = [f"{stimulus.ear} ear", str(stimulus.level), _part_text(stimulus.carrier.kind, stimulus.carrier)]
    if stimulus.envelope:
        parts.append(_part_text(stimulus.envelope.kind, stimulus.envelope))
    if stimulus.duration_s:
        parts.append(f"{stimulus.duration_s:g} s with ramps of {stimulus.ramp_s:g} s")
    return f"{stimulus.name}: {', '.join(parts)}"


def _part_text(kind: str, part: Model) -> str:
    """A sound file's path is left out, since it may name a person."""
    values = part.model_dump(mode="json", exclude_none=True, exclude={"kind", "sound", "file"})
    listed = ", ".join(f"{key} {value}" for key, value in values.items())
    return f"{kind} ({listed})" if listed else kind


class _Onset(NamedTuple):
    at_s: float
    event: BidsEvent


class Timeline:
    def __init__(self) -> None:
        self._provisional: deque[_Onset] = deque()
        self._placed: list[BidsEvent] = []
        self._n_faults: int | None = None
        """`None` at first, since the faults of an earlier part are not this run's."""

    def take(self, engine: Engine, event: Event) -> None:
        if isinstance(event, SoundOn | TokenOn):
            at_s = engine.cutter.seconds(event.frame)
            while self._provisional and self._provisional[-1].at_s >= at_s:  # tokens that were called off
                self._provisional.pop()
            self._provisional.append(_Onset(at_s, _sound_event(engine, event, engine.cutter.sample_at(at_s))))
        n_faults = len(engine.health.faults)
        if self._n_faults is not None and n_faults > self._n_faults:
            self._placed.append(BidsEvent(engine.sync.n_samples - 1, 0, "fault", _FAULT_CODE))
        self._n_faults = n_faults
        self._settle(engine, engine.cutter.now_s - _SETTLED_S)

    def _settle(self, engine: Engine, before_s: float) -> None:
        while self._provisional and self._provisional[0].at_s < before_s:
            at_s, event = self._provisional.popleft()
            line = engine.cutter.line_at(at_s)
            if isinstance(line, Line):
                event = replace(event, sample=engine.cutter.sample_on(line, at_s))
            self._placed.append(event)

    def finish(self, engine: Engine, n_samples: int) -> list[BidsEvent]:
        """A steady sound lasts until the next sound, and a masker until the next that is not a token."""
        self._settle(engine, float("inf"))
        next_sample = float(n_samples - 1)
        recorded = [event for event in self._placed if 0 <= event.sample <= next_sample]
        next_steady_sample = next_sample
        latest_first = []
        for event in sorted(recorded, key=lambda event: -event.sample):
            if event.kind != "fault":
                if not event.duration_s:
                    end_sample = next_steady_sample if event.code == _MASKER_CODE else next_sample
                    event = replace(event, duration_s=(end_sample - event.sample) / engine.plan.eeg.sample_rate_hz)
                    next_steady_sample = event.sample
                next_sample = event.sample
            latest_first.append(event)
        return latest_first[::-1]


def _sound_event(engine: Engine, event: SoundOn | TokenOn, sample: float) -> BidsEvent:
    condition = engine.sounds.condition_of(event)
    if condition is None:
        return BidsEvent(sample, 0, "silence", _SILENCE_CODE)
    if engine.sounds.starts_masker(event):
        return BidsEvent(sample, 0, MASKER_ONSET, _MASKER_CODE, engine.sounds.describe(event))
    code = engine.plan.protocol.code(condition)
    polarity = event.polarity if isinstance(event, TokenOn) else "n/a"
    return BidsEvent(sample, condition.duration_s or 0, condition.name, code, engine.sounds.describe(event), polarity)
