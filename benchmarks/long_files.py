"""`detect` on 64 channels at 500 Hz, for six minutes and for an hour."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from assr_rig.arrays import Array
from assr_rig.hardware.ports import EegInfo
from assr_rig.storage import brainvision
from benchmarks.common import heading, measured, row
from tests.support.eeg_files import write_edf
from tests.support.xdf import write_xdf

LABELS = tuple(f"E{n}" for n in range(64))


def _blocks(minutes: int) -> Iterator[tuple[Array, Array]]:
    random = np.random.default_rng(0)
    for second in range(60 * minutes):
        yield second + np.arange(500) / 500, random.normal(0, 5, (64, 500)).astype(np.float32)


def _with_losses(blocks: Iterator[tuple[Array, Array]]) -> Iterator[tuple[Array, Array]]:
    """A packet of 12 samples in one second of three."""
    random = np.random.default_rng(1)
    for times_s, samples in blocks:
        kept = np.arange(times_s.size) // 12 != random.integers(1, 3 * times_s.size // 12)
        yield times_s[kept], samples[:, kept]


def _write_edf(path: Path, minutes: int) -> Path:
    """One minute's records over and over, since a child's peak memory starts from its parent's."""
    minute = dict(zip(LABELS, np.hstack([samples for _, samples in _blocks(1)]), strict=True))
    content = write_edf(path, minute, 500, n_records=60 * minutes).read_bytes()
    with path.open("ab") as file:
        for _ in range(minutes - 1):
            file.write(content[256 * (len(LABELS) + 1) :])
    return path


def _write(path: Path, minutes: int) -> Path:
    if path.name == "lossy.xdf":
        return write_xdf(path, _with_losses(_blocks(minutes)), 500, LABELS)
    if path.suffix == ".edf":
        return _write_edf(path, minutes)
    if path.suffix == ".xdf":
        return write_xdf(path, _blocks(minutes), 500, LABELS)
    if path.suffix == ".vhdr":
        path.write_text(brainvision.header_text(EegInfo("", 500, LABELS, (1.0,) * 64)), encoding="utf-8")
        path.with_suffix(".vmrk").write_text(brainvision.marker_head())
    with path.with_suffix(path.suffix.replace("vhdr", "eeg")).open("wb") as file:
        file.write(f"time,{','.join(f'{one}_uV' for one in LABELS)}\n".encode() * (path.suffix == ".csv"))
        for times_s, samples in _blocks(minutes):
            if path.suffix == ".csv":
                np.savetxt(file, np.c_[times_s, samples.T], "%.3f", ",")
            else:
                file.write(samples.T.tobytes())
    return path


def run() -> None:
    heading("Format", "6 min, s", "60 min, s", "Ratio", "60 min, GB")
    for name in ("eeg.vhdr", "eeg.edf", "eeg.xdf", "lossy.xdf", "eeg.csv"):
        with tempfile.TemporaryDirectory() as folder:
            (_, short_s, _), (results, long_s, memory_gb) = (
                measured("detect", _write(Path(folder) / name, minutes), "--rate", 40, "--stop", "fixed")
                for minutes in (6, 60)
            )
        assert (len(results["responses"]), results["test_time_s"]) == (64, 3600)
        row(name, short_s, long_s, long_s / short_s, memory_gb)
