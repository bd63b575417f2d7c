"""When to stop averaging responses to brief sounds, and with what decision."""

import math
from dataclasses import dataclass

from assr_rig.detection.average import DOUBTFUL_SHARE
from assr_rig.detection.transient import TransientAverage, WindowMeasure
from assr_rig.schema import Decision

FIRST_LOOK_BLOCKS = 40
"""A judgement: from here the noise is known to about 5 %."""
_GROWTH = 1.3
"""Of the average, from one look to the next. More looks would stop sooner, but each would get less of alpha."""
_PLANNED_SHARE = 0.9
"""Of alpha. The rest is kept for looks that the operator adds."""
_HINT_P = 0.1
"""A judgement: an average that noise gives less often than this hints at a response, and is not called absent."""
_LEAST_EFFECTIVE_BLOCKS = 20
"""A judgement: if a few quiet blocks carry all the weight, their low noise is no ground for `absent`."""


@dataclass(frozen=True)
class StopGoals:
    alpha: float
    n_blocks: int
    """The most that are averaged, unless the operator adds more."""
    noise_nv: float
    clear_fmp: float
    """A response ends the average once its Fmp is this, or the noise has reached its goal."""


class TransientRule:
    """Alpha is shared out among the looks, so the chance of a false present over all of them is at most alpha."""

    def __init__(self, goals: StopGoals) -> None:
        self._goals = goals
        planned = _planned_looks(goals.n_blocks)
        look_alpha = _PLANNED_SHARE * goals.alpha / (len(planned) + 1)
        self._alphas_by_look = dict.fromkeys(planned, look_alpha)
        self._quiet_alpha: float | None = look_alpha
        """Of one more look, as soon as the noise has reached its goal."""
        self._spare_alpha = (1 - _PLANNED_SHARE) * goals.alpha
        self._least_blocks = FIRST_LOOK_BLOCKS

    @property
    def last_look(self) -> int:
        return max(self._alphas_by_look)

    def extend(self, n_blocks_so_far: int) -> None:
        """Nothing is decided before the average is half as long again as it is now, or than its first look."""
        self._least_blocks = math.ceil(1.5 * max(n_blocks_so_far, self._least_blocks))
        if self._least_blocks > self.last_look:
            self._spare_alpha /= 2
            self._alphas_by_look[self._least_blocks] = self._spare_alpha

    def look(self, average: TransientAverage) -> Decision | None:
        """To be asked after each block. `None` is to go on."""
        if average.n_blocks < self._least_blocks:
            return None
        is_quiet = average.noise_nv <= self._goals.noise_nv
        look_alpha = self._alphas_by_look.get(average.n_blocks)
        if is_quiet:
            look_alpha = look_alpha or self._quiet_alpha
            self._quiet_alpha = None
        if look_alpha is None:
            return None
        measure = average.measure()
        is_last = average.n_blocks == self.last_look
        if measure.p <= look_alpha:
            return "present" if is_last or is_quiet or measure.fmp >= self._goals.clear_fmp else None
        if is_quiet and _shows_nothing(average, measure):
            return "absent"
        return "inconclusive" if is_last else None

    def cut_short(self, average: TransientAverage) -> Decision:
        """For an average that ends between looks. It takes the alpha of the look that it did not reach."""
        due = [look for look in self._alphas_by_look if look >= average.n_blocks]
        if average.n_blocks >= FIRST_LOOK_BLOCKS and average.measure().p <= self._alphas_by_look[min(due)]:
            return "present"
        return "inconclusive"


def _planned_looks(n_blocks: int) -> list[int]:
    looks = [max(n_blocks, FIRST_LOOK_BLOCKS)]
    n_steps = round(math.log(looks[0] / FIRST_LOOK_BLOCKS, _GROWTH))
    growth = (looks[0] / FIRST_LOOK_BLOCKS) ** (1 / max(n_steps, 1))
    return [round(FIRST_LOOK_BLOCKS * growth**step) for step in range(n_steps)] + looks


def _shows_nothing(average: TransientAverage, measure: WindowMeasure) -> bool:
    is_sound = average.doubtful_share < DOUBTFUL_SHARE and average.n_effective_blocks >= _LEAST_EFFECTIVE_BLOCKS
    return is_sound and measure.p > _HINT_P
