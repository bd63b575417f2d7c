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

    def __bool__(self) -> bool:
        return bool(self._pieces)

    def add(self, piece: Piece | None) -> None:
        if piece is not None:
            self._pieces.append(piece)

    def read(self, times_s: Array) -> Array:
        """(rows, times), along straight lines. Times only move on, so what came before them is forgotten."""
        rows = np.zeros((self._n_rows, times_s.size))
        self._pieces = [piece for piece in self._pieces if piece.end_s > times_s[0]]
        for piece in self._pieces:
            # Zeros at each end let pieces that abut join along a straight line.
            zeros = np.zeros((self._n_rows, 2), piece.samples.dtype)
            padded = np.hstack([zeros, piece.samples, zeros])
            inside = slice(*np.searchsorted(times_s, [piece.start_s - 1 / piece.rate_hz, piece.end_s]))
            positions = (times_s[inside] - piece.start_s) * piece.rate_hz + 2
            whole = positions.astype(int)
            before, after = padded.take(whole, axis=1), padded.take(whole + 1, axis=1)
            rows[:, inside] += before + (after - before) * (positions - whole).astype(padded.dtype)
        return rows
