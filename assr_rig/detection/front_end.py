"""Raw electrodes in, clean channels out: quality flags, montage, decimation and hum removal."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.decimate import Decimator
from assr_rig.detection.hum import HOP_S, HumRemover
from assr_rig.detection.mains import FollowedLine
from assr_rig.detection.montage import Montage
from assr_rig.detection.quality import LOOSE_HUM_UV, QUIET_CLEAN_UV, QUIET_UV, Flaw, electrode_flaws
from assr_rig.detection.ring_buffer import Cursor, RingBuffer

USABLE_SHARE = 0.45
"""Of the amplifier's sample rate, the highest frequency that can be analysed."""
_HISTORY_S = 40.0
_LEAST_RATE_HZ = 1000.0


class FrontEnd:
    """Works in fixed blocks, so its output does not depend on how the input was cut into chunks.

    Clean sample n lies at raw sample n × `factor`. The last 40 s are kept in `clean`.
    """

    def __init__(
        self, montage: Montage, sample_rate_hz: float, *, frequencies_hz: Sequence[float], mains_hz: float | None
    ) -> None:
        self._montage = montage
        self._raw_rate_hz = sample_rate_hz
        self.factor = max(math.floor(sample_rate_hz / max(_LEAST_RATE_HZ, 3 * max(frequencies_hz))), 1)
        self.sample_rate_hz = sample_rate_hz / self.factor
        self.top_hz = USABLE_SHARE * self.sample_rate_hz
        self.n_channels = n_channels = len(montage.channels)
        self._block = round(HOP_S * sample_rate_hz)
        self._raw = RingBuffer(len(montage.rows), 2 * self._block)
        self._unchecked = Cursor(self._raw)
        self._last_finite = np.zeros((len(montage.rows), 1))
        self._decimator = Decimator(self.factor)
        self._hum = HumRemover(
            n_channels, self.sample_rate_hz, pass_from_hz=0.7 * min(frequencies_hz), mains_hz=mains_hz
        )
        self.clean = RingBuffer(
            n_channels, round(_HISTORY_S * self.sample_rate_hz), first_sample=self._hum.first_sample
        )
        self.checked: deque[tuple[Array, Array]] = deque(maxlen=8)
        """For the latest blocks: each electrode's flaws, and each channel's RMS."""
        self._least_hum_uv: Array | float = np.inf
        self._flawed: deque[tuple[float, float, Array]] = deque()

    @property
    def mains_hz(self) -> float | None:
        """As given, or as found so far."""
        return self._hum.mains.nominal_hz

    def mains_line(self) -> FollowedLine | None:
        return self._hum.mains.line()

    def push(self, samples_uv: Array) -> None:
        """Takes the montage's electrodes, as (n_electrodes, n_samples)."""
        for start in range(0, samples_uv.shape[1], self._block):
            self._raw.write(samples_uv[:, start : start + self._block])
            if self._unchecked.n_unread >= self._block:
                self._check(self._block)

    def flush(self) -> None:
        """The recording has ended: clean it to its last sample."""
        if self._unchecked.n_unread > 1:
            self._check(self._unchecked.n_unread)
        if (tail := self._decimator.flush()) is not None:
            self._store(self._hum.push(tail))
        self._store(self._hum.flush())

    def flaws(self, start: float, stop: float) -> Array:
        """The `Flaw` bits of each channel between two clean samples."""
        flaws = np.zeros(len(self._montage.channels), int)
        for first, last, found in self._flawed:
            if first < stop and last > start:
                flaws |= found
        return flaws

    def _check(self, n_samples: int) -> None:
        first = self._unchecked.position
        electrodes = self._unchecked.read(n_samples)
        found = electrode_flaws(electrodes, self._raw_rate_hz)
        flaws = np.zeros(self.n_channels, int)
        if found.any():
            electrodes = np.where(np.isfinite(electrodes), electrodes, self._last_finite)
            flaws = np.bitwise_or.reduce(np.where(self._montage.matrix != 0, found, 0), axis=1)
        self._last_finite = electrodes[:, -1:]
        channels = self._montage.matrix @ electrodes
        spread_uv = channels.std(axis=1)
        self.checked.append((found, spread_uv))
        if (spread_uv < QUIET_UV).any():
            flaws |= np.where(spread_uv == 0, Flaw.FLAT, np.where(spread_uv < QUIET_UV, Flaw.QUIET, 0))
        self._note(first / self.factor, (first + n_samples) / self.factor, flaws)
        self._store(self._hum.push(self._decimator.push(channels)))

    def _store(self, blocks: list[tuple[Array, Array]]) -> None:
        for clean, hum_uv in blocks:
            # An electrode that comes off hums far more than it did.
            self._least_hum_uv = np.minimum(self._least_hum_uv, np.where(hum_uv > 0.01, hum_uv, np.inf))
            loose_uv = np.minimum(np.maximum(20 * self._least_hum_uv, LOOSE_HUM_UV / 5), LOOSE_HUM_UV)
            flaws = (hum_uv > loose_uv) * int(Flaw.HUM)
            if self.clean.stop >= 0:  # hum can hide from the raw check that nothing else is there
                flaws |= (clean.std(axis=1) < QUIET_CLEAN_UV) * int(Flaw.QUIET)
            self._note(self.clean.stop, self.clean.stop + clean.shape[1], flaws)
            self.clean.write(clean)

    def _note(self, start: float, stop: float, flaws: Array) -> None:
        while self._flawed and self._flawed[0][1] < self.clean.start:
            self._flawed.popleft()
        if flaws.any():
            self._flawed.append((start, stop, flaws))
