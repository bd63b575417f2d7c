"""A ring of samples addressed by their number since the recording began."""

import numpy as np

from assr_rig.arrays import Array


class OverrunError(RuntimeError):
    """The samples asked for have been overwritten."""


class RingBuffer:
    def __init__(self, n_channels: int, capacity: int, *, first_sample: int = 0) -> None:
        self._data = np.zeros((n_channels, capacity))
        self._first_sample = first_sample
        self.capacity = capacity
        self.stop = first_sample
        """One past the newest sample."""

    @property
    def start(self) -> int:
        """The oldest sample still held."""
        return max(self._first_sample, self.stop - self.capacity)

    def write(self, samples: Array) -> None:
        kept = samples[:, -self.capacity :]
        self.stop += samples.shape[1]
        at = (self.stop - kept.shape[1]) % self.capacity
        n_before_wrap = min(kept.shape[1], self.capacity - at)
        self._data[:, at : at + n_before_wrap] = kept[:, :n_before_wrap]
        self._data[:, : kept.shape[1] - n_before_wrap] = kept[:, n_before_wrap:]

    def read(self, start: int, stop: int) -> Array:
        """A copy of samples `start` up to `stop`, as (n_channels, stop - start)."""
        if start < self.start:
            raise OverrunError(f"sample {start} is gone; the oldest held is {self.start}")
        if not start <= stop <= self.stop:
            raise IndexError(f"samples {start} to {stop} were asked for, but only those before {self.stop} exist")
        at = start % self.capacity
        end = at + stop - start
        return np.concatenate([self._data[:, at:end], self._data[:, : max(end - self.capacity, 0)]], axis=1)


class Cursor:
    """One reader's place in a ring. Readers do not affect each other."""

    def __init__(self, ring: RingBuffer) -> None:
        self._ring = ring
        self.position = ring.start

    @property
    def n_unread(self) -> int:
        return self._ring.stop - self.position

    def read(self, n_samples: int, *, advance: int | None = None) -> Array:
        """The next samples. An `advance` below `n_samples` makes successive reads overlap."""
        samples = self._ring.read(self.position, self.position + n_samples)
        self.position += n_samples if advance is None else advance
        return samples
