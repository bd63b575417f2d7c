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
        softer = [test for test in self.own if test.decision == "present" and test.level_db < level_db]
        is_answered = any(self._rules(test.level_db).is_ear_specific(_setting(test)) for test in softer)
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
        answered_db = [test.level_db for test in self.other if test.decision == "present"]
        own_db = min((answered for answered in answered_db if not unknown.needed(answered)), default=None)
        if own_db is None:
            has_failed = any(test.decision == "absent" for test in self.other)
            return OtherEar(as_poor=has_failed)
        return OtherEar(worst_db=own_db - self.path.shift_db, as_poor=level_db - own_db < _CLEARLY_BETTER_DB)


def _setting(test: Tested) -> LevelSetting:
    return LevelSetting.of(test.level_db, test.masker_db)
