"""Brings a slower channel up to the rate of the fastest, so that any two reads agree where they meet."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

import numpy as np

from assr_rig.arrays import Array

_HALF_WIDTH = 48
"""Slow samples on each side that make one fast sample. With the window below, flat to 93 % of the Nyquist rate."""
_KAISER_BETA = 10.0
"""Leaves images about 100 dB down."""
_MOST_PHASES = 20_000
"""A judgement that bounds the filter at 15 MB. Past it a channel is so slow, or its rate so odd, that it is held."""

ReadSlow = Callable[[int, int], Array]
"""(start, stop) to the channel's own samples."""


def held(read: ReadSlow, ratio: Fraction, start: int, stop: int) -> Array:
    """Each sample is repeated. `ratio` is the fast rate over the slow, and `start` and `stop` are fast samples."""
    slow = np.arange(start, stop) * ratio.denominator // ratio.numerator
    first = int(slow[0])
    return read(first, int(slow[-1]) + 1)[slow - first]


def interpolated(read: ReadSlow, ratio: Fraction, start: int, stop: int, piece: range) -> Array:
    """As `held`, but band-limited. No slow sample outside `piece` is used, so that nothing leaks across a gap."""
    from scipy.signal import upfirdn  # it is slow to load

    up, down = ratio.numerator, ratio.denominator
    if up > _MOST_PHASES:
        return held(read, ratio, start, stop)
    # The filter is centred on a fast sample only if its input begins _HALF_WIDTH before a multiple of `down`.
    anchor = start // up * down
    first = anchor - _HALF_WIDTH
    last = (stop - 1) * down // up + _HALF_WIDTH + 1
    there = range(max(first, piece.start), min(last, piece.stop))
    slow = np.pad(read(there.start, there.stop), (there.start - first, last - there.stop), "edge")
    taps, n_delayed = _filter(up, down)
    skip = n_delayed + start % up
    return upfirdn(taps, slow, up, down)[skip : skip + stop - start]


@lru_cache(maxsize=8)
def _filter(up: int, down: int) -> tuple[Array, int]:
    """The taps, and how many of their outputs come before the one at the anchor."""
    n_taps = 2 * _HALF_WIDTH * up
    taps = np.sinc(np.arange(n_taps) / up - _HALF_WIDTH) * np.kaiser(n_taps + 1, _KAISER_BETA)[:-1]
    phases = taps.reshape(-1, up)
    phases /= phases.sum(axis=0)  # or an electrode's offset would leave a tone at the slow rate
    n_zeros = -n_taps % down
    return np.concatenate([np.zeros(n_zeros), taps]), (n_taps + n_zeros) // down
