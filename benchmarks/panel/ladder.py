"""The fair baseline: what a practised audiologist does with the same stimuli and channels, and the plain test.

Each stimulus has its own level. It starts at 50 dB HL, goes down 20 after a present and up 10 after a miss, and ends at
the normal level or when bracketed within 10 dB. A result that may be the better ear's is then repeated with masking.
"""

from dataclasses import dataclass, field

from assr_rig.audiometry.frequencies import nominal_hz, place_hz
from assr_rig.calibration.correction import Correction
from assr_rig.calibration.transducer import interpolate_db
from assr_rig.hardware.events import Event, SoundOn
from assr_rig.paradigms.commands import Play
from assr_rig.paradigms.controller import SessionContext
from assr_rig.paradigms.shared.condition_tests import ConditionTests
from assr_rig.paradigms.shared.stimulus_tests import StimulusTests
from assr_rig.protocol.model import Protocol
from assr_rig.results.session import Findings
from assr_rig.results.thresholds import Threshold
from assr_rig.schema import EARS, opposite_ear
from assr_rig.stimuli.carriers import Noise
from assr_rig.stimuli.stimulus import Level, Stimulus

_START_DB = 50.0
_DOWN_DB = 20.0
_UP_DB = 10.0
_NORMAL_DB = 35.0
_HIGHEST_DB = 90.0
_ALONE_ABOVE_DB = 80.0
_LONGEST_S = 2400.0
_Z_90 = 1.645
_NORMAL_BONE_DB = 5.0
_LARGEST_MASKABLE_GAP_DB = 35.0
_NOISE_OVER_DB = 30.0
"""From the level that must be covered, in dB HL, to the pink noise's, in dB SPL."""


@dataclass
class _Rungs:
    """One stimulus's way up and down."""

    tests: StimulusTests
    level_db: float | None = _START_DB
    """`None` once it has ended."""
    masked: bool = False
    present_db: list[float] = field(default_factory=list)
    missed_db: list[float] = field(default_factory=list)

    def step(self) -> None:
        setting = self.tests.held
        if setting is None or (setting.level_db, setting.masked) != (self.level_db, self.masked):
            return
        self.tests.refresh()
        test = self.tests.tests[setting]
        if test.present:
            self.present_db.append(setting.level_db)
        elif test.decision:
            self.missed_db.append(setting.level_db)
        else:
            return
        self.level_db = self._next_db()

    def _next_db(self) -> float | None:
        if not self.present_db:
            missed_db = max(self.missed_db)
            return min(missed_db + _UP_DB, _HIGHEST_DB) if missed_db < _HIGHEST_DB else None
        present_db = min(self.present_db)
        if not self.missed_db:
            return max(present_db - _DOWN_DB, _NORMAL_DB) if present_db > _NORMAL_DB else None
        next_db = max(self.missed_db) + _UP_DB
        return next_db if next_db < present_db else None

    def again_with_masking(self) -> None:
        """A miss needs no masking, so the misses stand."""
        self.level_db = min(self.present_db)
        self.masked = True
        self.present_db = []


class Ladder:
    """It stands in for the threshold paradigm's controller."""

    def __init__(self, protocol: Protocol, context: SessionContext, correction: Correction) -> None:
        self._context = context
        self._correction = correction
        self._condition = ConditionTests(protocol, protocol.as_played(protocol.conditions[0]), context.cutter)
        self._all = [_Rungs(tests) for tests in self._condition.stimuli]
        self._playing: list[Play] = []
        self.test_time_s = 0.0

    @property
    def finished(self) -> bool:
        return self.test_time_s >= _LONGEST_S or all(rungs.level_db is None for rungs in self._all)

    def handle(self, event: Event) -> None:
        if isinstance(event, SoundOn):
            self._condition.sound_on(event)

    def advance(self) -> list[Play]:
        while self._condition.take_epoch():
            self.test_time_s += self._context.cutter.epoch_s
            for rungs in self._all:
                rungs.step()
        for rungs in self._all:
            if self._may_be_a_shadow(rungs):
                rungs.again_with_masking()
        earlier = self._playing
        if self.finished or self.play() == earlier:
            return []
        return self._playing

    def play(self) -> list[Play]:
        going = [rungs for rungs in self._all if rungs.level_db is not None]
        unmasked = [rungs for rungs in going if not rungs.masked]
        chosen = []
        for ear in EARS:
            in_ear = [rungs for rungs in unmasked or going if rungs.tests.stimulus.ear == ear]
            soft = [rungs for rungs in in_ear if (rungs.level_db or 0) <= _ALONE_ABOVE_DB]
            if unmasked or not chosen:  # with masking, one ear at a time
                chosen += soft or in_ear[:1]
        stimuli = [rungs.tests.stimulus.at(rungs.level_db or 0) for rungs in chosen]
        noise = None if unmasked else self._noise(chosen)
        levels_db = [rungs.level_db if any(rungs is one for one in chosen) else None for rungs in self._all]
        sounds = (noise, *stimuli) if noise else tuple(stimuli)
        self._playing = [Play(0, sounds, levels_db, keep=True, masked_ear=noise.ear if noise else None)]
        return self._playing

    def _crossed_db(self, rungs: _Rungs, level_db: float) -> float:
        attenuation_db = interpolate_db(place_hz(rungs.tests.stimulus), self._context.transducer.interaural_db)
        return level_db - float(attenuation_db)

    def _other_ears_db(self, rungs: _Rungs) -> float | None:
        """The other ear's threshold at this frequency, once it is measured. All of it may be conductive."""
        own = self._threshold(rungs)
        for other in map(self._threshold, self._all):
            if other.ear != own.ear and other.frequency_hz == own.frequency_hz and other.status == "measured":
                return other.estimated_db_hl
        return None

    def _may_be_a_shadow(self, rungs: _Rungs) -> bool:
        if rungs.masked or rungs.level_db is not None or not rungs.present_db:
            return False
        if self._crossed_db(rungs, min(rungs.present_db)) < _NORMAL_BONE_DB:
            return False
        other_db = self._other_ears_db(rungs)
        return other_db is not None and other_db <= _LARGEST_MASKABLE_GAP_DB

    def _noise(self, chosen: list[_Rungs]) -> Stimulus:
        covered_db = max(
            self._crossed_db(rungs, rungs.level_db or 0) + (self._other_ears_db(rungs) or 0) for rungs in chosen
        )
        ear = opposite_ear(chosen[0].tests.stimulus.ears[0])
        level = Level(round(covered_db + _NOISE_OVER_DB), "dB SPL")
        return Stimulus(name="masking noise", ear=ear, level=level, carrier=Noise(spectrum="pink"))

    def findings(self) -> Findings:
        return Findings(thresholds=tuple(map(self._threshold, self._all)))

    def _threshold(self, rungs: _Rungs) -> Threshold:
        stimulus = rungs.tests.stimulus
        frequency_hz = place_hz(stimulus)
        ended = rungs.level_db is None
        threshold = Threshold(
            ear=stimulus.ear,
            stimulus=stimulus.name,
            unit=stimulus.level.unit,
            conduction="air",
            frequency_hz=nominal_hz(frequency_hz),
            status="provisional",
            correction=self._correction.name,
        )
        level_db = min(rungs.present_db, default=_HIGHEST_DB)
        estimated_db = self._correction.hearing_level_db(frequency_hz, level_db)
        margin_db = _Z_90 * self._correction.scatter_db(level_db)
        if not rungs.present_db:
            silent = {"status": "no response", "no_response_at_db_hl": level_db, "low_db_hl": estimated_db - margin_db}
            return threshold.model_copy(update=silent if ended else {})
        normal = level_db <= _NORMAL_DB
        return threshold.model_copy(
            update={
                "status": "measured" if ended else "provisional",
                "finding": "normal" if normal else "unknown",
                "estimated_db_hl": estimated_db,
                "low_db_hl": estimated_db - margin_db if ended and not normal else -10,
                "high_db_hl": estimated_db + margin_db,
            }
        )
