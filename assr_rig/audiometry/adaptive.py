"""The adaptive search: each stimulus plays at the level that should narrow its interval most."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from assr_rig.arrays import Array
from assr_rig.audiometry.estimate import Estimate
from assr_rig.audiometry.evidence import LevelSetting
from assr_rig.audiometry.growth import GrowthModel
from assr_rig.audiometry.limits import loudest_next_db
from assr_rig.audiometry.search import Mix
from assr_rig.audiometry.settings import SearchSettings
from assr_rig.audiometry.targets import Target, in_ear
from assr_rig.calibration.correction import Correction
from assr_rig.psychophysics.mixing import best_in_ear
from assr_rig.schema import EARS

# These were tuned on simulated listeners. They choose what is played next, and enter no estimate.
_LOOK_AHEAD_S = 120.0
"""A level is valued by what this much averaging at it would tell."""
_STAY_BONUS = 1.25
"""For the level that is playing, since a change costs an epoch or two."""
_RETURN_BONUS = 1.1
"""For a level that has been tried, since a `present` needs time at one level."""
_MOST_WIDTH_RATIO = 1.5
_WIDTH_EXPONENT = 4
"""The least certain stimulus decides when the session ends, so a wide interval has a much larger say."""
_CLEAR_RATIO = 12.0
"""The ratio of a response's power to the noise's at which a decision can be expected."""
_DECISION_WORTH = 0.5
"""Of a first `present`, against 1 for removing all of a threshold's variance."""
_LEAST_WORTH_SHARE = 0.1
"""A level that is worth less than this share of the best is not offered."""
_MANUAL_WORTH = 1000.0
"""The operator's level outweighs all else."""

# These give the time left, which is only a rough guess.
_WIDEST_DB = 140.0
"""The whole audiogram."""
_FIRST_GUESS_S = 500.0
_LEAST_LEFT_S = 30.0
_MOST_LEFT_S = 700.0

Worths = dict[Target, dict[float, float]]
"""What each level that a target may have is worth."""


class _Option(NamedTuple):
    worth: float
    mix: Mix


class AdaptiveSearch:
    def __init__(self, targets: Sequence[Target], settings: SearchSettings, correction: Correction) -> None:
        self._targets = targets
        self._settings = settings
        self._model = GrowthModel(targets, settings, correction)

    def learn(self) -> None:
        self._model.learn()

    def estimate(self, target: Target) -> Estimate:
        return self._model.beliefs[target].estimate

    def done(self, target: Target) -> bool:
        estimate = self.estimate(target)
        if estimate.status == "measured":
            return estimate.width_db <= self._settings.interval_db
        return estimate.status == "no response"

    def needed_s(self, target: Target) -> float:
        belief = self._model.beliefs[target]
        if belief.estimate.found:
            return 0.0
        spent_s = sum(test.average.averaged_s for test in belief.tests.values() if test.average)
        # An interval narrows with the root of the time.
        width_ratio = min(belief.estimate.width_db, _WIDEST_DB) / self._settings.measured_width_db
        left_s = spent_s * (width_ratio**2 - 1)
        least_s = max(_FIRST_GUESS_S - 2 * spent_s, _LEAST_LEFT_S)
        return float(np.clip(left_s, least_s, _MOST_LEFT_S))

    def choose(self, wanted: Sequence[Target], manual_db: Mapping[Target, float]) -> Mix:
        """Either both ears play, or one does while the other is masked."""
        worths: Worths = {}
        for target in wanted:
            worths[target] = {manual_db[target]: _MANUAL_WORTH} if target in manual_db else self._worths(target)
        left, right = (self._best_in_ear(ear, worths, masked=False) for ear in EARS)
        options = [_Option(left.worth + right.worth, left.mix | right.mix)]
        for ear in EARS:
            if self._wants_masking(ear, worths):
                option = self._best_in_ear(ear, worths, masked=True)
                if any(self._model.needs_masking(target, setting.level_db) for target, setting in option.mix.items()):
                    options.append(option)
        return max(options, key=lambda option: option.worth).mix

    def _wants_masking(self, ear: str, worths: Worths) -> bool:
        return any(
            self._only_with_masking(target, level_db)
            for target in in_ear(self._targets, ear)
            for level_db in worths.get(target, {})
        )

    def _only_with_masking(self, target: Target, level_db: float) -> bool:
        return self._settings.masking == "auto" and target.maskable and self._model.needs_masking(target, level_db)

    def _best_in_ear(self, ear: str, worths: Worths, *, masked: bool) -> _Option:
        targets = in_ear(self._targets, ear)
        offered = {
            target.number: self._offered(target, worths[target], masked=masked)
            for target in targets
            if target in worths
        }
        worth, levels_db = best_in_ear(
            [target.number for target in targets],
            offered,
            neighbour_db=self._settings.neighbour_db,
            together_db={target.number: target.limits.in_a_mix_db(self._settings) for target in targets},
        )
        mix = {self._targets[number]: LevelSetting(level_db, masked) for number, level_db in levels_db.items()}
        return _Option(worth, mix)

    def _offered(self, target: Target, worths: Mapping[float, float], *, masked: bool) -> dict[float, float]:
        return {
            level_db: worth * _continuity_factor(target, LevelSetting(level_db, masked))
            for level_db, worth in worths.items()
            if masked or not self._only_with_masking(target, level_db)
        }

    def _worths(self, target: Target) -> dict[float, float]:
        belief = self._model.beliefs[target]
        if not belief.tests:
            return {target.limits.capped_db(target.stimulus.level.db): 1.0}
        levels_db = self._candidate_levels_db(target)
        averages = [test.average for test in belief.tests.values() if test.average]
        noise_density = np.median([average.noise_nv[0, 0] ** 2 * average.averaged_s for average in averages])
        noise_nv = float(noise_density / _LOOK_AHEAD_S) ** 0.5
        variance_removed, power_ratios = self._model.prospects(target, levels_db, noise_nv)
        width_ratio = min(belief.estimate.width_db / self._settings.measured_width_db, _MOST_WIDTH_RATIO)
        worths = variance_removed * width_ratio**_WIDTH_EXPONENT
        if belief.estimate.lowest_present_db_hl is None:
            worths = worths + self._worths_of_a_decision(target, levels_db, power_ratios)
        least_worth = _LEAST_WORTH_SHARE * worths.max(initial=-np.inf)
        return {
            float(level_db): float(worth)
            for level_db, worth in zip(levels_db, worths, strict=True)
            if worth > least_worth
        }

    def _candidate_levels_db(self, target: Target) -> Array:
        settings = self._settings
        belief = self._model.beliefs[target]
        top_db = loudest_next_db(
            target.limits,
            belief.tests,
            best_threshold_db=belief.assr.low_db,
            likeliest_threshold_db=belief.assr.middle_db,
            step_db=settings.step_db,
        )
        bottom_db = min(belief.assr.low_db, top_db - settings.step_db)
        highest_db = target.limits.alone_db
        ladder_db = np.append(np.arange(settings.lowest_db, highest_db, settings.step_db), highest_db)
        return ladder_db[(ladder_db <= top_db) & (ladder_db > bottom_db)]

    def _worths_of_a_decision(self, target: Target, levels_db: Array, power_ratios: Array) -> Array:
        """Each threshold needs a decision to rest on, and one comes soonest where most has been averaged."""
        belief = self._model.beliefs[target]
        averaged_s = np.zeros(levels_db.size)
        for setting, test in belief.tests.items():
            if test.average:
                averaged_s[levels_db == setting.level_db] += test.average.averaged_s
        chances = np.minimum(power_ratios * (1 + averaged_s / _LOOK_AHEAD_S) / _CLEAR_RATIO, 1) ** 2
        if self._model.near_limit(target):  # `no response` can be decided only at the highest level
            chances = np.maximum(chances, levels_db == target.limits.alone_db)
        narrowness = min(self._settings.measured_width_db / (belief.assr.high_db - belief.assr.low_db), 1)
        return _DECISION_WORTH * chances * narrowness**2


def _continuity_factor(target: Target, setting: LevelSetting) -> float:
    test = target.evidence.tests.get(setting)
    if test and test.exhausted:
        return 0.0
    if setting == target.evidence.sounding:
        return _STAY_BONUS
    return _RETURN_BONUS if test else 1.0
