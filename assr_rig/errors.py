"""The two ways in which the product says no. Anything else that is raised is a bug."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """A file, flag or value cannot be used. Each message names the place, the value and the remedy."""

    @property
    def messages(self) -> list[str]:
        return [str(message) for message in self.args]

    def __str__(self) -> str:
        return "\n".join(self.messages)


class RigError(Exception):
    """A device, stream, port or disk is missing or has failed."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence offering the choice nearest to `word`, or all of them."""
    by_lower = {choice.lower(): choice for choice in choices}
    near = [lower for lower in by_lower if word and lower.startswith(f"{word.lower()}_")]
    near = near or get_close_matches(word.lower(), by_lower, n=1, cutoff=0.7)
    if near:
        return f"Did you mean '{by_lower[near[0]]}'?"
    names = list(by_lower.values())
    more = f" and {len(names) - 40} more" if len(names) > 40 else ""
    return f"Choose from: {', '.join(names[:40])}{more}." if names else "There is none to choose from."
