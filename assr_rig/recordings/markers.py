"""A recording's events, and their codes."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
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

    def warnings(self, name: str, codes: Collection[str]) -> list[str]:
        """For a user who has asked for these plain codes."""
        return [f"{name}: {note}" for note in (*self.notes, *self._unplaced_text(codes, " They were left out."))]

    def why_missing(self, codes: Collection[str]) -> str:
        """A sentence or two for a user whose plain codes no marker has."""
        known = sorted({plain_code(marker.code) for marker in self.markers})
        unplaced = self._unplaced_text(codes, "") or ([] if known else self._unplaced_text(None, ""))
        if unplaced:
            return " ".join([*unplaced, "Mend the markers' times, or record the codes in a trigger channel."])
        notes = [note[0].upper() + note[1:] for note in self.notes]
        return " ".join([suggest(next(iter(codes)) if len(codes) == 1 else "", known), *notes])

    def _unplaced_text(self, codes: Collection[str] | None, ending: str) -> list[str]:
        counts = Counter(event.where for event in self.unplaced if codes is None or plain_code(event.code) in codes)
        return [f"{n_events} marker(s) lie {where}.{ending}" for where, n_events in counts.items()]


def plain_code(code: str) -> str:
    """`Stimulus/S  7`, `S  7`, `7.0` and `07` are all 7."""
    numbered = _NUMBERED.fullmatch(code.strip())
    return str(int(numbered[1])) if numbered else code.strip()
