"""A signal that is mostly silent, kept as the pieces that are not."""

from dataclasses import dataclass

import numpy as np

from assr_rig.arrays import Array


@dataclass(frozen=True)
class Piece:
    start_s: float
    rate_hz: float
    samples: Array
    """(rows, samples)"""

    @property
    def end_s(self) -> float:
        return self.start_s + self.samples.shape[1] / self.rate_hz


class Track:
    def __init__(self, n_rows: int) -> None:
        self._n_rows = n_rows
        self._pieces: list[Piece] = []

    def add(self, piece: Piece | None) -> None:
        if piece is not None:
            self._pieces.append(piece)

    def read(self, times_s: Array) -> Array:
        """(rows, times), along straight lines. Times only move on, so what came before them is forgotten."""
        rows = np.zeros((self._n_rows, times_s.size))
        self._pieces = [piece for piece in self._pieces if piece.end_s > times_s[0]]
        for piece in self._pieces:
            inside = slice(*np.searchsorted(times_s, [piece.start_s - 1 / piece.rate_hz, piece.end_s]))
            # A zero at each end lets pieces that abut join along a straight line.
            padded = np.pad(piece.samples, ((0, 0), (1, 1)))
            positions = (times_s[inside] - piece.start_s) * piece.rate_hz + 1
            for row, samples in zip(rows, padded, strict=True):
                row[inside] += np.interp(positions, np.arange(samples.size), samples)
        return rows
