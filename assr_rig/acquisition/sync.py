"""Turns events into anchors for the clock model: instants seen on both the sound's clock and the EEG's."""

from collections.abc import Callable, Sequence

from assr_rig.acquisition.anchors.channels import PulseChannel, TriggerChannel
from assr_rig.acquisition.anchors.markers import MarkerStream
from assr_rig.acquisition.anchors.source import Anchor, AnchorSource, ChunkEnd, Echo, Sighting
from assr_rig.acquisition.anchors.stamps import TimeStamps
from assr_rig.acquisition.arrival import ArrivalWatch
from assr_rig.acquisition.breaks import Breaks
from assr_rig.acquisition.ledger import TriggerLedger
from assr_rig.acquisition.segments import Cause, Segments, SegmentStart
from assr_rig.arrays import Array
from assr_rig.detection.columns import Role, role_by_name
from assr_rig.detection.montage import find_label
from assr_rig.hardware.events import AudioDropout, AudioTime, EegBreak, EegChunk, Event, Marker, TriggerSent
from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig import Rig
from assr_rig.results.rig_state import NO_EEG, ClockStatus
from assr_rig.timing.clock import ClockModel
from assr_rig.timing.stamps import CounterWatch, StampJudge, Verdict
from assr_rig.timing.triggers import MARK_S

_RATE_TOLERANCE = 0.01
"""Past this share of the declared rate, the hum would lie outside where it is looked for."""
_UNLOCKED_RATE_TOLERANCE = 2 * _RATE_TOLERANCE
"""Wider, by judgement, since with no lock to bear them out the arrival times are the only evidence."""
_MARK_REACH_S = 2 * MARK_S
"""How far from its trial a code may come back. The sender can delay one by `MARK_S`; the rest is room for jitter."""
REMEDIES = {
    "triggers": "No triggers come back in the EEG. Check the trigger cable and the rig's triggers and eeg sections.",
    "audio": "No sync pulses come back in the EEG. Check the cable from audio.sync_channel to eeg.trigger_channel.",
    "timestamps": "The EEG's time stamps do not follow the LSL clock. Correct the connector, or set the rig's sync.",
}


def _anchor_source(rig: Rig, eeg: EegInfo, ledger: TriggerLedger) -> AnchorSource:
    if rig.sync == "timestamps":
        return TimeStamps(eeg.sample_rate_hz, rig.audio.sample_rate_hz)
    row = find_label(rig.eeg.trigger_channel, eeg.labels) if rig.eeg.trigger_channel else None
    if rig.sync == "triggers":
        return MarkerStream(eeg.sample_rate_hz) if row is None else TriggerChannel(row, eeg.sample_rate_hz)
    if row is None:  # the EEG has no channel that the pulses could come back in
        return AnchorSource()
    return PulseChannel(row, eeg.sample_rate_hz, ledger)


class Sync:
    """Routes each event to the rig's source of anchors, the ledger of triggers and the watches for faults."""

    def __init__(self, rig: Rig, eeg: EegInfo) -> None:
        self.source = rig.sync
        self.frame_rate_hz = rig.audio.sample_rate_hz
        self.clock = ClockModel(eeg.sample_rate_hz)
        self.on_anchor: Callable[[float, float], None] = self.clock.add
        """Takes each anchor's time on the sound's clock, and its sample."""
        self.now_s = 0.0
        """On the sound's clock."""
        self.notices: dict[str, None] = {}
        """Warnings for the results, each once, in order."""
        self.segments = Segments(self.clock, eeg.sample_rate_hz)
        self._eeg = eeg
        self._ledger = TriggerLedger()
        self._anchors = _anchor_source(rig, eeg, self._ledger)
        self._arrival = ArrivalWatch(eeg.sample_rate_hz)
        self._breaks = Breaks(self.clock)
        self._stamp_judge = StampJudge(eeg.sample_rate_hz)
        self._counters_by_row = {
            row: CounterWatch() for row, label in enumerate(eeg.labels) if role_by_name(label) is Role.COUNTER
        }

    @property
    def n_samples(self) -> int:
        return self._arrival.n_samples

    @property
    def n_sent(self) -> int:
        return self._ledger.n_sent

    @property
    def n_received(self) -> int:
        return self._ledger.n_received

    @property
    def n_wrong(self) -> int:
        return self._ledger.n_wrong

    @property
    def rests_on_stamps(self) -> bool:
        return not self._anchors.in_eeg_channel

    @property
    def stamp_error(self) -> float:
        return self._stamp_judge.error

    def handle(self, event: Event) -> None:
        match event:
            case EegChunk():
                self._take_chunk(event)
            case AudioTime():
                self.now_s = event.frame / self.frame_rate_hz
                self._anchors.take_audio_time(event)
            case AudioDropout():
                self._take_dropout(event.frame / self.frame_rate_hz)
            case EegBreak():
                self._anchors.restart(self.n_samples)
                self.segments.note(self.n_samples, Cause.RESTART)
                self._breaks.declare("The EEG stream started again.", self.now_s)
            case TriggerSent():
                self._ledger.note_sent(event.code, event.frame / self.frame_rate_hz)
            case Marker():
                self._use(self._anchors.take_marker(event))

    def read_back(self, samples: Array) -> None:
        """Takes every channel of the chunks that `handle` has seen, in order."""
        for row, counter in self._counters_by_row.items():
            for sample, n_lost in counter.push(samples[row]):
                self.segments.note(sample, Cause.LOST_SAMPLES)
                self._breaks.declare(f"{n_lost} EEG samples were lost.", self._time_at(sample))
        self._use(self._anchors.read_channels(samples))

    def news(self) -> list[str]:
        """The faults since the last call."""
        return self._breaks.take_news()

    def new_segments(self) -> list[SegmentStart]:
        """Those whose first sample has been settled since the last call."""
        return self.segments.settle(self.n_samples, stamps_in_doubt=self._stamp_judge.holding)

    def obstacle(self) -> str | None:
        """Why sound and EEG cannot be matched just now."""
        if self._arrival.eeg_is_overdue(self.now_s):
            return "No EEG is arriving. Check the amplifier and its connector."
        if self.clock.locked:
            return self._obstacle_after_lock()
        return self._obstacle_before_lock()

    def was_marked(self, time_s: float, code: int) -> bool:
        """Whether a trial's own code came back where it should."""
        if self.source != "triggers":  # only triggers carry codes
            return True
        reach_samples = _MARK_REACH_S * self._eeg.sample_rate_hz
        return self._ledger.has_event_mark(code, self.clock.sample_at(time_s), within_samples=reach_samples)

    def status(self) -> ClockStatus:
        if not self.clock.locked:
            return ClockStatus(source=self.source if self._eeg.labels else NO_EEG)
        return ClockStatus(
            source=self.source,
            drift_ppm=round(self.clock.drift_ppm, 2),
            jitter_ms=round(1000 * self.clock.jitter_s, 3),
        )

    def warnings(self) -> list[str]:
        return self._ledger.warnings()

    def _obstacle_before_lock(self) -> str | None:
        if not self._arrival.lock_is_overdue(self.now_s):
            return None
        complaint = self._anchors.complaint() or self._arrival.rate_complaint(_UNLOCKED_RATE_TOLERANCE)
        return complaint or REMEDIES[self.source]

    def _obstacle_after_lock(self) -> str | None:
        # While a jump in the stamps is being judged, chunks are held back, and their anchors with them.
        if self._arrival.anchor_is_overdue() and not self._stamp_judge.holding:
            return self._anchors.complaint() or REMEDIES[self.source]
        if abs(self.clock.drift_ppm) > 1e6 * _RATE_TOLERANCE:
            return self._arrival.rate_complaint(_RATE_TOLERANCE)
        return None

    def _take_dropout(self, time_s: float) -> None:
        if self.clock.locked:  # before that nothing has played, and the EEG itself follows on
            sample = self.clock.sample_at(time_s) if self.clock.is_current else self.n_samples
            self.segments.note(sample, Cause.SOUND_DROPOUT)
        self._breaks.declare("The sound card ran dry.", time_s)

    def _take_chunk(self, chunk: EegChunk) -> None:
        self.segments.follow_stamps(self.n_samples, chunk, in_doubt=self._stamp_judge.holding)
        self._arrival.note_chunk(chunk.stamps_s.size, chunk.arrived_s, self.now_s, locked=self.clock.locked)
        # Only a chunk's last stamp is measured; the others are spaced back from it at the nominal rate.
        last_stamp_s = float(chunk.stamps_s[-1])
        verdict = self._stamp_judge.take(last_stamp_s, chunk.offset_s, chunk.arrived_s, self.n_samples - 1)
        if verdict.broken:
            cause = Cause.LOST_SAMPLES if verdict.lost else Cause.STAMP_JUMP
            self.segments.note_stamp_jumps(cause, self._stamp_judge.tolerance_s)
        if self._anchors.in_eeg_channel:
            self._report_stamps(verdict)
        else:
            self._follow_stamps(verdict)

    def _report_stamps(self, verdict: Verdict) -> None:
        """The marks in the EEG show whether anything was lost, so a jump in the stamps breaks nothing."""
        told_by_counter = bool(self._counters_by_row) and not verdict.joined
        if verdict.news and verdict.broken and not told_by_counter:
            self._breaks.tell(verdict.news)

    def _follow_stamps(self, verdict: Verdict) -> None:
        ends = [ChunkEnd(host_s, sample) for host_s, sample in verdict.ends]
        if verdict.news and verdict.broken:
            sample = ends[0].sample
            self._anchors.restart(sample)
            self._breaks.declare(verdict.news, self._time_at(sample), joined=verdict.joined)
        elif verdict.news:
            self.notices[verdict.news] = None
        self._use(self._anchors.take_chunk_ends(ends, by_arrival=self._stamp_judge.by_arrival))

    def _use(self, sightings: Sequence[Sighting]) -> None:
        for sighting in sightings:
            if isinstance(sighting, Anchor):
                self._add_anchor(sighting.sound_s, sighting.sample)
            else:
                self._take_echo(sighting)

    def _take_echo(self, echo: Echo) -> None:
        if self._ledger.is_event_code(echo.code):
            self._ledger.note_event_mark(echo.code, echo.sample)
            return
        sent_s = self._ledger.redeem(echo.code, self.now_s)
        if sent_s is not None:
            self._add_anchor(sent_s, echo.sample)
        elif self.clock.locked:
            self._breaks.tell("A trigger code came back that was not sent. Check the cable.")

    def _add_anchor(self, sound_s: float, sample: float) -> None:
        self.on_anchor(sound_s, sample)
        self._arrival.note_anchor()

    def _time_at(self, sample: int) -> float:
        return self.clock.time_at(sample) if self.clock.locked else self.now_s
