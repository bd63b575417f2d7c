"""Virtual sessions under random mixes of one to four faults."""

import tempfile
from pathlib import Path
from typing import Any

from benchmarks.common import heading, in_parallel, percent, row
from tests.support.trial_by_fault import session, try_random_faults

N_RUNS = 600


def _one(seed: int, truth: dict[str, Any]) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        return try_random_faults(Path(folder), seed, truth)


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        truth = session(Path(folder), 0, "channel", [])["responses"][0]
    runs = in_parallel(_one, [(seed, truth) for seed in range(100, 100 + N_RUNS)])
    heading("Runs", "Completed", "Response found", "Wrong or unexplained", "Deaf tests called present")
    completed, found = (
        [about[2] == "completed" for about, *_ in runs],
        [about[3]["decision"] == "present" for about, *_ in runs],
    )
    row(
        N_RUNS,
        percent(completed),
        percent(found),
        sum(bool(wrong) for _, wrong, _ in runs),
        percent([own for *_, own in runs]),
    )
    for about, wrong, _ in runs:
        if wrong:
            print(wrong, about)
