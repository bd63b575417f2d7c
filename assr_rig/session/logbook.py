"""What a session has to tell its user: notices, and what the operator wrote or did."""

from collections.abc import Iterable

from assr_rig.results.session import OperatorNote

_EARLIER = "Earlier: "


class Logbook:
    def __init__(self) -> None:
        self.notes: list[OperatorNote] = []
        self.notices: list[str] = []
        """Each is there once."""

    def notice(self, message: str) -> None:
        if message not in self.notices:
            self.notices.append(message)

    def notice_first(self, message: str) -> None:
        self.notices = [message, *(other for other in self.notices if other != message)]

    def carry_over(self, more: Iterable[str]) -> None:
        """The session is being continued, so the notices so far, and these, belong to its earlier part."""
        earlier = [*self.notices, *more]
        self.notices = []
        for message in earlier:
            self.notice(_EARLIER + message.removeprefix(_EARLIER))
