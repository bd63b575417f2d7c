"""How long work tells its caller how far it has come."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Takes the share that is done, from 0 to 1."""


def ignore_progress(share: float) -> None:
    pass


def part_of(whole: Progress, number: int, n_parts: int) -> Progress:
    """The progress of one of several equal parts, counted from 0."""
    return lambda share: whole((number + share) / n_parts)
