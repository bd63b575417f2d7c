"""What a session needs of its devices, real or virtual."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from assr_rig.hardware.events import Event
from assr_rig.results.question import Question


@dataclass(frozen=True)
class EegInfo:
    name: str
    sample_rate_hz: float
    labels: tuple[str, ...]
    uv_per_unit: tuple[float | None, ...]
    """`None` for a channel that is no voltage, or whose unit is unknown."""
    magnetic: tuple[int, ...] = ()
    """The rows in which pT stand for µV."""


class AudioOut(Protocol):
    frame: float
    """The frame that was leaving the sound card at the last poll."""

    def start(self) -> None: ...

    def silence(self) -> None:
        """Fade out at once, ahead of whatever is queued. Safe from any thread."""

    def unsilence(self) -> None: ...

    def poll(self) -> list[Event]: ...


class TriggerOut(Protocol):
    def send_at(self, frame: int, code: int) -> None: ...

    def poll(self) -> list[Event]: ...


class EegIn(Protocol):
    info: EegInfo

    def poll(self) -> list[Event]: ...


class NoEeg:
    info = EegInfo("", 1000.0, (), ())

    def poll(self) -> list[Event]:
        return []


@dataclass(frozen=True)
class Devices:
    audio: AudioOut
    triggers: TriggerOut | None
    eeg: EegIn
    wait: Callable[[], None]
    """Lets a little time pass."""
    ask: Callable[[Question], list[Event]] = lambda question: []
    """Puts a question to a virtual participant. A real one answers through the operator's events."""
    announce: Callable[[int, str], None] | None = None
    """Tells other programs what plays from a frame."""

    def poll(self) -> list[Event]:
        # EEG is fetched first and told last, so a code is never read back before it is known to have been sent.
        eeg = self.eeg.poll()
        return [*self.audio.poll(), *(self.triggers.poll() if self.triggers else []), *eeg]
