"""One condition's stimuli, each with its own level and its own test.

Epochs are analysed seconds after their sound, so every change is queued, and takes effect when its epoch comes.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from assr_rig.acquisition.cutter import Cutter, Epoch
from assr_rig.arrays import Array
from assr_rig.detection.bands import shared_rate
from assr_rig.detection.detector import Average, Detector, SavedTest
from assr_rig.detection.response import Decision, Response
from assr_rig.protocol.model import Condition, Protocol
from assr_rig.session.paradigm import Outcome

SETTLE_S = 0.4
"""From full level to the first epoch: the response builds up, and the epoch's margin reaches back."""
_MARGIN = 0.13
_TRACK_POINTS = 300


@dataclass(frozen=True)
class Setting:
    level_db: float
    masked: bool = False


@dataclass
class Test:
    """One stimulus at one setting. All but `state` is as it was when last looked at."""

    state: SavedTest | None = None
    responses: list[Response] = field(default_factory=list)
    average: Average | None = None
    present: bool = False
    decision: Decision | None = None
    exhausted: bool = False
    n_epochs: int = 0
    track: list[tuple[float, float, float, float]] = field(default_factory=list)
    """Seconds, evidence, its boundary and the noise in nV, for display."""


class Lanes:
    def __init__(self, protocol: Protocol, condition: Condition, cutter: Cutter, repeat: int | None = None) -> None:
        self._protocol, self._condition, self._cutter, self._repeat = protocol, condition, cutter, repeat
        self.stimuli = condition.tested
        self.tests: list[dict[Setting, Test]] = [{} for _ in self.stimuli]
        self.held: list[Setting | None] = [None] * len(self.stimuli)
        """Whose test is in the detector."""
        self.sounding: list[Setting | None] = [None] * len(self.stimuli)
        """As of the latest change, which the epochs may not have reached."""
        self._changes: deque[tuple[int, int, list[Setting | None]]] = deque()
        self._now: list[Setting | None] = [None] * len(self.stimuli)
        self._settled_from = np.zeros(len(self.stimuli), int)
        self._superseded: list[Outcome] = []
        self._made: Detector | None = None
        self.next_epoch: int | None = None

    @property
    def detector(self) -> Detector:
        if self._made is None:  # as late as can be, when the front end has had time to find the mains
            rates_hz, cutter = self._condition.rates_hz, self._cutter
            self._made = Detector(
                rates_hz,
                self._protocol.eeg.channels,
                self._protocol.detection,
                epoch_s=cutter.epoch_s,
                n_epoch_samples=cutter.n_samples,
                top_hz=cutter.top_hz,
                mains_hz=cutter.mains_hz,
                refused={n: why for n in range(len(rates_hz)) if (why := shared_rate(rates_hz, n, cutter.epoch_s))},
            )
        return self._made

    @property
    def caught_up(self) -> bool:
        return not self._changes

    def change(self, settings: Sequence[Setting | None], from_s: float, full_s: float) -> None:
        """The sound began to change at `from_s`, and was at its new levels by `full_s`."""
        epoch_s = self._cutter.epoch_s
        spoilt, settled = math.floor(from_s / epoch_s - _MARGIN), math.ceil((full_s + SETTLE_S) / epoch_s)
        self.sounding = list(settings)
        self._changes.append((spoilt, settled, self.sounding))
        if self.next_epoch is None and any(settings):
            self.next_epoch = settled

    def take(self) -> bool | None:
        """Analyse the next epoch. Returns whether anything was playing in it, or `None` if it has not come."""
        if self.next_epoch is None or (epoch := self._cutter.cut(self.next_epoch)) is None:
            return None
        while self._changes and any(spoilt <= self.next_epoch for spoilt, _, _ in self._changes):
            _, settled, settings = self._changes.popleft()
            for n, setting in enumerate(settings):
                if setting != self._now[n]:
                    self._settled_from[n] = settled
                if setting and setting != self.held[n]:
                    self._hold(n, setting)
            self._now = settings
        self._add(self.next_epoch, epoch)
        self.next_epoch += 1
        return any(self._now)

    def _add(self, index: int, epoch: Epoch) -> None:
        playing = np.array([bool(setting) for setting in self._now]) & (self._settled_from <= index)
        if not playing.any():
            return
        self._cutter.note_use(index, self.detector.add(epoch.samples_uv, epoch.flaws, playing))
        for n, test in ((n, self.tests[n][at]) for n, at in enumerate(self._now) if at and playing[n]):
            test.n_epochs += 1
            if self._cutter.watched and test.n_epochs % (1 + len(test.track) * 8 // _TRACK_POINTS) == 0:
                one = self.detector.responses(final=False, rates=[n])[0]
                values = (
                    np.nan if value is None else value for value in (one.evidence, one.evidence_needed, one.noise_nv)
                )
                test.track.append((test.n_epochs * self._cutter.epoch_s, *values))  # type: ignore[arg-type]

    def _hold(self, n: int, setting: Setting | None) -> None:
        if old := self.look(n):
            old.state, old.responses = self.detector.put_aside(n), self.detector.responses(final=True, rates=[n])
        self.held[n] = setting
        self.detector.take_up(n, self.tests[n].setdefault(setting, Test()).state if setting else None)

    def look(self, n: int) -> Test | None:
        """The test that the detector holds for this stimulus, brought up to date."""
        if (setting := self.held[n]) is None:
            return None
        test, detector = self.tests[n][setting], self.detector
        test.average, test.present = detector.average(n), detector.is_present(n)
        test.decision, test.exhausted = detector.decision(n), detector.exhausted(n)
        return test

    def start_over(self, n: int) -> None:
        """What was measured stays visible, but no longer counts."""
        self._superseded += [replace(one, superseded=True, live=False) for one in self._outcomes(n, final=True)]
        setting = self.held[n]
        self.tests[n], self.held[n] = {}, None
        self._hold(n, setting)

    def outcomes(self, *, final: bool) -> list[Outcome]:
        return self._superseded + [one for n in range(len(self.stimuli)) for one in self._outcomes(n, final=final)]

    def _outcomes(self, n: int, *, final: bool) -> list[Outcome]:
        found = []
        for setting, test in sorted(self.tests[n].items(), key=lambda item: -item[0].level_db):
            live = setting == self.held[n] == self.sounding[n] and not final
            responses = (
                self.detector.responses(final=not live, rates=[n]) if setting == self.held[n] else test.responses
            )
            stimulus = self.stimuli[n].at(setting.level_db)
            if test.n_epochs or setting == self.held[n]:
                found += [
                    Outcome(
                        self._condition.name, stimulus, one, self._repeat, setting.masked, live=live, track=test.track
                    )
                    for one in responses
                ]
        if not self.tests[n]:
            rate_hz, why = self._condition.rates_hz[n], "it was not played long enough to be tested"
            blanks = [
                Response(name, rate_hz, "inconclusive", 0.0, reason=why) if final else Response(name, rate_hz, None)
                for name in self._protocol.eeg.channels
            ]
            found += [Outcome(self._condition.name, self.stimuli[n], one, self._repeat) for one in blanks]
        return found

    def spectrum_nv(self) -> tuple[Array, Array]:
        return self._made.spectrum_nv() if self._made else (np.zeros(0), np.zeros((0, 0)))
