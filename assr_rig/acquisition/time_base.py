"""The session's time, and how it maps to the sound card's frames and the EEG's samples."""

import math

from assr_rig.acquisition.sync import Sync
from assr_rig.protocol.timing_needs import STAMP_ERROR_S
from assr_rig.timing.clock import Line, Unmapped

_EPOCHS_BETWEEN_PARTS = 2
"""Left empty when a session is continued. A judgement: it keeps the margins of the two parts' epochs well apart."""


class TimeBase:
    """The session's time is the sound card's count, in seconds.

    When a session is continued the card counts from zero again. The time then carries on from a whole number of epochs,
    so phases hold.
    """

    def __init__(self, epoch_s: float) -> None:
        self.epoch_s = epoch_s
        self.part = -1
        """How many times the session has been continued; -1 until its first part begins."""
        self._origin_s = 0.0
        """The session's time at this part's first frame."""

    def begin_part(self, sync: Sync, *, delay_s: float) -> None:
        """`delay_s` is how long a sound takes to reach the ear after its anchor."""
        if self.part >= 0:
            n_epochs_so_far = math.ceil(self.now_s / self.epoch_s)
            self._origin_s = (n_epochs_so_far + _EPOCHS_BETWEEN_PARTS) * self.epoch_s
        self.part += 1
        self._sync = sync
        self._delay_s = delay_s

    @property
    def now_s(self) -> float:
        return self._origin_s + self._sync.now_s

    @property
    def since_start_s(self) -> float:
        """Of this part of the session."""
        return self._sync.now_s

    @property
    def frame_rate_hz(self) -> int:
        return self._sync.frame_rate_hz

    @property
    def jitter_s(self) -> float:
        """Of one sync mark."""
        return self._sync.clock.jitter_s

    def seconds(self, frame: float) -> float:
        return self._origin_s + frame / self._sync.frame_rate_hz

    def frame(self, time_s: float) -> int:
        return round(self._on_sound_clock(time_s) * self._sync.frame_rate_hz)

    def sample_at(self, time_s: float) -> float:
        """The best guess, for labels and displays. Until the clocks lock, that is the newest sample."""
        if not self._sync.clock.locked:
            return self._sync.n_samples
        return self._sync.clock.sample_at(self._on_sound_clock(time_s) + self._delay_s)

    def line_at(self, time_s: float) -> Line | Unmapped:
        sound_s = self._on_sound_clock(time_s)
        return self._sync.clock.line(sound_s, sound_s)

    def sample_on(self, line: Line, time_s: float) -> float:
        """The raw sample at which the sound of this moment reaches the ear."""
        return self._sample_at_ear(line, self._on_sound_clock(time_s))

    def error_s(self, line: Line) -> float:
        if self._sync.source == "timestamps":
            return max(line.error_s, STAMP_ERROR_S)
        return line.error_s

    def was_marked(self, time_s: float, code: int) -> bool:
        return self._sync.was_marked(self._on_sound_clock(time_s), code)

    def _on_sound_clock(self, time_s: float) -> float:
        return time_s - self._origin_s

    def _sample_at_ear(self, line: Line, sound_s: float) -> float:
        return line.first_sample + line.samples_per_s * (sound_s + self._delay_s)
