"""Each shipped study at full length on the virtual rig, and how the two largest scale."""

import shutil
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.common import heading, measured, percent, row
from tests.support.studies import edited
from tests.support.tools import write_virtual_rig, write_yaml

STUDIES = "two-channel gap-assr gap-detection temporal-integration sweep-mtf-tones sweep-mtf-noise loudness-matching"


def _study(folder: Path, title: str, protocol: str | Path, rig: str | Path = "virtual", *flags: Any) -> dict[str, Any]:
    results, run_s, _ = measured("run", protocol, "--rig", rig, "--subject", "S", "--out", folder, "--seed", 1, *flags)
    _, analyze_s, memory_gb = measured("analyze", results["session"])
    row(title, round(results["test_time_s"] / 60), round(run_s), analyze_s, memory_gb)
    shutil.rmtree(results["session"])
    return results


def run() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        heading("Protocol", "Minutes simulated", "run, s", "analyze, s", "analyze, GB")
        for study in [*STUDIES.split(), "ffr-duration"]:
            _study(folder, study, study)
        _study(
            folder,
            "ffr-duration, a tenth",
            edited(folder, "ffr-duration", {"count: 1024 ": "count: 102 "}, trials={"count": 204}),
        )
        rig = write_virtual_rig(folder, channels=157)
        _study(folder, "sweep-mtf-tones, 160 channels", "sweep-mtf-tones", rig)
        fewer = edited(
            folder, "sweep-mtf-tones", {"count: 10\n": "count: 1\n", "count: 100": "count: 10"}, trials={"count": 2}
        )
        _study(folder, "the same, a tenth", fewer, rig)
        deaf = write_yaml(folder / "deaf.yaml", response_scale=0)
        results = _study(folder, "160 channels, no response", "sweep-mtf-tones", rig, "--listener", deaf)
        significant = [one["significant"] for one in results["analyses"]["transfer"]]
        print(f"\nRates significant with no response: {percent(significant)} of {len(significant)}")
