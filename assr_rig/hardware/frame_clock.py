"""When each frame leaves the sound card, on this computer's clock. An *origin* is that time for frame 0."""

import math
import statistics
from collections import deque

_WINDOW_S, _REVIEW_S = 0.5, 20.0
_PUNCTUAL_S, _JUMP_S = 0.0003, 0.002


class FrameClock:
    """Fed by the audio callback; read from any thread.

    A sound server's DAC times stray by milliseconds for seconds on end, while its earliest callbacks keep strict time.
    So `by_pace` follows those, and takes from the DAC times only how far ahead of the sound they come.
    """

    def __init__(self, sample_rate_hz: float, block_frames: int, *, by_pace: bool = False) -> None:
        self._sample_rate_hz, self._by_pace = sample_rate_hz, by_pace
        n_blocks = max(round(_WINDOW_S * sample_rate_hz / block_frames), 4)
        self._origins_s: deque[float] = deque(maxlen=n_blocks)
        self._called_s: deque[float] = deque(maxlen=n_blocks)
        self._misfits_s: deque[float] = deque(maxlen=round(n_blocks * _REVIEW_S / _WINDOW_S))
        self._earliest_s, self._lead_s = math.inf, 0.0
        self._paced_s: float | None = None
        self._n_guessed = self._n_noted = 0

    def note(self, frame: int, now_s: float, dac_lead_s: float, latency_s: float) -> None:
        """`dac_lead_s` is the host API's DAC time less its current time, which some APIs get wrong."""
        plausible = 0 < dac_lead_s < 2 * latency_s + 0.5
        self._n_noted += 1
        self._n_guessed += not plausible
        self._called_s.append(now_s - frame / self._sample_rate_hz)
        self._origins_s.append(self._called_s[-1] + (dac_lead_s if plausible else latency_s))
        self._paced_s = self._pace() if self._by_pace and self.ready and not self.guessing else None
        if self._paced_s is not None:
            self._misfits_s.append(self._origins_s[-1] - self._paced_s)

    def _pace(self) -> float | None:
        """The origin, or `None` if the callbacks keep no steady pace just now."""
        called_s, half = list(self._called_s), len(self._called_s) // 2
        if abs(min(called_s[:half]) - min(called_s[half:])) > _JUMP_S:
            return None
        earliest_s, *_, fourth_s = sorted(called_s)[:4]
        if abs(earliest_s - self._earliest_s) > _JUMP_S:  # the start, a dropout, or a new buffer size
            if fourth_s - earliest_s > _PUNCTUAL_S:
                return None
            self._lead_s = statistics.median(self._origins_s) - earliest_s
            self._misfits_s.clear()
        self._earliest_s = earliest_s
        return earliest_s + self._lead_s

    @property
    def ready(self) -> bool:
        return len(self._origins_s) == self._origins_s.maxlen

    @property
    def guessing(self) -> bool:
        return self._n_guessed > self._n_noted / 2

    @property
    def misjudged_s(self) -> float:
        """How much later the DAC times have proved in the long run. Following them would shift phase in mid-average."""
        misfits_s = self._misfits_s.copy()
        return statistics.median(misfits_s) if len(misfits_s) == misfits_s.maxlen else 0.0

    def time_of(self, frame: float) -> float:
        if (origin_s := self._paced_s) is None:
            # Callbacks come in bursts and never early, so without DAC times the earliest is the steadiest mark.
            origin_s = (min if self.guessing else statistics.median)(self._origins_s.copy())
        return origin_s + frame / self._sample_rate_hz

    def frame_at(self, time_s: float) -> float:
        return (time_s - self.time_of(0)) * self._sample_rate_hz
