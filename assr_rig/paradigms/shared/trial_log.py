"""Where each trial lies in the recording, for the analyses."""

from collections import deque
from dataclasses import replace
from typing import NamedTuple

from assr_rig.acquisition.cutter import Cutter
from assr_rig.analysis.sweeps.cutting import Trial
from assr_rig.protocol.model import Presentation
from assr_rig.timing.clock import WINDOW_S, Line, Unmapped

_FULL_WINDOW_SHARE = 0.9
"""The first trials wait until the clock's fit has nearly all the anchors that it can use."""


class _Provisional(NamedTuple):
    onset_s: float
    trial: Trial


class TrialLog:
    """With anchors on both sides of it, a trial is placed twice as exactly as when it came. So each is placed again."""

    def __init__(self, cutter: Cutter) -> None:
        self._cutter = cutter
        self._settled: list[Trial] = []
        self._provisional: deque[_Provisional] = deque()

    def add(
        self,
        presentation: Presentation,
        onset_s: float,
        polarity: int,
        line: Line,
        previous: str | None = None,
        *,
        accepted: bool,
    ) -> None:
        trial = Trial(
            condition=presentation.condition.name,
            repeat=presentation.repeat,
            polarity=polarity,
            accepted=accepted,
            sample=self._cutter.sample_on(line, onset_s),
            samples_per_s=line.samples_per_s,
            part=self._cutter.part,
            error_s=self._cutter.error_s(line),
            previous=previous,
        )
        self._provisional.append(_Provisional(onset_s, trial))

    def settle_middle(self) -> None:
        """Settles the trials that have come to the middle of the clock's window."""
        if self._cutter.since_start_s > _FULL_WINDOW_SHARE * WINDOW_S:
            self._settle(self._cutter.now_s - WINDOW_S / 2)

    def settle_all(self) -> None:
        self._settle(float("inf"))

    def trials(self) -> list[Trial]:
        placed = [self._placed_again(entry) for entry in self._provisional]
        return self._settled + [trial for trial in placed if trial]

    def _settle(self, before_s: float) -> None:
        while self._provisional and self._provisional[0].onset_s < before_s:
            if trial := self._placed_again(self._provisional.popleft()):
                self._settled.append(trial)

    def _placed_again(self, entry: _Provisional) -> Trial | None:
        """`None` if a break has since been found around it: no analysis may use it, whatever its own limits."""
        cutter = self._cutter
        if entry.trial.part != cutter.part:
            return entry.trial
        line = cutter.line_at(entry.onset_s)
        if line is Unmapped.NOT_YET:
            return entry.trial
        if not isinstance(line, Line):
            return None
        sample = cutter.sample_on(line, entry.onset_s)
        return replace(entry.trial, sample=sample, samples_per_s=line.samples_per_s, error_s=cutter.error_s(line))
