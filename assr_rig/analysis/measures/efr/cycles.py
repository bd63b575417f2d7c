"""The whole cycles of a rate over which a condition is measured, and the two ways to combine its polarities."""

from dataclasses import dataclass

import numpy as np

from assr_rig.analysis.measures.efr.settings import Efr
from assr_rig.analysis.measures.left_out import UnmeasurableError
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.arrays import Array

ADDED = "added"
SUBTRACTED = "subtracted"


@dataclass(frozen=True)
class Cycles:
    """Over whole cycles, a steady response leaks neither from one harmonic to another nor into the bins between."""

    rate_hz: float
    count: int
    samples: slice
    """Of a sweep."""
    token_s: float | None

    @property
    def bin_hz(self) -> float:
        return self.rate_hz / self.count


def whole_cycles(sweeps: Sweeps, rate_hz: float, token_s: float | None, settings: Efr) -> Cycles:
    """What is left over is taken from the beginning, where the response is still growing."""
    window_s = (sweeps.times_s[0], sweeps.end_s)
    shortfall = settings.shortfall(rate_hz, window_s, token_s)
    if shortfall:
        raise UnmeasurableError(shortfall)
    count = settings.n_cycles(rate_hz, window_s, token_s)
    _, stop_s = settings.measured_s(window_s, token_s)
    stop = round((stop_s - sweeps.times_s[0]) / sweeps.step_s)
    start = max(stop - round(count / rate_hz / sweeps.step_s), 0)
    return Cycles(rate_hz, count, slice(start, stop), token_s)


@dataclass(frozen=True)
class Combination:
    polarity: str
    """`added` follows the sound's envelope; `subtracted` follows its fine structure, as stimulus artefact does."""
    weights: Array
    """Of each sweep, with its sign. Each polarity weighs the same, however many of its sweeps were kept."""
    groups: list[Array]
    """For each polarity that was played, which sweeps have it."""

    @property
    def n_free(self) -> int:
        """How many complex values the sweeps' scatter is worth."""
        return self.weights.size - len(self.groups)

    def mean(self, each_sweep: Array) -> Array:
        """Along the first axis."""
        return np.tensordot(self.weights, each_sweep, axes=1)

    def variance_of_mean(self, each_sweep: Array) -> float:
        """From their scatter about their own polarity's mean, which needs `n_free` above 0."""
        sum_of_squares = sum(each_sweep[group].var() * group.sum() for group in self.groups)
        return float(sum_of_squares / self.n_free * np.sum(self.weights**2))


def combinations(sweeps: Sweeps) -> list[Combination]:
    """With one polarity there is only the plain average, which counts as added."""
    signs = np.array([trial.polarity for trial in sweeps.trials])
    groups = [group for group in (signs > 0, signs < 0) if group.any()]
    weights = np.sum([group / group.sum() for group in groups], axis=0) / len(groups)
    added = Combination(ADDED, weights, groups)
    if len(groups) == 1:
        return [added]
    return [added, Combination(SUBTRACTED, signs * weights, groups)]
