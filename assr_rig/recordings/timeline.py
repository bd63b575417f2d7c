"""Puts a file's samples at their true times: a loss of known length leaves a hole of that length."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assr_rig.arrays import Array
from assr_rig.recordings.breaks import Break
from assr_rig.timing.resample import REACH, resample

Read = Callable[[Sequence[int], int, int], Array]
"""(rows, start, stop) to (n_rows, n_samples)."""

_ON_GRID_WITHIN = 0.05
"""In samples: 8 degrees at the highest frequency that can be tested, and far less at the usual ones."""


class _Piece(NamedTuple):
    """A run of the file's samples with none missing."""

    start: int
    stop: int
    place: float
    """Where its first sample belongs."""
    is_bridged: bool
    """The hole after it has its true length."""


class Timeline:
    def __init__(self, file_breaks: Sequence[Break], n_file_samples: int) -> None:
        pieces = []
        breaks = [found for found in file_breaks if found.sample is None]
        start = 0
        place = 0.0
        for found in file_breaks:
            if found.sample is None:
                continue
            stop = max(found.sample - found.n_padded, start)
            n_lost = None if found.n_lost is None else found.n_lost - found.n_padded + found.sample - stop
            if stop > start:
                pieces.append(_Piece(start, stop, place, is_bridged=n_lost is not None))
            end = place + stop - start
            start = found.sample
            place = math.floor(end) if n_lost is None else _on_grid_if_near(end + n_lost)
            if stop > 0 and start < n_file_samples:  # padding at either end breaks nothing
                breaks.append(replace(found, sample=math.ceil(place), n_lost=n_lost))
        if start < n_file_samples or not pieces:
            pieces.append(_Piece(start, max(n_file_samples, start), place, is_bridged=False))

        self.breaks = tuple(breaks)
        """With the samples of this timeline."""
        self.starts = np.array([piece.start for piece in pieces])
        self.stops = np.array([piece.stop for piece in pieces])
        self.are_bridged = np.array([piece.is_bridged for piece in pieces])
        self._places = np.array([piece.place for piece in pieces], float)
        self._firsts = np.ceil(self._places).astype(int)
        self._ends = np.maximum(np.floor(self._places + self.stops - self.starts).astype(int), self._firsts)
        self.n_samples = int(self._ends[-1])

    @property
    def holes(self) -> Array:
        """(n_holes, 2): the start and stop of each run of missing samples."""
        between = np.column_stack([np.append(0, self._ends[:-1]), self._firsts])
        return between[between[:, 1] > between[:, 0]]

    def place(self, file_samples: Array) -> Array:
        pieces = np.maximum(np.searchsorted(self.starts, file_samples, "right") - 1, 0)
        return self._places[pieces] + file_samples - self.starts[pieces]

    def reader(self, read_file: Read) -> Read:
        """Holes are read as NaN."""
        if self.starts.size == 1 and not self.starts[0]:
            return read_file
        return lambda rows, start, stop: self._read(read_file, rows, start, min(stop, self.n_samples))

    def _read(self, read_file: Read, rows: Sequence[int], start: int, stop: int) -> Array:
        samples = np.full((len(rows), max(stop - start, 0)), np.nan)
        pieces = range(np.searchsorted(self._ends, start, "right"), np.searchsorted(self._firsts, stop))
        if not pieces:
            return samples
        shifts = (self.starts[pieces] - self._places[pieces]).tolist()
        file_start = max(math.floor(start + shifts[0]) - REACH, int(self.starts[pieces[0]]))
        file_stop = min(math.ceil(stop + shifts[-1]) + REACH, int(self.stops[pieces[-1]]))
        if file_stop <= file_start:
            return samples
        stored = read_file(rows, file_start, file_stop)
        for piece, shift in zip(pieces, shifts, strict=True):
            first = max(start, self._firsts[piece])
            end = min(stop, self._ends[piece])
            own_start = max(self.starts[piece], file_start)
            own = stored[:, own_start - file_start : self.stops[piece] - file_start]
            if end > first:
                samples[:, first - start : end - start] = _from(own, first + shift - own_start, end - first)
        return samples


def _on_grid_if_near(place: float) -> float:
    return float(round(place)) if abs(place - round(place)) < _ON_GRID_WITHIN else place


def _from(samples: Array, first: float, n_samples: int) -> Array:
    """An amplifier that was stopped and started takes its samples between those of before."""
    if first == round(first):
        return samples[:, round(first) : round(first) + n_samples]
    offsets = np.nan_to_num(samples[:, :1], posinf=0, neginf=0)  # `resample` works in single precision
    padded = np.pad(samples - offsets, ((0, 0), (REACH + 1, REACH + 1)), "reflect", reflect_type="odd")
    positions = REACH + 1 + first + np.arange(n_samples)
    # A constant must pass exactly, or each read's own offset would leave a step.
    gain = resample(np.ones((1, padded.shape[1])), positions[:1])
    return resample(padded, positions) / gain + offsets
