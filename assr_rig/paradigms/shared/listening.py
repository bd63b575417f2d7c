"""What the paradigms share in which a participant answers, and no EEG is recorded."""

from abc import abstractmethod

from assr_rig.acquisition.cutter import Cutter
from assr_rig.paradigms.commands import Sound, Token, silence
from assr_rig.paradigms.controller import Controller
from assr_rig.paradigms.shared.timing import Stopwatch
from assr_rig.protocol.model import Presentation
from assr_rig.results.question import Question


class ListeningTask(Controller):
    def __init__(self, presentations: list[Presentation], cutter: Cutter) -> None:
        self._presentations = presentations
        self._cutter = cutter
        self._index = 0
        """Of the presentation that is being asked about."""
        self._n_asked = 0
        self._onsets_s: list[float] = []
        """Of the sounds of the current question."""
        self._stopwatch = Stopwatch()

    @abstractmethod
    def _next_tokens(self) -> list[Token]:
        """The sounds of the next question. It sets `_onsets_s`."""

    @abstractmethod
    def _current_question(self) -> Question: ...

    @property
    def finished(self) -> bool:
        return self._index >= len(self._presentations)

    @property
    def _current(self) -> Presentation:
        return self._presentations[min(self._index, len(self._presentations) - 1)]

    @property
    def _token_s(self) -> float:
        return self._current.condition.duration_s or 1.0

    @property
    def _awaits_answer(self) -> bool:
        if self.finished or not self._onsets_s:
            return False
        return self._cutter.now_s >= self._onsets_s[-1] + self._token_s

    @property
    def question(self) -> Question | None:
        if self.finished or not self._onsets_s:
            return None
        return self._current_question()

    def play(self) -> list[Sound]:
        self._stopwatch.start(self._cutter.now_s)
        self._n_asked += 1
        return [] if self.finished else [*self._next_tokens()]

    def silence(self, from_s: float) -> list[Sound]:
        self._stopwatch.stop()
        self._onsets_s = []
        return [silence()]

    def advance(self) -> list[Sound]:
        self.test_time_s = self._stopwatch.read(self._cutter.now_s)
        return []
