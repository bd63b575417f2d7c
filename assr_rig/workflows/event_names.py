"""The names of a session's events, such that no program takes one kind of event for another."""

import re

from assr_rig.protocol.model import Condition, Protocol
from assr_rig.recordings.continuity import marks_break
from assr_rig.session.sounds import MASKER_ONSET

UNMATCHED = "BAD_break"
SOUND_GAP = "BAD_sound_gap"
_MISREAD = re.compile(rf'n/a|{UNMATCHED}|{SOUND_GAP}|".*|\s.*|.*\s', re.IGNORECASE)
"""Names that readers drop, take for a break or for a quoted cell, or strip."""


class EventNames:
    """A condition keeps its name wherever it can, so it is the session's own events that give way."""

    def __init__(self, protocol: Protocol) -> None:
        self._taken = {condition.name for condition in protocol.conditions}
        self.renamed = {
            condition.name: self._free(f"condition-{condition.name.strip()}", "condition-")
            for condition in protocol.conditions
            if _MISREAD.fullmatch(condition.name) or marks_break(condition.name)
        }
        """The conditions that cannot keep their names, each with the one that it gets."""
        self.silence = self._free("silence", "rig-")
        self.fault = self._free("fault", "rig-")
        self.masker_onset = self._free(MASKER_ONSET, "rig-")

    def of(self, condition: Condition) -> str:
        return self.renamed.get(condition.name, condition.name)

    def _free(self, name: str, prefix: str) -> str:
        while name in self._taken:
            name = prefix + name
        self._taken.add(name)
        return name
