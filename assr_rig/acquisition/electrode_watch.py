"""Notices an electrode that fails or comes off during a session."""

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.montage import Montage
from assr_rig.detection.quality import Flaw

_LOUD_UV = 100.0
"""RMS below which a channel is never suspect. A judgement: lower finds more loose electrodes, and more blinks."""
_LOUD_TIMES = 10.0
"""How many times its usual RMS a suspect channel has. A judgement, with the same trade-off."""
_LOUD_BLOCKS = 2
"""In a row, which is a second. A judgement: one block may be a twitch, and more would delay the news."""
_USUAL_GAIN = 0.05
"""The weight of each block in the usual RMS, which so follows the last ten seconds or so. A judgement."""
_FLAW_WORDS = {Flaw.MISSING: "sends no numbers", Flaw.FLAT: "is flat or railed", Flaw.CLIPPED: "is clipped"}
"""The first that applies is told."""


class ElectrodeWatch:
    def __init__(self) -> None:
        self._usual_rms_uv: Array | float = np.inf
        """Of each channel; infinite until it has shown a signal."""
        self._n_loud_blocks: Array = np.zeros((), int)
        self._ongoing: set[str] = set()

    def new_faults(self, montage: Montage, flaws: Array, rms_uv: Array) -> list[str]:
        """Takes each electrode's flaws and each channel's RMS over half a second. A fault is told as it begins."""
        self._follow_rms(rms_uv)
        faults = {_flawed(montage.electrodes[row], flaws[row]) for row in np.flatnonzero(flaws)}
        explained = (montage.matrix[:, flaws != 0] != 0).any(axis=1)  # by a flawed electrode of its own
        loud_rows = np.flatnonzero((self._n_loud_blocks >= _LOUD_BLOCKS) & ~explained)
        faults |= {_loud(montage.channels[row]) for row in loud_rows}
        begun = sorted(faults - self._ongoing)
        self._ongoing = faults
        return begun

    def _follow_rms(self, rms_uv: Array) -> None:
        loud = rms_uv > np.maximum(_LOUD_UV, _LOUD_TIMES * self._usual_rms_uv)
        self._n_loud_blocks = np.where(loud, self._n_loud_blocks + 1, 0)
        so_far_uv = np.where(np.isfinite(self._usual_rms_uv), self._usual_rms_uv, rms_uv)
        followed_uv = (1 - _USUAL_GAIN) * so_far_uv + _USUAL_GAIN * rms_uv
        unusual = loud | (rms_uv == 0)
        self._usual_rms_uv = np.where(unusual, self._usual_rms_uv, followed_uv)


def _flawed(electrode: str, flaws: int) -> str:
    state = next(words for flaw, words in _FLAW_WORDS.items() if flaws & flaw)
    return f"The electrode {electrode} {state}. Check its lead, and reseat it."


def _loud(channel: str) -> str:
    return f"The channel {channel} is suddenly far larger. Check that its electrodes are still on."
