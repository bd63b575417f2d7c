"""The stream's chunks, gathered into batches and passed to the sync, the front end and the watch on the electrodes."""

from collections.abc import Sequence

import numpy as np

from assr_rig.acquisition.health import Health
from assr_rig.acquisition.sync import Sync
from assr_rig.arrays import Array
from assr_rig.detection.front_end import FrontEnd
from assr_rig.detection.montage import make_montage
from assr_rig.hardware.events import EegChunk
from assr_rig.hardware.ports import EegInfo

_BATCH_S = 0.3
"""Small chunks are gathered first, since most of the cost is for each call and not for each sample."""


class EegIntake:
    def __init__(
        self, eeg: EegInfo, channels: Sequence[str], *, span_hz: tuple[float, float], mains_hz: float | None
    ) -> None:
        """`span_hz` has the lowest and the highest frequency that will be analysed."""
        self.montage = make_montage(channels, eeg.labels)
        self.front_end = FrontEnd(self.montage, eeg.sample_rate_hz, frequencies_hz=span_hz, mains_hz=mains_hz)
        self._rows = list(self.montage.rows)
        self._uv_per_unit = np.array([eeg.uv_per_unit[row] for row in self._rows], float)[:, None]
        self._batch_samples = round(_BATCH_S * eeg.sample_rate_hz)
        self._held: list[Array] = []
        self._n_held_samples = 0

    def electrodes_uv(self, samples: Array) -> Array:
        """Of the stream's channels, those that the montage uses."""
        return samples[self._rows] * self._uv_per_unit

    def hold(self, chunk: EegChunk) -> None:
        self._held.append(chunk.samples)
        self._n_held_samples += chunk.stamps_s.size

    @property
    def batch_is_full(self) -> bool:
        return self._n_held_samples >= self._batch_samples

    def pass_batch(self, sync: Sync, health: Health, now_s: float) -> None:
        samples = np.concatenate(self._held, axis=1)
        self._held = []
        self._n_held_samples = 0
        sync.read_back(samples)
        self.front_end.push(self.electrodes_uv(samples))
        while self.front_end.checked:
            flaws, spreads_uv = self.front_end.checked.popleft()
            health.watch(self.montage, flaws, spreads_uv, now_s)
