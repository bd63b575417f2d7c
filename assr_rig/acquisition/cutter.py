"""Cuts clean EEG into epochs on the sound's clock."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from assr_rig.acquisition.sync import Sync
from assr_rig.arrays import Array
from assr_rig.detection.average import margin
from assr_rig.detection.front_end import FrontEnd
from assr_rig.detection.quality import Flaw
from assr_rig.protocol.timing_needs import STAMP_ERROR_S
from assr_rig.timing.clock import Line, Unmapped
from assr_rig.timing.resample import REACH, resample

_GIVE_UP_S = 20.0
_LOOSEST_RAD = 0.45
"""Phase jitter that costs a tenth of the amplitude."""
_KEPT_GAPS = 1000


@dataclass(frozen=True)
class Epoch:
    samples_uv: Array | None
    """(n_channels, n_samples) with a margin at each end, or `None` if it is lost."""
    flaws: Array
    line: Line | None = None


class Cutter:
    """Epoch n covers n × `epoch_s` to (n + 1) × `epoch_s` of the session's time, as the sound reaches the ear.

    That is the sound card's count, carried on by whole epochs when a session is continued, so phases hold.
    """

    def __init__(self, epoch_s: float) -> None:
        self.epoch_s = epoch_s
        self.watched = False
        """Whether anyone is shown the session, and so wants its history kept."""
        self._origin_s = 0.0
        self.part = -1
        """How many times the session has been continued."""

    def connect(self, front_end: FrontEnd, sync: Sync, *, top_rate_hz: float, delay_s: float) -> None:
        if self.part >= 0:
            self._origin_s = (math.ceil(self.now_s / self.epoch_s) + 2) * self.epoch_s
        self.part += 1
        self._front_end, self._sync = front_end, sync
        self.top_hz, self.sample_rate_hz = front_end.top_hz, front_end.sample_rate_hz
        self._top_rate_hz, self._delay_s = top_rate_hz, delay_s
        self.n_samples = round(self.epoch_s * front_end.sample_rate_hz)
        self._gaps_s: deque[tuple[float, float]] = deque(maxlen=_KEPT_GAPS)
        self.rejected: deque[tuple[float, float]] = deque(maxlen=64)
        """The raw samples of the latest epochs that a channel left out."""

    @property
    def now_s(self) -> float:
        return self._origin_s + self._sync.now_s

    @property
    def since_start_s(self) -> float:
        """Of this part of the session."""
        return self._sync.now_s

    def sample_at(self, time_s: float) -> float:
        clock = self._sync.clock
        return clock.sample_at(time_s - self._origin_s + self._delay_s) if clock.locked else self._sync.n_samples

    @property
    def mains_hz(self) -> float | None:
        return self._front_end.mains_hz

    def seconds(self, frame: float) -> float:
        return self._origin_s + frame / self._sync.frame_rate_hz

    def frame(self, time_s: float) -> int:
        return round((time_s - self._origin_s) * self._sync.frame_rate_hz)

    def sample_on(self, line: Line, time_s: float) -> float:
        return line.first_sample + line.samples_per_s * (time_s - self._origin_s + self._delay_s)

    def line_at(self, time_s: float) -> Line | Unmapped:
        return self._sync.clock.line(time_s - self._origin_s, time_s - self._origin_s)

    def error_s(self, line: Line) -> float:
        return max(line.error_s, STAMP_ERROR_S * (self._sync.source == "timestamps"))

    def was_marked(self, time_s: float, code: int) -> bool:
        return self._sync.was_marked(time_s - self._origin_s, code)

    def note_use(self, index: int, accepted: Array) -> None:
        if not accepted.all():
            self.note_rejected(index * self.epoch_s, (index + 1) * self.epoch_s)

    def note_rejected(self, start_s: float, stop_s: float) -> None:
        self.rejected.append((self.sample_at(start_s), self.sample_at(stop_s)))

    def sound_gap(self, start_s: float, stop_s: float) -> None:
        self._gaps_s.append((start_s - self._origin_s, stop_s - self._origin_s))

    def cut(self, index: int) -> Epoch | None:
        step_s, n_margin = self.epoch_s / self.n_samples, margin(self.n_samples)
        return self.cut_span(index * self.epoch_s - n_margin * step_s, step_s, self.n_samples + 2 * n_margin)

    def cut_span(self, from_s: float, step_s: float, n_samples: int) -> Epoch | None:
        """`None` while the samples, or the anchors after them, are still to come."""
        start_s = from_s - self._origin_s
        stop_s = start_s + (n_samples - 1) * step_s
        line = self._sync.clock.line(start_s, stop_s)
        overdue = self._sync.now_s > stop_s + _GIVE_UP_S
        if not isinstance(line, Line):
            return self._lost() if line is Unmapped.NEVER or overdue else None
        clean, factor = self._front_end.clean, self._front_end.factor
        first, last = (
            (line.first_sample + line.samples_per_s * (at_s + self._delay_s)) / factor for at_s in (start_s, stop_s)
        )
        start, stop = int(np.floor(first)) - REACH, int(last) + REACH + 2
        if stop > clean.stop:
            return self._lost() if overdue else None
        if start < clean.start or any(begin_s < stop_s and end_s > start_s for begin_s, end_s in self._gaps_s):
            return self._lost()
        flaws = self._front_end.flaws(start, stop)
        if 2 * np.pi * self._top_rate_hz * line.error_s > _LOOSEST_RAD:
            flaws |= Flaw.JITTER
        return Epoch(resample(clean.read(start, stop), np.linspace(first, last, n_samples) - start), flaws, line)

    def _lost(self) -> Epoch:
        return Epoch(None, np.full(self._front_end.n_channels, int(Flaw.UNSYNCED)))
