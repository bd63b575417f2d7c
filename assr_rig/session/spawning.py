"""Starts the product's own processes from any program."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

_MAIN = "__main__"
_BLAS_THREADS = "OPENBLAS_NUM_THREADS"
_LOCK = threading.Lock()


@contextmanager
def spawning() -> Iterator[None]:
    """A spawned process first runs its parent's main script again, unless there seems to be none.

    Ours need nothing from it, and a script with no `if __name__ == "__main__"` would start a second session there.
    """
    with _LOCK:
        main = sys.modules[_MAIN]
        sets_threads = _BLAS_THREADS not in os.environ
        sys.modules[_MAIN] = ModuleType(_MAIN)
        if sets_threads:  # the matrices are small: more threads only fight the sound card for the processor
            os.environ[_BLAS_THREADS] = "1"
        try:
            yield
        finally:
            sys.modules[_MAIN] = main
            if sets_threads:
                del os.environ[_BLAS_THREADS]
