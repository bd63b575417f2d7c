"""What a session asks of the participant or the operator."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Question:
    kind: Literal["choice", "line", "clamp"]
    """How it is answered: by one of several buttons, by the length of a line, or by the operator's yes or no."""
    text: str
    number: int
    """Each question has its own, so that none is answered twice."""
    open: bool
    """Whether the sounds have ended, and an answer is taken."""
    feedback: str = ""
    choices: int = 0
    playing: int | None = None
    """The choice whose sound is on, counted from 1."""
