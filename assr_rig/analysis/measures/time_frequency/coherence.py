"""Inter-trial phase coherence: its bias, its interval and its test."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assr_rig.analysis.measures.left_out import UnmeasurableError
from assr_rig.analysis.statistics.intervals import t_quantile
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.arrays import Array

FEWEST_SWEEPS = 6
"""Five sweeps have 16 patterns of sign, so they could never reach p < 0.05."""
DRAWS = 1999
"""A judgement: with the data themselves that makes 2000, so the least p is half of the least alpha."""
_SEED = 0
"""Fixed, so that the same sweeps always give the same result."""
_TIE = 1e-9
"""A draw that gives the data's own statistic, but for rounding, counts as reaching it."""


@dataclass(frozen=True)
class Coherence:
    """Over some points of time and frequency. `itpc` and `ppc` are means of the points' own values."""

    itpc: float
    itpc_noise: float
    """What noise alone gives with this many sweeps, on average."""
    itpc_corrected: float
    """The signed root of `ppc`. It is a root mean square, so it can pass `itpc` where the points differ."""
    itpc_corrected_low: float
    itpc_corrected_high: float
    ppc: float
    """Pairwise phase consistency: the square of the coherence, with no bias."""


@dataclass(frozen=True)
class LockingTest:
    p: float
    p_all_channels: float
    """How often noise gives as much in any of the channels that were tested together."""
    significant: bool


def require_enough(sweeps: Sweeps) -> None:
    if len(sweeps.samples_uv) < FEWEST_SWEEPS:
        raise UnmeasurableError(
            f"coherence needs {FEWEST_SWEEPS} sweeps or more, each apart from the others. Raise count or reject_uv."
        )


def unit_phasors(coefficients: Array) -> Array:
    sizes = np.abs(coefficients)
    return np.divide(coefficients, sizes, out=np.zeros_like(coefficients), where=sizes > 0)


def noise_itpc(n_sweeps: int) -> float:
    """The mean length of Pearson's random walk over its steps, to the second term of its series."""
    return float(np.sqrt(np.pi / (4 * n_sweeps)) * (1 + 1 / (16 * n_sweeps)))


def pairwise_consistency(itpc: Array, n_sweeps: int) -> Array:
    return (n_sweeps * itpc**2 - 1) / (n_sweeps - 1)


def corrected(itpc: Array, n_sweeps: int) -> Array:
    """Noise falls on both sides of zero. Cutting off one side would bring the bias back into a group's mean."""
    ppc = pairwise_consistency(itpc, n_sweeps)
    return np.sign(ppc) * np.sqrt(np.abs(ppc))


def coherence(phasors: Array) -> Coherence:
    """Of unit phasors, as (n_sweeps, n_points).

    The 95 % interval is the jackknife's, over sweeps. It is made before the correction, where the error hardly depends
    on the value.
    """
    n_sweeps = len(phasors)
    total = phasors.sum(axis=0)
    itpc = np.abs(total) / n_sweeps
    rms = np.sqrt(np.mean(itpc**2))
    without_each = np.sqrt(np.mean(np.abs(total - phasors) ** 2, axis=1, dtype=float)) / (n_sweeps - 1)
    margin = t_quantile(n_sweeps) * np.sqrt((n_sweeps - 1) * without_each.var())
    middle, low, high = corrected(np.clip(rms + np.array([0, -margin, margin]), 0, 1), n_sweeps)
    return Coherence(
        itpc=float(itpc.mean()),
        itpc_noise=noise_itpc(n_sweeps),
        itpc_corrected=middle,
        itpc_corrected_low=low,
        itpc_corrected_high=high,
        ppc=float(pairwise_consistency(rms, n_sweeps)),
    )


def locking_tests(by_channel: Sequence[Array], alpha: float) -> list[LockingTest]:
    """Each channel's unit phasors are (n_sweeps, n_points), and its statistic is their mean squared coherence.

    Noise is as likely upside down, so sweeps with random signs give what noise alone would, whatever its colour and
    size. All channels get the same signs, and share alpha through the largest statistic of each draw.
    """
    n_sweeps = len(by_channel[0])
    signs = np.random.default_rng(_SEED).choice([-1.0, 1.0], (DRAWS + 1, n_sweeps))
    signs[0] = 1
    parts = (np.hstack([phasors.real, phasors.imag]) for phasors in by_channel)
    drawn = np.array([np.mean((signs @ part / n_sweeps) ** 2, axis=1) for part in parts])
    reached = drawn[:, :1] - _TIE
    own_p = np.mean(drawn >= reached, axis=1)
    shared_p = np.mean(drawn.max(axis=0) >= reached, axis=1)
    return [
        LockingTest(float(own), float(shared), significant=bool(shared <= alpha))
        for own, shared in zip(own_p, shared_p, strict=True)
    ]
