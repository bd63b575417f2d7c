"""When to say `present`, and when the noise is low enough to say `absent`."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from assr_rig.arrays import Array
from assr_rig.detection.boundary import Boundary
from assr_rig.detection.saved import StatePart
from assr_rig.detection.settings import DetectionSettings

MISS_RATE = 0.05
"""At most this share of responses of the stated size is called absent. It is the customary level."""
CONTRADICTING_P = 0.01
"""With a p below this, nothing is absent, however small it is. A judgement: noise seldom withdraws an `absent`."""
FIRST_LOOK_EPOCHS = 4
"""A judgement: a strong response is found sooner with fewer, but the noise is then hardly known."""
FIRST_ABSENT_EPOCHS = 16
"""One sweep of the default length, before which the neighbouring bins are not independent."""
_FIRST_ABSENT_EPOCHS_IF_SHORT = 8
"""The least that this falls to in a short test. A judgement: half a sweep, so that such a test can end in `absent`."""
CLASSIC_RUN = 6
"""Significant sweeps in a row, by which the classic rule is defined in docs/detection.md."""
_TYPICAL_SHARE = DetectionSettings().typical_share
_SPENDING_LOG_SD = 0.9
"""How widely it is spent, in ln(progress). A judgement: two SDs reach from a sixtieth of the recording to 0.6 of it."""
_EARLY_SHARE = 0.96
"""Of alpha, spent on that log-normal curve. A judgement: speed for most responses, against power for the weakest."""
_LATE_SHARE = 0.04
"""The rest of alpha."""
_LATE_POWER = 8
"""A judgement: it keeps over half of the late share for the last tenth of the recording."""
_EXTENSION_SHARE = 0.5
"""Of alpha, added for each further length of the recording. A judgement: an extension's power, against its error."""
_LEAST_PROGRESS = 1e-9
"""Keeps the logarithm finite before the first epoch."""
_LARGEST_EXPECTED_RATIO = 1e8
"""Bounds the argument of scipy's noncentral chi-square where there is next to no noise."""


@dataclass(frozen=True)
class Look:
    """One value per statistic of each test."""

    n_accepted: Array
    accepted: Array
    log_growth: Array
    evidence: Array
    progress: Array
    """The share of the longest recording that has passed; above 1 once it has been extended."""
    last: Array
    share: Array
    """Of the alpha that its test spends at this look."""


class StopRule(Protocol):
    critical: Array
    """The evidence that the latest look needed."""

    def present(self, look: Look) -> Array: ...

    def parts(self, tests: Array) -> list[StatePart]:
        """Where the state of the tests under this mask is kept."""


def make_stop_rule(settings: DetectionSettings, alpha: float, n_components: Array) -> StopRule:
    if settings.stop == "sequential":
        return Sequential(alpha, n_components, settings.typical_share)
    if settings.stop == "classic":
        return Classic(alpha, n_components, settings.sweep_epochs)
    return Fixed(alpha, n_components)


def fewest_epochs(settings: DetectionSettings) -> int:
    """The shortest recording in which the rule can say `present`."""
    return CLASSIC_RUN * settings.sweep_epochs if settings.stop == "classic" else FIRST_LOOK_EPOCHS


def fewest_absent_epochs(planned_epochs: int) -> int:
    """How many epochs `absent` must rest on. A short test needs only half of its own, within limits."""
    return min(FIRST_ABSENT_EPOCHS, max(planned_epochs // 2, _FIRST_ABSENT_EPOCHS_IF_SHORT))


def alpha_spent(progress: Array | float, typical_share: float = _TYPICAL_SHARE) -> Array:
    """The share of alpha spent when `progress` of the longest recording has passed.

    Most goes where responses that the recording can find at all become clear, which is log-normal around
    `typical_share` of its length. The rest is kept for the end, for the weakest. An extension spends more than alpha.
    """
    within = np.clip(progress, _LEAST_PROGRESS, 1)
    beyond = np.maximum(np.asarray(progress) - 1, 0)
    early = _log_normal(within / typical_share) / _log_normal(1 / typical_share)
    late = within**_LATE_POWER
    return _EARLY_SHARE * early + _LATE_SHARE * late + _EXTENSION_SHARE * beyond


def _log_normal(times_median: Array | float) -> Array:
    return special.ndtr(np.log(times_median) / _SPENDING_LOG_SD)


class _Group(NamedTuple):
    """The tests that have the same number of components, and so can share one vectorised boundary."""

    members: Array
    boundary: Boundary


class Sequential:
    """A look after every epoch."""

    def __init__(self, alpha: float, n_components: Array, typical_share: float) -> None:
        self._alpha = alpha
        self._typical_share = typical_share
        self._spent = np.zeros(n_components.size)
        self._groups = []
        for size in np.unique(n_components):
            members = n_components == size
            self._groups.append(_Group(members, Boundary(int(members.sum()), int(size))))
        self.critical = np.full(n_components.size, np.inf)

    def present(self, look: Look) -> Array:
        due = (look.n_accepted >= FIRST_LOOK_EPOCHS) & (look.accepted | look.last)
        alpha_so_far = np.where(due, self._alpha * alpha_spent(look.progress, self._typical_share), self._spent)
        budget = look.share * (alpha_so_far - self._spent)
        self._spent = alpha_so_far
        critical = np.full(due.size, np.inf)
        for members, boundary in self._groups:
            if look.share[members].any():
                critical[members] = boundary.spend(look.log_growth[members], budget[members])
        self.critical = np.where(due, critical, self.critical)
        return look.evidence > critical

    def restart(self, tests: Array) -> None:
        """The statistics under this mask have been replaced. What they spent stays spent."""
        for members, boundary in self._groups:
            boundary.restart(tests[members])

    def parts(self, tests: Array) -> list[StatePart]:
        parts = [StatePart(self.critical, tests), StatePart(self._spent, tests)]
        for members, boundary in self._groups:
            parts += [StatePart(array, tests[members]) for array in boundary.state]
        return parts


class Fixed:
    """One look, at the end."""

    def __init__(self, alpha: float, n_components: Array) -> None:
        self.critical = special.gammainccinv(n_components, alpha)

    def present(self, look: Look) -> Array:
        return (look.evidence > self.critical) & (look.n_accepted >= FIRST_LOOK_EPOCHS) & look.last

    def parts(self, tests: Array) -> list[StatePart]:
        return []


class Classic:
    """Significant after six sweeps in a row. Its overall error rate is near alpha only for about six minutes."""

    def __init__(self, alpha: float, n_components: Array, sweep_epochs: int) -> None:
        self.critical = special.gammainccinv(n_components, alpha)
        self._sweep_epochs = sweep_epochs
        self._run = np.zeros(n_components.size, int)

    def present(self, look: Look) -> Array:
        due = look.accepted & (look.n_accepted % self._sweep_epochs == 0)
        run_if_due = np.where(look.evidence > self.critical, self._run + 1, 0)
        self._run = np.where(due, run_if_due, self._run)
        return self._run >= CLASSIC_RUN

    def parts(self, tests: Array) -> list[StatePart]:
        return [StatePart(self._run, tests)]


def rules_out(ratio: Array, expected_ratio: Array, *, only_look: bool) -> Array:
    """Whether the measured power ratio excludes a response whose own would be `expected_ratio`.

    Over many looks: the data must be 1 / MISS_RATE times likelier without such a response than with it, which by
    Ville's inequality befalls at most MISS_RATE of those that have one. Either way, the noise has to be low enough
    for that response to stand above it. A ratio that noise would seldom reach excludes nothing.
    """
    audible = expected_ratio > -np.log(MISS_RATE)
    like_noise = ratio < -np.log(CONTRADICTING_P)
    if only_look:
        chance_of_less = special.chndtr(2 * ratio, 2, 2 * np.minimum(expected_ratio, _LARGEST_EXPECTED_RATIO))
        return audible & like_noise & (chance_of_less < MISS_RATE)
    overlap = 2 * np.sqrt(ratio * expected_ratio)
    log_likelihood_ratio = expected_ratio - overlap - np.log(special.i0e(overlap))
    return like_noise & (log_likelihood_ratio > -np.log(MISS_RATE))
