"""One level of one series: its average, its decision, and what it reports."""

from collections import Counter

import numpy as np

from assr_rig.arrays import Array
from assr_rig.audiometry.abr.masking import Tested
from assr_rig.audiometry.abr.threshold import is_beyond_doubt
from assr_rig.audiometry.masking import masking_noise
from assr_rig.detection.average import DOUBTFUL_SHARE
from assr_rig.detection.quality import ADVICE, Flaw
from assr_rig.detection.transient import TransientAverage
from assr_rig.detection.transient_rule import FIRST_LOOK_BLOCKS, TransientRule
from assr_rig.paradigms.abr.channels import channel_for
from assr_rig.paradigms.abr.design import Design, envelope_of, pulses_of
from assr_rig.protocol.model import Presentation
from assr_rig.results.abr import AbrLevel, Traces
from assr_rig.results.table import to_reported_digits
from assr_rig.schema import Decision
from assr_rig.stimuli.stimulus import Stimulus

_MOST_PLAYED_TIMES = 2
"""A level is given up once it has played this many times its count."""
_MOST_BLOCKS_IN_VAIN = 240
"""A judgement: a level is given up after a minute of which no sweep could be used."""
_ENDED_EARLY = "it was ended before it could be decided"


class Run:
    def __init__(
        self, design: Design, number: int, presentation: Presentation, masker_db: float | None, *, is_thorough: bool
    ) -> None:
        self._design = design
        self.number = number
        """Of its presentation."""
        self.presentation = presentation
        self.condition = presentation.condition
        self.stimulus = pulses_of(self.condition)
        self.masker_db = masker_db
        """The effective level of the noise in the other ear."""
        self.channel = channel_for(self.stimulus.ears[0], design.protocol.eeg.channels, design.settings.channels)
        self.polarities = design.block_polarities(self.condition)
        self.times_s = design.times_s(self.condition)
        self.tested = _within(self.times_s, design.test_window_s(self.condition))
        self._early = _within(self.times_s, design.microphonic_window_s(self.condition))
        self.average = TransientAverage(self.tested, self._early, weighted=design.settings.weighted)
        self._rule = TransientRule(design.goals(self.condition, is_thorough=is_thorough))
        self.n_blocks_played = 0
        """Of those whose EEG has come."""
        self._flaws: Counter[Flaw] = Counter()
        self.decision: Decision | None = None
        self.skipped = False
        self._decided_result: AbrLevel | None = None

    @property
    def level_db(self) -> float:
        return self.stimulus.level.db

    @property
    def masker(self) -> Stimulus | None:
        return None if self.masker_db is None else masking_noise(self.stimulus, self.masker_db)

    @property
    def steady_sounds(self) -> tuple[Stimulus, ...]:
        own = tuple(stimulus for stimulus in self.condition.stimuli if stimulus != self.stimulus)
        return (*own, self.masker) if self.masker else own

    @property
    def n_blocks_wanted(self) -> int:
        if self.decision:
            return 0
        last_look = self._rule.last_look
        most_played = _MOST_PLAYED_TIMES * last_look
        if not self.average.n_blocks:
            most_played = min(most_played, _MOST_BLOCKS_IN_VAIN)
        return min(last_look - self.average.n_blocks, most_played - self.n_blocks_played)

    def add(self, sweeps_uv: Array | None, flaws: Flaw) -> None:
        """One block, or `None` for one that is rejected."""
        self.n_blocks_played += 1
        self._flaws.update(list(flaws))
        if sweeps_uv is not None:
            self.average.add(sweeps_uv, np.array(self.polarities), doubtful=bool(flaws))
            self.decision = self._rule.look(self.average)
        if not self.n_blocks_wanted:
            self.cut_short()

    def extend(self) -> None:
        self._rule.extend(self.average.n_blocks)

    def skip(self) -> None:
        self.cut_short()
        self.skipped = self.decision == "inconclusive"

    def cut_short(self) -> None:
        self.decision = self.decision or self._rule.cut_short(self.average)

    @property
    def flaw(self) -> str | None:
        """What was wrong with much of its EEG."""
        commonest = max(Flaw, key=lambda flaw: self._flaws[flaw])
        n_flawed = self._flaws[commonest]
        if n_flawed <= DOUBTFUL_SHARE * self.n_blocks_played:
            return None
        text = f"for {100 * n_flawed / self.n_blocks_played:.0f} % of the time {ADVICE[commonest]}"
        if commonest == Flaw.LARGE and self._design.next_pulse_s(self.condition) < self.times_s[self.tested][-1]:
            text += (
                ". At this rate the next pulse lies in the test's window, so its artefact may be the cause: lower the "
                "rate, or move the earphone away from the electrodes' leads"
            )
        return text

    @property
    def as_tested(self) -> Tested:
        is_sure = self.decision == "present" and is_beyond_doubt(self.result(final=False))
        return Tested(self.level_db, self.masker_db, self.decision, is_sure)

    @property
    def lacked_eeg(self) -> bool:
        """It was given up because too few of its sweeps could be used."""
        return self.decision == "inconclusive" and self.average.n_blocks < self._rule.last_look and not self.skipped

    def result(self, *, final: bool) -> AbrLevel:
        if self.decision:
            self._decided_result = self._decided_result or self._result(self.decision)
            return self._decided_result
        return self._result(self._rule.cut_short(self.average) if final else None)

    def _result(self, decision: Decision | None) -> AbrLevel:
        average = self.average
        level = AbrLevel(
            level_db=self.level_db,
            condition=self.condition.name,
            rate_hz=envelope_of(self.condition).rate_hz,
            decision=decision,
            reason=self._why_inconclusive() if decision == "inconclusive" else None,
            alpha=self._design.settings.alpha,
            n_sweeps=average.n_sweeps,
            n_rejected=self.n_blocks_played * len(self.polarities) - average.n_sweeps,
            masker_db_hl=self.masker_db,
            clamped=self.condition.clamped,
        )
        if average.n_blocks < 2:
            return level
        measure = average.measure()
        measured = {
            "p": to_reported_digits(measure.p),
            "fmp": round(measure.fmp, 2),
            "noise_nv": round(measure.noise_nv, 1),
            "microphonic_nv": self._microphonic_nv() if decision else None,
            "traces": self._traces(),
        }
        return level.model_copy(update=measured)

    def _why_inconclusive(self) -> str:
        if self.skipped:
            return "the operator skipped it"
        if self.flaw:
            return self.flaw
        if self.average.n_blocks < self._rule.last_look:
            return _ENDED_EARLY
        noise_nv = self.average.noise_nv
        goal_nv = self._design.settings.noise_nv
        if noise_nv > goal_nv:
            return (
                f"its residual noise, {noise_nv:.0f} nV, is over the {goal_nv:g} nV that 'absent' needs. Let the "
                "patient settle, and check the electrodes"
            )
        return "the average hints at a response, but not beyond chance"

    @property
    def _can_show_microphonic(self) -> bool:
        return self._design.alternating and self.average.n_blocks >= FIRST_LOOK_BLOCKS

    def inverts_unlike(self, other: "Run") -> bool:
        """Whether the early parts that invert with the stimulus differ beyond chance. Both runs must have ended."""
        if not (self.decision and other.decision and self._can_show_microphonic and other._can_show_microphonic):
            return False
        return self.average.p_of_inverting_alike(other.average) <= self._design.settings.alpha

    def _microphonic_nv(self) -> float | None:
        average = self.average
        if not self._can_show_microphonic or average.measure_inverting().p > self._design.settings.alpha:
            return None
        return round(1000 * float(np.ptp(average.inverting_uv[self._early])), 1)

    def _traces(self) -> Traces:
        average = self.average
        first_uv, second_uv = average.buffers_uv
        by_polarity = self._design.alternating
        return Traces(
            first_ms=round(1000 * float(self.times_s[0]), 6),
            step_ms=round(1000 * float(self.times_s[1] - self.times_s[0]), 6),
            a_nv=_in_nv(first_uv),
            b_nv=_in_nv(second_uv),
            rarefaction_nv=_in_nv(average.mean_uv - average.inverting_uv) if by_polarity else (),
            condensation_nv=_in_nv(average.mean_uv + average.inverting_uv) if by_polarity else (),
        )


def _within(times_s: Array, window_s: tuple[float, float]) -> Array:
    return (times_s >= window_s[0]) & (times_s <= window_s[1])


def _in_nv(trace_uv: Array) -> tuple[float, ...]:
    return tuple(np.round(1000 * trace_uv, 1).tolist())
