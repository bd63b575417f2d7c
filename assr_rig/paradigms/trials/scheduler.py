"""Which token plays next, when, and with which polarity."""

from collections.abc import Sequence

import numpy as np

from assr_rig.acquisition.cutter import Cutter
from assr_rig.arrays import Array
from assr_rig.paradigms.commands import LEAD_S, Token
from assr_rig.paradigms.trials.design import Design
from assr_rig.paradigms.trials.oddball import OddballOrder
from assr_rig.paradigms.trials.run import Run

_RANDOM_STREAM = 1
"""Sets order and jitter apart from the seed's other uses, and keeps them the same for a stored seed."""


class TokenScheduler:
    def __init__(self, design: Design, cutter: Cutter, seed: int) -> None:
        self._design = design
        self._cutter = cutter
        self._random = np.random.RandomState([seed, _RANDOM_STREAM])
        self._next_onset_s = 0.0
        self._oddball: OddballOrder | None = None
        self._oddball_runs: list[Run] = []
        self._is_held_up = False
        self.n_scheduled = 0

    def restart(self) -> None:
        """The tokens that were placed have been called off."""
        self._next_onset_s = 0.0

    def placed(self, frame: int) -> bool:
        """Takes each token that will be played. Returns whether others were waiting to hear of it."""
        if self._oddball is None:
            return False
        self._oddball.placed(frame)
        return self._is_held_up and self._oddball.all_answered

    def due(self, runs: Sequence[Run], not_before_s: float) -> list[Token]:
        now_s = self._cutter.now_s
        self._follow(runs)
        if self._next_onset_s < max(now_s + LEAD_S / 2, not_before_s):
            self._next_onset_s = max(now_s + LEAD_S, not_before_s)
            if self._oddball:
                self._oddball.begin_again()
        # A run hears of its tokens only once they are placed, so those of this call are counted here.
        n_wanted = np.array([run.n_wanted for run in runs])
        upright_excess = {run: run.upright_excess for run in runs}
        tokens = []
        self._is_held_up = False
        while self._next_onset_s <= now_s + LEAD_S and n_wanted.any():
            drawn = self._draw(runs, n_wanted)
            if drawn is None:
                self._is_held_up = True
                break
            n_wanted[drawn] = max(n_wanted[drawn] - 1, 0)
            run = runs[drawn]
            polarity = -1 if self._design.alternating and upright_excess[run] > 0 else 1
            upright_excess[run] += polarity
            tokens.append(self._token(run, polarity))
            shortest_s, longest_s = self._design.interval_range_s(run.condition.duration_s or 0.0)
            self._next_onset_s += self._random.uniform(shortest_s, longest_s)
        self.n_scheduled += len(tokens)
        return tokens

    def _follow(self, runs: Sequence[Run]) -> None:
        """A new block, or a condition that the operator has skipped, needs a new order."""
        playing = [run for run in runs if not run.skipped]
        if self._design.settings.oddball is None or playing == self._oddball_runs:
            return
        self._oddball_runs = playing
        shares = self._design.shares(run.condition for run in playing)
        self._oddball = OddballOrder(shares, self._random) if shares else None

    def _draw(self, runs: Sequence[Run], n_wanted: Array) -> int | None:
        if self._oddball is None:
            return int(self._random.choice(len(runs), p=n_wanted / n_wanted.sum()))  # as from a shuffled pack
        names = [run.condition.name for run in runs]
        frame = self._cutter.frame(self._next_onset_s)
        name = self._oddball.next(dict(zip(names, n_wanted.tolist(), strict=True)), frame)
        return None if name is None else names.index(name)

    def _token(self, run: Run, polarity: int) -> Token:
        return Token(
            presentation=run.number,
            stimuli=run.condition.stimuli,
            frame=self._cutter.frame(self._next_onset_s),
            seed=run.presentation.noise_seed,
            polarity=polarity,
            code=self._design.protocol.code(run.condition, polarity),
        )
