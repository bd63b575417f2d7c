"""The way into a running session, from any thread or a signal handler, and the way out for snapshots."""

from collections import deque
from collections.abc import Callable

from assr_rig.hardware.events import Event, Fault, Pause, Stop
from assr_rig.session.snapshot import Snapshot, Trace

_Silencing = Stop | Fault | Pause


class Operator:
    def __init__(
        self,
        show: Callable[[Snapshot], None] | None = None,
        *,
        show_trace: Callable[[Trace], None] | None = None,
        every_s: float = 0.3,
    ) -> None:
        self.show = show
        self.show_trace = show_trace
        self.every_s = every_s
        self.silence: Callable[[], None] = lambda: None
        """Fades the sound at once, without waiting for the engine."""
        self.on_closed: Callable[[], None] = lambda: None
        """Called once the record is safe, before the analyses."""
        self._events: deque[Event] = deque()

    def send(self, event: Event) -> None:
        if isinstance(event, _Silencing):
            self.silence()
        self._events.append(event)

    @property
    def wants_silence(self) -> bool:
        """By an event that the engine has not had yet."""
        return any(isinstance(event, _Silencing) for event in self._events.copy())

    def poll(self) -> list[Event]:
        return [self._events.popleft() for _ in range(len(self._events))]
