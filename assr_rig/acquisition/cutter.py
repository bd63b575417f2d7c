"""Cuts clean EEG into epochs on the sound's clock."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assr_rig.acquisition.sync import Sync
from assr_rig.acquisition.time_base import TimeBase
from assr_rig.arrays import Array
from assr_rig.detection.average import margin
from assr_rig.detection.front_end import FrontEnd
from assr_rig.detection.quality import Flaw
from assr_rig.timing.clock import Line, Unmapped
from assr_rig.timing.resample import REACH, resample

_GIVE_UP_S = 20.0
"""How long an epoch's EEG is waited for. A judgement: a backlog may still bring it, but all later epochs wait too."""
_LOOSEST_RAD = 0.45
"""Gaussian phase jitter that costs a tenth of the amplitude: exp(-0.45² / 2) is 0.9."""
_KEPT_GAPS = 1000
"""A bound on memory. Only gaps among the epochs still to be cut matter."""
_KEPT_REJECTIONS = 64
"""A bound on memory. They serve only to shade the few seconds of EEG on display."""


@dataclass(frozen=True)
class Epoch:
    samples_uv: Array | None
    """(n_channels, n_samples) with a margin at each end, or `None` if it is lost."""
    flaws: Array
    line: Line | None = None


class _Span(NamedTuple):
    """A stretch of the sound's clock."""

    start_s: float
    stop_s: float

    def overlaps(self, other: "_Span") -> bool:
        return self.start_s < other.stop_s and self.stop_s > other.start_s


class Cutter(TimeBase):
    """Epoch n covers n × `epoch_s` to (n + 1) × `epoch_s` of the session's time, as the sound reaches the ear."""

    def __init__(self, epoch_s: float) -> None:
        super().__init__(epoch_s)
        self.watched = False
        """Whether anyone is shown the session, and so wants its history kept."""

    def connect(self, front_end: FrontEnd, sync: Sync, *, top_rate_hz: float, delay_s: float) -> None:
        """Begins the session, or its next part, on devices that have just been opened."""
        self.begin_part(sync, delay_s=delay_s)
        self.top_hz = front_end.top_hz
        self.sample_rate_hz = front_end.sample_rate_hz
        self.n_samples = round(self.epoch_s * front_end.sample_rate_hz)
        """In an epoch, without its margins."""
        self.rejected: deque[tuple[float, float]] = deque(maxlen=_KEPT_REJECTIONS)
        """The first and last raw sample of each of the latest epochs that no channel used."""
        self.clock_is_off = False
        """While it is, an epoch can show a response but not rule one out."""
        self._front_end = front_end
        self._top_rate_hz = top_rate_hz
        self._sound_gaps: deque[_Span] = deque(maxlen=_KEPT_GAPS)

    @property
    def mains_hz(self) -> float | None:
        return self._front_end.mains_hz

    def note_use(self, index: int, accepted: Array) -> None:
        """Takes which channels used an epoch."""
        if not accepted.any():
            self.note_rejected(index * self.epoch_s, (index + 1) * self.epoch_s)

    def note_rejected(self, start_s: float, stop_s: float) -> None:
        self.rejected.append((self.sample_at(start_s), self.sample_at(stop_s)))

    def sound_gap(self, start_s: float, stop_s: float) -> None:
        """The sound was faded out here, so every epoch that touches it is lost."""
        self._sound_gaps.append(_Span(self._on_sound_clock(start_s), self._on_sound_clock(stop_s)))

    def cut(self, index: int) -> Epoch | None:
        step_s = self.epoch_s / self.n_samples
        n_margin = margin(self.n_samples)
        return self.cut_span(index * self.epoch_s - n_margin * step_s, step_s, self.n_samples + 2 * n_margin)

    def cut_span(self, from_s: float, step_s: float, n_samples: int) -> Epoch | None:
        """`None` while the samples, or the anchors after them, are still to come."""
        start_s = self._on_sound_clock(from_s)
        stop_s = start_s + (n_samples - 1) * step_s
        line = self._sync.clock.line(start_s, stop_s)
        if isinstance(line, Line):
            epoch = self._cut_along(line, _Span(start_s, stop_s), n_samples)
            if epoch is not None:
                return epoch
        if line is Unmapped.NEVER or self._sync.now_s > stop_s + _GIVE_UP_S:
            return self._lost()
        return None

    def _cut_along(self, line: Line, span: _Span, n_samples: int) -> Epoch | None:
        clean = self._front_end.clean
        first_position = self._sample_at_ear(line, span.start_s) / self._front_end.factor
        last_position = self._sample_at_ear(line, span.stop_s) / self._front_end.factor
        # The resampler reads `REACH` samples on each side of a position. One more is spare, against rounding.
        start = int(np.floor(first_position)) - REACH
        stop = int(last_position) + REACH + 2
        if stop > clean.stop:
            return None
        if start < clean.start or any(gap.overlaps(span) for gap in self._sound_gaps):
            return self._lost()
        flaws = self._front_end.flaws(start, stop)
        jitter_rad = 2 * np.pi * self._top_rate_hz * line.error_s
        if jitter_rad > _LOOSEST_RAD:
            flaws |= Flaw.JITTER
        if self.clock_is_off:
            flaws |= Flaw.CLOCK
        positions = np.linspace(first_position, last_position, n_samples) - start
        return Epoch(resample(clean.read(start, stop), positions), flaws, line)

    def _lost(self) -> Epoch:
        return Epoch(None, np.full(self._front_end.n_channels, int(Flaw.UNSYNCED)))
