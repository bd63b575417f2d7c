"""What is going wrong in a session: troubles that keep the sound off until they clear, and a log of every fault."""

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.montage import Montage
from assr_rig.detection.quality import Flaw
from assr_rig.results.rig_state import LoggedFault

_KEPT_FAULTS = 500
_REPEAT_S = 10.0
_STATES = {Flaw.MISSING: "sends no numbers", Flaw.FLAT: "is flat or railed", Flaw.CLIPPED: "is clipped"}
_LOOSE_UV, _LOOSE_TIMES = 100.0, 10.0


class Health:
    def __init__(self) -> None:
        self.faults: list[LoggedFault] = []
        self.n_unlisted = 0
        self._told_s: dict[str, float] = {}
        self.unmarked: list[str] = []
        """Faults that the EEG file has no marker for yet."""
        self.begin()

    def begin(self) -> None:
        self._troubles: dict[str, tuple[str, float]] = {}
        self._usual_uv: Array | float = np.inf
        self._n_loud: Array | int = 0
        self._told_of: set[str] = set()

    @property
    def trouble(self) -> str | None:
        return next(iter(self._troubles.values()))[0] if self._troubles else None

    def troubled_for_s(self, now_s: float) -> float:
        return max((now_s - since_s for _, since_s in self._troubles.values()), default=0.0)

    def wait_again(self, now_s: float) -> None:
        self._troubles = {source: (message, now_s) for source, (message, _) in self._troubles.items()}

    def set(self, source: str, message: str | None, now_s: float) -> None:
        if message is None:
            self._troubles.pop(source, None)
        elif source not in self._troubles:
            if not self._troubles:  # a second one is as a rule only the first one's effect
                self.log(message, now_s)
            self._troubles[source] = message, now_s

    def log(self, message: str, now_s: float) -> None:
        if now_s - self._told_s.get(message, -np.inf) < _REPEAT_S:
            return
        if len(self.faults) >= _KEPT_FAULTS:
            self.n_unlisted += 1
            return
        self._told_s[message] = now_s
        self.faults.append(LoggedFault(at_s=round(now_s, 1), message=message))
        self.unmarked.append(message)

    def watch(self, montage: Montage, flaws: Array, spreads_uv: Array, now_s: float) -> None:
        """Takes each electrode's flaws and each channel's RMS over half a second. A fault is told as it begins."""
        loud = spreads_uv > np.maximum(_LOOSE_UV, _LOOSE_TIMES * self._usual_uv)
        self._n_loud = (self._n_loud + 1) * loud
        quiet = np.where(np.isfinite(self._usual_uv), self._usual_uv, spreads_uv)
        self._usual_uv = np.where(loud | (spreads_uv == 0), self._usual_uv, 0.95 * quiet + 0.05 * spreads_uv)
        found = {
            f"The electrode {montage.electrodes[n]} {next(text for flaw, text in _STATES.items() if flaws[n] & flaw)}. "
            "Check its lead, and reseat it."
            for n in np.flatnonzero(flaws)
        } or {
            f"The channel {montage.channels[n]} is suddenly far larger. Check that its electrodes are still on."
            for n in np.flatnonzero(np.asarray(self._n_loud) >= 2)
        }
        for message in sorted(found - self._told_of):
            self.log(message, now_s)
        self._told_of = found

    def warnings(self) -> list[str]:
        times_s: dict[str, list[float]] = {}
        for one in self.faults:
            times_s.setdefault(one.message, []).append(one.at_s)
        return [
            f"At {own[0]:.0f} s{f' and {len(own) - 1} more time(s)' * (len(own) > 1)}: {message}"
            for message, own in times_s.items()
        ] + [f"{self.n_unlisted} later faults are not listed."] * bool(self.n_unlisted)
