"""TTL codes through a serial port, each written as its audio frame leaves the sound card."""

import contextlib
import threading
import time
from collections import deque

import serial

from assr_rig.errors import RigError
from assr_rig.hardware.box import Box, fill
from assr_rig.hardware.events import Event, Notice, TriggerSent, Trouble
from assr_rig.hardware.frame_clock import FrameClock
from assr_rig.hardware.rig import TriggerSettings

_NAP_S, _RETRY_S = 0.02, 0.5
_TOO_LATE_S = 0.05


class TriggerBox:
    def __init__(self, settings: TriggerSettings, box: Box, clock: FrameClock, *, eeg_rate_hz: float) -> None:
        self._name, self._box, self._clock = settings.port, box, clock
        # A pulse must span two EEG samples to be sure of being seen.
        self._pulse_s = settings.pulse_ms / 1000 if settings.pulse_ms else max(0.01, 2.5 / eeg_rate_hz)
        self._baud = settings.baud or box.baud
        try:
            self._open()
        except (OSError, ValueError) as error:
            raise RigError(
                f"The trigger port {settings.port} cannot be opened ({error}). Plug the box in, close other programs "
                "that use it, and on Linux join the dialout group."
            ) from None
        self._due: deque[tuple[int, int]] = deque()
        self._events: list[Event] = []
        if box.fixed_pulse_ms and box.fixed_pulse_ms * eeg_rate_hz < 1500:
            slow = f"The {box.fixed_pulse_ms:g} ms pulses of this box can fall between EEG samples. Sample faster."
            self._events.append(Notice(slow))
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="triggers", daemon=True)
        self._thread.start()

    def _open(self) -> None:
        self._port = serial.Serial(self._name, self._baud, timeout=0, write_timeout=0.5, exclusive=True)
        time.sleep(self._box.start_up_s)
        self._write(self._box.open)

    def send_at(self, frame: int, code: int) -> None:
        self._due.append((frame, code))

    def poll(self) -> list[Event]:
        with self._lock:
            events, self._events = self._events, []
        return events

    def close(self) -> None:
        self._closing.set()
        self._thread.join(2)
        with contextlib.suppress(OSError), contextlib.closing(self._port):
            self._write(self._box.close)

    def _write(self, template: str, code: int = 0) -> None:
        if template:
            self._port.write(fill(template, code, self._pulse_s))

    def _run(self) -> None:
        while not self._closing.is_set():
            ready = self._due and self._clock.ready
            wait_s = self._clock.time_of(self._due[0][0]) - time.perf_counter() if ready else _NAP_S
            if wait_s > 0:
                time.sleep(min(wait_s, _NAP_S))
            elif wait_s < -_TOO_LATE_S:
                self._due.popleft()
            else:
                try:
                    self._pulse(self._due.popleft()[1])
                except OSError as error:
                    self._reopen(error)

    def _reopen(self, error: OSError) -> None:
        self._tell(Trouble("port", f"The trigger port {self._name} has failed ({error}). Plug the box in again."))
        while True:
            with contextlib.suppress(OSError):
                self._port.close()  # or the system gives the box another name when it returns
            if self._closing.wait(_RETRY_S):
                return
            with contextlib.suppress(Exception):  # a half-present port fails in termios too
                self._open()
                return self._tell(Trouble("port"))

    def _tell(self, event: Event) -> None:
        with self._lock:
            self._events.append(event)

    def _pulse(self, code: int) -> None:
        with self._lock:
            # What is logged is when the code went, not when it was due, so a late wake-up costs no accuracy.
            sent_s = time.perf_counter()
            self._write(self._box.send, code)
            self._events.append(TriggerSent(code, round(self._clock.frame_at(sent_s), 2)))
        time.sleep(self._pulse_s)
        self._write(self._box.clear)
