"""What is going wrong in a session: troubles that keep the sound off until they clear, and a log of every fault."""

from assr_rig.acquisition.electrode_watch import ElectrodeWatch
from assr_rig.acquisition.fault_log import FaultLog
from assr_rig.acquisition.troubles import Troubles
from assr_rig.arrays import Array
from assr_rig.detection.montage import Montage
from assr_rig.results.rig_state import LoggedFault


class Health:
    def __init__(self) -> None:
        self._log = FaultLog()
        self.begin()

    def begin(self) -> None:
        """The devices have been opened afresh. Only the log carries over."""
        self._troubles = Troubles()
        self._electrodes = ElectrodeWatch()

    @property
    def faults(self) -> list[LoggedFault]:
        return self._log.faults

    @property
    def n_unlisted(self) -> int:
        return self._log.n_unlisted

    @property
    def unmarked(self) -> list[str]:
        """Faults that the EEG file has no marker for yet. Whoever marks them takes them out of this list."""
        return self._log.unmarked

    @property
    def trouble(self) -> str | None:
        return self._troubles.oldest_message

    def troubled_for_s(self, now_s: float) -> float:
        return self._troubles.longest_wait_s(now_s)

    def wait_again(self, now_s: float) -> None:
        self._troubles.restart_waits(now_s)

    def set(self, source: str, message: str | None, now_s: float) -> None:
        """A source is in trouble, or with `None` no longer is."""
        if message is None:
            self._troubles.clear(source)
            return
        if self.trouble is None:  # a second one is as a rule only the first one's effect
            self.log(message, now_s)
        self._troubles.add(source, message, now_s)

    def log(self, message: str, now_s: float) -> None:
        self._log.add(message, now_s)

    def watch(self, montage: Montage, flaws: Array, spreads_uv: Array, now_s: float) -> None:
        """Takes each electrode's flaws and each channel's RMS over half a second."""
        for message in self._electrodes.new_faults(montage, flaws, spreads_uv):
            self.log(message, now_s)

    def warnings(self) -> list[str]:
        return self._log.warnings()
