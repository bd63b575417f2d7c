"""A recording's events, and their codes."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from assr_rig.errors import suggest

_NUMBERED = re.compile(r"(?:Stimulus/)?S?\s*(\d{1,18})(?:\.0+)?")


class Marker(NamedTuple):
    sample: float
    """Whole, unless the file says where between two samples it lies."""
    code: str


class Unplaced(NamedTuple):
    """An event that belongs to no sample."""

    code: str
    where: str
    """Ends the sentence "3 markers lie ..."."""


@dataclass(frozen=True)
class Events:
    markers: list[Marker]
    """In order."""
    unplaced: tuple[Unplaced, ...] = ()
    notes: tuple[str, ...] = ()
    code_notes: Mapping[str, str] = field(default_factory=dict)
    """By plain code, for a user who asks for it."""

    def warnings(self, name: str, codes: Collection[str]) -> list[str]:
        """For a user who has asked for these plain codes."""
        notes = (*self.notes, *self._code_text(codes), *self._unplaced_text(codes, " They were left out."))
        return [f"{name}: {note}" for note in notes]

    def why_missing(self, codes: Collection[str]) -> str:
        """A sentence or two for a user whose plain codes no marker has."""
        if disputes := self._code_text(codes):
            return f"It is ambiguous: {disputes[0]}"
        known = sorted({plain_code(marker.code) for marker in self.markers})
        unplaced = self._unplaced_text(codes, "") or ([] if known else self._unplaced_text(None, ""))
        if unplaced:
            return " ".join([*unplaced, "Mend the markers' times, or record the codes in a trigger channel."])
        notes = [note[0].upper() + note[1:] for note in self.notes]
        return " ".join([suggest(next(iter(codes)) if len(codes) == 1 else "", known), *notes])

    def _code_text(self, codes: Collection[str]) -> list[str]:
        return [note for code, note in self.code_notes.items() if code in codes]

    def _unplaced_text(self, codes: Collection[str] | None, ending: str) -> list[str]:
        counts = Counter(event.where for event in self.unplaced if codes is None or plain_code(event.code) in codes)
        return [f"{n_events} marker(s) lie {where}.{ending}" for where, n_events in counts.items()]


def plain_code(code: str) -> str:
    """`Stimulus/S  7`, `S  7`, `7.0` and `07` are all 7."""
    numbered = _NUMBERED.fullmatch(code.strip())
    return str(int(numbered[1])) if numbered else code.strip()
