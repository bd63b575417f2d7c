"""An LSL stream of what is played, for LabRecorder and other listeners."""

import time
from collections import deque

from assr_rig.hardware.frame_clock import FrameClock
from assr_rig.hardware.lsl import load_pylsl


class MarkerOutlet:
    """A marker goes once its sound has begun, stamped with when that left the sound card."""

    def __init__(self, name: str, clock: FrameClock) -> None:
        self._pylsl, self._clock = load_pylsl(), clock
        self._outlet = self._pylsl.StreamOutlet(
            self._pylsl.StreamInfo(name, "Markers", 1, 0, "string", f"assr-rig {name}")
        )
        self._due: deque[tuple[int, str]] = deque()

    def announce(self, frame: int, text: str) -> None:
        while self._due and self._due[-1][0] >= frame:  # tokens that this sound has replaced
            self._due.pop()
        self._due.append((frame, text))

    def send_due(self) -> None:
        while self._due and self._clock.ready:
            if (ago_s := time.perf_counter() - self._clock.time_of(self._due[0][0])) < 0:
                return
            self._outlet.push_sample([self._due.popleft()[1]], self._pylsl.local_clock() - ago_s)
