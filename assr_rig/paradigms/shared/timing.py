"""Time as the paradigms count it."""

import math

_SETTLE_S = 0.4
"""From full level to the first epoch: the response builds up, and the epoch's margin reaches back."""


def first_settled_epoch(full_level_s: float, epoch_s: float) -> int:
    return math.ceil((full_level_s + _SETTLE_S) / epoch_s)


class Stopwatch:
    """Counts the session's time while the sound is on."""

    def __init__(self) -> None:
        self.running = False
        self.elapsed_s = 0.0
        self._read_at_s = 0.0

    def start(self, now_s: float) -> None:
        self.running = True
        self._read_at_s = now_s

    def stop(self) -> None:
        self.running = False

    def read(self, now_s: float) -> float:
        if self.running:
            self.elapsed_s += now_s - self._read_at_s
        self._read_at_s = now_s
        return self.elapsed_s
