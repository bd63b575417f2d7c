"""Exceptions that end a session: the words for one, and a watch for those in other threads."""

import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from assr_rig.errors import InputError, RigError

_LONGEST_DETAIL = 300
"""Characters of an exception's own text. A judgement: some hold a whole array."""


def failure_text(error: BaseException) -> str:
    """The product's own refusals speak for themselves. Anything else is a bug, and is told with its place."""
    if isinstance(error, InputError | RigError):
        return str(error)
    detail = " ".join(traceback.format_exception_only(error)[0].split())[:_LONGEST_DETAIL]
    frames = traceback.extract_tb(error.__traceback__)
    if frames:
        detail += f", at {Path(frames[-1].filename).name}:{frames[-1].lineno}"
    return (
        f"The session was ended by an error in the program ({detail}). What was recorded up to then is kept. "
        "Please report this."
    )


@contextmanager
def watching_threads(on_failure: Callable[[str], None]) -> Iterator[None]:
    """A thread that dies may be the one that guards the sound, so none may die unheard."""
    usual_hook = threading.excepthook

    def hook(failure: threading.ExceptHookArgs) -> None:
        if not isinstance(failure.exc_value, SystemExit):
            on_failure(failure_text(failure.exc_value or failure.exc_type()))

    threading.excepthook = hook
    try:
        yield
    finally:
        threading.excepthook = usual_hook
