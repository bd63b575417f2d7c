"""What the paradigms share in which a participant answers, and no EEG is recorded."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from assr_rig.acquisition.cutter import Cutter
from assr_rig.arrays import Array
from assr_rig.protocol.model import Presentation
from assr_rig.session.paradigm import Outcome, Play, Sound


class ListeningTask(ABC):
    def __init__(self, presentations: list[Presentation], cutter: Cutter) -> None:
        self._presentations, self._cutter = presentations, cutter
        self._index = self._n_asked = 0
        self._onsets_s: list[float] = []
        self._counted_s = self.test_time_s = 0.0
        self._sounding = False

    @abstractmethod
    def _ask(self) -> list[Sound]:
        """The sounds of the next question. It sets `_onsets_s`."""

    @abstractmethod
    def _question(self) -> dict[str, Any]: ...

    @property
    def finished(self) -> bool:
        return self._index >= len(self._presentations)

    @property
    def _current(self) -> Presentation:
        return self._presentations[min(self._index, len(self._presentations) - 1)]

    @property
    def _duration_s(self) -> float:
        return self._current.condition.duration_s or 1.0

    @property
    def _open(self) -> bool:
        return (
            bool(self._onsets_s) and not self.finished and self._cutter.now_s >= self._onsets_s[-1] + self._duration_s
        )

    @property
    def question(self) -> dict[str, Any] | None:
        """What the participant's window shows."""
        if self.finished or not self._onsets_s:
            return None
        return {"number": self._n_asked, "open": self._open} | self._question()

    def play(self) -> list[Sound]:
        self._sounding, self._counted_s, self._n_asked = True, self._cutter.now_s, self._n_asked + 1
        return [] if self.finished else self._ask()

    def hush(self, at_s: float) -> list[Sound]:
        self._sounding, self._onsets_s = False, []
        return [Play(0, (), [])]

    def advance(self) -> list[Sound]:
        now_s = self._cutter.now_s
        self.test_time_s, self._counted_s = self.test_time_s + (now_s - self._counted_s) * self._sounding, now_s
        return []

    def outcomes(self, *, final: bool) -> list[Outcome]:
        return []

    def spectrum_nv(self) -> tuple[Array, Array]:
        return np.zeros(0), np.zeros((0, 0))
