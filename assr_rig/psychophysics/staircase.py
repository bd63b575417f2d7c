"""A transformed up-down staircase (Levitt 1971)."""

from collections.abc import Sequence
from statistics import fmean


class Staircase:
    """One step up after a wrong answer, and one down after `down` right ones in a row."""

    def __init__(
        self, start: float, steps: Sequence[float], *, down: int, coarse_reversals: int, highest: float
    ) -> None:
        self.value, self._steps, self._down = start, steps, down
        self._coarse_reversals, self._highest = coarse_reversals, highest
        self._run = self._direction = 0
        self.reversals: list[float] = []
        self.track: list[tuple[float, bool]] = []

    def answer(self, right: bool) -> None:
        self.track.append((self.value, right))
        self._run = self._run + 1 if right else 0
        if right and self._run < self._down:
            return
        direction, self._run = -1 if right else 1, 0
        if direction == -self._direction:
            self.reversals.append(self.value)
        self._direction = direction
        step = self._steps[len(self.reversals) >= self._coarse_reversals]
        self.value = min(max(self.value + direction * step, 0.0), self._highest)

    def threshold(self, averaged: int) -> float:
        return fmean(self.reversals[-averaged:])
