"""One stimulus's tests, one for each level. The detector holds one of them at a time, and the rest are put aside."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from assr_rig.audiometry.evidence import LevelEvidence, LevelSetting
from assr_rig.detection.detector import Average, Detector, SavedTest
from assr_rig.detection.response import Response
from assr_rig.results.responses import TrackPoint
from assr_rig.stimuli.stimulus import Stimulus

_CLEAR_P = 0.01
"""A `present` that has faded beyond this makes no template. A judgement."""
_TRACK_POINTS_PER_STEP = 300 / 8
"""After each run of this many points, the track takes one every epoch more, so that it stays short enough to draw."""


@dataclass
class LevelTest(LevelEvidence):
    saved: SavedTest | None = None
    responses: list[Response] = field(default_factory=list)
    """Both are as they were when the test was last put aside."""
    track: list[TrackPoint] = field(default_factory=list)


class StimulusTests:
    def __init__(self, stimulus: Stimulus, number: int, detector: Callable[[], Detector]) -> None:
        """`number` is that of its rate in the detector."""
        self.stimulus = stimulus
        self._number = number
        self._detector = detector
        self.tests: dict[LevelSetting, LevelTest] = {}
        self.sounding: LevelSetting | None = None
        """As of the latest change, which the epochs may not have reached."""
        self.analysed: LevelSetting | None = None
        """What was playing in the epoch that is being analysed."""
        self.held: LevelSetting | None = None
        """Whose test is in the detector."""
        self._settled_from = 0
        self.ruled_out_nv: Callable[[LevelSetting], float] | None = None
        """The size that `absent` rules out at each setting, if that is not the protocol's own."""

    def reach_change(self, setting: LevelSetting | None, settled_epoch: int) -> None:
        """The epochs have come to a change of the sound."""
        if setting != self.analysed:
            self._settled_from = settled_epoch
        if setting and setting != self.held:
            self._hold(setting)
        self.analysed = setting

    def is_steady_in(self, epoch: int) -> bool:
        return self.analysed is not None and self._settled_from <= epoch

    def count_epoch(self, epoch_s: float, *, watched: bool) -> None:
        """The detector has just been given an epoch in which this stimulus was steady."""
        assert self.analysed
        test = self.tests[self.analysed]
        test.n_epochs += 1
        epochs_per_point = 1 + int(len(test.track) // _TRACK_POINTS_PER_STEP)
        if watched and test.n_epochs % epochs_per_point == 0:
            responses = self._detector().responses(final=False, rates=[self._number])
            response = next((one for one in responses if one.averaged_s), responses[0])
            values = (response.evidence, response.evidence_needed, response.noise_nv)
            known = [np.nan if value is None else value for value in values]
            test.track.append(TrackPoint(test.n_epochs * epoch_s, *known))

    def refresh(self) -> None:
        if self.held is None:
            return
        detector = self._detector()
        test = self.tests[self.held]
        test.average = detector.average(self._number)
        test.p = detector.p_now(self._number)
        test.present = detector.is_present(self._number)
        test.decision = detector.decision(self._number)
        test.exhausted = detector.exhausted(self._number)

    @property
    def decided(self) -> bool:
        return self._detector().decision(self._number) is not None

    @property
    def untestable(self) -> bool:
        """Its time ran out, or its rate was refused, with no epoch averaged."""
        if self.held is None:
            return False
        detector = self._detector()
        return detector.exhausted(self._number) and detector.average(self._number) is None

    def extend(self, duration_s: float) -> None:
        self._detector().extend(self._number, duration_s)

    def forget(self, level_db: float | None) -> None:
        """Drops the tests at this level, or with `None` at every level. The held one, if among them, begins again."""
        self.tests = {setting: test for setting, test in self.tests.items() if level_db not in (None, setting.level_db)}
        if self.held not in self.tests:
            setting = self.held
            self.held = None
            self._hold(setting)

    def responses_at(self, setting: LevelSetting, *, final: bool) -> list[Response]:
        """One for each channel."""
        if setting == self.held:
            return self._detector().responses(final=final, rates=[self._number])
        return self.tests[setting].responses

    def _hold(self, setting: LevelSetting | None) -> None:
        detector = self._detector()
        if self.held:
            self.refresh()
            test = self.tests[self.held]
            test.saved = detector.put_aside(self._number)
            test.responses = detector.responses(final=True, rates=[self._number])
        self.held = setting
        saved = self.tests.setdefault(setting, LevelTest()).saved if setting else None
        detector.take_up(self._number, saved)
        if setting and self.ruled_out_nv:
            detector.rule_out(self._number, self.ruled_out_nv(setting))
        if setting:
            detector.inform(self._number, setting.level_db, self._responses_above(setting))

    def _responses_above(self, setting: LevelSetting) -> dict[float, Average]:
        """By level. Only louder levels inform, so no test's template has been shaped by its own epochs."""
        averages = {}
        # Of several tests at one level, the clearest comes last and is kept.
        for other, test in sorted(self.tests.items(), key=lambda item: -item[1].p):
            clear = test.present and test.p < _CLEAR_P
            # Without masking it may have been the other ear that answered.
            same_ear = other.masked or not setting.masked
            if other.level_db > setting.level_db and clear and same_ear and test.average:
                averages[other.level_db] = test.average
        return averages
