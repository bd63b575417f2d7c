"""How a threshold session chooses its levels: by what they tell, or down a fixed ladder."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from assr_rig.calibration.correction import Correction
from assr_rig.detection.stop_rules import FIRST_ABSENT_EPOCHS, rules_out
from assr_rig.protocol.threshold import ThresholdSettings
from assr_rig.psychophysics.mixing import Choice, best_in_ear
from assr_rig.psychophysics.posterior import THRESHOLDS_DB, Measurement, Posterior, quantiles_db
from assr_rig.schema import EARS, EarName
from assr_rig.session.estimates import Estimate, ThresholdStatus, from_lowest_present
from assr_rig.session.lanes import Lanes, Setting, Test

_LOOK_AHEAD_S = 120.0
_LEAST_S = 8.0
"""Before this, an average's noise is not yet known well enough to use."""
_STAY, _RETURN = 1.25, 1.1
"""A change costs an epoch or two, and a `present` needs time at one level."""
_QUIET_DB = 60.0
_ABOVE_DB, _MOST_ABOVE_DB = 45.0, 65.0
"""Above `_QUIET_DB`, a level is at most this far over the likeliest threshold, and over the best plausible one."""
_RISE_DB = 20.0
_NO_RESPONSE_DB = 20.0
_CLEAR_RATIO = 12.0
_DECISION_WORTH = 0.5
_FORCED = 1000.0


@dataclass(frozen=True)
class Ground:
    """What a search works on. Lists are by stimulus."""

    lanes: Lanes
    settings: ThresholdSettings
    correction: Correction
    highest_db: list[float]
    together_db: list[float]
    interaural_db: list[float]
    maskable: list[bool]

    def frequency_hz(self, n: int) -> float:
        return self.lanes.stimuli[n].frequency_hz or 2000.0

    def chain(self, ear: EarName) -> list[int]:
        return sorted((n for n, one in enumerate(self.lanes.stimuli) if one.ear == ear), key=self.frequency_hz)

    def opposite(self, n: int) -> int | None:
        """The other ear's stimulus nearest in frequency."""
        others = [m for m, one in enumerate(self.lanes.stimuli) if one.ear != self.lanes.stimuli[n].ear]
        return min(others, key=lambda m: abs(np.log(self.frequency_hz(m) / self.frequency_hz(n))), default=None)


class Search(Protocol):
    def learn(self) -> None: ...

    def estimate(self, n: int) -> Estimate: ...

    def done(self, n: int) -> bool: ...

    def need_s(self, n: int) -> float:
        """Roughly how much longer the session must go on for this stimulus."""

    def choose(self, wanted: Sequence[int], forced: dict[int, float]) -> list[Setting | None]:
        """The next mix of the `wanted` stimuli. Those in `forced` play at the operator's level."""


class Descending:
    """All stimuli at one level, one step down each time that they are decided, until none responds."""

    def __init__(self, ground: Ground) -> None:
        self._ground, self._ended = ground, False
        self._level_db = min(*(one.level.db for one in ground.lanes.stimuli), *ground.together_db)
        self._first_db, self._wanted = self._level_db, list(range(len(ground.lanes.stimuli)))

    def learn(self) -> None:
        lanes, settings = self._ground.lanes, self._ground.settings
        for n in self._wanted:
            lanes.look(n)
        tests = [lanes.tests[n].get(Setting(self._level_db), Test()) for n in self._wanted]
        if tests and all(test.decision for test in tests) and not self._ended:
            self._ended = (
                not any(test.present for test in tests) or self._level_db - settings.step_db < settings.lowest_db
            )
            self._level_db -= settings.step_db * (not self._ended)

    def estimate(self, n: int) -> Estimate:
        ground = self._ground
        return from_lowest_present(
            ground.lanes.tests[n],
            ground.correction,
            ground.frequency_hz(n),
            highest_db=self._first_db,
            finished=self._ended,
        )

    def done(self, n: int) -> bool:
        return self._ended

    def need_s(self, n: int) -> float:
        return 0.0 if self._ended else 300.0 * max((self._level_db - 10) / self._ground.settings.step_db, 1)

    def choose(self, wanted: Sequence[int], forced: dict[int, float]) -> list[Setting | None]:
        self._wanted = list(wanted)
        if forced:  # alone, since the operator's level may be far from the ladder's
            wanted = list(forced)[-1:]
        return [
            Setting(forced.get(n, self._level_db)) if n in wanted else None for n in range(len(self._ground.highest_db))
        ]


class Adaptive:
    def __init__(self, ground: Ground) -> None:
        self._ground, self._lanes, self._settings = ground, ground.lanes, ground.settings
        self._chains = {ear: chain for ear in EARS if (chain := ground.chain(ear))}
        rates_hz = [one.envelope.rate_hz for one in ground.lanes.stimuli if one.envelope]
        self._posterior = Posterior(list(self._chains.values()), ground.settings.typical_nv_per_db, rates_hz)
        self._enough_db = max(ground.settings.enough_db, ground.settings.interval_db)
        self._learnt: list[object] = [None] * len(rates_hz)
        self._used: list[dict[Setting, Test]] = [{} for _ in rates_hz]
        self._estimates = [Estimate("untested")] * len(rates_hz)
        self._opposite = [ground.opposite(n) for n in range(len(rates_hz))]
        self._bounds = [np.array([THRESHOLDS_DB[0], 55.0, THRESHOLDS_DB[-1]])] * len(rates_hz)

    def learn(self) -> None:
        for n, tests in enumerate(self._lanes.tests):
            self._lanes.look(n)
            usable = {
                at: test
                for at, test in tests.items()
                if test.average and test.average.averaged_s >= _LEAST_S and (test.average.sound or test.present)
            }
            # Where the other ear may have answered, only masked recordings count once there are any.
            masked = any(at.masked for at in usable)
            self._used[n] = {
                at: test for at, test in usable.items() if at.masked or not (masked and self.crosses(n, at.level_db))
            }
            if (learnt := [(at, test.n_epochs) for at, test in self._used[n].items()]) != self._learnt[n]:
                self._learnt[n] = learnt
                ordered = sorted(self._used[n].items(), key=lambda item: item[1].n_epochs)
                averages = {at.level_db: test.average for at, test in ordered if test.average}
                self._posterior.update(
                    n, {db: Measurement(one.orders, one.signal_nv, one.noise_nv) for db, one in averages.items()}
                )
        self._bounds = [quantiles_db(self._posterior.threshold(n), (0.05, 0.5, 0.95)) for n in range(len(self._used))]
        self._estimates = [self._estimate(n) for n in range(len(self._used))]

    def crosses(self, n: int, level_db: float) -> bool:
        other = self._opposite[n]
        other_db = 0.0 if other is None else max(self._bounds[other][0], 0.0)
        return bool(level_db - self._ground.interaural_db[n] > other_db + 10)

    def estimate(self, n: int) -> Estimate:
        return self._estimates[n]

    def _estimate(self, n: int) -> Estimate:
        ground, used, (low_db, middle_db, _) = self._ground, self._used[n], self._bounds[n]
        if not used:
            return Estimate("untested")
        scattered = quantiles_db(
            self._posterior.threshold(n), (0.05, 0.5, 0.95), ground.correction.scatter_db(middle_db)
        )
        low, middle, high = (ground.correction.hearing_level_db(ground.frequency_hz(n), float(db)) for db in scattered)
        # A `present` that the levels above it contradict is the false alarm that alpha allows.
        present = min(
            (at for at, test in used.items() if test.present and at.level_db > middle_db),
            key=lambda at: at.level_db,
            default=None,
        )
        if present is None:
            top = [at for at, test in used.items() if at.level_db >= ground.highest_db[n] and self._silent(test)]
            if top and low_db >= ground.highest_db[n] - _NO_RESPONSE_DB:
                return Estimate(
                    "no response", low_db_hl=low, no_response_at_db_hl=top[0].level_db, masked=top[0].masked or None
                )
            return Estimate("provisional", float(middle_db), middle, low, high)
        status: ThresholdStatus = "measured" if high - low <= self._enough_db else "provisional"
        return Estimate(status, float(middle_db), middle, low, high, present.level_db, masked=present.masked or None)

    def _silent(self, test: Test) -> bool:
        """Whether this rules out the large response that an ear gives well above its threshold."""
        if not (test.average and test.average.sound and test.n_epochs >= FIRST_ABSENT_EPOCHS):
            return False
        signal_nv, noise_nv = test.average.signal_nv[:1], test.average.noise_nv[:1]
        expected = (self._settings.no_response_nv / noise_nv) ** 2
        return bool(rules_out(np.abs(signal_nv / noise_nv) ** 2, expected, only_look=False)[0])

    def done(self, n: int) -> bool:
        estimate = self._estimates[n]
        return estimate.status == "no response" or (
            estimate.status == "measured" and estimate.width_db <= self._settings.interval_db
        )

    def need_s(self, n: int) -> float:
        estimate = self._estimates[n]
        if estimate.status in ("measured", "no response"):
            return 0.0
        spent_s = sum(test.average.averaged_s for test in self._used[n].values() if test.average)
        return float(
            np.clip(
                spent_s * ((min(estimate.width_db, 140) / self._enough_db) ** 2 - 1), max(500 - 2 * spent_s, 30), 700
            )
        )

    def choose(self, wanted: Sequence[int], forced: dict[int, float]) -> list[Setting | None]:
        worths = {n: {forced[n]: _FORCED} if n in forced else self._worths(n) for n in wanted}
        masks = [self._settings.masking == "auto" and maskable for maskable in self._ground.maskable]

        def best(ear: EarName, masked: bool) -> Choice:
            options = {
                n: {
                    db: worth * self._habit(n, Setting(db, masked))
                    for db, worth in worths[n].items()
                    if masked or not (masks[n] and self.crosses(n, db))
                }
                for n in self._chains[ear]
                if n in worths
            }
            together_db = {n: min(self._ground.together_db[n], self._settings.alone_above_db) for n in options}
            return best_in_ear(
                self._chains[ear], options, neighbour_db=self._settings.neighbour_db, together_db=together_db
            )

        both = [best(ear, False) for ear in self._chains]
        plans = [(sum(worth for worth, _ in both), {n: Setting(db) for _, levels in both for n, db in levels.items()})]
        for ear, chain in self._chains.items():
            if any(masks[n] and self.crosses(n, db) for n in chain for db in worths.get(n, {})):
                worth, levels = best(ear, True)
                if any(self.crosses(n, db) for n, db in levels.items()):
                    plans.append((worth, {n: Setting(db, True) for n, db in levels.items()}))
        chosen = max(plans, key=lambda plan: plan[0])[1]
        return [chosen.get(n) for n in range(len(self._used))]

    def _habit(self, n: int, setting: Setting) -> float:
        test = self._lanes.tests[n].get(setting)
        if test and test.exhausted:
            return 0.0
        return _STAY if setting == self._lanes.sounding[n] else _RETURN if test else 1.0

    def _worths(self, n: int) -> dict[float, float]:
        settings, used, (low_db, middle_db, high_db) = self._settings, self._used[n], self._bounds[n]
        start_db, highest_db = (
            min(self._lanes.stimuli[n].level.db, self._ground.highest_db[n]),
            self._ground.highest_db[n],
        )
        if not used:
            return {start_db: 1.0}
        # Louder only step by step, and only as far as the evidence asks: the subject may be asleep.
        estimate, fruitless = self._estimates[n], [at.level_db for at, test in used.items() if test.exhausted]
        asked_db = max(
            _QUIET_DB, min(middle_db + _ABOVE_DB, low_db + _MOST_ABOVE_DB), max(fruitless, default=0) + settings.step_db
        )
        top_db = min(highest_db, max(at.level_db for at in used) + _RISE_DB, asked_db)
        ladder_db = np.append(np.arange(settings.lowest_db, highest_db, settings.step_db), highest_db)
        levels_db = ladder_db[(ladder_db <= top_db) & (ladder_db > min(low_db, top_db - settings.step_db))]
        averages = [(at.level_db, test.average) for at, test in used.items() if test.average]
        density = np.median([one.noise_nv[0] ** 2 * one.averaged_s for _, one in averages])
        gains, ratios = self._posterior.prospects(n, levels_db, float(density / _LOOK_AHEAD_S) ** 0.5)
        # The least certain stimulus decides when the session ends, so it has the larger say.
        worths = gains * min(estimate.width_db / self._enough_db, 1.5) ** 4
        if estimate.lowest_present_db_hl is None:
            # Each threshold needs a decision to rest on, and one comes soonest where most has been averaged.
            had_s = np.array([sum(one.averaged_s for at_db, one in averages if at_db == db) for db in levels_db])
            soon = np.minimum(ratios * (1 + had_s / _LOOK_AHEAD_S) / _CLEAR_RATIO, 1) ** 2
            deaf = (levels_db == highest_db) & (low_db >= highest_db - _NO_RESPONSE_DB)
            worths = (
                worths + _DECISION_WORTH * np.maximum(soon, deaf) * min(self._enough_db / (high_db - low_db), 1) ** 2
            )
        return {
            float(db): float(worth) for db, worth in zip(levels_db, worths, strict=True) if worth > 0.1 * worths.max()
        }
