"""Which trigger codes have been sent, and which of them have come back."""

from collections import deque
from typing import NamedTuple

from assr_rig.timing.triggers import INTERVAL_S, SYNC_CODES

LATEST_ECHO_S = 10.0
"""Well under the 25.6 s in which the sync codes come round again."""
_KEPT_EVENT_MARKS = 2000
"""A bound on memory. A trial is looked up within seconds of its mark."""
_LEAST_RETURNED_SHARE = 0.98
"""A judgement: the odd lost trigger costs the clock nothing, and more than that points to the cable."""
_IN_FLIGHT_S = 3.0
"""Triggers this recent may still be on their way back. A judgement, with room for an amplifier that delivers late."""


class _EventMark(NamedTuple):
    code: int
    sample: float


class TriggerLedger:
    """Sync codes are counted, and give anchors. Event codes mark trials, and are only remembered."""

    def __init__(self) -> None:
        self.n_sent = 0
        self.n_received = 0
        self.n_wrong = 0
        """Codes that came back though none was awaited."""
        self._awaited_s: dict[int, float] = {}
        """When each sync code that has not come back was sent, on the sound's clock."""
        self._recently_sent_s: deque[float] = deque(maxlen=round(LATEST_ECHO_S / INTERVAL_S))
        self._event_codes: set[int] = set()
        self._event_marks: deque[_EventMark] = deque(maxlen=_KEPT_EVENT_MARKS)

    def note_sent(self, code: int, time_s: float) -> None:
        if code in SYNC_CODES:
            self.n_sent += 1
            self._awaited_s[code] = time_s
            self._recently_sent_s.append(time_s)
        else:
            self._event_codes.add(code)

    def redeem(self, code: int, now_s: float) -> float | None:
        """When a sync code that has come back was sent, or `None` if it was not awaited. Each counts once."""
        sent_s = self._awaited_s.pop(code, None)
        if sent_s is None or now_s - sent_s > LATEST_ECHO_S:
            self.n_wrong += 1
            return None
        self.n_received += 1
        return sent_s

    def count_pulse(self) -> None:
        """An audio pulse has come back. It has no code to redeem."""
        self.n_received += 1

    def recently_sent_s(self) -> list[float]:
        return list(self._recently_sent_s)

    def is_event_code(self, code: int) -> bool:
        return code in self._event_codes

    def note_event_mark(self, code: int, sample: float) -> None:
        self._event_marks.append(_EventMark(code, sample))

    def has_event_mark(self, code: int, sample: float, *, within_samples: float) -> bool:
        newest_first = reversed(self._event_marks)
        return any(mark.code == code and abs(mark.sample - sample) < within_samples for mark in newest_first)

    def warnings(self) -> list[str]:
        n_expected = _LEAST_RETURNED_SHARE * self.n_sent - _IN_FLIGHT_S / INTERVAL_S
        if self.n_wrong or self.n_received < n_expected:
            return [
                f"Of {self.n_sent} triggers sent, {self.n_received} came back, and {self.n_wrong} other codes arrived. "
                "Check the trigger cable and the rig's triggers.box."
            ]
        return []
