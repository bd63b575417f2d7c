"""Runs a case with the code of one tree, and keeps what each command printed and wrote."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import zipfile
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from filelock import FileLock

from benchmarks.same_results.case import SESSION, Case

CHECKOUT = Path(__file__).resolve().parents[2]
STEPS_FILE = "steps.json"
RAW_TYPES = {".eeg": "<f4", ".f64": "<f8"}
"""The samples of a session and their time stamps, which can fill gigabytes."""
N_BLOCKS = 10_000
"""A raw file is kept as this many blocks' first values and mean squares: more would show smaller slips."""


@dataclass(frozen=True)
class Step:
    """One command as it ran. What it wrote is in a folder named by its number."""

    command: str
    status: int
    stdout: str
    stderr: str
    tree: str
    folder: str


def commit_of(revision: str) -> str:
    command = ["git", "rev-parse", "--verify", "--quiet", f"{revision}^{{commit}}"]
    found = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True, check=False)
    if found.returncode:
        sys.exit(f"'{revision}' is not a commit of this repository.")
    return found.stdout[:12]


def unpack(commit: str, tree: Path) -> Path:
    tree.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{tree}.lock"), tempfile.TemporaryDirectory(dir=tree.parent) as scratch:
        if not tree.exists():
            archive = Path(scratch) / "tree.zip"
            subprocess.run(["git", "archive", "--output", archive, commit], cwd=CHECKOUT, check=True)
            with zipfile.ZipFile(archive) as files:
                files.extractall(Path(scratch) / "tree")
            (Path(scratch) / "tree").rename(tree)
    return tree


def check_imports(tree: Path) -> None:
    """An installed copy of the package would make any two trees look the same."""
    with tempfile.TemporaryDirectory() as scratch:
        found = _python(["-c", "import assr_rig; print(assr_rig.__file__)"], tree, Path(scratch))
    if Path(found.stdout.strip()) != tree / "assr_rig" / "__init__.py":
        sys.exit(f"{tree}: its own assr_rig is not what Python imports, but: {found.stdout}{found.stderr}")


def record(case: Case, tree: Path, records: Path) -> Path:
    """The folder of the case's record, which is made unless it is already in `records`."""
    target = records / f"{case.name}-{case.fingerprint}"
    target.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{target}.lock"):
        if not (target / STEPS_FILE).exists():
            shutil.rmtree(target, ignore_errors=True)
            target.mkdir()
            with tempfile.TemporaryDirectory(prefix="same-results-") as scratch:
                steps = _run_case(case, tree, Path(scratch).resolve(), target)
            (target / STEPS_FILE).write_text(json.dumps([asdict(step) for step in steps], indent=1), encoding="utf-8")
    return target


def _run_case(case: Case, tree: Path, folder: Path, target: Path) -> list[Step]:
    for name, content in case.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    steps = []
    for number, command in enumerate(case.commands, 1):
        before = _write_times(folder)
        words = [word.replace(SESSION, _last_session(folder)) for word in shlex.split(command)]
        done = _python(["-m", "assr_rig", *words], tree, folder)
        steps.append(Step(command, done.returncode, done.stdout, done.stderr, str(tree), str(folder)))
        for path, written_ns in _write_times(folder).items():
            if before.get(path) != written_ns:
                _keep(path, target / str(number) / path.relative_to(folder))
    return steps


def _python(words: list[str], tree: Path, folder: Path) -> subprocess.CompletedProcess[str]:
    variables = {
        "PYTHONPATH": str(tree),
        "PYTHONUTF8": "1",
        "ASSR_RIG_HOME": str(folder / "home"),
        "LSLAPICFG": str(CHECKOUT / "hardware" / "lsl_loopback.cfg"),
        "COLUMNS": "160",
    }
    return subprocess.run(
        [sys.executable, *words],
        cwd=folder,
        env=os.environ | variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )


def _write_times(folder: Path) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def _last_session(folder: Path) -> str:
    headers = sorted(folder.glob("*/*/*/session.json"), key=lambda path: path.stat().st_mtime_ns)
    return str(headers[-1].parent.relative_to(folder)) if headers else SESSION


def _keep(path: Path, copy: Path) -> None:
    copy.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix not in RAW_TYPES or not path.stat().st_size:
        shutil.copyfile(path, copy)
        return
    values = np.memmap(path, RAW_TYPES[path.suffix], mode="r")
    if path.suffix == ".f64":
        values = values[2:]  # its first 16 bytes are a version line
    blocks = [block for block in np.array_split(values, N_BLOCKS) if block.size]
    np.savez(
        f"{copy}.npz",
        n_values=values.size,
        firsts=[block[0] for block in blocks],
        mean_squares=[np.mean(np.square(block, dtype=float)) for block in blocks],
    )
