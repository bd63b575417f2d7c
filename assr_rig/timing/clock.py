"""A robust, piecewise-linear map from the sound's clock to EEG sample numbers.

An anchor is one instant seen on both clocks. Recent anchors share one slope, since the crystals do not change at a
dropout; each unbroken segment has its own offset. What lies between two segments cannot be mapped.
"""

from dataclasses import dataclass
from enum import Enum
from itertools import pairwise

import numpy as np

from assr_rig.arrays import Array

WINDOW_S = 120.0
"""Long enough to average jitter away, short enough to follow a crystal that warms up."""
LOCK_ANCHORS = 12
GUARD_S = 0.5
"""Left out on each side of a break, whose moment is known only roughly."""
_SEGMENT_ANCHORS = 6
_STEP_ANCHORS = 4
_SMALL_STEP_ANCHORS = 18
_SCAN_ANCHORS = 60
_SMALLEST_STEP_S = 0.0007
_STRAY_S = 0.03
_DOUBT_ANCHORS, _FEWEST_ANCHORS = 6, 100
_SETTLING_S = 12.0
"""A sound server's idea of its own latency takes this long to settle, so the first anchors count for less."""
_WANDER_S = 0.006
"""Sound servers and stamps stray this far for a second or two and come back, so a smaller step has to last."""


class Unmapped(Enum):
    NOT_YET = "not yet"
    NEVER = "never"


@dataclass(frozen=True)
class Line:
    """EEG sample number = `first_sample` + `samples_per_s` × time on the sound's clock."""

    first_sample: float
    samples_per_s: float
    error_s: float


@dataclass
class _Segment:
    times_s: list[float]
    lags_s: list[float]
    usable_from_s: float
    offset_s: float = 0.0
    bias_s: float = 0.0
    """How far its anchors are known to be out."""
    joined: bool = False
    """Only the anchors stepped at its start, so the true line goes on from the segment before."""
    straight: bool = True
    """Its anchors lie on the line, which those of mismatched triggers do not."""

    @property
    def true_offset_s(self) -> float:
        return self.offset_s - self.bias_s


class ClockModel:
    def __init__(self, sample_rate_hz: float) -> None:
        self._sample_rate_hz = sample_rate_hz
        self._segments = [_Segment([], [], -np.inf)]
        self._suspects: list[tuple[float, float]] = []
        self._slope = 0.0
        self._centre_s, self._spread_s2 = 0.0, np.inf
        self._n_unfitted = 0
        self._blind_until_s = -np.inf
        self._broken = self._joined = False
        self.locked = False
        self.jitter_s = 0.0
        self.breaks_s: list[float] = []
        self.slips: list[tuple[float, float]] = []
        """For each break that only the anchors showed, the samples of the last one before it and the first after."""

    @property
    def drift_ppm(self) -> float:
        """Positive when the amplifier runs fast against the sound card."""
        return self._slope * 1e6

    @property
    def rate_uncertainty(self) -> float:
        """Three standard errors of the fitted rate, as a share of it. It is unknown while the sound card settles."""
        if not self.locked or self._segments[-1].times_s[-1] < _SETTLING_S:
            return np.inf
        return 3 * self.jitter_s / self._spread_s2**0.5

    @property
    def in_doubt(self) -> bool:
        """The latest anchors are off the line, and no new one has been settled on yet."""
        return len(self._suspects) >= _DOUBT_ANCHORS

    @property
    def is_current(self) -> bool:
        """Whether the latest segment holds now: no break has come since its anchors."""
        return self.locked and not self._broken

    def add(self, time_s: float, sample: float) -> None:
        if time_s < self._blind_until_s:
            return
        lag_s = sample / self._sample_rate_hz - time_s
        if self._broken:
            self._broken = False
            self._begin([(time_s, lag_s)], time_s, joined=self._joined)
            return
        segment = self._segments[-1]
        settled = self.locked and len(segment.times_s) >= _SEGMENT_ANCHORS
        if settled and abs(lag_s - segment.offset_s - self._slope * time_s) > self._tolerance_s(time_s):
            self._suspect(time_s, lag_s)
            return
        self._suspects.clear()
        segment.times_s.append(time_s)
        segment.lags_s.append(lag_s)
        self._n_unfitted += 1
        if not self.locked:
            if len(segment.times_s) >= LOCK_ANCHORS:
                self._lock(segment)
        elif self._n_unfitted >= (5 if time_s < WINDOW_S / 4 else 10) or len(segment.times_s) <= LOCK_ANCHORS:
            self._fit()
            self._split_at_small_step()

    def break_at(self, time_s: float, *, joined: bool = False) -> None:
        """A dropout was reported: trust nothing around it, and start a new segment after it."""
        self._blind_until_s = max(time_s + GUARD_S, self._blind_until_s)
        self._joined = joined and (self._joined or not self._broken)
        if not self.locked:
            self._segments = [_Segment([], [], -np.inf)]
        elif not self._broken:
            self._broken = True
            self.breaks_s.append(time_s)

    def line(self, start_s: float, stop_s: float) -> Line | Unmapped:
        """The map over a stretch of the sound's clock, if one segment holds all of it."""
        if not self.locked:
            return Unmapped.NOT_YET
        for segment in self._segments:
            if start_s < max(segment.usable_from_s, segment.times_s[0] - GUARD_S):
                return Unmapped.NEVER
            if stop_s + GUARD_S <= segment.times_s[-1] and len(segment.times_s) >= _SEGMENT_ANCHORS:
                if not segment.straight:
                    return Unmapped.NEVER
                error_s = self.jitter_s * self._leverage(stop_s, len(segment.times_s)) ** 0.5
                rate_hz = self._sample_rate_hz
                return Line(segment.true_offset_s * rate_hz, (1 + self._slope) * rate_hz, error_s)
        return Unmapped.NOT_YET

    def sample_at(self, time_s: float) -> float:
        """The best guess from the latest segment, for labels and displays."""
        return (self._segments[-1].true_offset_s + (1 + self._slope) * time_s) * self._sample_rate_hz

    def time_at(self, sample: float) -> float:
        return (sample / self._sample_rate_hz - self._segments[-1].true_offset_s) / (1 + self._slope)

    def _leverage(self, time_s: float, n_anchors: int) -> float:
        return 1 / n_anchors + (time_s - self._centre_s) ** 2 / self._spread_s2

    def _tolerance_s(self, time_s: float) -> float:
        leverage = self._leverage(time_s, len(self._segments[-1].times_s))
        return _SMALLEST_STEP_S + 4 * self.jitter_s * (1 + leverage) ** 0.5

    def _suspect(self, time_s: float, lag_s: float) -> None:
        """One stray anchor is a late trigger; several that agree with each other are a step."""
        self._suspects.append((time_s, lag_s))
        misfits_s = np.array([lag - self._segments[-1].offset_s - self._slope * time for time, lag in self._suspects])
        needed = _STEP_ANCHORS if abs(misfits_s[-1]) > _WANDER_S else _SMALL_STEP_ANCHORS
        agree = np.abs(misfits_s - np.median(misfits_s[-needed:])) < self._tolerance_s(time_s)
        if (agree.size >= needed and agree[-_STEP_ANCHORS:].all()) or agree.size > 2 * needed:
            self._note_slip(*self._suspects[0])
            first = max(agree.size - needed, int(np.flatnonzero(~agree).max(initial=-1)) + 1)
            kept = self._suspects[min(first, agree.size - _STEP_ANCHORS) :]
            self._begin(kept, kept[0][0])

    def _note_slip(self, time_s: float, lag_s: float) -> None:
        """Takes the first anchor that is off the latest segment's line."""
        segment = self._segments[-1]
        before = (segment.times_s[-1] + segment.lags_s[-1]) * self._sample_rate_hz
        self.slips.append((before, (time_s + lag_s) * self._sample_rate_hz))
        self.breaks_s.append(time_s)

    def _begin(self, anchors: list[tuple[float, float]], usable_from_s: float, *, joined: bool = False) -> None:
        times_s, lags_s = (list(column) for column in zip(*anchors, strict=True))
        offset_s = float(np.median(np.array(lags_s) - self._slope * np.array(times_s)))
        self._segments.append(_Segment(times_s, lags_s, usable_from_s, offset_s, self._segments[-1].bias_s, joined))
        self._suspects = []
        self._fit()

    def _lock(self, segment: _Segment) -> None:
        # Theil-Sen, so that a stray anchor cannot spoil the start.
        times_s, lags_s = np.array(segment.times_s), np.array(segment.lags_s)
        first, second = np.triu_indices(times_s.size, 1)
        spans_s = np.maximum(times_s[second] - times_s[first], 1e-6)
        self._slope = float(np.median((lags_s[second] - lags_s[first]) / spans_s))
        segment.offset_s = float(np.median(lags_s - self._slope * times_s))
        self.locked = True
        self._fit()

    def _fit(self) -> None:
        self._n_unfitted = 0
        self._forget(self._segments[-1].times_s[-1] - WINDOW_S)
        times_s = np.concatenate([segment.times_s for segment in self._segments])
        lags_s = np.concatenate([segment.lags_s for segment in self._segments])
        owner = np.repeat(np.arange(len(self._segments)), [len(segment.times_s) for segment in self._segments])
        offsets_s = np.array([segment.offset_s for segment in self._segments])
        trust = np.clip((times_s + 2) / (min(times_s[-1], _SETTLING_S) + 2), 0.1, 1) ** 3
        for _ in range(2):  # reweighted least squares, continued from the previous fit
            misfit_s = np.abs(lags_s - offsets_s[owner] - self._slope * times_s)
            # The 80th percentile suits both Gaussian jitter and the flat spread of a sampled edge.
            rank = int(0.8 * (misfit_s.size - 1))
            self.jitter_s = max(float(np.partition(misfit_s, rank)[rank]) / 1.28, 1e-6)
            weights = trust / np.maximum(misfit_s / (1.5 * self.jitter_s), 1) ** 2
            totals = np.bincount(owner, weights)
            centres_s = np.bincount(owner, weights * times_s) / totals
            means_s = np.bincount(owner, weights * lags_s) / totals
            away_s = times_s - centres_s[owner]
            self._spread_s2 = max(float(weights @ away_s**2), 1e-9)
            self._slope = float(weights @ (away_s * (lags_s - means_s[owner]))) / self._spread_s2
            offsets_s = means_s - self._slope * centres_s
        self._centre_s = float(centres_s[-1])
        strays = np.abs(lags_s - offsets_s[owner] - self._slope * times_s) > min(
            _SMALLEST_STEP_S + 4 * self.jitter_s, _STRAY_S
        )
        for segment, offset_s, share in zip(
            self._segments, offsets_s, np.bincount(owner, strays) / np.bincount(owner), strict=True
        ):
            segment.offset_s, segment.straight = float(offset_s), share < 0.3
        for before, segment in pairwise(self._segments):
            if not segment.joined:
                segment.bias_s = before.bias_s
            elif times_s[-1] - segment.usable_from_s < WINDOW_S / 2:  # after that, too little is left of the one before
                segment.bias_s = before.bias_s + segment.offset_s - before.offset_s

    def _forget(self, before_s: float) -> None:
        """After a long silence, some old anchors stay, for their slope."""
        for _ in range(sum(len(segment.times_s) for segment in self._segments) - _FEWEST_ANCHORS):
            if (oldest := self._segments[0]).times_s[0] >= before_s:
                break
            del oldest.times_s[0], oldest.lags_s[0]
            if not oldest.times_s:
                del self._segments[0]

    def _split_at_small_step(self) -> None:
        """Find a step that hides inside the jitter, such as one lost sample, from the means on its two sides."""
        segment = self._segments[-1]
        times_s, lags_s = np.array(segment.times_s[-_SCAN_ANCHORS:]), np.array(segment.lags_s[-_SCAN_ANCHORS:])
        n = times_s.size
        if n < LOCK_ANCHORS + _SMALL_STEP_ANCHORS:
            return
        misfit_s: Array = lags_s - segment.offset_s - self._slope * times_s
        sums = np.cumsum(np.clip(misfit_s, -3 * self.jitter_s, 3 * self.jitter_s))
        n_before = np.arange(LOCK_ANCHORS, n - _SEGMENT_ANCHORS + 1)
        steps_s = np.abs((sums[-1] - sums[n_before - 1]) / (n - n_before) - sums[n_before - 1] / n_before)
        scores = steps_s / (self.jitter_s * np.sqrt(1 / n_before + 1 / (n - n_before)))
        best = int(np.argmax(scores))
        n_after = n - int(n_before[best])
        if scores[best] > 5 and steps_s[best] > _SMALLEST_STEP_S and n_after >= _SMALL_STEP_ANCHORS:
            moved = list(zip(segment.times_s[-n_after:], segment.lags_s[-n_after:], strict=True))
            del segment.times_s[-n_after:], segment.lags_s[-n_after:]
            self._note_slip(*moved[0])
            self._begin(moved, moved[0][0] + GUARD_S)
