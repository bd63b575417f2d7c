"""When each chunk of EEG ended: by its time stamps where they can be believed, and otherwise by its arrival."""

from collections import deque
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from assr_rig.arrays import Array
from assr_rig.timing.stamp_drift import StampDrift

_FIRST_S, _HOLD_S = 1.0, 0.6
_COMPUTED_S = 2e-6
"""No measured stamps lie this close to the nominal rate's line."""
_SKEW_S = (-5.0, 0.5)
_SMALLEST_JUMP_S = 0.01


@dataclass
class Verdict:
    ends: list[tuple[float, int]] = field(default_factory=list)
    """The time and number of a chunk's last sample."""
    news: str | None = None
    broken: bool = False
    """The first of `ends` does not follow on from the one before."""
    joined: bool = False
    """But the samples do."""
    lost: bool = False
    """The arrival times bear out that samples are missing."""


class StampJudge:
    """An *origin* is when sample 0 would have been, going back from a chunk's end at the nominal rate."""

    def __init__(self, sample_rate_hz: float) -> None:
        self._rate_hz, self._shift_s = sample_rate_hz, 0.0
        self._recent: deque[tuple[float, float, float]] = deque(maxlen=150)
        self._held: list[tuple[float, float, float]] = []
        """Each is a sample's nominal time, and its origins by stamp and by arrival."""
        self._raw_s: deque[float] = deque(maxlen=150)
        self._tolerance_s = _SMALLEST_JUMP_S
        self._least_delay_s = np.inf
        """From a stamp to its arrival."""
        self.by_arrival = False
        self._drift = StampDrift()

    @property
    def error(self) -> float:
        """That the stamps leave in the amplifier's rate, as a share of it, while they are used."""
        return 0.0 if self.by_arrival else self._drift.error

    @property
    def tolerance_s(self) -> float:
        """A smaller step in the stamps is their jitter."""
        return self._tolerance_s

    @property
    def holding(self) -> bool:
        return bool(self._held and self._recent)

    def take(self, stamp_s: float, offset_s: float, arrived_s: float, sample: int) -> Verdict:
        at_s = sample / self._rate_hz
        self._raw_s.append(stamp_s - at_s)
        latest = at_s, stamp_s + offset_s + self._shift_s - at_s, arrived_s - at_s
        if self.by_arrival or (
            not self._held and self._recent and abs(latest[1] - self._recent[-1][1]) <= self._tolerance_s
        ):
            self._recent.append(latest)
            self._least_delay_s = min(self._least_delay_s, latest[2] - latest[1])
            if not self.by_arrival:
                self._drift.take(arrived_s, latest[2] - latest[1])
            return Verdict([(at_s + latest[1 + self.by_arrival], sample)])
        self._held.append(latest)
        (first_s, _, first_arrival_s), wait_s = self._held[0], _HOLD_S if self._recent else _FIRST_S
        if min(at_s - first_s, arrived_s - first_s - first_arrival_s) < wait_s:
            return Verdict()
        return self._judge_jump(np.array(self._held)) if self._recent else self._judge_start(np.array(self._held))

    def _judge_start(self, held: Array) -> Verdict:
        skew_s, instead = float(np.max(held[:, 1] - held[:, 2])), "Arrival times are used, so phases are relative."
        if not _SKEW_S[0] < skew_s < _SKEW_S[1]:
            self.by_arrival = True
            return self._release(
                f"The EEG's time stamps are on another clock than LSL's, {skew_s:.4g} s away. {instead}"
            )
        if np.ptp(self._raw_s) < _COMPUTED_S:
            self.by_arrival = True
            return self._release(f"The EEG's time stamps only count samples, which hides any drift. {instead}")
        self._tolerance_s = max(_SMALLEST_JUMP_S, 3 * float(np.quantile(np.abs(np.diff(held[:, 1])), 0.8)))
        return self._release()

    def _judge_jump(self, held: Array) -> Verdict:
        """Lost samples move both origins; a step in the stamps moves only theirs."""
        before = np.array(self._recent)
        if not np.isfinite(held).all():
            self.by_arrival = True
            return self._release("The EEG's time stamps are no longer numbers. Arrival times are used.", broken=True)
        half = len(before) // 2
        early, late = np.median(before[: half + 1], axis=0), np.median(before[half:], axis=0)
        slope = (late[1] - early[1]) / (late[0] - early[0]) if late[0] > early[0] + 1 else 0.0
        before, after = (rows[:, 1:] - slope * rows[:, :1] for rows in (before[-40:], held))
        # A backlog can hold several jumps, and arrivals speak only for its end.
        latest = np.abs(after[:, 0] - np.quantile(after[-9:, 0], 0.5, method="higher")) <= self._tolerance_s
        after = after[latest]
        jump_s, moved_s = np.median(after[:, 0]) - np.median(before[:, 0]), after[:, 1].min() - before[:, 1].min()
        if abs(jump_s) < self._tolerance_s / 2:
            return self._release()
        self._held = list(compress(self._held, latest))
        if (late_s := before[:, 1].min() - np.median(before[:, 0]) - self._least_delay_s) > 2 * self._tolerance_s:
            # What came before may have been a backlog itself. Take the reading that fits a loss or a step.
            moved_s = min(moved_s, moved_s + late_s, key=lambda one_s: min(abs(one_s), abs(one_s - jump_s)))
        if abs(moved_s - jump_s) < min(abs(moved_s), 2 * self._tolerance_s):
            verdict = self._release(f"About {abs(jump_s) * self._rate_hz:.0f} EEG samples were lost.", broken=True)
            return replace(verdict, lost=True)
        joined = bool(abs(moved_s) < 2 * self._tolerance_s)
        shift_s = float(moved_s * (not joined) - jump_s)
        self._shift_s += shift_s
        self._held = [(at_s, stamp_s + shift_s, arrival_s) for at_s, stamp_s, arrival_s in self._held]
        verdict = self._release(f"The EEG's time stamps jumped by {-shift_s:+.3g} s.", broken=True)
        return replace(verdict, joined=joined)

    def _release(self, news: str | None = None, *, broken: bool = False) -> Verdict:
        held, self._held = self._held, []
        if broken:
            self._recent.clear()
        self._recent.extend(held)
        return Verdict(
            [(one[0] + one[1 + self.by_arrival], round(one[0] * self._rate_hz)) for one in held], news, broken
        )


class CounterWatch:
    """Finds lost samples in a channel that counts them. A step down is taken as the counter coming round."""

    def __init__(self) -> None:
        self._previous: Array = np.zeros(0)
        self._n_samples = self._n_regular = 0

    def push(self, values: Array) -> list[tuple[int, int]]:
        """Each sample that follows a loss, and how many were lost."""
        joined = np.nan_to_num(np.append(self._previous, values).astype(float))
        steps, first = np.diff(joined), self._n_samples + 1 - self._previous.size
        self._previous, self._n_samples = joined[-1:], self._n_samples + values.size
        self._n_regular += int(np.count_nonzero(steps == 1))
        if self._n_regular < 0.9 * self._n_samples:  # it counts something else, such as packets
            return []
        # Single precision cannot count past 2²⁴.
        return [(first + int(n), int(steps[n]) - 1) for n in np.flatnonzero((steps > 1) & (joined[1:] < 2**24))]
