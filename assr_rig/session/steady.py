"""The `steady` paradigm: each condition plays without a break until all its stimuli are decided."""

from typing import Any

from assr_rig.acquisition.cutter import Cutter
from assr_rig.arrays import Array
from assr_rig.detection.detector import n_epochs_in
from assr_rig.hardware.events import Event, Override, SoundOn
from assr_rig.protocol.model import Protocol
from assr_rig.session.lanes import Lanes, Setting
from assr_rig.session.paradigm import EXTEND_S, Outcome, Play
from assr_rig.stimuli.stimulus import Stimulus


class Steady:
    def __init__(self, protocol: Protocol, seed: int, cutter: Cutter) -> None:
        self._protocol, self._cutter = protocol, cutter
        self._presentations = protocol.presentations(seed)
        self._done: list[Outcome] = []
        self._counted_to: int | None = None
        self.test_time_s = 0.0
        self._open(0)

    def _open(self, index: int) -> None:
        self._index = index
        if not self.finished:
            presentation = self._presentations[index]
            repeat = presentation.repeat if self._protocol.repeats > 1 else None
            self._lanes = Lanes(self._protocol, presentation.condition, self._cutter, repeat)
            self._levels_db: list[float | None] = [one.level.db for one in self._lanes.stimuli]
            self._held_until = 0

    @property
    def finished(self) -> bool:
        return self._index >= len(self._presentations)

    @property
    def activity(self) -> str:
        index = min(self._index, len(self._presentations) - 1)
        return f"{self._presentations[index].condition.name} ({index + 1} of {len(self._presentations)})"

    @property
    def remaining_s(self) -> float:
        spent = max((test.n_epochs for tests in self._lanes.tests for test in tests.values()), default=0)
        return max(
            (len(self._presentations) - self._index) * self._protocol.detection.max_s - spent * self._cutter.epoch_s, 0
        )

    def play(self, pause_s: float = 0.0, *, keep: bool = False) -> list[Play]:
        if self.finished:
            return []
        presentation = self._presentations[self._index]
        stimuli = presentation.condition.at_levels(self._levels_db)
        return [Play(self._index, tuple(stimuli), list(self._levels_db), presentation.noise_seed, pause_s, keep)]

    def sound_with(self, name: str, level_db: float) -> list[Stimulus]:
        others = [one for play in self.play() for one in play.stimuli if one.name != name]
        return others + [one.at(level_db) for one in self._lanes.stimuli if one.name == name]

    def hush(self, at_s: float) -> list[Play]:
        self._lanes.change([None] * len(self._levels_db), at_s, at_s)
        return [Play(self._index, (), [None] * len(self._levels_db))]

    def handle(self, event: Event) -> list[Play]:
        if isinstance(event, SoundOn) and self._index <= event.presentation < len(self._presentations):
            if event.presentation != self._index:  # the record was made by a version that decided sooner
                self._close(event.presentation)
            full_s = self._cutter.seconds(event.frame)
            settings = [None if db is None else Setting(db) for db in event.levels_db]
            self._lanes.change(settings, full_s - 2 * self._protocol.ramp_s, full_s)
        elif isinstance(event, Override) and not self.finished:
            return self._override(event)
        return []

    def _override(self, event: Override) -> list[Play]:
        lanes, names = self._lanes, [one.name for one in self._lanes.stimuli]
        if event.stimulus not in names:
            return []
        n = names.index(event.stimulus)
        if event.action == "extend":
            lanes.detector.extend(n, EXTEND_S)
            self._held_until = (lanes.next_epoch or 0) + n_epochs_in(EXTEND_S, self._cutter.epoch_s)
        elif event.action == "repeat":
            lanes.start_over(n)
        held = lanes.held[n]
        resumed_db = held.level_db if held else lanes.stimuli[n].level.db
        self._levels_db[n] = {"skip": None, "level": event.level_db}.get(event.action, resumed_db)
        return self._next() if all(db is None for db in self._levels_db) else self.play(keep=True)

    def advance(self) -> list[Play]:
        while not self.finished and (playing := self._lanes.take()) is not None:
            lanes, now = self._lanes, self._lanes.next_epoch or 0
            self.test_time_s += playing * (now - (self._counted_to or now - 1)) * self._cutter.epoch_s
            self._counted_to = now
            decided = all(db is None or lanes.detector.decision(n) for n, db in enumerate(self._levels_db))
            if playing and decided and lanes.caught_up and now >= self._held_until:
                return self._next()
        return []

    def _next(self) -> list[Play]:
        self._close(self._index + 1)
        return self.play(self._protocol.pause_s)

    def _close(self, next_index: int) -> None:
        self._done += self._lanes.outcomes(final=True)
        self._open(next_index)

    def outcomes(self, *, final: bool) -> list[Outcome]:
        return self._done + ([] if self.finished else self._lanes.outcomes(final=final))

    def findings(self) -> dict[str, Any]:
        return {}

    def spectrum_nv(self) -> tuple[Array, Array]:
        return self._lanes.spectrum_nv()
