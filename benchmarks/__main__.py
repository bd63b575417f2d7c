import importlib
import os
import pkgutil
import subprocess
import sys
import time
from pathlib import Path

from assr_rig.hardware.lsl import LOOPBACK_CONFIG
from benchmarks.common import MissingDataError

NAMES = [
    found.name
    for found in pkgutil.iter_modules([str(Path(__file__).parent)])
    if found.name not in ("__main__", "common", "panel", "planted", "same_results")
]


def main(names: list[str]) -> int:
    if set(names) - set(NAMES):
        print(f"Choose from: {', '.join(NAMES)}. With no name, all are run.")
        return 2
    os.environ["LSLAPICFG"] = str(LOOPBACK_CONFIG)
    if len(names) != 1:  # a process each, since a child's peak memory starts from its parent's
        return max(subprocess.call([sys.executable, "-m", "benchmarks", name]) for name in names or NAMES)
    module, started_s = importlib.import_module(f"benchmarks.{names[0]}"), time.perf_counter()
    print(f"\n## {names[0]}: {module.__doc__}", flush=True)
    try:
        module.run()
    except MissingDataError as error:
        print(f"Skipped: {error}")
    print(f"({time.perf_counter() - started_s:.0f} s)", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
