"""Turns events into anchors for the clock model: instants seen on both the sound's clock and the EEG's."""

from collections import deque
from collections.abc import Callable

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import Role, role_by_name
from assr_rig.detection.montage import find_label
from assr_rig.hardware.events import AudioDropout, AudioTime, EegBreak, EegChunk, Event, Marker, TriggerSent
from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig import Rig
from assr_rig.results.rig_state import NO_EEG, ClockStatus
from assr_rig.timing.clock import ClockModel
from assr_rig.timing.pulses import PulseFinder, PulseMatcher
from assr_rig.timing.stamps import CounterWatch, StampJudge
from assr_rig.timing.triggers import INTERVAL_S, MARK_S, SYNC_CODES, EdgeFinder

_LATEST_ECHO_S = 10.0
"""Well under the time in which the sync codes come round again."""
_KEPT_CHUNKS = 2000
_SILENT_S, _NO_ANCHOR_S = 1.4, 1.35
_FIRST_ANCHOR_S, _NO_LOCK_S = 5.0, 15.0
_FAR_RATE = 0.01
"""Past this, the hum would lie outside where it is looked for."""
REMEDIES = {
    "triggers": "No triggers come back in the EEG. Check the trigger cable and the rig's triggers and eeg sections.",
    "audio": "No sync pulses come back in the EEG. Check the cable from audio.sync_channel to eeg.trigger_channel.",
    "timestamps": "The EEG's time stamps do not follow the LSL clock. Correct the connector, or set the rig's sync.",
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
        self._judge = StampJudge(eeg.sample_rate_hz)
        self._counters = {n: CounterWatch() for n, one in enumerate(eeg.labels) if role_by_name(one) is Role.COUNTER}
        self._arrivals: list[tuple[float, int]] = []
        self._placed_sample = self._anchored_sample = self._n_breaks = 0
        self._heard_s = self._chunk_s = self._marker_skew_s = 0.0
        self.n_samples = 0
        self.now_s = 0.0
        """On the sound's clock."""
        self.n_sent = self.n_received = self.n_wrong = 0
        self.notices: dict[str, None] = {}
        self._news: deque[str] = deque(maxlen=20)

    def handle(self, event: Event) -> None:
        match event:
            case EegChunk():
                self._take(event)
            case AudioTime():
                self.now_s = event.frame / self.frame_rate_hz
                self._audio_times.append((event.time_s, self.now_s))
            case AudioDropout():
                self._break("The sound card ran dry.", event.frame / self.frame_rate_hz)
            case EegBreak():
                self._chunk_ends.clear()
                self._placed_sample = self.n_samples
                self._break("The EEG stream started again.", self.now_s)
            case TriggerSent() if event.code in SYNC_CODES:
                self.n_sent += 1
                self._sent_s[event.code] = event.frame / self.frame_rate_hz
                self._pulses_sent_s.append(self._sent_s[event.code])
            case TriggerSent():
                self._event_codes.add(event.code)
            case Marker() if event.code and self.source == "triggers" and self._trigger_row is None:
                self._marker_skew_s = event.time_s - self._audio_times[-1][0] if self._audio_times else 0.0
                if self._audio_times and abs(self._marker_skew_s) < _LATEST_ECHO_S:
                    self._markers.append(event)
                    self._place_markers()

    def _break(self, why: str, time_s: float, *, joined: bool = False) -> None:
        self._news.extend([f"{why} The data around it were left out, and the rest realigned."] * self.clock.locked)
        self.clock.break_at(time_s, joined=joined)
        self._n_breaks = len(self.clock.breaks_s)

    def _time_at(self, sample: int) -> float:
        return self.clock.time_at(sample) if self.clock.locked else self.now_s

    def news(self) -> list[str]:
        """The faults since the last call."""
        if self.clock.in_doubt or len(self.clock.breaks_s) > self._n_breaks:
            self._news.append(
                "Sound and EEG slipped against each other: samples were lost, or the sound dropped out. The data "
                "around it were left out, and the rest realigned."
            )
        self._n_breaks = len(self.clock.breaks_s)
        return [self._news.popleft() for _ in range(len(self._news))]

    def obstacle(self) -> str | None:
        """Why sound and EEG cannot be matched just now."""
        locked, unanchored_s = self.clock.locked, (self.n_samples - self._anchored_sample) / self._sample_rate_hz
        if self.now_s - self._heard_s > max(_SILENT_S if self.n_samples else _FIRST_ANCHOR_S, 2 * self._chunk_s):
            return "No EEG is arriving. Check the amplifier and its connector."
        late = unanchored_s > _NO_ANCHOR_S + self._chunk_s and not self._judge.holding
        if not (late if locked else self.now_s > (_NO_LOCK_S if self._anchored_sample else _FIRST_ANCHOR_S)):
            return self._wrong_rate(_FAR_RATE) if locked and abs(self.clock.drift_ppm) > 1e6 * _FAR_RATE else None
        if abs(self._marker_skew_s) >= _LATEST_ECHO_S:
            return (
                f"The markers' time stamps are on another clock than LSL's, {self._marker_skew_s:.4g} s away. Correct "
                "the connector, or read the codes from eeg.trigger_channel."
            )
        return (None if locked else self._wrong_rate(2 * _FAR_RATE)) or REMEDIES[self.source]

    def _wrong_rate(self, tolerance: float) -> str | None:
        """By arrival times, since the sound card's own can be far out in its first seconds."""
        if len(self._arrivals) < 4:
            return None
        times_s, samples = np.array(self._arrivals[len(self._arrivals) // 4 :]).T
        rate_hz = 1 / max(np.polyfit(samples, times_s - times_s[0], 1)[0], 1e-9)
        return (
            f"The EEG stream declares {self._sample_rate_hz:g} Hz, but about {rate_hz:.0f} samples arrive each second. "
            "If none is being lost, set eeg.true_rate_hz in the rig."
        ) * bool(abs(rate_hz / self._sample_rate_hz - 1) > tolerance) or None

    def read_back(self, samples: Array) -> None:
        """Takes every channel of the chunks that `handle` has seen, in order."""
        for row, counter in self._counters.items():
            for sample, n_lost in counter.push(samples[row]):
                self._break(f"{n_lost} EEG samples were lost.", self._time_at(sample))
        if self._trigger_row is not None and self.source == "audio":
            for edge in self._pulses.push(samples[self._trigger_row]):
                self.n_received += 1
                if (sent_s := self._matcher.match(edge, list(self._pulses_sent_s))) is not None:
                    self._anchor(sent_s, edge)
        elif self._trigger_row is not None:
            for sample, code in self._edges.push(samples[self._trigger_row]):
                self._echo(code, sample - 0.5)  # the edge fell somewhere in the interval before this sample

    def _take(self, chunk: EegChunk) -> None:
        self.n_samples, self._heard_s = self.n_samples + chunk.stamps_s.size, self.now_s
        if not self.clock.locked and len(self._arrivals) < _KEPT_CHUNKS:
            self._arrivals.append((chunk.arrived_s, self.n_samples))
            self._chunk_s = chunk.stamps_s.size / self._sample_rate_hz
        # Only a chunk's last stamp is measured; the others are spaced back from it at the nominal rate.
        verdict = self._judge.take(float(chunk.stamps_s[-1]), chunk.offset_s, chunk.arrived_s, self.n_samples - 1)
        if self._trigger_row is not None:  # the triggers show whether anything was lost
            if verdict.news and verdict.broken and (verdict.joined or not self._counters):
                self._news.append(verdict.news)
            return
        if verdict.news and verdict.broken:
            self._chunk_ends.clear()
            self._placed_sample = verdict.ends[0][1]
            self._break(verdict.news, self._time_at(verdict.ends[0][1]), joined=verdict.joined)
        elif verdict.news:
            self.notices[verdict.news] = None
        for end in verdict.ends:
            self._chunk_ends.append(end)
            if self.source == "timestamps":
                self._anchor_stamps()
        self._place_markers()

    def was_marked(self, time_s: float, code: int) -> bool:
        """Whether a trial's own code came back where it should. Only triggers carry codes."""
        sample, reach = self.clock.sample_at(time_s), 2 * MARK_S * self._sample_rate_hz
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
            self._news.extend(["A trigger code came back that was not sent. Check the cable."] * self.clock.locked)
        else:
            self.n_received += 1
            self._anchor(sent_s, sample)

    def _place_markers(self) -> None:
        """A marker waits for the EEG that it belongs to."""
        while self._markers and self._chunk_ends and self._markers[0].time_s <= self._chunk_ends[-1][0]:
            marker = self._markers.popleft()
            while self._chunk_ends[0][0] < marker.time_s:
                self._placed_sample = self._chunk_ends.popleft()[1]
            end_s, end_sample = self._chunk_ends[0]
            sample = end_sample - (end_s - marker.time_s) * self._sample_rate_hz
            if sample > self._placed_sample - 0.05 * self._sample_rate_hz:  # or it fell where EEG was lost
                self._echo(marker.code, sample)

    def _anchor_stamps(self) -> None:
        ends = self._chunk_ends
        if not self._audio_times or ends[-1][1] - ends[0][1] < 0.8 * INTERVAL_S * self._sample_rate_hz:
            return
        times_s, samples = np.array(ends).T
        ends.clear()
        sample = float(samples.mean())
        middle: Callable[[Array], float] = np.min if self._judge.by_arrival else np.median  # nothing arrives early
        host_s = float(middle(times_s - (samples - sample) / self._sample_rate_hz))
        near_s, sound_s = min(self._audio_times, key=lambda pair: abs(pair[0] - host_s))
        if abs(host_s - near_s) < 2 * INTERVAL_S + 1:
            self._anchor(sound_s + host_s - near_s, sample)

    def _anchor(self, time_s: float, sample: float) -> None:
        self.on_anchor(time_s, sample)
        self._anchored_sample = self.n_samples

    def status(self) -> ClockStatus:
        if not self.clock.locked:
            return ClockStatus(source=self.source if self._has_eeg else NO_EEG)
        drift_ppm, jitter_ms = round(self.clock.drift_ppm, 2), round(1000 * self.clock.jitter_s, 3)
        return ClockStatus(source=self.source, drift_ppm=drift_ppm, jitter_ms=jitter_ms)

    def warnings(self) -> list[str]:
        found = []
        on_their_way = 3 / INTERVAL_S
        if self.n_wrong or self.n_received < 0.98 * self.n_sent - on_their_way:
            found.append(
                f"Of {self.n_sent} triggers sent, {self.n_received} came back, and {self.n_wrong} other codes arrived. "
                "Check the trigger cable and the rig's triggers.box."
            )
        return found
