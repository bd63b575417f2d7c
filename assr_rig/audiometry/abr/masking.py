"""What an ABR's levels so far mean for its masking. `audiometry.masking` has the rules."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from assr_rig.audiometry.evidence import LevelSetting
from assr_rig.audiometry.masking import CrossPath, Masking, OtherEar
from assr_rig.schema import Decision

LEAST_ZERO_DB_PESPL = 15.0
"""Under any published 0 dB nHL for an insert. A level in dB peSPL is taken to be this much over its hearing level."""
_CLEARLY_BETTER_DB = 15.0
"""A judgement: an ear that has not answered this far under a level may be as poor as the one that needs it."""


class Tested(NamedTuple):
    level_db: float
    masker_db: float | None
    decision: Decision | None
    is_beyond_doubt: bool = False


@dataclass(frozen=True)
class AbrMasking:
    path: CrossPath
    own: Sequence[Tested]
    other: Sequence[Tested]
    """The same stimulus in the other ear."""
    largest_gap_db: float
    loudest_masker_db: float | None
    why_none: str
    both_ears: bool = False

    def needed(self, level_db: float) -> bool:
        """An ear that has answered a softer sound answers this one sooner and more strongly than the other can."""
        if self.both_ears:
            return False
        own = [test for test in _counted(self.own) if self._rules(test.level_db).is_ear_specific(_setting(test))]
        is_answered = any(test.level_db < level_db for test in _unless_chance(own))
        return self._rules(level_db).needed(level_db) and not is_answered

    def masker_db(self, level_db: float) -> float | None:
        return self._rules(level_db).masker_db(level_db) if self.needed(level_db) else None

    def is_ear_specific(self, level_db: float) -> bool:
        """Of a level that has been played."""
        if self.both_ears:
            return False
        return not self.needed(level_db) or self._rules(level_db).is_ear_specific(self._setting_at(level_db))

    def why_not_specific(self, level_db: float) -> str:
        if self.both_ears:
            return "It was played to both ears, so either may have answered."
        return f"The other ear may have answered. {self._rules(level_db).why_not_specific(self._setting_at(level_db))}"

    def _setting_at(self, level_db: float) -> LevelSetting:
        return next(_setting(test) for test in self.own if test.level_db == level_db)

    def _rules(self, level_db: float) -> Masking:
        return self._knowing(self._other_ear(level_db))

    def _knowing(self, other: OtherEar) -> Masking:
        return Masking(self.path, other, {}, self.largest_gap_db, self.loudest_masker_db, self.why_none)

    def _other_ear(self, level_db: float) -> OtherEar:
        """Only a response to a sound too soft to cross the head is surely that ear's own."""
        unknown = self._knowing(OtherEar())
        own = [test for test in _counted(self.other) if not unknown.needed(test.level_db)]
        own_db = min((test.level_db for test in _unless_chance(own)), default=None)
        if own_db is None:
            has_failed = any(test.decision == "absent" for test in self.other)
            return OtherEar(as_poor=has_failed)
        return OtherEar(worst_db=own_db - self.path.shift_db, as_poor=level_db - own_db < _CLEARLY_BETTER_DB)


def _counted(tests: Sequence[Tested]) -> list[Tested]:
    """The presents that lie above every absent."""
    absent_db = max((test.level_db for test in tests if test.decision == "absent"), default=float("-inf"))
    return [test for test in tests if test.decision == "present" and test.level_db > absent_db]


def _unless_chance(presents: list[Tested]) -> list[Tested]:
    """One weak present may be noise. If it lifted the masking, a shadow at the next level would bear it out."""
    return presents if len(presents) > 1 or any(test.is_beyond_doubt for test in presents) else []


def _setting(test: Tested) -> LevelSetting:
    return LevelSetting.of(test.level_db, test.masker_db)
