"""The peak of a difference wave, with the interval of its latency."""

from dataclasses import dataclass

import numpy as np

from assr_rig.analysis.measures.turning_points import highest_tops
from assr_rig.arrays import Array

_DRAWS = 999
"""A judgement: with the average itself that makes 1000, of which 25 lie beyond each end of an interval."""
_TAIL = 0.05
"""Outside the 95 % interval. A latency is ambiguous if noise moves the peak to another wave more often than this."""
_LOBE_SHARE = 0.5
"""A judgement: ripples on a broad wave are one peak, so long as the wave keeps this much of its height between them."""
_SEED = 0
"""Fixed, so that the same sweeps always give the same result."""


@dataclass(frozen=True)
class DifferencePeak:
    latency_ms: float
    latency_ms_low: float
    latency_ms_high: float
    latency_ms_ambiguous: bool
    peak_uv: float


def difference_peak(times_s: Array, first_uv: Array, second_uv: Array, sign: int) -> DifferencePeak | None:
    """The sweeps are (n_sweeps, n_samples), of only the stretch to search. `None` if it has no turning point."""
    wave_uv = sign * (first_uv.mean(axis=0, dtype=float) - second_uv.mean(axis=0, dtype=float))
    top = highest_tops(wave_uv[None])
    position = top.positions[0]
    height_uv = top.heights_uv[0]
    if not height_uv > 0:
        return None

    random = np.random.default_rng(_SEED)
    redrawn_uv = wave_uv + _other_noise_uv(first_uv, random) + _other_noise_uv(second_uv, random)
    # A wave that is highest at an end may peak beyond it, so the ends count as places too.
    places = redrawn_uv.argmax(axis=1)
    is_inside = (places > 0) & (places < wave_uv.size - 1)
    positions = np.where(is_inside, highest_tops(redrawn_uv).positions, places)
    lobes = np.cumsum(wave_uv < _LOBE_SHARE * height_uv)
    stayed = is_inside & (lobes[places] == lobes[round(position)])

    def at_ms(at: Array) -> Array:
        return np.interp(at, np.arange(times_s.size), 1000 * times_s)

    latency_ms = float(at_ms(position))
    low_ms, high_ms = np.nanquantile(at_ms(positions), [_TAIL / 2, 1 - _TAIL / 2])
    return DifferencePeak(
        latency_ms=latency_ms,
        latency_ms_low=min(low_ms, latency_ms),
        latency_ms_high=max(high_ms, latency_ms),
        latency_ms_ambiguous=bool(stayed.mean() < 1 - _TAIL),
        peak_uv=sign * height_uv,
    )


def _other_noise_uv(sweeps_uv: Array, random: np.random.Generator) -> Array:
    """(n_draws, n_samples), by the wild bootstrap: noise is as likely upside down."""
    n_sweeps = len(sweeps_uv)
    signs = 2 * random.integers(0, 2, (_DRAWS, n_sweeps), np.int8) - 1
    return signs @ (sweeps_uv - sweeps_uv.mean(axis=0)) / np.sqrt(n_sweeps * (n_sweeps - 1))
