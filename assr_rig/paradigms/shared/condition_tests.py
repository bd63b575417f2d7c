"""One condition's stimuli, each with its own level and its own test.

Epochs are analysed seconds after their sound, so every change is queued, and takes effect when its epoch comes.
"""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from assr_rig.acquisition.cutter import Cutter, Epoch
from assr_rig.arrays import Array
from assr_rig.audiometry.evidence import LevelSetting
from assr_rig.detection.bands import shared_rate
from assr_rig.detection.detector import Detector
from assr_rig.detection.response import Response
from assr_rig.hardware.events import SoundOn
from assr_rig.paradigms.controller import no_spectrum
from assr_rig.paradigms.shared.stimulus_tests import StimulusTests
from assr_rig.paradigms.shared.timing import first_settled_epoch
from assr_rig.protocol.model import Condition, Protocol
from assr_rig.results.responses import Display, PlayedSound, StimulusResponse

_MARGIN_EPOCHS = 0.13
"""An epoch is cut with an eighth more at each end, so a change this soon after it still spoils it."""


@dataclass(frozen=True)
class _Change:
    first_spoilt_epoch: int
    first_settled_epoch: int
    settings: Sequence[LevelSetting | None]


def _settings_in(event: SoundOn) -> list[LevelSetting | None]:
    if event.maskers_db is None:
        masked = event.masked_ear is not None
        return [None if level_db is None else LevelSetting(level_db, masked) for level_db in event.levels_db]
    return [
        None if level_db is None else LevelSetting.of(level_db, masker_db)
        for level_db, masker_db in zip(event.levels_db, event.maskers_db, strict=True)
    ]


class ConditionTests:
    def __init__(self, protocol: Protocol, condition: Condition, cutter: Cutter, repeat: int | None = None) -> None:
        self._protocol = protocol
        self._condition = condition
        self._cutter = cutter
        self._repeat = repeat
        self.stimuli = [
            StimulusTests(stimulus, number, self._detector) for number, stimulus in enumerate(condition.tested)
        ]
        self.next_epoch: int | None = None
        self._changes: deque[_Change] = deque()
        self._superseded: list[StimulusResponse] = []
        self._made_detector: Detector | None = None

    def _detector(self) -> Detector:
        """It is made as late as can be, when the front end has had time to find the mains."""
        if self._made_detector is None:
            cutter = self._cutter
            rates_hz = self._condition.rates_hz
            reasons = [shared_rate(rates_hz, number, cutter.epoch_s) for number in range(len(rates_hz))]
            self._made_detector = Detector(
                rates_hz,
                self._protocol.eeg.channels,
                self._protocol.detection,
                epoch_s=cutter.epoch_s,
                n_epoch_samples=cutter.n_samples,
                top_hz=cutter.top_hz,
                mains_hz=cutter.mains_hz,
                refused={number: reason for number, reason in enumerate(reasons) if reason},
            )
        return self._made_detector

    def named(self, name: str) -> StimulusTests | None:
        return next((tests for tests in self.stimuli if tests.stimulus.name == name), None)

    @property
    def caught_up(self) -> bool:
        """Whether the epochs have reached the latest change of the sound."""
        return not self._changes

    def sound_on(self, event: SoundOn) -> None:
        settings = _settings_in(event)
        full_level_s = self._cutter.seconds(event.frame)
        # One ramp takes the old sound down, and one brings the new sound up.
        self._change(settings, full_level_s - 2 * self._protocol.ramp_s, full_level_s)

    def sound_off(self, from_s: float) -> None:
        self._change([None] * len(self.stimuli), from_s, from_s)

    def _change(self, settings: Sequence[LevelSetting | None], from_s: float, full_level_s: float) -> None:
        epoch_s = self._cutter.epoch_s
        first_spoilt = math.floor(from_s / epoch_s - _MARGIN_EPOCHS)
        first_settled = first_settled_epoch(full_level_s, epoch_s)
        for tests, setting in zip(self.stimuli, settings, strict=True):
            tests.sounding = setting
        self._changes.append(_Change(first_spoilt, first_settled, settings))
        if self.next_epoch is None and any(settings):
            self.next_epoch = first_settled

    def take_epoch(self) -> bool:
        """Analyses the next epoch, if it has come."""
        index = self.next_epoch
        if index is None:
            return False
        epoch = self._cutter.cut(index)
        if epoch is None:
            return False
        while any(change.first_spoilt_epoch <= index for change in self._changes):
            change = self._changes.popleft()
            for tests, setting in zip(self.stimuli, change.settings, strict=True):
                tests.reach_change(setting, change.first_settled_epoch)
        self._add(index, epoch)
        self.next_epoch = index + 1
        return True

    @property
    def was_playing(self) -> bool:
        """In the epoch that was taken last."""
        return any(tests.analysed for tests in self.stimuli)

    def _add(self, index: int, epoch: Epoch) -> None:
        steady = np.array([tests.is_steady_in(index) for tests in self.stimuli])
        if not steady.any():
            return
        accepted = self._detector().add(epoch.samples_uv, epoch.flaws, steady)
        self._cutter.note_use(index, accepted)
        for tests in self.stimuli:
            if tests.is_steady_in(index):
                tests.count_epoch(self._cutter.epoch_s, watched=self._cutter.watched)

    def start_over(self, tests: StimulusTests, level_db: float | None) -> None:
        """What was measured at this level, or with `None` at all, stays visible but no longer counts."""
        for response in self._responses_of(tests, final=True):
            if level_db is None or (response.level_db == level_db and (response.averaged_s or response.rejected_s)):
                self._superseded.append(response.model_copy(update={"superseded": True}))
        tests.forget(level_db)

    def responses(self, *, final: bool) -> list[StimulusResponse]:
        current = [response for tests in self.stimuli for response in self._responses_of(tests, final=final)]
        return self._superseded + current

    def _responses_of(self, tests: StimulusTests, *, final: bool) -> Iterator[StimulusResponse]:
        """From the highest level down."""
        if not tests.tests:
            yield from self._unplayed(tests, final=final)
        for setting in sorted(tests.tests, key=lambda setting: -setting.level_db):
            test = tests.tests[setting]
            if not (test.n_epochs or setting == tests.held):
                continue
            live = not final and setting == tests.held == tests.sounding
            stimulus = tests.stimulus.at(setting.level_db)
            sound = PlayedSound.of(
                self._condition.name, self._repeat, stimulus, masked=setting.masked, masker_db=setting.masker_db
            )
            display = Display.of(test.track, live=live)
            for response in tests.responses_at(setting, final=not live):
                yield StimulusResponse.to_sound(sound, response, display)

    def _unplayed(self, tests: StimulusTests, *, final: bool) -> Iterator[StimulusResponse]:
        sound = PlayedSound.of(self._condition.name, self._repeat, tests.stimulus)
        rate_hz = tests.stimulus.rate_hz or 0.0
        for channel in self._protocol.eeg.channels:
            if final:
                reason = "it was not played long enough to be tested"
                response = Response(channel, rate_hz, "inconclusive", decided_at_s=0.0, reason=reason)
            else:
                response = Response(channel, rate_hz, None)
            yield StimulusResponse.to_sound(sound, response)

    def spectrum_nv(self) -> tuple[Array, Array]:
        return self._made_detector.spectrum_nv() if self._made_detector else no_spectrum()
