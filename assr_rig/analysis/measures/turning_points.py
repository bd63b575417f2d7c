"""The peaks of waveforms, placed between their samples."""

from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array


@dataclass(frozen=True)
class Tops:
    """The highest turning point of each of several waveforms."""

    positions: Array
    """In samples, with a fraction. NaN where there is none."""
    heights_uv: Array
    """Minus infinity where there is none."""


def highest_tops(waveforms_uv: Array) -> Tops:
    """Each is the top of the parabola through a sample and its two neighbours."""
    padded_uv = np.pad(waveforms_uv, ((0, 0), (1, 1)), constant_values=np.nan)
    before_uv, after_uv = padded_uv[:, :-2], padded_uv[:, 2:]
    turns = (waveforms_uv > before_uv) & (waveforms_uv >= after_uv)
    bends_uv = np.where(turns, 2 * waveforms_uv - before_uv - after_uv, np.nan)
    shifts = (after_uv - before_uv) / (2 * bends_uv)
    heights_uv = np.where(turns, waveforms_uv + bends_uv * shifts**2 / 2, -np.inf)
    rows = np.arange(len(waveforms_uv))
    highest = heights_uv.argmax(axis=1)
    return Tops(highest + shifts[rows, highest], heights_uv[rows, highest])
