"""Trigger codes that come back in a marker stream, placed in the EEG by their time stamps."""

from collections import deque
from collections.abc import Sequence

from assr_rig.acquisition.anchors.source import KEPT_CHUNKS, AnchorSource, ChunkEnd, Echo
from assr_rig.acquisition.ledger import LATEST_ECHO_S
from assr_rig.hardware.events import AudioTime, Marker

_KEPT_MARKERS = 2000
"""A bound on memory while the EEG stays away: over six minutes of sync codes."""
_STAMP_SLACK_S = 0.05
"""How far before its chunk a marker may fall. A judgement: room for jitter in the stamps, against missing a gap."""


class MarkerStream(AnchorSource):
    """A marker waits for the chunk of EEG that it belongs to, and a chunk waits for late markers."""

    def __init__(self, sample_rate_hz: float) -> None:
        self._sample_rate_hz = sample_rate_hz
        self._waiting: deque[Marker] = deque(maxlen=_KEPT_MARKERS)
        self._chunk_ends: deque[ChunkEnd] = deque(maxlen=KEPT_CHUNKS)
        self._passed_sample = 0
        """Where the oldest of the chunks begins."""
        self._host_now_s: float | None = None
        self._skew_s = 0.0
        """How far the latest marker's stamp was ahead of this computer's clock."""

    def take_audio_time(self, audio_time: AudioTime) -> None:
        self._host_now_s = audio_time.time_s

    def take_marker(self, marker: Marker) -> list[Echo]:
        if not marker.code or self._host_now_s is None:
            return []
        self._skew_s = marker.time_s - self._host_now_s
        if abs(self._skew_s) < LATEST_ECHO_S:
            self._waiting.append(marker)
            return self._place_waiting()
        return []

    def take_chunk_ends(self, ends: Sequence[ChunkEnd], *, by_arrival: bool) -> list[Echo]:
        self._chunk_ends.extend(ends)
        return self._place_waiting()

    def restart(self, sample: int) -> None:
        self._chunk_ends.clear()
        self._passed_sample = sample

    def complaint(self) -> str | None:
        if abs(self._skew_s) >= LATEST_ECHO_S:
            return (
                f"The markers' time stamps are on another clock than LSL's, {self._skew_s:.4g} s away. Correct "
                "the connector, or read the codes from eeg.trigger_channel."
            )
        return None

    def _place_waiting(self) -> list[Echo]:
        echoes = []
        while self._waiting and self._chunk_ends and self._waiting[0].time_s <= self._chunk_ends[-1].host_s:
            marker = self._waiting.popleft()
            sample = self._place(marker)
            if sample is not None:
                echoes.append(Echo(marker.code, sample))
        return echoes

    def _place(self, marker: Marker) -> float | None:
        """Counts back from the end of the marker's chunk. `None` if it fell where EEG was lost."""
        while self._chunk_ends[0].host_s < marker.time_s:
            self._passed_sample = self._chunk_ends.popleft().sample
        end = self._chunk_ends[0]
        sample = end.sample - (end.host_s - marker.time_s) * self._sample_rate_hz
        earliest_sample = self._passed_sample - _STAMP_SLACK_S * self._sample_rate_hz
        return sample if sample > earliest_sample else None
