"""The log of a session's faults, for its results and its EEG file."""

import math

from assr_rig.results.rig_state import LoggedFault

_KEPT_FAULTS = 500
"""Later faults are only counted. A judgement: it keeps the results of a failing rig small enough to read."""
_REPEAT_S = 10.0
"""The same message within this time is taken as the same fault. A judgement: a short log, against an exact count."""


class FaultLog:
    def __init__(self) -> None:
        self.faults: list[LoggedFault] = []
        self.n_unlisted = 0
        self.unmarked: list[str] = []
        """Faults that the EEG file has no marker for yet."""
        self._last_logged_s: dict[str, float] = {}

    def add(self, message: str, now_s: float) -> None:
        if now_s - self._last_logged_s.get(message, -math.inf) < _REPEAT_S:
            return
        if len(self.faults) >= _KEPT_FAULTS:
            self.n_unlisted += 1
            return
        self._last_logged_s[message] = now_s
        self.faults.append(LoggedFault(at_s=round(now_s, 1), message=message))
        self.unmarked.append(message)

    def warnings(self) -> list[str]:
        """One line for each kind of fault, in the order in which they first came."""
        times_by_message: dict[str, list[float]] = {}
        for fault in self.faults:
            times_by_message.setdefault(fault.message, []).append(fault.at_s)
        lines = [f"{_when(times_s)}: {message}" for message, times_s in times_by_message.items()]
        if self.n_unlisted:
            lines.append(f"{self.n_unlisted} later faults are not listed.")
        return lines


def _when(times_s: list[float]) -> str:
    first_s, *later_s = times_s
    if later_s:
        return f"At {first_s:.0f} s and {len(later_s)} more time(s)"
    return f"At {first_s:.0f} s"
