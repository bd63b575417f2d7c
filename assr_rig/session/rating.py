"""The `rating` paradigm: after each sound, the participant sets a line's length. No EEG is recorded."""

from typing import Any

import numpy as np

from assr_rig.acquisition.cutter import Cutter
from assr_rig.hardware.events import Answer, Event
from assr_rig.protocol.model import Protocol
from assr_rig.session.listening import ListeningTask
from assr_rig.session.paradigm import Sound, Token

_ANSWER_S = 3.0


class Rating(ListeningTask):
    def __init__(self, protocol: Protocol, seed: int, cutter: Cutter) -> None:
        self._settings, self._size = protocol.rating, len(protocol.conditions)
        all_blocks = protocol.model_copy(update={"repeats": protocol.repeats + protocol.rating.practice_blocks})
        super().__init__(all_blocks.presentations(seed), cutter)
        self._ratings: list[dict[str, Any]] = []

    def _block(self) -> int:
        """Practice blocks count up to 0."""
        return self._current.repeat - self._settings.practice_blocks

    @property
    def activity(self) -> str:
        n_blocks = len(self._presentations) // self._size - self._settings.practice_blocks
        return f"block {self._block()} of {n_blocks}" if self._block() > 0 else "practice"

    @property
    def remaining_s(self) -> float:
        return (len(self._presentations) - self._index) * (self._settings.wait_s + self._duration_s + _ANSWER_S)

    def _question(self) -> dict[str, Any]:
        return {"kind": "line", "text": self._settings.prompt, "feedback": "Practice" * (self._block() <= 0)}

    def _ask(self) -> list[Sound]:
        self._onsets_s, current = [self._cutter.now_s + self._settings.wait_s], self._current
        return [
            Token(self._index, current.condition.stimuli, self._cutter.frame(self._onsets_s[0]), current.noise_seed)
        ]

    def handle(self, event: Event) -> list[Sound]:
        if not (isinstance(event, Answer) and self._open and np.isfinite(event.value) and 0 <= event.value <= 100):
            return []
        self._ratings.append(
            {"condition": self._current.condition.name, "block": self._block(), "length_percent": event.value}
        )
        self._index += 1
        return self.play()

    def findings(self) -> dict[str, Any]:
        return {"ratings": list(self._ratings)}
