"""Thresholds extrapolated from the growth of amplitude with level. docs/threshold-search.md has the method."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from assr_rig.arrays import Array
from assr_rig.audiometry.estimate import UNTESTED, Estimate
from assr_rig.audiometry.evidence import LevelEvidence, LevelSetting
from assr_rig.audiometry.masking import crossover
from assr_rig.audiometry.settings import SearchSettings
from assr_rig.audiometry.targets import Target, in_ear, opposite
from assr_rig.calibration.correction import Correction
from assr_rig.detection.stop_rules import FIRST_ABSENT_EPOCHS, rules_out
from assr_rig.psychophysics.posterior import THRESHOLDS_DB, Measurement, Posterior, quantiles_db
from assr_rig.schema import EARS

_LEAST_AVERAGED_S = 8.0
"""Before this, an average's noise is not yet known well enough to use."""
_NO_RESPONSE_MARGIN_DB = 20.0
"""A judgement: `no response` needs the whole interval to lie less than this under the highest level."""
_INTERVAL_SHARES = (0.05, 0.5, 0.95)


class Interval(NamedTuple):
    """The median of a threshold, and the ends of its 90 % interval."""

    low_db: float
    middle_db: float
    high_db: float


_WHOLE_RANGE = Interval(THRESHOLDS_DB[0], 55.0, THRESHOLDS_DB[-1])


@dataclass
class Belief:
    """What the model holds of one target."""

    opposite: Target | None
    tests: dict[LevelSetting, LevelEvidence] = field(default_factory=dict)
    """Those that count."""
    learnt: list[tuple[LevelSetting, int]] | None = None
    """How many epochs each test had when the posterior was last told, which is costly."""
    assr: Interval = _WHOLE_RANGE
    """Of the ASSR threshold, before the correction table."""
    estimate: Estimate = UNTESTED


class GrowthModel:
    def __init__(self, targets: Sequence[Target], settings: SearchSettings, correction: Correction) -> None:
        self._settings = settings
        self._correction = correction
        self.beliefs = {target: Belief(opposite(target, targets)) for target in targets}
        by_ear = [[target.number for target in in_ear(targets, ear)] for ear in EARS]
        rates_hz = [target.stimulus.rate_hz for target in targets if target.stimulus.rate_hz]
        self._posterior = Posterior([numbers for numbers in by_ear if numbers], settings.typical_nv_per_db, rates_hz)

    def learn(self) -> None:
        for target, belief in self.beliefs.items():
            target.evidence.refresh()
            belief.tests = self._tests_that_count(target)
            self._tell_posterior(target, belief)
        # Only now, since each target's evidence bears on all the others.
        for target, belief in self.beliefs.items():
            belief.assr = self._interval(target)
            belief.estimate = self._estimate(target, belief)

    def needs_masking(self, target: Target, level_db: float) -> bool:
        other = self.beliefs[target].opposite
        other_threshold_db = self.beliefs[other].assr.low_db if other else None
        return crossover(target.cross_path, level_db, other_threshold_db).needs_masking

    def near_limit(self, target: Target) -> bool:
        """Whether the threshold may lie beyond the highest level."""
        return self.beliefs[target].assr.low_db >= target.limits.alone_db - _NO_RESPONSE_MARGIN_DB

    def prospects(self, target: Target, levels_db: Array, noise_nv: float) -> tuple[Array, Array]:
        """Of an average with this much noise, at each level: the share of variance removed, and its power ratio."""
        return self._posterior.prospects(target.number, levels_db, noise_nv)

    def _tests_that_count(self, target: Target) -> dict[LevelSetting, LevelEvidence]:
        usable = {setting: test for setting, test in target.evidence.tests.items() if _is_usable(test)}
        if not any(setting.masked for setting in usable):
            return usable
        # Where the other ear may have answered, only masked recordings count once there are any.
        return {
            setting: test
            for setting, test in usable.items()
            if setting.masked or not self.needs_masking(target, setting.level_db)
        }

    def _tell_posterior(self, target: Target, belief: Belief) -> None:
        progress = [(setting, test.n_epochs) for setting, test in belief.tests.items()]
        if progress == belief.learnt:
            return
        belief.learnt = progress
        measurements = {}
        # Of a masked and an unmasked test at one level, the longer comes last and is kept.
        for setting in sorted(belief.tests, key=lambda setting: belief.tests[setting].n_epochs):
            if average := belief.tests[setting].average:
                measurements[setting.level_db] = Measurement(average.orders, average.signal_nv[0], average.noise_nv[0])
        self._posterior.update(target.number, measurements)

    def _interval(self, target: Target, scatter_db: float = 0.0) -> Interval:
        chances = self._posterior.threshold(target.number)
        return Interval(*quantiles_db(chances, _INTERVAL_SHARES, scatter_db).tolist())

    def _estimate(self, target: Target, belief: Belief) -> Estimate:
        if not belief.tests:
            return UNTESTED
        assr_db = belief.assr.middle_db
        scattered = self._interval(target, self._correction.scatter_db(assr_db))
        hearing = Interval(*(self._correction.hearing_level_db(target.frequency_hz, db) for db in scattered))
        # A `present` that the levels above it contradict is the false alarm that alpha allows.
        present = [setting for setting, test in belief.tests.items() if test.present and setting.level_db > assr_db]
        if present:
            lowest = min(present, key=lambda setting: setting.level_db)
            narrow = hearing.high_db - hearing.low_db <= self._settings.measured_width_db
            return Estimate(
                status="measured" if narrow else "provisional",
                assr_db_hl=assr_db,
                estimated_db_hl=hearing.middle_db,
                low_db_hl=hearing.low_db,
                high_db_hl=hearing.high_db,
                lowest_present_db_hl=lowest.level_db,
                masked=lowest.masked,
            )
        silent = self._silent_at_limit(target, belief)
        if silent and self.near_limit(target):
            return Estimate(
                "no response", low_db_hl=hearing.low_db, no_response_at_db_hl=silent.level_db, masked=silent.masked
            )
        return Estimate("provisional", assr_db, hearing.middle_db, hearing.low_db, hearing.high_db)

    def _silent_at_limit(self, target: Target, belief: Belief) -> LevelSetting | None:
        for setting, test in belief.tests.items():
            if setting.level_db >= target.limits.alone_db and _rules_out(test, self._settings.no_response_nv):
                return setting
        return None


def _is_usable(test: LevelEvidence) -> bool:
    if test.average is None or test.average.averaged_s < _LEAST_AVERAGED_S:
        return False
    return test.average.sound or test.present


def _rules_out(test: LevelEvidence, response_nv: float) -> bool:
    """Whether a response of this size at the fundamental would have shown."""
    if not (test.average and test.average.sound and test.n_epochs >= FIRST_ABSENT_EPOCHS):
        return False
    signal_nv = test.average.signal_nv[0, :1]
    noise_nv = test.average.noise_nv[0, :1]
    ratio = np.abs(signal_nv / noise_nv) ** 2
    expected_ratio = (response_nv / noise_nv) ** 2
    return bool(rules_out(ratio, expected_ratio, only_look=False)[0])
