"""Waits for each played sweep's EEG, then cuts, filters and screens it, and gives it to its run."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from assr_rig.acquisition.cutter import Cutter
from assr_rig.detection.quality import REJECTING, Flaw
from assr_rig.detection.sweeps import band_pass
from assr_rig.paradigms.shared.trial_log import TrialLog
from assr_rig.paradigms.trials.design import Design
from assr_rig.paradigms.trials.run import Run

_PAD_CYCLES = 3.0
"""Of the band's lowest frequency, at each end of a sweep, for the filter's ringing to die in."""
_LONGEST_PAD_S = 1.0
"""Each sweep waits this much longer for its EEG."""
_ROUNDING_S = 0.001
"""Onsets fall on whole frames."""


@dataclass(frozen=True)
class _Played:
    run: Run
    onset_s: float
    polarity: int
    previous: str | None


class SweepCollector:
    def __init__(self, design: Design, cutter: Cutter) -> None:
        self._design = design
        self._cutter = cutter
        self._waiting: deque[_Played] = deque()
        self._latest: _Played | None = None
        self.log = TrialLog(cutter)
        self.n_unmarked = 0

    @property
    def waiting(self) -> bool:
        return bool(self._waiting)

    def expect(self, run: Run, onset_s: float, polarity: int) -> None:
        self._latest = _Played(run, onset_s, polarity, self._condition_before(onset_s))
        self._waiting.append(self._latest)
        run.expect(polarity)

    def _condition_before(self, onset_s: float) -> str | None:
        latest = self._latest
        if latest is None or latest.run.condition.duration_s is None:
            return None
        _, longest_s = self._design.interval_range_s(latest.run.condition.duration_s)
        return latest.run.condition.name if onset_s - latest.onset_s <= longest_s + _ROUNDING_S else None

    def call_off(self, from_s: float) -> None:
        """Drops the sweeps that reach past the moment at which the sound was cut off."""
        self.log.settle_all()
        self._latest = None
        while self._waiting and self._waiting[-1].onset_s + self._waiting[-1].run.average.stop_s > from_s:
            played = self._waiting.pop()
            played.run.call_off(played.polarity)

    def clear(self) -> None:
        self._waiting.clear()

    def collect(self) -> None:
        while self._waiting and self._take(self._waiting[0]):
            self._waiting.popleft()
        self.log.settle_middle()

    def _take(self, played: _Played) -> bool:
        """Returns whether its EEG had come."""
        run = played.run
        average = run.average
        step_s = average.times_s[1] - average.times_s[0]
        n_pad = math.ceil(min(_PAD_CYCLES / average.band_hz[0], _LONGEST_PAD_S) / step_s)
        from_s = played.onset_s + average.times_s[0] - n_pad * step_s
        epoch = self._cutter.cut_span(from_s, step_s, average.times_s.size + 2 * n_pad)
        if epoch is None:
            return False
        flaws = Flaw(int(np.bitwise_or.reduce(epoch.flaws)))
        if self._lacks_its_trigger(played):
            flaws |= Flaw.UNSYNCED
            self.n_unmarked += 1
        usable_uv = None if flaws & REJECTING else epoch.samples_uv
        sweep_uv = None
        if usable_uv is not None:
            sweep_uv = band_pass(usable_uv, 1 / step_s, average.band_hz)[:, n_pad:-n_pad]
            if np.abs(sweep_uv).max() > self._design.reject_uv:
                flaws |= Flaw.LARGE
                sweep_uv = None
        accepted = run.add(sweep_uv, flaws, played.polarity)
        if not accepted:
            self._cutter.note_rejected(played.onset_s + average.start_s, played.onset_s + average.stop_s)
        if usable_uv is not None and epoch.line:  # an analysis with another limit may accept what was too large here
            self.log.add(
                run.presentation, played.onset_s, played.polarity, epoch.line, played.previous, accepted=accepted
            )
        return True

    def _lacks_its_trigger(self, played: _Played) -> bool:
        condition = played.run.condition
        if condition.duration_s is None:  # the epochs of a steady sound have none
            return False
        return not self._cutter.was_marked(played.onset_s, self._design.protocol.code(condition, played.polarity))
