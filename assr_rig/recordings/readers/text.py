"""Delimited text as a recording: OpenBCI text, Muse CSV, and plain columns with or without a header."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.columns import SIGNALS, Role, role_by_name, role_of, trigger_onsets
from assr_rig.errors import InputError
from assr_rig.hardware.units import uv_per_unit
from assr_rig.recordings.readers.text_table import Table, read_table
from assr_rig.recordings.recording import Markers, Recording
from assr_rig.timing.stamps import CounterWatch

_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "μs": 1e-6}
_MUSE = {"tp9", "af7", "af8", "tp10"}
_BLOCK_ROWS = 50_000
_RATES_HZ = (100.0, 50_000.0)
"""Under a factor of 1000 apart, so that seconds cannot be taken for milliseconds."""


def read_text_recording(
    path: Path, sample_rate_hz: float | None, stated_scale: float | None, on_progress: Callable[[float], None]
) -> Recording:
    table = read_table(path, on_progress)
    numbers = [str(n + 1) for n in range(len(table.numeric))]
    labels, units = zip(*map(_split_unit, table.names or numbers, numbers), strict=True)
    roles, notes = _roles(table, labels), "\n".join(table.comments)
    openbci = "OpenBCI" in notes
    if openbci and (match := re.search(r"Number of channels\s*=\s*(\d+)", notes, re.IGNORECASE)):
        roles = [_openbci_role(n, label, int(match[1])) for n, label in enumerate(labels)]
    columns = [n for n, role in enumerate(roles) if role in SIGNALS]
    if not columns:
        raise InputError(f"{path}: no column holds EEG, only time, counts or triggers. Is it the right file?")

    breaks, first_sample = list[str](), 0.0
    if match := re.search(r"Sampl\w+ Rate\s*[=:]\s*(\d+(?:\.\d+)?)\s*Hz", notes, re.IGNORECASE):
        found_hz: float | None = float(match[1])
    elif Role.TIME in roles:
        time = roles.index(Role.TIME)
        known = np.flatnonzero(np.isfinite(times := table.read.column(time)))
        times = _filled(times, known) if 2 <= known.size < times.size else times
        found_hz = _rate_from_times(path, times, _SECONDS.get(units[time].casefold()), breaks)
        first_sample = min(times[0], 0) * (times.size - 1) / np.ptp(times) if found_hz else 0.0
    else:
        found_hz = None
    if found_hz and sample_rate_hz and abs(sample_rate_hz / found_hz - 1) > 0.01:
        raise InputError(
            f"{path}: the file shows {found_hz:g} Hz, not {sample_rate_hz:g} Hz. Leave out --sample-rate-hz."
        )
    if not (rate_hz := sample_rate_hz or found_hz):
        raise InputError(f"{path}: the file does not give its sample rate. State it with --sample-rate-hz.")

    in_uv = openbci or {label.lower() for label in labels} >= _MUSE
    scales = {n: stated_scale or uv_per_unit(units[n]) or (1.0 if in_uv else None) for n in columns}
    columns = [n for n in columns if scales[n]]
    if not any(roles[n] is Role.EEG for n in columns):
        raise InputError(f"{path}: the file does not give its unit. State it with --unit, such as --unit uV.")

    warnings, n_breaks = table.warnings + breaks, len(breaks)
    for n in (n for n, role in enumerate(roles) if role is Role.COUNTER):
        if losses := CounterWatch().push(table.read.column(n)):
            n_breaks += len(losses)
            warnings.append(
                f"{path}: column {n + 1} counts {sum(n for _, n in losses)} lost samples, first at {losses[0][0]}."
            )

    def read_markers() -> Markers:
        triggers = [n for n, role in enumerate(roles) if role is Role.TRIGGER]
        return sorted(marker for n in triggers for marker in trigger_onsets(table.read.column(n)))

    eeg_labels = tuple(labels[n] for n in columns if roles[n] is Role.EEG)
    usable = tuple(labels[n] for n in columns)
    return Recording(
        str(path),
        rate_hz,
        table.n_rows,
        usable,
        eeg_labels,
        table.read.reader(columns, [scales[n] or 0 for n in columns]),
        read_markers,
        tuple(warnings),
        tuple(labels[n] for n in columns if roles[n] is Role.REFERENCE),
        first_time_s=first_sample / rate_hz,
        n_breaks=n_breaks,
    )


def _split_unit(name: str, number: str) -> tuple[str, str]:
    """`Cz_uV`, `Cz (µV)` and `time [ms]` each give a label and a unit."""
    name = re.sub(r"(?i)\b([uµμmn])[ _]+v\b", r"\1V", name)
    match = re.fullmatch(r"(.+?)(?:\s*[(\[]\s*(\w+)\s*[)\]]|[_ /](\w{1,2}|sec|msec|seconds))", name)
    unit = (match[2] or match[3]) if match else ""
    if match and (unit.casefold() in _SECONDS or (not unit.isdigit() and uv_per_unit(unit))):
        return match[1], unit
    return name or number, ""


def _roles(table: Table, labels: Sequence[str]) -> list[Role | None]:
    sample = table.read(0, min(table.n_rows, _BLOCK_ROWS))
    roles = [None if np.isnan(x).all() else role_of(label, x) for label, x in zip(labels, sample, strict=True)]
    # A rising column with no name may be in any unit, so it gives no rate.
    return [
        None if role is Role.TIME and role_by_name(label) is not role else role
        for role, label in zip(roles, labels, strict=True)
    ]


def _openbci_role(column: int, label: str, n_channels: int) -> Role | None:
    if 1 <= column <= n_channels:
        return Role.EEG
    if "marker" in label.lower():
        return Role.TRIGGER
    return Role.COUNTER if column == 0 else None


def _filled(times: Array, known: Array) -> Array:
    line = np.polyval(np.polyfit(known, times[known], 1), np.arange(times.size))
    return np.where(np.isfinite(times), times, line)


def _rate_from_times(path: Path, times: Array, unit_s: float | None, warnings: list[str]) -> float | None:
    if times.size < 2 or not np.isfinite(times).all() or times[-1] <= times[0]:
        return None
    # Stamps may come in clumps, so steps are measured over many samples.
    stride = max(times.size // 50, 1)
    step = float(np.median(np.diff(times[::stride]))) / stride
    if step <= 0:
        return None
    unit_s = unit_s or next(
        (size for size in (1.0, 1e-3) if _RATES_HZ[0] <= 1.01 / (step * size) <= _RATES_HZ[1]), None
    )
    if unit_s is None:
        return None
    rows = np.arange(times.size)
    slope, intercept = np.polyfit(rows, (times - times[0]) * unit_s, 1)
    misfit_s = np.abs((times - times[0]) * unit_s - intercept - slope * rows)
    if misfit_s.max() > 0.25:
        at = int(np.argmax(np.abs(np.diff(times)))) + 1
        warnings.append(
            f"{path}: the time column jumps by {(times[at] - times[at - 1]) * unit_s:.3g} s at sample {at + 1}."
        )
        slope = step * unit_s
    # Rounded stamps leave the fit a hair off a rate that is exact.
    nominal_hz = round(1 / slope)
    return float(nominal_hz if abs(nominal_hz * slope - 1) * slope * times.size < 0.5 * slope else 1 / slope)
