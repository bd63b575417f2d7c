"""Keeps a rig's trigger port supplied, in order, with the sync schedule and the codes of events."""

from collections import deque
from typing import NamedTuple

from assr_rig.hardware.ports import Devices
from assr_rig.hardware.rig import Rig
from assr_rig.timing.triggers import MARK_S, sync_schedule

_CODE_LEAD_S = 0.9
"""How early a code goes to the port. A judgement: longer outlasts a busy computer, but delays events marked late."""
_PULSE_LEAD_S = 3.0
"""Audio pulses must be known before the sound card queues them, and a rig's latency alone can be a second."""
_MOST_GIVING_WAY = 2
"""Sync codes in a row. A judgement: it leaves the clock an anchor in well under a second."""


class _Trigger(NamedTuple):
    frame: int
    code: int


class SyncSender:
    def __init__(self, devices: Devices, rig: Rig) -> None:
        frame_rate_hz = rig.audio.sample_rate_hz
        self._devices = devices
        self._carries_codes = rig.sync == "triggers"
        lead_s = _CODE_LEAD_S if self._carries_codes else _PULSE_LEAD_S
        self._lead_frames = lead_s * frame_rate_hz
        self._spacing_frames = MARK_S * frame_rate_hz
        self._schedule = (_Trigger(frame, code) for frame, code in sync_schedule(frame_rate_hz))
        self._next_sync = next(self._schedule)
        self._events: deque[_Trigger] = deque()
        self._last_sent_frame = -frame_rate_hz  # long enough ago to hold nothing up
        self._n_gave_way = 0
        """Of the latest sync codes, in a row."""
        self.top_up()

    def mark(self, frame: int, code: int) -> None:
        """Sends an event's code at this frame, or as soon after as the codes already sent allow."""
        if self._carries_codes:
            earliest_frame = self._last_sent_frame + round(self._spacing_frames)
            self._events.append(_Trigger(max(frame, earliest_frame), code))

    def forget(self) -> None:
        """Drops the events that have not gone to the port yet."""
        self._events.clear()

    def top_up(self) -> None:
        """Hands the port all that is due within the lead. A sync code gives way to an event's code that is near."""
        horizon_frame = self._devices.audio.frame + self._lead_frames
        port = self._devices.triggers
        if not port:
            return
        while True:
            event_first = self._event_comes_first()
            trigger = self._events[0] if event_first else self._next_sync
            if trigger.frame >= horizon_frame:
                return
            if event_first:
                self._events.popleft()
            else:
                self._next_sync = next(self._schedule)
                frame = self._room_for_sync(trigger.frame)
                if frame is None:
                    self._n_gave_way += 1
                    continue
                self._n_gave_way = 0
                trigger = _Trigger(frame, trigger.code)
            self._last_sent_frame = trigger.frame
            port.send_at(trigger.frame, trigger.code)

    def _room_for_sync(self, frame: int) -> int | None:
        """Among fast tokens most would give way and the clock would starve, so then one waits for the next opening."""
        free_frame = self._last_sent_frame + round(self._spacing_frames)
        if frame >= free_frame:
            return frame
        is_open = not self._events or self._events[0].frame >= free_frame + self._spacing_frames
        return free_frame if is_open and self._n_gave_way >= _MOST_GIVING_WAY else None

    def _event_comes_first(self) -> bool:
        return bool(self._events) and self._events[0].frame < self._next_sync.frame + self._spacing_frames
