"""Turns events into anchors for the clock model: instants seen on both the sound's clock and the EEG's."""

from collections import deque
from collections.abc import Callable

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.montage import find_label
from assr_rig.hardware.events import AudioDropout, AudioTime, EegChunk, Event, Marker, TriggerSent
from assr_rig.hardware.ports import Devices, EegInfo
from assr_rig.hardware.rig import Rig
from assr_rig.timing.clock import ClockModel
from assr_rig.timing.pulses import PulseFinder, PulseMatcher
from assr_rig.timing.triggers import INTERVAL_S, SYNC_CODES, EdgeFinder, sync_schedule

_LATEST_ECHO_S = 10.0
"""Well under the time in which the sync codes come round again."""
_KEPT_CHUNKS = 2000
_MARK_S = 0.02
"""A sync code gives way to an event's code that is closer than this."""
REMEDIES = {
    "triggers": "No triggers come back in the EEG. Check the trigger cable and the rig's triggers and eeg sections.",
    "audio": "No sync pulses come back in the EEG. Check the cable from audio.sync_channel to eeg.trigger_channel.",
    "timestamps": "The EEG's time stamps do not follow the LSL clock. Correct the connector, or use triggers.",
}


class Sync:
    def __init__(self, rig: Rig, eeg: EegInfo) -> None:
        self.source, self._has_eeg = rig.sync, bool(eeg.labels)
        self.clock = ClockModel(eeg.sample_rate_hz)
        self.frame_rate_hz, self._sample_rate_hz = rig.audio.sample_rate_hz, eeg.sample_rate_hz
        by_channel = rig.sync != "timestamps" and rig.eeg.trigger_channel
        self._trigger_row = find_label(by_channel, eeg.labels) if by_channel else None
        self._edges = EdgeFinder()
        self._pulses, self._matcher = PulseFinder(eeg.sample_rate_hz), PulseMatcher(eeg.sample_rate_hz)
        self._pulses_sent_s: deque[float] = deque(maxlen=round(_LATEST_ECHO_S / INTERVAL_S))
        self.on_anchor: Callable[[float, float], None] = self.clock.add
        self._event_codes: set[int] = set()
        self._event_marks: deque[tuple[float, int]] = deque(maxlen=_KEPT_CHUNKS)
        self._sent_s: dict[int, float] = {}
        self._markers: deque[Marker] = deque(maxlen=_KEPT_CHUNKS)
        self._chunk_ends: deque[tuple[float, int]] = deque(maxlen=_KEPT_CHUNKS)
        self._audio_times: deque[tuple[float, float]] = deque(maxlen=64)
        self.n_samples = 0
        self.now_s = 0.0
        """On the sound's clock, as is `anchored_s`, which is when the latest anchor came."""
        self.anchored_s = 0.0
        self.n_sent = self.n_received = self.n_wrong = 0

    def handle(self, event: Event) -> None:
        match event:
            case AudioTime():
                self.now_s = event.frame / self.frame_rate_hz
                self._audio_times.append((event.time_s, self.now_s))
            case AudioDropout():
                self.clock.break_at(event.frame / self.frame_rate_hz)
            case TriggerSent() if event.code in SYNC_CODES:
                self.n_sent += 1
                self._sent_s[event.code] = event.frame / self.frame_rate_hz
                self._pulses_sent_s.append(self._sent_s[event.code])
            case TriggerSent():
                self._event_codes.add(event.code)
            case Marker() if self.source == "triggers" and self._trigger_row is None:
                self._markers.append(event)
                self._place_markers()
            case EegChunk():
                self._take(event)

    def read_back(self, samples: Array) -> None:
        """Takes every channel of the chunks that `handle` has seen, in order."""
        if self._trigger_row is not None and self.source == "audio":
            for edge in self._pulses.push(samples[self._trigger_row]):
                self.n_received += 1
                if (sent_s := self._matcher.match(edge, list(self._pulses_sent_s))) is not None:
                    self._anchor(sent_s, edge)
        elif self._trigger_row is not None:
            for sample, code in self._edges.push(samples[self._trigger_row]):
                self._echo(code, sample - 0.5)  # the edge fell somewhere in the interval before this sample

    def _take(self, chunk: EegChunk) -> None:
        self.n_samples += chunk.stamps_s.size
        if self._trigger_row is not None:
            return
        # Only a chunk's last stamp is measured; the others are spaced back from it at the nominal rate.
        self._chunk_ends.append((float(chunk.stamps_s[-1]) + chunk.offset_s, self.n_samples - 1))
        if self.source == "timestamps":
            self._anchor_stamps()
        else:
            self._place_markers()

    def was_marked(self, time_s: float, code: int) -> bool:
        """Whether a trial's own code came back where it should. Only triggers carry codes."""
        sample, reach = self.clock.sample_at(time_s), 2 * _MARK_S * self._sample_rate_hz
        return self.source != "triggers" or any(
            code == its and abs(at - sample) < reach for at, its in reversed(self._event_marks)
        )

    def _echo(self, code: int, sample: float) -> None:
        if code in self._event_codes:
            self._event_marks.append((sample, code))
            return
        sent_s = self._sent_s.pop(code, None)
        if sent_s is None or self.now_s - sent_s > _LATEST_ECHO_S:
            self.n_wrong += 1
        else:
            self.n_received += 1
            self._anchor(sent_s, sample)

    def _place_markers(self) -> None:
        """A marker waits for the EEG that it belongs to."""
        while self._markers and self._chunk_ends and self._markers[0].time_s <= self._chunk_ends[-1][0]:
            marker = self._markers.popleft()
            while self._chunk_ends[0][0] < marker.time_s:
                self._chunk_ends.popleft()
            end_s, end_sample = self._chunk_ends[0]
            self._echo(marker.code, end_sample - (end_s - marker.time_s) * self._sample_rate_hz)

    def _anchor_stamps(self) -> None:
        ends = self._chunk_ends
        if not self._audio_times or ends[-1][1] - ends[0][1] < 0.8 * INTERVAL_S * self._sample_rate_hz:
            return
        times_s, samples = np.array(ends).T
        ends.clear()
        sample = float(samples.mean())
        host_s = float(np.median(times_s - (samples - sample) / self._sample_rate_hz))
        near_s, sound_s = min(self._audio_times, key=lambda pair: abs(pair[0] - host_s))
        if abs(host_s - near_s) < 2 * INTERVAL_S + 1:
            self._anchor(sound_s + host_s - near_s, sample)

    def _anchor(self, time_s: float, sample: float) -> None:
        self.on_anchor(time_s, sample)
        self.anchored_s = self.now_s

    def to_json(self) -> dict[str, str | float]:
        if not self.clock.locked:
            return {"source": self.source if self._has_eeg else "none"}
        drift_ppm, jitter_ms = round(self.clock.drift_ppm, 2), round(1000 * self.clock.jitter_s, 3)
        return {"source": self.source, "drift_ppm": drift_ppm, "jitter_ms": jitter_ms}

    def warnings(self) -> list[str]:
        found = []
        if n_breaks := len(self.clock.breaks_s):
            found.append(
                f"Sound and EEG slipped against each other {n_breaks} time(s), first at "
                f"{self.clock.breaks_s[0]:.0f} s. The data around each slip were left out and the rest realigned."
            )
        on_their_way = 3 / INTERVAL_S
        if self.n_wrong or self.n_received < 0.98 * self.n_sent - on_their_way:
            found.append(
                f"Of {self.n_sent} triggers sent, {self.n_received} came back, and {self.n_wrong} other codes arrived. "
                "Check the trigger cable and the rig's triggers.box."
            )
        return found


class SyncSender:
    """Keeps a rig's trigger port supplied, in order, with the sync schedule and the codes of events."""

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
            self._events.append((max(frame, self._sent_frame + round(_MARK_S * self._rate_hz)), code))

    def forget(self) -> None:
        self._events.clear()

    def top_up(self) -> None:
        apart, horizon = _MARK_S * self._rate_hz, self._devices.audio.frame + self._lead_frames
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
