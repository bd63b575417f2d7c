"""Samples that lie in a file as plain numbers of one type."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from assr_rig.arrays import Array
from assr_rig.recordings.readers.file_bytes import end_before_zeros, mapped

_FEWEST_CRASH_ZEROS = 512
"""In bytes: one sector of a disk. Fewer may be samples that happen to be zero."""


@dataclass(frozen=True)
class SampleFile:
    path: Path
    offset: int
    dtype: np.dtype[Any]
    n_channels: int
    block_samples: int = 1
    """How many samples of one channel lie together: 1 if multiplexed, and all of them if vectorized."""

    @property
    def sample_bytes(self) -> int:
        """Of one sample of every channel."""
        return self.n_channels * self.dtype.itemsize

    def n_samples_before(self, stop: int) -> int:
        """In the whole blocks before the byte `stop`."""
        return max(stop - self.offset, 0) // (self.sample_bytes * self.block_samples) * self.block_samples

    def n_written(self, n_samples: int) -> int:
        """Of the first `n_samples`, those before any zeros that a crash left. A file of only zeros is left whole."""
        stop = self.offset + n_samples * self.sample_bytes
        written = end_before_zeros(self.path, self.offset, stop)
        if written == self.offset or stop - written < max(_FEWEST_CRASH_ZEROS, 2 * self.sample_bytes):
            return n_samples
        return self.n_samples_before(written + self.dtype.itemsize - 1)  # a number may end in zero bytes

    def read(self, indices: Sequence[int], start: int, stop: int) -> Array:
        """(n_indices, n_samples), as stored."""
        if stop <= start:
            return np.zeros((len(indices), 0))
        first, skip = divmod(start, self.block_samples)
        n_blocks = (stop - 1) // self.block_samples + 1 - first
        offset = self.offset + first * self.block_samples * self.sample_bytes
        blocks = mapped(self.path, offset, self.dtype, (n_blocks, self.n_channels, self.block_samples))
        if n_blocks == 1:
            stored = blocks[0, list(indices), skip : skip + stop - start]
        else:
            in_order = blocks.take(indices, axis=1).transpose(1, 0, 2)
            stored = in_order.reshape(len(indices), n_blocks * self.block_samples)[:, skip : skip + stop - start]
        with np.errstate(invalid="ignore"):  # damage may leave a signalling NaN
            return stored.astype(float, order="C")
