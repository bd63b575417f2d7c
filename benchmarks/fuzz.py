"""Damaged and made-up input for the parsers of text and YAML. Each must be read, or refused with a message."""

import signal
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

from assr_rig.errors import InputError
from benchmarks.common import heading, row
from tests.support.fuzzing import TARGETS, Target

N_INPUTS = 3000
"""For each parser."""
CAP_S = 5.0
"""Of processor time for one input. The largest take under half of this, in proportion to their size."""


class _OverCapError(BaseException):
    """No parser catches it."""


def _stop(*_: object) -> None:
    raise _OverCapError


def outcome(target: Target, path: Path) -> str:
    """`read`, `refused`, or the fault and its place. A library's warning is a fault, since a user would see it."""
    signal.signal(signal.SIGPROF, _stop)
    signal.setitimer(signal.ITIMER_PROF, CAP_S)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            target.parse(path)
    except InputError:
        return "refused"
    except (Exception, _OverCapError) as error:
        ours = [frame for frame in traceback.extract_tb(error.__traceback__) if "assr_rig" in frame.filename]
        return f"{type(error).__name__} at {Path(ours[-1].filename).name}:{ours[-1].lineno}"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "read"


def run(seeds: range = range(N_INPUTS), names: tuple[str, ...] = tuple(TARGETS)) -> None:
    heading("Parser", "Inputs", "Read", "Refused", "Faults", "Slowest, s")
    first_seeds: dict[tuple[str, str], int] = {}
    for name in names:
        counts: Counter[str] = Counter()
        slowest_s = 0.0
        with tempfile.TemporaryDirectory() as folder:
            for seed in seeds:
                path = TARGETS[name].write(Path(folder), seed)
                started_s = time.process_time()
                found = outcome(TARGETS[name], path)
                slowest_s = max(slowest_s, time.process_time() - started_s)
                counts[found] += 1
                if found not in ("read", "refused"):
                    first_seeds.setdefault((name, found), seed)
        row(
            name,
            len(seeds),
            counts["read"],
            counts["refused"],
            len(seeds) - counts["read"] - counts["refused"],
            slowest_s,
        )
    for (name, fault), seed in first_seeds.items():
        print(f"{name}, seed {seed}: {fault}")
