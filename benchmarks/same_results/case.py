"""What a case is."""

import hashlib
from dataclasses import dataclass, field

SESSION = "SESSION"
"""In a command, this stands for the session folder that the case made last."""


@dataclass(frozen=True)
class Case:
    """Commands that run in turn in one folder, which starts with only `files` in it."""

    name: str
    commands: list[str]
    """Each is what follows `assr-rig` in a shell."""
    files: dict[str, str | bytes] = field(default_factory=dict)

    @property
    def fingerprint(self) -> str:
        """Changes with the case, so that a kept record of an older form of it is not used."""
        return hashlib.sha256(repr((self.commands, self.files)).encode()).hexdigest()[:12]
