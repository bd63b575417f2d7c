"""The classic search: all stimuli at one level, a step down each time that they are decided, until none responds."""

from collections.abc import Mapping, Sequence

from assr_rig.audiometry.estimate import UNTESTED, Estimate
from assr_rig.audiometry.evidence import LevelEvidence, LevelSetting
from assr_rig.audiometry.search import Mix
from assr_rig.audiometry.settings import SearchSettings
from assr_rig.audiometry.targets import Target
from assr_rig.calibration.correction import Correction

_Z_90 = 1.645
"""A normal distribution has 90 % within this many standard deviations of its mean."""
_MISSES_TO_END = 2
"""A `present` under this many levels in a row without one is taken for a false alarm."""
_LOWEST_DB_HL = -10.0
"""The top of an audiogram, to which an unfinished interval reaches."""
_LEVEL_S = 300.0
_USUAL_LAST_DB = 10.0
"""These two only give the time left: about what one level takes, and where a normal ear stops responding."""


class DescendingSearch:
    def __init__(self, targets: Sequence[Target], settings: SearchSettings, correction: Correction) -> None:
        self._settings = settings
        self._correction = correction
        self._first_db = min(target.limits.on_the_ladder_db(target.stimulus.level.db) for target in targets)
        self._level_db = self._first_db
        self._wanted = list(targets)
        self._ended = False

    def learn(self) -> None:
        for target in self._wanted:
            target.evidence.refresh()
        setting = LevelSetting(self._level_db)
        tests = [target.evidence.tests.get(setting, LevelEvidence()) for target in self._wanted]
        if self._ended or not tests or not all(test.decision for test in tests):
            return
        next_db = self._level_db - self._settings.step_db
        if any(test.present for test in tests) and next_db >= self._settings.lowest_db:
            self._level_db = next_db
        else:
            self._ended = True

    def estimate(self, target: Target) -> Estimate:
        lowest, missed_below = _lowest_present(target.evidence.tests)
        if lowest is None:
            return self._without_response(target)
        estimated_db = self._correction.hearing_level_db(target.frequency_hz, lowest.level_db)
        margin_db = _Z_90 * self._correction.scatter_db(lowest.level_db)
        finished = self._ended or missed_below
        low_db = estimated_db - margin_db
        if not finished:
            low_db = min(low_db, _LOWEST_DB_HL)
        return Estimate(
            status="measured" if finished else "provisional",
            assr_db_hl=lowest.level_db,
            estimated_db_hl=estimated_db,
            low_db_hl=low_db,
            high_db_hl=estimated_db + margin_db,
            lowest_present_db_hl=lowest.level_db,
            masked=lowest.masked,
        )

    def _without_response(self, target: Target) -> Estimate:
        top_db = self._first_db
        tests = target.evidence.tests
        if not any(setting.level_db >= top_db and test.decision == "absent" for setting, test in tests.items()):
            return UNTESTED
        low_db = self._correction.hearing_level_db(target.frequency_hz, top_db) - self._correction.scatter_db(top_db)
        return Estimate("no response", low_db_hl=low_db, no_response_at_db_hl=top_db)

    def done(self, target: Target) -> bool:
        return self._ended

    def needed_s(self, target: Target) -> float:
        if self._ended:
            return 0.0
        n_levels = (self._level_db - _USUAL_LAST_DB) / self._settings.step_db
        return _LEVEL_S * max(n_levels, 1)

    def choose(self, wanted: Sequence[Target], manual_db: Mapping[Target, float]) -> Mix:
        self._wanted = list(wanted)
        if manual_db:  # it plays alone, since the operator's level may be far from the ladder's
            latest = list(manual_db)[-1]
            return {latest: LevelSetting(manual_db[latest])}
        return dict.fromkeys(wanted, LevelSetting(self._level_db))


def _lowest_present(tests: Mapping[LevelSetting, LevelEvidence]) -> tuple[LevelSetting | None, bool]:
    """The lowest level with a response, and whether enough levels below it have had none to end the descent."""
    lowest = None
    n_missed = 0
    for setting in sorted(tests, key=lambda setting: -setting.level_db):
        if tests[setting].present:
            lowest = setting
            n_missed = 0
        else:
            n_missed += 1
        if n_missed == _MISSES_TO_END:
            return lowest, True
    return lowest, False
