"""Plays the choices of each trial, and moves the gap by the participant's answers."""

import numpy as np

from assr_rig.hardware.events import Answer, Event
from assr_rig.paradigms.commands import Sound, Token
from assr_rig.paradigms.controller import SessionContext
from assr_rig.paradigms.shared.listening import ListeningTask
from assr_rig.paradigms.staircase.findings import StaircaseFindings, StaircaseRun
from assr_rig.paradigms.staircase.settings import StaircaseSettings
from assr_rig.protocol.model import Protocol
from assr_rig.psychophysics.staircase import Staircase
from assr_rig.results.question import Question
from assr_rig.stimuli.envelopes import Gap
from assr_rig.stimuli.stimulus import Stimulus

_LONGEST_GAP_SHARE = 0.1
"""Of the token. Anyone who hears the token at all hears such a gap."""
_LEAD_S = 1.2
"""From an answer to the next sound: more than the sound card has queued."""
_REVERSAL_S = 20.0
"""About four trials, for the time left."""
_LEAST_RIGHT_SHARE = 0.55
"""Guessing also gives reversals, but with half the answers right or fewer. Two down and one up gives 71 %."""
_RANDOM_STREAM = 2
"""Sets the target's place apart from the seed's other uses. A replay needs it to stay as it is."""


def with_gap(stimulus: Stimulus, gap_ms: float) -> Stimulus:
    """One period of a gap envelope that lasts as long as the token, turned so that the gap is in the middle."""
    duration_s = stimulus.duration_s or 1.0
    phase_deg = 180 - 180 * gap_ms / 1000 / duration_s
    gap = Gap.model_construct(rate_hz=1 / duration_s, gap_ms=gap_ms, phase_deg=phase_deg)
    return stimulus.model_copy(update={"envelope": gap})


class StaircaseController(ListeningTask):
    def __init__(self, protocol: Protocol, settings: StaircaseSettings, context: SessionContext) -> None:
        super().__init__(protocol.presentations(context.seed), context.cutter)
        self._settings = settings
        self._random = np.random.RandomState([context.seed, _RANDOM_STREAM])
        self._staircases: list[Staircase] = []
        """One for each presentation that has begun."""
        self._choice_with_gap = 1
        self._was_right: bool | None = None

    @property
    def activity(self) -> str:
        n_runs = len(self._presentations)
        return f"run {min(self._index + 1, n_runs)} of {n_runs}"

    @property
    def remaining_s(self) -> float:
        n_needed = len(self._presentations) * self._settings.reversals
        n_done = sum(len(staircase.reversals) for staircase in self._staircases)
        return _REVERSAL_S * max(n_needed - n_done, 0)

    def _current_question(self) -> Question:
        now_s = self._cutter.now_s
        playing = None
        for choice, onset_s in enumerate(self._onsets_s, 1):
            if onset_s <= now_s < onset_s + self._token_s:
                playing = choice
        feedback = ""
        if self._settings.feedback and self._was_right is not None and now_s < self._onsets_s[0]:
            feedback = "Right" if self._was_right else "Wrong"
        return Question(
            kind="choice",
            text="Which sound had a gap?",
            number=self._n_asked,
            open=self._awaits_answer,
            feedback=feedback,
            choices=self._settings.choices,
            playing=playing,
        )

    def _next_tokens(self) -> list[Token]:
        settings = self._settings
        if len(self._staircases) == self._index:
            self._staircases.append(self._new_staircase())
        self._choice_with_gap = int(self._random.randint(settings.choices)) + 1
        first_onset_s = self._cutter.now_s + _LEAD_S
        spacing_s = self._token_s + settings.silence_s
        self._onsets_s = [first_onset_s + number * spacing_s for number in range(settings.choices)]
        noise, *others = self._current.condition.stimuli
        tokens = []
        for choice, onset_s in enumerate(self._onsets_s, 1):
            gap_ms = self._staircases[-1].value if choice == self._choice_with_gap else 0.0
            stimuli = (with_gap(noise, gap_ms), *others)
            tokens.append(Token(self._index, stimuli, self._cutter.frame(onset_s), self._current.noise_seed))
        return tokens

    def _new_staircase(self) -> Staircase:
        settings = self._settings
        return Staircase(
            settings.start_ms,
            settings.steps_ms,
            down=settings.down,
            coarse_reversals=settings.coarse_reversals,
            highest=max(1000 * _LONGEST_GAP_SHARE * self._token_s, settings.start_ms),
        )

    def handle(self, event: Event) -> list[Sound]:
        settings = self._settings
        if not (isinstance(event, Answer) and self._awaits_answer and event.value in range(1, settings.choices + 1)):
            return []
        self._was_right = event.value == self._choice_with_gap
        staircase = self._staircases[-1]
        staircase.answer(self._was_right)
        if len(staircase.reversals) >= settings.reversals or len(staircase.track) >= settings.most_trials:
            self._index += 1
        return self.play()

    def _threshold_ms(self, staircase: Staircase) -> float | None:
        right_share = np.mean([True, *(right for _, right in staircase.track)])  # one more, as there may be none yet
        if len(staircase.reversals) >= self._settings.reversals and right_share > _LEAST_RIGHT_SHARE:
            return staircase.threshold(self._settings.averaged)
        return None

    def findings(self) -> StaircaseFindings:
        runs = [
            StaircaseRun(
                condition=presentation.condition.name,
                repeat=presentation.repeat,
                reversals_ms=tuple(staircase.reversals),
                gaps_ms=tuple(gap_ms for gap_ms, _ in staircase.track),
                right=tuple(right for _, right in staircase.track),
                threshold_ms=self._threshold_ms(staircase),
            )
            for presentation, staircase in zip(self._presentations, self._staircases, strict=False)
        ]
        return StaircaseFindings(staircases=tuple(runs))

    def warnings(self) -> list[str]:
        return [
            f"Run {number} did not settle, so it has no threshold. Check that the task was understood and heard."
            for number, staircase in enumerate(self._staircases[: self._index], 1)
            if self._threshold_ms(staircase) is None
        ]
