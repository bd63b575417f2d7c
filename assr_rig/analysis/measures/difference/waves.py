"""The sweeps that go into a difference, and their averages with intervals."""

import fnmatch
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from scipy import special

from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.arrays import Array

_UPPER_QUANTILE = 0.975
"""Of a 95 % interval."""


@dataclass(frozen=True)
class Wave:
    """Each array is (n_channels, n_samples)."""

    mean_uv: Array
    variance: Array
    """Of the mean."""
    n_degrees: Array | int

    @property
    def margin_uv(self) -> Array:
        """Half the width of each point's own 95 % interval."""
        return special.stdtrit(self.n_degrees, _UPPER_QUANTILE) * np.sqrt(self.variance)

    def minus(self, other: "Wave") -> "Wave":
        """With Welch's degrees of freedom."""
        variance = self.variance + other.variance
        share = np.divide(self.variance, variance, out=np.ones_like(variance), where=variance > 0)
        n_degrees = 1 / (share**2 / self.n_degrees + (1 - share) ** 2 / other.n_degrees)
        return Wave(self.mean_uv - other.mean_uv, variance, n_degrees)


def average(samples_uv: Array) -> Wave:
    n_sweeps = len(samples_uv)
    variance = samples_uv.var(axis=0, ddof=1, dtype=float) / n_sweeps
    return Wave(samples_uv.mean(axis=0, dtype=float), variance, n_sweeps - 1)


def not_following(sweeps: Sweeps, patterns: Sequence[str]) -> Sweeps:
    """With any pattern, a sweep is kept only if it is known to follow a token that matches none."""
    if not patterns:
        return sweeps
    known = {trial.previous for trial in sweeps.trials if trial.previous}
    allowed = {name for name in known if not any(fnmatch.fnmatch(name, pattern) for pattern in patterns)}
    kept = np.array([trial.previous in allowed for trial in sweeps.trials])
    return replace(sweeps, samples_uv=sweeps.samples_uv[kept], trials=list(compress(sweeps.trials, kept)))


def against_baseline(sweeps: Sweeps) -> Sweeps:
    """Each less its mean before the onset, if the window has any of that."""
    baseline = sweeps.times_s < 0
    if not baseline.any():
        return sweeps
    return replace(sweeps, samples_uv=sweeps.samples_uv - sweeps.samples_uv[..., baseline].mean(axis=2, keepdims=True))
