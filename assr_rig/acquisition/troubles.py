"""Faults that keep the sound off until they clear."""

from dataclasses import dataclass


@dataclass
class _Trouble:
    message: str
    since_s: float


class Troubles:
    """At most one for each source, such as a device. It keeps its first message until it clears."""

    def __init__(self) -> None:
        self._by_source: dict[str, _Trouble] = {}

    @property
    def oldest_message(self) -> str | None:
        for trouble in self._by_source.values():
            return trouble.message
        return None

    def add(self, source: str, message: str, now_s: float) -> None:
        if source not in self._by_source:
            self._by_source[source] = _Trouble(message, now_s)

    def clear(self, source: str) -> None:
        self._by_source.pop(source, None)

    def longest_wait_s(self, now_s: float) -> float:
        return max((now_s - trouble.since_s for trouble in self._by_source.values()), default=0.0)

    def restart_waits(self, now_s: float) -> None:
        for trouble in self._by_source.values():
            trouble.since_s = now_s
