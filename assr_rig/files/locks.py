"""One copy of the program at a time. The system drops a lock when its process dies, however it dies."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from assr_rig.errors import RigError
from assr_rig.files.user import home

_BRIEF_WAIT_S = 0.5


def take(path: Path, refusal: str, *, wait_s: float = _BRIEF_WAIT_S) -> Callable[[], None]:
    """Returns what releases it. Where the file system has no locks, work goes on without one."""
    lock = FileLock(path, timeout=wait_s, thread_local=False)
    try:
        with suppress(NotImplementedError):
            lock.acquire()
    except Timeout:
        raise RigError(refusal) from None
    except OSError:
        pass
    return lock.release


def take_named(name: str, refusal: str, *, wait_s: float = _BRIEF_WAIT_S) -> Callable[[], None]:
    return take(home() / "locks" / hashlib.sha256(name.encode()).hexdigest()[:16], refusal, wait_s=wait_s)
