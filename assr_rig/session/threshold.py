"""The `threshold` paradigm: every stimulus seeks its own threshold while the others play."""

from typing import Any

from assr_rig.acquisition.cutter import Cutter
from assr_rig.arrays import Array
from assr_rig.calibration.correction import Correction
from assr_rig.calibration.transducer import Transducer, interpolate_db
from assr_rig.detection.detector import n_epochs_in
from assr_rig.hardware.events import Event, Override, Reach, SoundOn
from assr_rig.protocol.model import Protocol
from assr_rig.protocol.threshold import masker
from assr_rig.schema import EARS
from assr_rig.session.estimates import Estimate
from assr_rig.session.lanes import Lanes, Setting
from assr_rig.session.paradigm import EXTEND_S, Outcome, Play
from assr_rig.session.search import Adaptive, Descending, Ground, Search

_THINK_S = 12.0
_STEEP_DB = 25.0
_ARTEFACT_DB_HL = {"air": 90.0, "bone": 40.0}
"""Above these, artefact and the vestibule can pass for hearing."""


class Threshold:
    def __init__(
        self, protocol: Protocol, cutter: Cutter, transducer: Transducer, correction: Correction, reach: Reach
    ) -> None:
        self._protocol, self._cutter, self._conduction = protocol, cutter, transducer.conduction
        self._condition = protocol.as_played(protocol.conditions[0])
        self._lanes = lanes = Lanes(protocol, self._condition, cutter)
        across_db = [float(interpolate_db(one.frequency_hz or 2000, transducer.interaural_db)) for one in lanes.stimuli]
        self._ground = Ground(
            lanes, protocol.threshold, correction, reach.alone_db, reach.together_db, across_db, reach.maskable
        )
        adaptive = protocol.threshold.search == "adaptive"
        self._search: Search = Adaptive(self._ground) if adaptive else Descending(self._ground)
        self._think_epochs = n_epochs_in(_THINK_S, cutter.epoch_s) if adaptive else 1
        self._n_epochs = 0
        self._resting: set[int] = set()
        self._skipped: set[int] = set()
        self._forced: dict[int, float] = {}
        self._extended_to: dict[int, int] = {}
        self._longest_s = protocol.threshold.max_s
        self._estimates = [Estimate("untested")] * len(lanes.stimuli)
        self.finished, self.test_time_s, self.remaining_s = False, 0.0, 0.0
        self._plan: list[Setting | None] = []
        self._think()

    @property
    def activity(self) -> str:
        n_found = sum(one.status in ("measured", "no response") for one in self._estimates)
        return f"{n_found} of {len(self._estimates)} thresholds found"

    def play(self) -> list[Play]:
        stimuli, plan = self._lanes.stimuli, self._plan
        sounds = [one.at(at.level_db) for one, at in zip(stimuli, plan, strict=True) if at]
        masked_ear = None
        if masked := [(n, at) for n, at in enumerate(plan) if at and at.masked]:
            masked_ear = EARS[stimuli[masked[0][0]].ear == "left"]
            sounds.insert(0, masker(masked_ear, max(at.level_db - self._ground.interaural_db[n] for n, at in masked)))
        sounds += [one for one in self._condition.stimuli if not one.envelope]
        return [Play(0, tuple(sounds), [at.level_db if at else None for at in plan], keep=True, masked_ear=masked_ear)]

    def hush(self, at_s: float) -> list[Play]:
        self._lanes.change([None] * len(self._plan), at_s, at_s)
        return [Play(0, (), [None] * len(self._plan))]

    def handle(self, event: Event) -> list[Play]:
        names = [one.name for one in self._lanes.stimuli]
        if isinstance(event, SoundOn):
            full_s = self._cutter.seconds(event.frame)
            settings = [None if db is None else Setting(db, event.masked_ear is not None) for db in event.levels_db]
            self._lanes.change(settings, full_s - 2 * self._protocol.ramp_s, full_s)
        elif isinstance(event, Override) and event.stimulus in names:
            self._override(names.index(event.stimulus), event)
            return self._think()
        return []

    def _override(self, n: int, event: Override) -> None:
        self._resting.discard(n)
        self._skipped.discard(n)
        self._forced.pop(n, None)
        if event.action == "skip":
            self._skipped.add(n)
            return
        if event.action == "repeat":
            self._lanes.start_over(n)
        elif event.action == "level" and event.level_db is not None:
            self._forced[n] = min(event.level_db, self._ground.highest_db[n])
        else:
            self._lanes.detector.extend(n, EXTEND_S)
        self._extended_to[n] = self._n_epochs + n_epochs_in(EXTEND_S, self._cutter.epoch_s)
        self._longest_s = max(self._longest_s, self.test_time_s + self._protocol.detection.max_s)

    def advance(self) -> list[Play]:
        commands: list[Play] = []
        while not self.finished and (playing := self._lanes.take()) is not None:
            self._n_epochs += playing
            self.test_time_s = self._n_epochs * self._cutter.epoch_s
            if playing and self._n_epochs % self._think_epochs == 0:
                commands = self._think() or commands
        return commands

    def _think(self) -> list[Play]:
        search, lanes, everyone = self._search, self._lanes, range(len(self._lanes.stimuli))
        search.learn()
        # The operator's level holds until its test is decided.
        self._forced = {
            n: db
            for n, db in self._forced.items()
            if self._n_epochs < self._extended_to[n]
            or not any(at.level_db == db and test.decision for at, test in lanes.tests[n].items())
        }
        kept_on = {
            n for n in everyone if n in self._forced or self._n_epochs < self._extended_to.get(n, 0)
        } - self._skipped
        untestable = {
            n for n in everyone if lanes.held[n] and lanes.detector.exhausted(n) and not lanes.detector.average(n)
        }
        self._resting = untestable | {
            n
            for n in everyone
            if n not in kept_on and (search.done(n) or (n in self._resting and not search.need_s(n)))
        }
        wanted = [n for n in everyone if n not in self._resting | self._skipped]
        before, self._plan = self._plan, search.choose(wanted, self._forced)
        self._estimates = [search.estimate(n) for n in everyone]
        need_s = max((EXTEND_S if n in kept_on else search.need_s(n) for n in wanted), default=0.0)
        self.remaining_s = min(need_s, max(self._longest_s - self.test_time_s, 0))
        self.finished = not (self.remaining_s and any(self._plan))
        return [] if self.finished or self._plan == before else self.play()

    def outcomes(self, *, final: bool) -> list[Outcome]:
        if final and not self.finished:  # the epochs since the last choice count too
            self._search.learn()
            self._estimates = [self._search.estimate(n) for n in range(len(self._estimates))]
        return self._lanes.outcomes(final=final)

    def findings(self) -> dict[str, Any]:
        thresholds, warnings = [], []
        for n, (stimulus, estimate) in enumerate(zip(self._lanes.stimuli, self._estimates, strict=True)):
            about = {
                "ear": stimulus.ear,
                "stimulus": stimulus.name,
                "unit": stimulus.level.unit,
                "conduction": self._conduction,
            }
            frequency = {"frequency_hz": nominal_hz(stimulus.frequency_hz)} if stimulus.frequency_hz else {}
            thresholds.append(about | frequency | estimate.to_json() | {"correction": self._ground.correction.name})
            warnings += self._cautions(n, estimate)
        return {"thresholds": thresholds, "warnings": warnings}

    def _cautions(self, n: int, estimate: Estimate) -> list[str]:
        name, level_db, found = self._lanes.stimuli[n].name, estimate.lowest_present_db_hl, []
        if level_db is None:
            return []
        other = self._ground.opposite(n)
        other_db = 0.0 if other is None or self._conduction == "bone" else self._estimates[other].low_db_hl or 0.0
        if not estimate.masked and (estimate.high_db_hl or 0) - self._ground.interaural_db[n] >= other_db:
            found.append(
                f"'{name}': the other ear could be answering. Repeat it with masking before assigning it to this ear."
            )
        stimulus, chain = self._lanes.stimuli[n], self._ground.chain(self._lanes.stimuli[n].ears[0])
        beside = [self._estimates[m].estimated_db_hl for m in chain if abs(chain.index(m) - chain.index(n)) == 1]
        steep = any((estimate.estimated_db_hl or 0) - db >= _STEEP_DB for db in beside if db is not None)
        if steep and stimulus.carrier.kind != "tone":
            found.append(
                f"'{name}': the audiogram is steep here, and this sound may be heard at the edge of its band, so the "
                "loss may be greater than estimated. Check it with a tone."
            )
        if level_db > _ARTEFACT_DB_HL[self._conduction]:
            found.append(
                f"'{name}': its only responses are at {level_db:g} dB or more, where artefact or the vestibule "
                "can pass for hearing. Check with the sound blocked."
            )
        return found

    def spectrum_nv(self) -> tuple[Array, Array]:
        return self._lanes.spectrum_nv()


def nominal_hz(frequency_hz: float) -> float:
    """A carrier that was moved a few hertz to dodge aliasing still stands for its audiometric frequency."""
    usual = (125, 250, 500, 750, 1000, 1500, 2000, 3000, 4000, 6000, 8000)
    return next((hz for hz in usual if abs(frequency_hz / hz - 1) <= 0.01), frequency_hz)
