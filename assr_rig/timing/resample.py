"""Band-limited interpolation at arbitrary positions."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from assr_rig.arrays import Array

REACH = 24
"""Samples needed on each side of a position."""
_N_PHASES = 8192


@cache
def _kernels() -> Array:
    offsets = np.arange(-REACH + 1, REACH + 1) - np.arange(_N_PHASES + 1)[:, None] / _N_PHASES
    window = np.i0(7.5 * np.sqrt(np.clip(1 - (offsets / REACH) ** 2, 0, None))) / np.i0(7.5)
    return (np.sinc(offsets) * window).astype(np.float32)


def resample(samples: Array, positions: Array) -> Array:
    """`samples` (n_channels, n_samples) read at fractional `positions`, to 0.1 % up to 0.45 of their rate."""
    whole = np.floor(positions).astype(np.intp)
    if whole.min() < REACH - 1 or whole.max() + REACH >= samples.shape[1]:
        raise ValueError(f"positions need {REACH} samples on each side")
    kernels = _kernels().take(np.rint((positions - whole) * _N_PHASES).astype(np.intp), axis=0)
    starts = whole - (REACH - 1)
    windows = sliding_window_view(samples.astype(np.float32), 2 * REACH, axis=1)
    return np.stack([np.einsum("nk,nk->n", channel[starts], kernels) for channel in windows], dtype=float)
