"""What the benchmarks share."""

import json
import multiprocessing
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from assr_rig.analysis.detect.steady import CleanRecording, detect_steady
from assr_rig.arrays import Array
from assr_rig.detection.montage import make_montage
from assr_rig.detection.response import Response
from assr_rig.detection.settings import DetectionSettings
from assr_rig.recordings.open_recording import open_recording
from assr_rig.recordings.recording import array_recording

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


class MissingDataError(Exception):
    pass


def data(name: str) -> Path:
    if not (DATA / name).exists():
        raise MissingDataError(f"{DATA / name} is not there.")
    return DATA / name


def resting_names() -> list[str]:
    return sorted(path.name for path in data("resting").iterdir() if path.suffix in (".txt", ".vhdr"))


@cache
def resting(name: str) -> tuple[Array, float]:
    """Both channels in µV, and the sample rate."""
    stated: dict[str, Any] = {"sample_rate_hz": 250, "unit": "uV"} if name.endswith(".txt") else {}
    recording = open_recording(data("resting") / name, **stated)
    return recording.read_uv([0, 1], 0, recording.n_samples), recording.sample_rate_hz


def quiet_rates(name: str, offset_hz: float, step_hz: float = 1.0) -> list[float]:
    """35-45 and 75-95 Hz, less the real responses to the flicker."""
    rates_hz = np.concatenate([np.arange(35 + offset_hz, 45.01, step_hz), np.arange(75 + offset_hz, 95.01, step_hz)])
    return [float(hz) for hz in rates_hz if "flicker" not in name or abs(hz - 13 * round(hz / 13)) > 0.1]


def detect(
    samples_uv: Array, sample_rate_hz: float, rates_hz: Sequence[float], mains_hz: float | None = None, **settings: Any
) -> list[Response]:
    """The whole path that `assr-rig detect` takes."""
    recording = array_recording(samples_uv, sample_rate_hz)
    source = CleanRecording(recording, make_montage(recording.labels, recording.labels), rates_hz, mains_hz)
    return detect_steady(source, DetectionSettings(**settings)).responses


def in_parallel(function: Callable[..., Any], jobs: Iterable[tuple[Any, ...]]) -> list[Any]:
    with multiprocessing.Pool() as pool:
        return pool.starmap(function, list(jobs), chunksize=1)


def row(*cells: Any) -> None:
    print(
        "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|" + "---|" * len(cells))


def percent(hits: Any) -> str:
    return f"{100 * np.mean(hits):.2f} %"


@contextmanager
def sound_server() -> Iterator[None]:
    """A null sink for PortAudio's device `pulse`, in this process and its children."""
    from tests.support.booth import pulse_server

    with pulse_server() as variables, mock.patch.dict(os.environ, variables):
        yield


def measured(*words: Any) -> tuple[dict[str, Any], float, float]:
    """A command's results, its seconds and its peak memory in GB."""
    started_s, command = time.perf_counter(), [sys.executable, "-m", "assr_rig", *map(str, words), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        text, usage = process.stdout.read(), os.wait4(process.pid, 0)[2]
    return json.loads(text), time.perf_counter() - started_s, usage.ru_maxrss / 1e6
