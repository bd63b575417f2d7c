"""When each frame leaves the sound card, on this computer's clock."""

import statistics
from collections import deque

_WINDOW_S = 0.5


class FrameClock:
    """Fed by the audio callback; read from any thread."""

    def __init__(self, sample_rate_hz: float, block_frames: int) -> None:
        self._sample_rate_hz = sample_rate_hz
        self._origins_s: deque[float] = deque(maxlen=max(round(_WINDOW_S * sample_rate_hz / block_frames), 3))
        self._n_guessed = 0
        self._n_noted = 0

    def note(self, frame: int, now_s: float, dac_lead_s: float, latency_s: float) -> None:
        """`dac_lead_s` is the host API's DAC time less its current time, which some APIs get wrong."""
        plausible = 0 < dac_lead_s < 2 * latency_s + 0.5
        self._n_noted += 1
        self._n_guessed += not plausible
        self._origins_s.append(now_s + (dac_lead_s if plausible else latency_s) - frame / self._sample_rate_hz)

    @property
    def ready(self) -> bool:
        return len(self._origins_s) == self._origins_s.maxlen

    @property
    def guessing(self) -> bool:
        return self._n_guessed > self._n_noted / 2

    def time_of(self, frame: float) -> float:
        # Callbacks come in bursts and never early, so without DAC times the earliest is the steadiest mark.
        middle = min if self.guessing else statistics.median
        return middle(self._origins_s.copy()) + frame / self._sample_rate_hz

    def frame_at(self, time_s: float) -> float:
        return (time_s - self.time_of(0)) * self._sample_rate_hz
