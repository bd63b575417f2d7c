"""At which samples the recording's segments begin, for the programs that read it without the session's log."""

from collections import deque
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np

from assr_rig.acquisition.anchors.source import KEPT_CHUNKS
from assr_rig.hardware.events import EegChunk
from assr_rig.timing.clock import GUARD_S, ClockModel


class Cause(Enum):
    LOST_SAMPLES = "lost-samples"
    RESTART = "stream-restart"
    STAMP_JUMP = "stamp-jump"
    SOUND_DROPOUT = "sound-dropout"
    SLIP = "slip"


@dataclass(frozen=True)
class SegmentStart:
    sample: int
    """The first that does not follow on from the one before, in time or in the phase of the sound."""
    cause: Cause


class _Sign(NamedTuple):
    """One piece of evidence for a break, which lies within `reach_samples` of where it puts it."""

    start: SegmentStart
    reach_samples: float
    is_late_stamp: bool = False
    """Two of these are two losses, however close."""


class _Doubted(NamedTuple):
    first_sample: int
    chunk: EegChunk
    previous_stamp_s: float


class Segments:
    """One break may show in a counter, in the stamps and in the clock model. It is placed once, by the most exact."""

    def __init__(self, clock: ClockModel, sample_rate_hz: float) -> None:
        self._clock = clock
        self._sample_rate_hz = sample_rate_hz
        self._signs: list[_Sign] = []
        self._settled: list[_Sign] = []
        self._n_slips_seen = 0
        self._doubted: deque[_Doubted] = deque(maxlen=KEPT_CHUNKS)
        self._last_stamp_s: float | None = None

    @property
    def starts(self) -> list[SegmentStart]:
        """In the order in which they were settled. The first segment, at sample 0, is not among them."""
        return [sign.start for sign in self._settled]

    def note(self, sample: float, cause: Cause, reach_samples: float = 0.0) -> None:
        self._signs.append(_Sign(SegmentStart(round(sample), cause), reach_samples))

    def follow_stamps(self, first_sample: int, chunk: EegChunk, *, in_doubt: bool) -> None:
        """Takes every chunk. Those that come while the stamps are being judged are kept, to find the jump in."""
        if not in_doubt:
            self._doubted.clear()
        if self._last_stamp_s is not None:
            self._doubted.append(_Doubted(first_sample, chunk, self._last_stamp_s))
        self._last_stamp_s = float(chunk.stamps_s[-1]) + chunk.offset_s

    def note_stamp_jumps(self, cause: Cause, tolerance_s: float) -> None:
        """The chunks in doubt hold a jump, or in a backlog several. One is at its chunk's largest step."""
        for first_sample, chunk, previous_stamp_s in self._doubted:
            stamps_s = np.append(previous_stamp_s, chunk.stamps_s + chunk.offset_s)
            if not np.isfinite(stamps_s).all():  # the later ones say no more
                self.note(first_sample, cause, chunk.stamps_s.size)
                return
            steps_s = np.diff(stamps_s) - 1 / self._sample_rate_hz
            if abs(steps_s.sum()) <= tolerance_s:
                continue
            largest = int(np.argmax(np.abs(steps_s)))
            for step in sorted({largest, *np.flatnonzero(steps_s > tolerance_s).tolist()}):
                start = SegmentStart(first_sample + step, cause)
                self._signs.append(_Sign(start, chunk.stamps_s.size, is_late_stamp=steps_s[step] > tolerance_s))

    def settle(self, n_samples: int, *, stamps_in_doubt: bool) -> list[SegmentStart]:
        """The new starts among the samples so far. A slip waits for the stamps, which may place it exactly."""
        if not stamps_in_doubt:
            self._note_slips()
        signs = sorted(self._signs, key=lambda sign: sign.reach_samples)
        self._signs = []
        n_known = len(self._settled)
        for sign in signs:
            if sign.start.sample >= n_samples:
                self._signs.append(sign)
            elif sign.start.sample > 0 and not self._is_known(sign):
                self._settled.append(sign)
        return [sign.start for sign in self._settled[n_known:]]

    def _note_slips(self) -> None:
        for before, after in self._clock.slips[self._n_slips_seen :]:
            self.note((before + after) / 2, Cause.SLIP, abs(after - before) / 2 + GUARD_S * self._sample_rate_hz)
        self._n_slips_seen = len(self._clock.slips)

    def _is_known(self, sign: _Sign) -> bool:
        for known in reversed(self._settled):
            reach_samples = 0 if known.is_late_stamp and sign.is_late_stamp else sign.reach_samples
            if abs(known.start.sample - sign.start.sample) <= reach_samples:
                return True
        return False
