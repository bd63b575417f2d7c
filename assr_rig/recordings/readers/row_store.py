"""Rows of numbers parked in a temporary file, so that a long recording is not held in memory."""

import tempfile
import weakref
from collections.abc import Callable, Sequence

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError

_BLOCK_VALUES = 2_000_000


class RowStore:
    def __init__(self, n_columns: int) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._n_columns = n_columns
        self.n_rows = 0

    def append(self, rows: Array) -> None:
        try:
            self._file.write(rows.tobytes())
        except OSError as error:
            raise InputError(f"{tempfile.gettempdir()}: {error.strerror}. Free some space, or set TMPDIR.") from None
        self.n_rows += len(rows)

    def __call__(self, start: int, stop: int) -> Array:
        """(n_columns, n_rows)"""
        self._file.seek(8 * self._n_columns * start)
        return np.frombuffer(self._file.read(8 * self._n_columns * (stop - start))).reshape(-1, self._n_columns).T

    def column(self, n: int) -> Array:
        step = _BLOCK_VALUES // self._n_columns + 1
        return np.concatenate([self(at, at + step)[n].copy() for at in range(0, self.n_rows, step)])

    def reader(self, columns: Sequence[int], scales: Sequence[float]) -> Callable[[Sequence[int], int, int], Array]:
        """As `Recording.read_uv`, whose rows are these columns."""
        return lambda rows, start, stop: self(start, stop)[np.take(columns, rows)] * np.take(scales, rows)[:, None]
