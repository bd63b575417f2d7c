"""Anchors from time stamps alone: this computer's clock links the EEG's samples to the sound card's frames."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from assr_rig.acquisition.anchors.source import KEPT_CHUNKS, Anchor, AnchorSource, ChunkEnd
from assr_rig.hardware.events import AudioTime
from assr_rig.timing.triggers import INTERVAL_S

_POOLED_S = 0.8 * INTERVAL_S
"""The span of chunk ends that makes one anchor: a little under the triggers' interval, so anchors come as often."""
_KEPT_AUDIO_TIMES = 64
"""A judgement: enough to reach back to EEG that comes late, and few enough to search for every anchor."""
_FARTHEST_AUDIO_TIME_S = 2 * INTERVAL_S + 1
"""How far an audio time is extrapolated. A judgement: farther keeps more anchors, and lets more drift into them."""


class TimeStamps(AnchorSource):
    def __init__(self, sample_rate_hz: float, frame_rate_hz: float) -> None:
        self._sample_rate_hz = sample_rate_hz
        self._frame_rate_hz = frame_rate_hz
        self._pool: deque[ChunkEnd] = deque(maxlen=KEPT_CHUNKS)
        self._audio_times: deque[AudioTime] = deque(maxlen=_KEPT_AUDIO_TIMES)

    def take_audio_time(self, audio_time: AudioTime) -> None:
        self._audio_times.append(audio_time)

    def take_chunk_ends(self, ends: Sequence[ChunkEnd], *, by_arrival: bool) -> list[Anchor]:
        anchors = []
        for end in ends:
            self._pool.append(end)
            n_pooled_samples = end.sample - self._pool[0].sample
            if not self._audio_times or n_pooled_samples < _POOLED_S * self._sample_rate_hz:
                continue
            host_s, sample = self._empty_pool(by_arrival=by_arrival)
            sound_s = self._on_sound_clock(host_s)
            if sound_s is not None:
                anchors.append(Anchor(sound_s, sample))
        return anchors

    def restart(self, sample: int) -> None:
        self._pool.clear()

    def _empty_pool(self, *, by_arrival: bool) -> tuple[float, float]:
        """The time on this computer's clock of the pool's mean sample, and that sample."""
        times_s, samples = np.array(self._pool).T
        self._pool.clear()
        mean_sample = float(samples.mean())
        estimates_s = times_s - (samples - mean_sample) / self._sample_rate_hz
        if by_arrival:  # a chunk can arrive late, but never early
            return float(np.min(estimates_s)), mean_sample
        return float(np.median(estimates_s)), mean_sample

    def _on_sound_clock(self, host_s: float) -> float | None:
        nearest = min(self._audio_times, key=lambda audio_time: abs(audio_time.time_s - host_s))
        if abs(host_s - nearest.time_s) < _FARTHEST_AUDIO_TIME_S:
            return nearest.frame / self._frame_rate_hz + host_s - nearest.time_s
        return None
