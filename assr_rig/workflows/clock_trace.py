"""Where the sound's clock lay in a recording, from its first moment to its last, as a replay finds it."""

import math
from typing import NamedTuple

import numpy as np

from assr_rig.acquisition.cutter import Cutter
from assr_rig.timing.clock import GUARD_S, Line

_STEP_S = GUARD_S / 2
"""Short enough that no break falls between two points."""
SETTLED_S = 30.0
"""A point is placed this much later, when the clock's fit has anchors on both sides of it."""
_USUAL_TAIL_S = 3.0
"""The end of any recording waits for anchors that never come. A judgement: they lag by about a second."""


class Extrapolation(NamedTuple):
    sample: float
    matched_sample: float
    """Of the point from which its line was carried on."""


class ClockTrace:
    """Of one part of a session. The clock model itself keeps only its last two minutes."""

    def __init__(self) -> None:
        self._first_s: float | None = None
        self._lines: list[Line | None] = []
        self._samples: list[float] = []
        """At which each point's sound reached the ear, or NaN where sound and EEG were not matched."""

    def follow(self, cutter: Cutter, lag_s: float = SETTLED_S) -> None:
        if self._first_s is None:
            self._first_s = cutter.seconds(0)
        while (time_s := self._first_s + len(self._lines) * _STEP_S) < cutter.now_s - lag_s:
            line = cutter.line_at(time_s)
            self._lines.append(line if isinstance(line, Line) else None)
            self._samples.append(cutter.sample_on(line, time_s) if isinstance(line, Line) else math.nan)

    def finish(self, cutter: Cutter) -> None:
        self.follow(cutter, lag_s=0.0)

    def line_over(self, start_s: float, stop_s: float) -> Line | None:
        """With `start_s` as its time 0. `None` unless sound and EEG were matched all the while."""
        first_s = self._first_s or 0.0
        first = math.floor((start_s - first_s) / _STEP_S)
        last = math.ceil((stop_s - first_s) / _STEP_S)
        if first < 0 or last >= len(self._lines):
            return None
        line = self._lines[first]
        if line is None or None in self._lines[first : last + 1]:
            return None
        sample = self._samples[first] + line.samples_per_s * (start_s - first_s - first * _STEP_S)
        return Line(sample, line.samples_per_s, line.error_s)

    def extrapolations(self, time_s: float) -> tuple[Extrapolation | None, Extrapolation | None]:
        """Where a moment lies by the last line before it and by the first after it, if there are such lines."""
        index = math.floor((time_s - (self._first_s or 0.0)) / _STEP_S)
        earlier = range(min(index, len(self._lines) - 1), -1, -1)
        later = range(max(index + 1, 0), len(self._lines))
        return self._from_nearest(earlier, time_s), self._from_nearest(later, time_s)

    def _from_nearest(self, indices: range, time_s: float) -> Extrapolation | None:
        for index in indices:
            if line := self._lines[index]:
                away_s = time_s - (self._first_s or 0.0) - index * _STEP_S
                return Extrapolation(self._samples[index] + line.samples_per_s * away_s, self._samples[index])
        return None

    def breaks(self, n_samples: int) -> list[tuple[float, float]]:
        """The first and last sample of each stretch in which the match was lost."""
        matched = np.flatnonzero(np.isfinite(self._samples))
        if not matched.size:
            return [(0.0, n_samples - 1.0)] if n_samples else []
        before = np.flatnonzero(np.diff(matched) > 1)
        ends = [(self._samples[matched[at]], self._samples[matched[at + 1]]) for at in before]
        if (len(self._samples) - 1 - matched[-1]) * _STEP_S > _USUAL_TAIL_S:
            ends.append((self._samples[matched[-1]], n_samples - 1.0))
        return [(max(min(pair), 0.0), min(max(pair), n_samples - 1.0)) for pair in ends if min(pair) < n_samples - 1]
