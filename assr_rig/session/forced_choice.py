"""The `staircase` paradigm: the participant picks the one sound in several that has a gap. No EEG is recorded."""

from typing import Any

import numpy as np

from assr_rig.acquisition.cutter import Cutter
from assr_rig.hardware.events import Answer, Event
from assr_rig.protocol.model import Protocol
from assr_rig.psychophysics.staircase import Staircase
from assr_rig.session.listening import ListeningTask
from assr_rig.session.paradigm import Sound, Token
from assr_rig.stimuli.envelopes import Gap
from assr_rig.stimuli.stimulus import Stimulus

_LONGEST_SHARE = 0.1
_LEAD_S = 1.2


def with_gap(stimulus: Stimulus, gap_ms: float) -> Stimulus:
    """One period of a gap envelope that lasts as long as the token, turned so that the gap is in the middle."""
    duration_s = stimulus.duration_s or 1.0
    gap = Gap.model_construct(rate_hz=1 / duration_s, gap_ms=gap_ms, phase_deg=180 - 180 * gap_ms / 1000 / duration_s)
    return stimulus.model_copy(update={"envelope": gap})


class ForcedChoice(ListeningTask):
    def __init__(self, protocol: Protocol, seed: int, cutter: Cutter) -> None:
        super().__init__(protocol.presentations(seed), cutter)
        self._settings, self._random = protocol.staircase, np.random.RandomState([seed, 2])
        self._stairs: list[Staircase] = []
        self._target = 0
        self._last_right: bool | None = None

    @property
    def activity(self) -> str:
        return f"run {min(self._index + 1, len(self._presentations))} of {len(self._presentations)}"

    @property
    def remaining_s(self) -> float:
        done = sum(len(one.reversals) for one in self._stairs)
        return 20.0 * max(len(self._presentations) * self._settings.reversals - done, 0)

    def _question(self) -> dict[str, Any]:
        now_s = self._cutter.now_s
        playing = [n for n, at_s in enumerate(self._onsets_s, 1) if at_s <= now_s < at_s + self._duration_s]
        told = self._settings.feedback and now_s < self._onsets_s[0] and self._last_right is not None
        return {
            "kind": "choice",
            "text": "Which sound had a gap?",
            "choices": self._settings.choices,
            "playing": next(iter(playing), None),
            "feedback": ("Right" if self._last_right else "Wrong") if told else "",
        }

    def _ask(self) -> list[Sound]:
        settings, presentation = self._settings, self._current
        if len(self._stairs) == self._index:
            highest_ms = max(1000 * _LONGEST_SHARE * self._duration_s, settings.start_ms)
            self._stairs.append(
                Staircase(
                    settings.start_ms,
                    settings.steps_ms,
                    down=settings.down,
                    coarse_reversals=settings.coarse_reversals,
                    highest=highest_ms,
                )
            )
        self._target = int(self._random.randint(settings.choices))
        self._onsets_s = [
            self._cutter.now_s + _LEAD_S + n * (self._duration_s + settings.silence_s) for n in range(settings.choices)
        ]
        first, *others = presentation.condition.stimuli
        return [
            Token(
                self._index,
                (with_gap(first, self._stairs[-1].value * (n == self._target)), *others),
                self._cutter.frame(at_s),
                presentation.noise_seed,
            )
            for n, at_s in enumerate(self._onsets_s)
        ]

    def handle(self, event: Event) -> list[Sound]:
        if not (isinstance(event, Answer) and self._open and event.value in range(1, self._settings.choices + 1)):
            return []
        stairs, self._last_right = self._stairs[-1], event.value == self._target + 1
        stairs.answer(self._last_right)
        self._index += (
            len(stairs.reversals) >= self._settings.reversals or len(stairs.track) >= self._settings.most_trials
        )
        return self.play()

    def findings(self) -> dict[str, Any]:
        runs, warnings, settings = [], [], self._settings
        for n, (presentation, stairs) in enumerate(zip(self._presentations, self._stairs, strict=False)):
            run = {
                "condition": presentation.condition.name,
                "repeat": presentation.repeat,
                "reversals_ms": list(stairs.reversals),
            }
            run |= {"gaps_ms": [gap_ms for gap_ms, _ in stairs.track], "right": [right for _, right in stairs.track]}
            # Guessing also gives reversals, but at the limit, or with about one answer in three right.
            attending = np.mean([True, *(right for _, right in stairs.track)]) > 0.55
            if len(stairs.reversals) >= settings.reversals and attending:
                run["threshold_ms"] = stairs.threshold(settings.averaged)
            elif n < self._index:
                warnings.append(
                    f"Run {n + 1} did not settle, so it has no threshold. Check that the task was understood and heard."
                )
            runs.append(run)
        return {"staircases": runs, "warnings": warnings}
