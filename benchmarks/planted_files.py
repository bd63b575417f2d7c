"""A response planted in each format with random losses, pauses, units and trigger noise: four tests of each file."""

import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.common import heading, row
from tests.support.planted_files import WRITERS, outcomes

SEEDS = range(1000, 1040)
"""Others than the tests use."""


def run() -> None:
    heading("File", "Planted answer", "Cause named", "Wrong")
    for name in WRITERS:
        with tempfile.TemporaryDirectory() as folder:
            counts = Counter(outcome for seed in SEEDS for outcome in outcomes(Path(folder), name, seed))
        row(name, counts.pop("right", 0), counts.pop("explained", 0), dict(counts) or 0)
