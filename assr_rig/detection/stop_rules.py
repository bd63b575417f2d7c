"""When to say `present`, and when the noise is low enough to say `absent`."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from scipy import special

from assr_rig.arrays import Array
from assr_rig.detection.boundary import Boundary
from assr_rig.detection.settings import DetectionSettings

Parts = list[tuple[Array, Any]]
"""Arrays, each with an index into it."""
MISS_RATE = 0.05
"""At most this share of responses of the stated size is called absent."""
FIRST_LOOK_EPOCHS = 4
FIRST_ABSENT_EPOCHS = 16
CLASSIC_RUN = 6


@dataclass(frozen=True)
class Look:
    """One value per test."""

    n_accepted: Array
    accepted: Array
    log_growth: Array
    evidence: Array
    progress: Array
    """The share of the longest recording that has passed; above 1 once it has been extended."""
    last: Array


class StopRule(Protocol):
    critical: Array
    """The evidence that the latest look needed."""

    def present(self, look: Look) -> Array: ...

    def parts(self, tests: Array) -> Parts:
        """Where the state of the tests under this mask is kept."""


def make_stop_rule(settings: DetectionSettings, alpha: float, n_components: Array) -> StopRule:
    if settings.stop == "sequential":
        return Sequential(alpha, n_components)
    if settings.stop == "classic":
        return Classic(alpha, n_components, settings.sweep_epochs)
    return Fixed(alpha, n_components)


def fewest_epochs(settings: DetectionSettings) -> int:
    """The shortest recording in which the rule can say `present`."""
    return CLASSIC_RUN * settings.sweep_epochs if settings.stop == "classic" else FIRST_LOOK_EPOCHS


def alpha_spent(progress: Array | float) -> Array:
    """The share of alpha spent when `progress` of the longest recording has passed.

    Most goes where responses that the recording can find at all become clear, which is log-normal around a tenth of
    its length. The rest is kept for the end, for the weakest. An extension spends more than all of it.
    """
    within = np.clip(progress, 1e-9, 1)
    early = special.ndtr(np.log(within / 0.1) / 0.9) / special.ndtr(np.log(1 / 0.1) / 0.9)
    return 0.96 * early + 0.04 * within**8 + 0.5 * np.maximum(np.asarray(progress) - 1, 0)


class Sequential:
    """A look after every epoch."""

    def __init__(self, alpha: float, n_components: Array) -> None:
        self._alpha = alpha
        self._groups = [
            (n_components == n, Boundary(int(np.sum(n_components == n)), int(n))) for n in np.unique(n_components)
        ]
        self.critical = np.full(n_components.size, np.inf)

    def present(self, look: Look) -> Array:
        due = (look.n_accepted >= FIRST_LOOK_EPOCHS) & (look.accepted | look.last)
        alpha_so_far = np.where(due, self._alpha * alpha_spent(look.progress), 0)
        critical = np.empty(due.size)
        for members, boundary in self._groups:
            critical[members] = boundary.look(look.log_growth[members], alpha_so_far[members])
        self.critical = np.where(due, critical, self.critical)
        return look.evidence > critical

    def parts(self, tests: Array) -> Parts:
        return [(self.critical, tests)] + [
            (array, tests[members]) for members, one in self._groups for array in one.state
        ]


class Fixed:
    """One look, at the end."""

    def __init__(self, alpha: float, n_components: Array) -> None:
        self.critical = special.gammainccinv(n_components, alpha)

    def present(self, look: Look) -> Array:
        return (look.evidence > self.critical) & (look.n_accepted >= FIRST_LOOK_EPOCHS) & look.last

    def parts(self, tests: Array) -> Parts:
        return []


class Classic:
    """Significant after six sweeps in a row. Its overall error rate is near alpha only for about six minutes."""

    def __init__(self, alpha: float, n_components: Array, sweep_epochs: int) -> None:
        self.critical = special.gammainccinv(n_components, alpha)
        self._sweep_epochs = sweep_epochs
        self._run = np.zeros(n_components.size, int)

    def present(self, look: Look) -> Array:
        due = look.accepted & (look.n_accepted % self._sweep_epochs == 0)
        self._run = np.where(due, np.where(look.evidence > self.critical, self._run + 1, 0), self._run)
        return self._run >= CLASSIC_RUN

    def parts(self, tests: Array) -> Parts:
        return [(self._run, tests)]


def rules_out(ratio: Array, expected_ratio: Array, *, only_look: bool) -> Array:
    """Whether the measured power ratio excludes a response whose own would be `expected_ratio`.

    Over many looks: the data must be 1 / MISS_RATE times likelier without such a response than with it, which by
    Ville's inequality befalls at most MISS_RATE of those that have one. Either way, the noise has to be low enough
    for that response to stand above it.
    """
    audible = expected_ratio > -np.log(MISS_RATE)
    if only_look:
        return audible & (special.chndtr(2 * ratio, 2, 2 * np.minimum(expected_ratio, 1e8)) < MISS_RATE)
    overlap = 2 * np.sqrt(ratio * expected_ratio)
    return expected_ratio - overlap - np.log(special.i0e(overlap)) > -np.log(MISS_RATE)
