"""Whether a sound can reach the other cochlea, and what noise prevents that. Nothing else decides either.

A masker's level is its effective level in dB HL: that of the sound which it just covers in the same ear.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from assr_rig.audiometry.evidence import LevelEvidence, LevelSetting
from assr_rig.audiometry.frequencies import at_frequency_db, place_hz
from assr_rig.audiometry.settings import AgeShifts
from assr_rig.calibration.gate import Gate
from assr_rig.calibration.levels import SoundRefusedError
from assr_rig.calibration.transducer import Transducer, interpolate_db
from assr_rig.schema import EARS, opposite_ear
from assr_rig.stimuli.carriers import Noise
from assr_rig.stimuli.stimulus import Level, Stimulus

NORMAL_BONE_DB_HL = 5.0
"""What is assumed of a cochlea until it is known to be worse."""
_SAFETY_DB = 10.0
"""By which the least masker covers what crosses the head. It is the customary margin."""
_UNDER_THRESHOLD_DB = 5.0
"""By which the greatest masker, once it has crossed back, stays under the test ear's bone threshold. Also customary."""
_PLATEAU_DB = 15.0
"""A response that holds while an effective masker rises by this much is the ear's own."""
_FIRST_BONE_MASKER_OVER_DB = 15.0
"""Where the masked ear's gap is not known, a masker starts this far over a bone-conducted sound."""
_RESPONSE_ABOVE_DB = 15.0
"""A test by bone asks about a threshold this far under its level. A judgement: where responses become clear."""
_SILENT_SENSATION_DB = 10.0
"""A judgement: this close to the low end of its interval, a cochlea gives too little to pass for the other."""
_STEP_DB = 5.0
"""The step of a clinical audiometer."""
_BAND_OVER_DB = 5.0
"""An octave of noise covers a sound that is this much softer. An estimate: it has not been measured on listeners."""
_PINK_OVER_DB = 20.0
"""For a broadband sound. Each octave of pink noise lies about 10 dB under the whole, and 0 dB HL is up to 10 dB SPL."""
_LOUDEST_MASKER_DB = 90.0
"""A judgement: with the band's 5 dB, a few minutes of more would use up a day's noise dose."""
_LIKELY_SHADOW_CHANCE = 0.6
_UNLIKELY_SHADOW_CHANCE = 0.1
"""Both only guide the search, where the other ear is and is not known to hear well."""
_ADULT = AgeShifts()


@dataclass(frozen=True)
class CrossPath:
    """From a stimulus's transducer, through the skull, to the other cochlea, and the masker's way back."""

    attenuation_db: float
    by_bone: bool
    masker_attenuation_db: float
    shift_db: float = 0.0
    masker_shift_db: float = 0.0
    """How much more of each the patient needs than an adult. Less these, a level compares with a threshold."""

    @classmethod
    def of(
        cls,
        stimulus: Stimulus,
        transducer: Transducer,
        masking_transducer: Transducer | None,
        shifts: AgeShifts = _ADULT,
    ) -> Self:
        return cls(
            attenuation_db=_least_attenuation_db(stimulus, transducer) + shifts.across_skull_db,
            by_bone=transducer.conduction == "bone",
            masker_attenuation_db=_least_attenuation_db(stimulus, masking_transducer or transducer),
            shift_db=at_frequency_db(shifts.stimulus_db, place_hz(stimulus)),
            masker_shift_db=at_frequency_db(shifts.masker_db, place_hz(stimulus)),
        )


def _least_attenuation_db(stimulus: Stimulus, transducer: Transducer) -> float:
    """A band of sound crosses wherever in it the head attenuates least."""
    table = transducer.interaural_db
    if stimulus.frequency_hz is None:
        return min(table.values())
    half_octaves = 0.0 if stimulus.carrier.kind == "tone" else 0.5
    band_hz = stimulus.frequency_hz * 2 ** np.linspace(-half_octaves, half_octaves, 9)
    return float(interpolate_db(band_hz, table).min())


@dataclass(frozen=True)
class OtherEar:
    """What the session has shown of it at this frequency, by the conduction that is being tested."""

    best_db: float | None = None
    worst_db: float | None = None
    """Its threshold lies between these."""
    present_db: float | None = None
    """The lowest level that it has answered."""
    as_poor: bool = False
    """It is being tested, and is not clearly the better ear."""
    air_at_most_db: float | None = None
    bone_at_least_db: float | None = None
    """These two are from the visit's earlier sessions."""


class MaskerRange(NamedTuple):
    least_db: float
    """Any less, and the other ear may answer."""
    greatest_db: float
    """Any more, and the masker may reach the test ear."""


@dataclass(frozen=True)
class Masking:
    """The masking of one stimulus, for what is known so far."""

    path: CrossPath
    other: OtherEar
    tests: Mapping[LevelSetting, LevelEvidence]
    largest_gap_db: float
    loudest_masker_db: float | None
    """`None` where there can be no masker, for the reason in `why_none`."""
    why_none: str = "this rig cannot play its masker in the other ear"
    own_bone_db: float | None = None
    """The best that the test ear's bone threshold can be, if the visit has shown that."""

    @cached_property
    def other_bone_db(self) -> float:
        """The softest sound that the other cochlea may answer."""
        known_db = max(self.other.bone_at_least_db or 0.0, NORMAL_BONE_DB_HL)
        if self.other.best_db is None:
            return known_db
        if self.path.by_bone:
            return max(self.other.best_db + _SILENT_SENSATION_DB, known_db)
        return max(self.other.best_db - self.largest_gap_db, known_db)

    @cached_property
    def other_gap_db(self) -> float:
        """The largest air-bone gap that the other ear may have, which a masker must overcome."""
        gap_db = min(self.largest_gap_db, self._gap_shown_db())
        if self.other.worst_db is not None and not self.path.by_bone:
            gap_db = min(gap_db, self.other.worst_db - self.other_bone_db)
        if self.other.air_at_most_db is not None:
            gap_db = min(gap_db, self.other.air_at_most_db - self.other_bone_db)
        return max(gap_db, 0.0)

    def needed(self, level_db: float) -> bool:
        return self._crossed_db(level_db) >= self.other_bone_db

    def masker_range(self, level_db: float) -> MaskerRange:
        least_db = self._crossed_db(level_db) + self.other_gap_db + _SAFETY_DB + self.path.masker_shift_db
        # The test ear's cochlea is taken to be as good as it can be if this level is near its threshold.
        under_db = _RESPONSE_ABOVE_DB if self.path.by_bone else self.path.attenuation_db
        own_bone_db = max(level_db - self.path.shift_db - under_db, self.own_bone_db or 0.0, NORMAL_BONE_DB_HL)
        greatest_db = own_bone_db + self.path.masker_attenuation_db - _UNDER_THRESHOLD_DB + self.path.masker_shift_db
        return MaskerRange(least_db, greatest_db)

    def masker_db(self, level_db: float) -> float | None:
        """For the next test at this level: the least that is sure to work, or else the best that can be done."""
        if not self.needed(level_db) or self.loudest_masker_db is None:
            return None
        least_db, greatest_db = self.masker_range(level_db)
        most_db = min(greatest_db, self.loudest_masker_db)
        if least_db <= most_db:
            return min(_STEP_DB * math.ceil(least_db / _STEP_DB), most_db)
        if self.path.by_bone:
            return min(self._plateau_masker_db(level_db), most_db)
        # Between two ears that are alike, a masker that cannot be trusted would only double the time.
        return None if self.other.as_poor else most_db

    def setting_at(self, level_db: float) -> LevelSetting:
        """A test that has been begun goes on, if its masker will still do."""
        for setting in self.tests:
            if setting.level_db == level_db and self.is_best_masked(setting):
                return setting
        return LevelSetting.of(level_db, self.masker_db(level_db))

    def is_best_masked(self, setting: LevelSetting) -> bool:
        wanted_db = self.masker_db(setting.level_db)
        return wanted_db is None or self.is_ear_specific(setting) or self.masker_in(setting) >= wanted_db

    def is_ear_specific(self, setting: LevelSetting) -> bool:
        """Whether a response in this test must be the test ear's."""
        if not self.needed(setting.level_db):
            return True
        return self.masker_in(setting) >= self.masker_range(setting.level_db).least_db

    def can_be_ear_specific(self, level_db: float) -> bool:
        return self.is_ear_specific(LevelSetting.of(level_db, self.masker_db(level_db)))

    def shadow_chance(self, setting: LevelSetting) -> float:
        if self.is_ear_specific(setting):
            return 0.0
        return _UNLIKELY_SHADOW_CHANCE if self.is_best_masked(setting) else _LIKELY_SHADOW_CHANCE

    def masker_in(self, setting: LevelSetting) -> float:
        if setting.masker_db is not None:
            return setting.masker_db
        if setting.masked:  # by the first release, which logged no level and allowed for no gap
            return max(self._crossed_db(setting.level_db), 0) + _SAFETY_DB
        return -math.inf

    def why_not_specific(self, setting: LevelSetting) -> str:
        least_db, greatest_db = self.masker_range(setting.level_db)
        if self.loudest_masker_db is None:
            note = f"It was not masked, since {self.why_none}."
        elif least_db > self.loudest_masker_db:
            note = "The masker that it needs is louder than this rig may play."
        else:
            note = "It has not been tested with enough masking."
        if least_db <= greatest_db:
            return note
        dilemma = (
            "There is a masking dilemma: the other ear may have an air-bone gap so large that a masker which overcame "
            "it would cross back. Its own tests by air and bone in this visit may settle that."
        )
        return f"{note} {dilemma}" if self.loudest_masker_db is None else dilemma

    def _crossed_db(self, level_db: float) -> float:
        return level_db - self.path.shift_db - self.path.attenuation_db

    def _plateau_masker_db(self, level_db: float) -> float:
        """A response under the first masker is tested again under a louder one."""
        first_db = self._crossed_db(level_db) + self.path.masker_shift_db + _FIRST_BONE_MASKER_OVER_DB
        first = self.tests.get(LevelSetting.of(level_db, first_db))
        return first_db + _PLATEAU_DB if first and first.present else first_db

    def _gap_shown_db(self) -> float:
        """A masker that has silenced a sound which some cochlea hears is effective, and the plateau begins there."""
        heard_db = [setting.level_db for setting, test in self.tests.items() if test.beyond_doubt]
        if self.path.by_bone and self.other.present_db is not None:
            heard_db.append(self.other.present_db)
        margins_db = [
            self.masker_in(setting) - self.path.masker_shift_db - self._crossed_db(setting.level_db)
            for setting, test in self.tests.items()
            if setting.masked and test.absent and setting.level_db >= min(heard_db, default=math.inf)
        ]
        return min(margins_db, default=math.inf) + _PLATEAU_DB - _SAFETY_DB


def may_answer_unmasked(path: CrossPath, level_db: float) -> bool:
    """Whether a normal cochlea on the other side gets enough to give a response that could be found."""
    return level_db - path.shift_db - path.attenuation_db >= NORMAL_BONE_DB_HL + _SILENT_SENSATION_DB


def masking_noise(stimulus: Stimulus, masker_db: float) -> Stimulus:
    """For the other ear: an octave of noise around the stimulus, so that each frequency has a masker of its own."""
    ear = opposite_ear(stimulus.ears[0])
    name = f"masking noise for {stimulus.name}"
    # A frozen noise is worked out once, and not at each change of level while the sound card waits.
    if stimulus.frequency_hz is None:
        level = Level(masker_db + _PINK_OVER_DB, "dB SPL")
        return Stimulus(name=name, ear=ear, level=level, carrier=Noise(spectrum="pink", frozen=True), conduction="air")
    band = Noise(spectrum="pink", centre_hz=stimulus.frequency_hz, octaves=1, frozen=True)
    return Stimulus(name=name, ear=ear, level=Level(masker_db + _BAND_OVER_DB, "dB HL"), carrier=band, conduction="air")


def loudest_maskers_db(gate: Gate, stimuli: Sequence[Stimulus]) -> list[float | None]:
    """For each tested stimulus, while all in its ear are masked. The others play throughout, and count too."""
    tested = [stimulus for stimulus in stimuli if stimulus.envelope]
    untested = [stimulus for stimulus in stimuli if not stimulus.envelope]

    maskable = [stimulus for stimulus in tested if _can_mask(gate, [stimulus], 0, untested)]
    loudest_db = {
        ear: _loudest_masker_db(gate, [stimulus for stimulus in maskable if stimulus.ear == ear], untested)
        for ear in EARS
    }
    return [loudest_db[stimulus.ears[0]] if stimulus in maskable else None for stimulus in tested]


def loudest_masker_beside_db(gate: Gate, stimulus: Stimulus, playing: Sequence[Stimulus]) -> float | None:
    """For one stimulus, while all of these play at their own levels."""
    return _loudest_masker_db(gate, [stimulus], playing) if _can_mask(gate, [stimulus], 0, playing) else None


def _loudest_masker_db(gate: Gate, masked: Sequence[Stimulus], playing: Sequence[Stimulus]) -> float | None:
    ladder_db: list[float] = np.arange(_LOUDEST_MASKER_DB, -_STEP_DB, -_STEP_DB).tolist()
    return next((masker_db for masker_db in ladder_db if _can_mask(gate, masked, masker_db, playing)), None)


def _can_mask(gate: Gate, masked: Sequence[Stimulus], masker_db: float, playing: Sequence[Stimulus]) -> bool:
    try:
        gate.admit([*(masking_noise(stimulus, masker_db) for stimulus in masked), *playing])
    except SoundRefusedError:
        return False
    return True
