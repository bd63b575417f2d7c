"""Breaks between sound and EEG, and what the operator is told of them."""

from collections import deque

from assr_rig.timing.clock import ClockModel

_KEPT_NEWS = 20
"""A bound on memory for callers that never ask for the news. A session asks several times a second."""
_MENDED = "The data around it were left out, and the rest realigned."
_SLIPPED = "Sound and EEG slipped against each other: samples were lost, or the sound dropped out."


class Breaks:
    """Passes breaks of known cause to the clock model, and notices those that the model finds by itself."""

    def __init__(self, clock: ClockModel) -> None:
        self._clock = clock
        self._n_told = 0
        """How many of the clock's breaks are accounted for."""
        self._news: deque[str] = deque(maxlen=_KEPT_NEWS)

    def declare(self, cause: str, time_s: float, *, joined: bool = False) -> None:
        """With `joined`, only the anchors stepped, and the samples follow on."""
        if self._clock.locked:  # before that nothing has played, so nothing is lost
            self.tell(f"{cause} {_MENDED}")
        self._clock.break_at(time_s, joined=joined)
        self._n_told = len(self._clock.breaks_s)

    def tell(self, message: str) -> None:
        self._news.append(message)

    def take_news(self) -> list[str]:
        """The faults since the last call."""
        n_breaks = len(self._clock.breaks_s)
        if self._clock.in_doubt or n_breaks > self._n_told:
            self.tell(f"{_SLIPPED} {_MENDED}")
        self._n_told = n_breaks
        news = list(self._news)
        self._news.clear()
        return news
