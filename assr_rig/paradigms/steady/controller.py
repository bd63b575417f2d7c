"""Plays each condition until all its stimuli are decided, and then the next."""

from assr_rig.arrays import Array
from assr_rig.detection.detector import n_epochs_in
from assr_rig.hardware.events import Event, Override, SoundOn
from assr_rig.paradigms.commands import Play, silence
from assr_rig.paradigms.controller import Controller, SessionContext
from assr_rig.paradigms.shared.condition_tests import ConditionTests
from assr_rig.paradigms.shared.continuous import EXTEND_S
from assr_rig.paradigms.shared.stimulus_tests import StimulusTests
from assr_rig.protocol.model import Protocol
from assr_rig.results.responses import StimulusResponse
from assr_rig.stimuli.stimulus import Stimulus


class SteadyController(Controller):
    def __init__(self, protocol: Protocol, context: SessionContext) -> None:
        self._protocol = protocol
        self._cutter = context.cutter
        self._presentations = protocol.presentations(context.seed)
        self._closed: list[StimulusResponse] = []
        """The responses of the presentations that are over."""
        self._counted_to_epoch: int | None = None
        self._open(0)

    def _open(self, index: int) -> None:
        self._index = index
        if self.finished:
            return
        presentation = self._presentations[index]
        repeat = self._protocol.reported_repeat(presentation)
        self._condition = ConditionTests(self._protocol, presentation.condition, self._cutter, repeat)
        self._levels_db: dict[StimulusTests, float | None] = {
            tests: tests.stimulus.level.db for tests in self._condition.stimuli
        }
        """`None` for a stimulus that the operator has skipped."""
        self._extended_to_epoch = 0

    def _close(self, next_index: int) -> None:
        self._closed += self._condition.responses(final=True)
        self._open(next_index)

    @property
    def finished(self) -> bool:
        return self._index >= len(self._presentations)

    @property
    def activity(self) -> str:
        index = min(self._index, len(self._presentations) - 1)
        return f"{self._presentations[index].condition.name} ({index + 1} of {len(self._presentations)})"

    @property
    def remaining_s(self) -> float:
        n_epochs = [test.n_epochs for tests in self._condition.stimuli for test in tests.tests.values()]
        spent_s = max(n_epochs, default=0) * self._cutter.epoch_s
        n_left = len(self._presentations) - self._index
        return max(n_left * self._protocol.detection.max_s - spent_s, 0)

    def play(self, pause_s: float = 0.0, *, keep: bool = False) -> list[Play]:
        if self.finished:
            return []
        presentation = self._presentations[self._index]
        levels_db = list(self._levels_db.values())
        stimuli = tuple(presentation.condition.at_levels(levels_db))
        return [Play(self._index, stimuli, levels_db, presentation.noise_seed, pause_s, keep)]

    def sound_with(self, name: str, level_db: float) -> list[Stimulus]:
        stimuli = [stimulus for play in self.play() for stimulus in play.stimuli if stimulus.name != name]
        if tests := self._condition.named(name):
            stimuli.append(tests.stimulus.at(level_db))
        return stimuli

    def silence(self, from_s: float) -> list[Play]:
        self._condition.sound_off(from_s)
        return [silence(self._index, len(self._levels_db))]

    def handle(self, event: Event) -> list[Play]:
        if isinstance(event, SoundOn) and self._index <= event.presentation < len(self._presentations):
            if event.presentation != self._index:  # the record was made by a version that decided sooner
                self._close(event.presentation)
            self._condition.sound_on(event)
        elif isinstance(event, Override) and not self.finished:
            return self._override(event)
        return []

    def _override(self, event: Override) -> list[Play]:
        tests = self._condition.named(event.stimulus)
        if tests is None:
            return []
        if event.action == "extend":
            tests.extend(EXTEND_S)
            self._extended_to_epoch = (self._condition.next_epoch or 0) + n_epochs_in(EXTEND_S, self._cutter.epoch_s)
        elif event.action == "repeat":
            self._condition.start_over(tests)
        self._levels_db[tests] = _level_after(event, tests)
        if all(level_db is None for level_db in self._levels_db.values()):
            return self._next_presentation()
        return self.play(keep=True)

    def advance(self) -> list[Play]:
        while not self.finished and self._condition.take_epoch():
            condition = self._condition
            next_epoch = condition.next_epoch or 0
            self._count_time(next_epoch)
            decided = all(level_db is None or tests.decided for tests, level_db in self._levels_db.items())
            if condition.was_playing and decided and condition.caught_up and next_epoch >= self._extended_to_epoch:
                return self._next_presentation()
        return []

    def _count_time(self, next_epoch: int) -> None:
        """The change from one condition to the next counts, and a pause does not."""
        if self._condition.was_playing:
            n_epochs = next_epoch - self._counted_to_epoch if self._counted_to_epoch else 1
            self.test_time_s += n_epochs * self._cutter.epoch_s
        self._counted_to_epoch = next_epoch

    def _next_presentation(self) -> list[Play]:
        self._close(self._index + 1)
        return self.play(self._protocol.pause_s)

    def responses(self, *, final: bool) -> list[StimulusResponse]:
        running = [] if self.finished else self._condition.responses(final=final)
        return self._closed + running

    def spectrum_nv(self) -> tuple[Array, Array]:
        return self._condition.spectrum_nv()


def _level_after(event: Override, tests: StimulusTests) -> float | None:
    if event.action == "skip":
        return None
    if event.action == "level":
        return event.level_db
    return tests.held.level_db if tests.held else tests.stimulus.level.db
