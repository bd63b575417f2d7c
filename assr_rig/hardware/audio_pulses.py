"""Sync pulses on a spare channel of the sound card, which share the sound's clock exactly."""

from collections import deque

import numpy as np

from assr_rig.arrays import Array, raised_cosine
from assr_rig.hardware.events import Event, TriggerSent
from assr_rig.hardware.ports import AudioOut

_EDGE_S = 0.0004


def pulse_shape(times_s: Array, eeg_rate_hz: float) -> Array:
    """Half-way up at time 0, and long enough for an amplifier to see its two edges apart."""
    width_s = max(0.02, 8 / eeg_rate_hz)
    return raised_cosine(times_s / _EDGE_S + 0.5) * raised_cosine((width_s - times_s) / _EDGE_S + 0.5)


class AudioPulses:
    def __init__(self, card: AudioOut, sample_rate_hz: int, *, level_dbfs: float, eeg_rate_hz: float) -> None:
        self._card, self._sample_rate_hz = card, sample_rate_hz
        self._peak, self._eeg_rate_hz = 10 ** (level_dbfs / 20), eeg_rate_hz
        self._to_render: deque[int] = deque()
        self._to_report: deque[TriggerSent] = deque()

    def send_at(self, frame: int, code: int) -> None:
        self._to_render.append(frame)
        self._to_report.append(TriggerSent(code, frame))

    def poll(self) -> list[Event]:
        events: list[Event] = []
        while self._to_report and self._to_report[0].frame <= self._card.frame:
            events.append(self._to_report.popleft())
        return events

    def render(self, first_frame: int, n_frames: int) -> Array:
        while self._to_render and self._to_render[0] < first_frame - 0.1 * self._sample_rate_hz:
            self._to_render.popleft()
        samples = np.zeros(n_frames)
        for frame in self._to_render.copy():
            if frame < first_frame + n_frames + _EDGE_S * self._sample_rate_hz:
                samples += pulse_shape(
                    (np.arange(n_frames) + first_frame - frame) / self._sample_rate_hz, self._eeg_rate_hz
                )
        return self._peak * samples
