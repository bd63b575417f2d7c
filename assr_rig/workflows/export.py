"""A session as EEG-BIDS: what was played, and when it reached the ear."""

from collections import deque
from dataclasses import replace
from pathlib import Path
from typing import Any

from assr_rig import __version__
from assr_rig.errors import InputError
from assr_rig.hardware.events import Event, SoundOn, TokenOn
from assr_rig.session.analyses import Progress
from assr_rig.session.engine import Engine
from assr_rig.session.replay import replay
from assr_rig.stimuli.stimulus import Stimulus
from assr_rig.storage.bids import BidsEvent, subject_label, write_run
from assr_rig.storage.session_folder import SessionFolder
from assr_rig.timing.clock import Line

_SILENCE, _FAULT = 254, 255
_SETTLED_S = 30.0


def export_bids(folder: SessionFolder, root: Path, label: str | None, on_progress: Progress) -> list[Path]:
    """Each part of a continued session is a run."""
    if not folder.n_samples:
        raise InputError(f"{folder.path}: holds no EEG, so it is no EEG-BIDS run. Use --csv.")
    before = (
        export_bids(earlier, root, label, on_progress) if (earlier := folder.earlier()) and earlier.n_samples else []
    )
    timeline = _Timeline()
    engine = replay(folder, on_progress, on_event=timeline.take)
    protocol, results, events = engine.plan.protocol, engine.results(), timeline.finish(engine, folder.n_samples)
    descriptions = {"silence": "The sound was turned off.", "fault": "A fault was noticed; results.json names it."}
    descriptions |= {
        one.name: "; ".join(map(_described, protocol.as_played(one).stimuli)) for one in protocol.conditions
    }
    sidecar: dict[str, Any] = {
        "TaskDescription": protocol.title or protocol.name,
        "PowerLineFrequency": engine.cutter.mains_hz or None,
        "SoftwareVersions": f"assr-rig {__version__}",
        "Transducer": engine.plan.transducer.name,
        "AnalysedChannels": list(protocol.eeg.channels),
        "AmplifierDriftPPM": results["clock"].get("drift_ppm"),
        "Simulated": results["simulated"],
    }
    used = {one.kind: descriptions[one.kind] for one in events}
    return [
        *before,
        write_run(folder, root, subject_label(folder.header.subject, label), protocol.name, events, used, sidecar),
    ]


def _described(stimulus: Stimulus) -> str:
    def words(part: Any) -> str:
        values = part.model_dump(mode="json", exclude_none=True, exclude={"sound", "file"})
        return f"{values.pop('kind')} ({', '.join(f'{key} {value}' for key, value in values.items())})".replace(
            " ()", ""
        )

    parts = [
        f"{stimulus.ear} ear",
        str(stimulus.level),
        *map(words, filter(None, (stimulus.carrier, stimulus.envelope))),
    ]
    parts += [f"{stimulus.duration_s:g} s with ramps of {stimulus.ramp_s:g} s"] if stimulus.duration_s else []
    return f"{stimulus.name}: {', '.join(parts)}"


class _Timeline:
    def __init__(self) -> None:
        self._waiting: deque[tuple[float, BidsEvent]] = deque()
        self._placed: list[BidsEvent] = []
        self._n_faults: int | None = None

    def take(self, engine: Engine, event: Event) -> None:
        if isinstance(event, SoundOn | TokenOn):
            at_s = engine.cutter.seconds(event.frame)
            while self._waiting and self._waiting[-1][0] >= at_s:  # tokens that were placed, and then called off
                self._waiting.pop()
            self._waiting.append((at_s, self._sound(engine, event, engine.cutter.sample_at(at_s))))
        if len(engine.health.faults) > (len(engine.health.faults) if self._n_faults is None else self._n_faults):
            self._placed.append(BidsEvent(engine.sync.n_samples - 1, 0, "fault", _FAULT))
        self._n_faults = len(engine.health.faults)
        self._settle(engine, engine.cutter.now_s - _SETTLED_S)

    def _sound(self, engine: Engine, event: SoundOn | TokenOn, sample: float) -> BidsEvent:
        text, condition = engine.describe(event), engine.condition_of(event)
        if condition is None:
            return BidsEvent(sample, 0, "silence", _SILENCE)
        code, polarity = engine.plan.protocol.code(condition), getattr(event, "polarity", "n/a")
        return BidsEvent(sample, condition.duration_s or 0, condition.name, code, text, polarity)

    def _settle(self, engine: Engine, before_s: float) -> None:
        while self._waiting and self._waiting[0][0] < before_s:
            at_s, event = self._waiting.popleft()
            line = engine.cutter.line_at(at_s)
            self._placed.append(
                replace(event, sample=engine.cutter.sample_on(line, at_s)) if isinstance(line, Line) else event
            )

    def finish(self, engine: Engine, n_samples: int) -> list[BidsEvent]:
        """A steady sound lasts until the next one."""
        self._settle(engine, float("inf"))
        events, end = [], float(n_samples - 1)
        for one in sorted((one for one in self._placed if 0 <= one.sample <= end), key=lambda one: -one.sample):
            steady = one.kind != "fault" and not one.duration_s
            events.append(
                replace(one, duration_s=(end - one.sample) / engine.plan.eeg.sample_rate_hz) if steady else one
            )
            end = end if one.kind == "fault" else one.sample
        return events[::-1]
