"""Rows of numbers parked in a temporary file, so that a long recording is not held in memory."""

import tempfile
import weakref
from collections.abc import Sequence

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError

_VALUE_BYTES = np.dtype(float).itemsize
_BLOCK_VALUES = 2_000_000
"""Read at a time for a whole column. A judgement: 16 MB is little memory and makes few reads."""


class RowStore:
    def __init__(self, n_columns: int) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self.n_columns = n_columns
        self.n_rows = 0

    def append(self, rows: Array) -> None:
        """(n_rows, n_columns) in double precision. All rows are appended before any is read."""
        try:
            self._file.write(rows.tobytes())
        except OSError as error:
            raise InputError(f"{tempfile.gettempdir()}: {error.strerror}. Free some space, or set TMPDIR.") from None
        self.n_rows += len(rows)

    def read(self, columns: Sequence[int], start: int, stop: int) -> Array:
        """(len(columns), n_rows)"""
        return self.read_all(start, stop)[list(columns)]

    def read_all(self, start: int, stop: int) -> Array:
        """(n_columns, n_rows), read-only."""
        row_bytes = _VALUE_BYTES * self.n_columns
        self._file.seek(row_bytes * start)
        values = np.frombuffer(self._file.read(row_bytes * (stop - start)))
        return values.reshape(-1, self.n_columns).T

    def read_end_to_end(self, n_samples: int, channels: Sequence[int], start: int, stop: int) -> Array:
        """(len(channels), stop - start), from one column that holds `n_samples` of each channel in turn."""
        rows = [self.read_all(channel * n_samples + start, channel * n_samples + stop)[0] for channel in channels]
        return np.reshape(rows, (len(channels), stop - start))

    def column(self, column: int) -> Array:
        block_rows = _BLOCK_VALUES // self.n_columns + 1
        starts = range(0, self.n_rows, block_rows)
        return np.concatenate([self.read([column], start, start + block_rows)[0] for start in starts])
