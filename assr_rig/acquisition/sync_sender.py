"""Keeps a rig's trigger port supplied, in order, with the sync schedule and the codes of events."""

from collections import deque

from assr_rig.hardware.ports import Devices
from assr_rig.hardware.rig import Rig
from assr_rig.timing.triggers import MARK_S, sync_schedule


class SyncSender:
    def __init__(self, devices: Devices, rig: Rig) -> None:
        self._devices, self._rate_hz, self._with_codes = devices, rig.audio.sample_rate_hz, rig.sync == "triggers"
        # Audio pulses must be known before the sound card queues them; codes, only before they are due.
        self._lead_frames = (0.9 if self._with_codes else 3.0) * self._rate_hz
        self._schedule = sync_schedule(self._rate_hz)
        self._next, self._sent_frame = next(self._schedule), -self._rate_hz
        self._events: deque[tuple[int, int]] = deque()
        self.top_up()

    def mark(self, frame: int, code: int) -> None:
        if self._with_codes:
            self._events.append((max(frame, self._sent_frame + round(MARK_S * self._rate_hz)), code))

    def forget(self) -> None:
        self._events.clear()

    def top_up(self) -> None:
        apart, horizon = MARK_S * self._rate_hz, self._devices.audio.frame + self._lead_frames
        while self._devices.triggers:
            event_first = bool(self._events) and self._events[0][0] < self._next[0] + apart
            frame, code = self._events[0] if event_first else self._next
            if frame >= horizon:
                return
            if event_first:
                self._events.popleft()
            else:
                self._next = next(self._schedule)
            if event_first or frame >= self._sent_frame + apart:
                self._sent_frame = frame
                self._devices.triggers.send_at(frame, code)
