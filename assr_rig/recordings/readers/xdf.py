"""One stream of an XDF file as a recording, with the markers of the others."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from assr_rig.arrays import Array
from assr_rig.detection.columns import SIGNALS, Role, role_of, trigger_onsets
from assr_rig.errors import InputError, suggest
from assr_rig.hardware.units import pt_per_unit, uv_per_unit
from assr_rig.recordings.readers.row_store import RowStore
from assr_rig.recordings.recording import SHORTEST_S, Markers, Recording, too_short

_GAP_S = 0.2
_TRUSTED_RATE = (1e-4, 0.02)
"""A smaller difference from the nominal rate may as well be the computer's clock; a larger one is no crystal's."""


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """pyxdf logs damage as tracebacks, and fails in many ways."""
    logger = logging.getLogger("pyxdf")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    except Exception as error:
        raise InputError(
            f"{path}: cannot be read as XDF ({error or type(error).__name__}). Check that it is whole."
        ) from None
    finally:
        logger.setLevel(level)


def _holds_markers(stream: dict[str, Any]) -> bool:
    return stream["channel_format"] == "string" or (stream["type"] or "").casefold().startswith("marker")


def _choose(path: Path, streams: list[dict[str, Any]], name: str | None) -> dict[str, Any]:
    found = [one for one in streams if not _holds_markers(one) and one["nominal_srate"] >= 10]
    if name:
        chosen = [one for one in found if name in (one["name"], str(one["stream_id"]))]
    else:
        chosen = [one for one in found if (one["type"] or "").casefold() in ("eeg", "meg")] or found
    if len(chosen) == 1:
        return chosen[0]
    if not found:
        there = ", ".join(f"'{one['name']}' ({one['channel_format']}, {one['nominal_srate']:g} Hz)" for one in streams)
        raise InputError(f"{path}: no stream is EEG, which is numbers at a regular rate. It has: {there or 'none'}.")
    if not chosen:
        raise InputError(
            f"{path}: there is no EEG stream '{name}'. {suggest(name or '', [one['name'] for one in found])}"
        )
    there = ", ".join(f"{one['stream_id']} '{one['name']}'" for one in chosen)
    raise InputError(
        f"{path}: several streams could be the EEG: {there}. Give the name or number of one with --stream."
    )


def read_xdf_recording(
    path: Path, stream: str | None, unit: str | None, on_progress: Callable[[float], None]
) -> Recording:
    with _reading(path):
        with path.open("rb") as file:
            if not file.read(4).startswith((b"XDF:", b"\x1f\x8b")):
                raise ValueError("it does not begin with 'XDF:'")
        listed = pyxdf.resolve_streams(path)
    chosen, size = _choose(path, listed, stream), path.stat().st_size
    store, own_id = RowStore(chosen["channel_count"]), chosen["stream_id"]

    def park(values: Any, stamps_s: Array, header: Any, stream_id: int) -> tuple[Any, Array, Any]:
        if stream_id != own_id:
            return values, stamps_s, header
        store.append(values.astype(float))
        on_progress(min(store.n_rows * values.shape[1] * values.itemsize / size, 1))
        return values[:0].copy(), stamps_s, header

    marking = [one["stream_id"] for one in listed if _holds_markers(one)]
    with _reading(path):  # smoothing would also move the markers of a stream that declares a rate
        streams = pyxdf.load_xdf(path, [own_id, *marking], on_chunk=park, dejitter_timestamps=False)[0]
    eeg = next(one for one in streams if one["info"]["stream_id"] == own_id)
    stamps_s, nominal_hz = eeg["time_stamps"], float(eeg["info"]["nominal_srate"][0])
    if stamps_s.size < SHORTEST_S * nominal_hz:
        raise too_short(str(path), stamps_s.size / nominal_hz)
    labels, units = _channels(eeg["info"], chosen["channel_count"])
    head = store(0, min(stamps_s.size, 20_000))
    roles = [role_of(label, values) for label, values in zip(labels, head, strict=True)]
    scales = {n: uv_per_unit(unit or units[n]) for n, role in enumerate(roles) if role in SIGNALS}
    columns = [n for n, scale in scales.items() if scale]
    if not any(roles[n] is Role.EEG for n in columns):
        raise InputError(
            f"{path}: the stream '{chosen['name']}' does not give its unit. State it with --unit, such as --unit uV."
        )
    times_s, rate_hz, n_breaks = _smoothed(stamps_s, nominal_hz)
    warnings = [f"{path}: the file was not closed, or is cut short; what is there was used."] * ("footer" not in eeg)
    if (off := abs(rate_hz / nominal_hz - 1)) > _TRUSTED_RATE[0]:
        used = "which is used" if off < _TRUSTED_RATE[1] else "which is too far off to use"
        warnings.append(f"{path}: the stream declares {nominal_hz:g} Hz, and its stamps show {rate_hz:.6g} Hz, {used}.")

    def read_markers() -> Markers:
        markers = [
            one for n, role in enumerate(roles) if role is Role.TRIGGER for one in trigger_onsets(store.column(n))
        ]
        for other in (one for one in streams if one is not eeg):
            at = np.interp(other["time_stamps"], times_s, np.arange(times_s.size), left=np.nan, right=np.nan)
            for sample, stamp_s, values in zip(at, other["time_stamps"], other["time_series"], strict=True):
                if np.isfinite(sample) and abs(times_s[round(sample)] - stamp_s) < 1 / nominal_hz:  # not in a gap
                    markers.append((round(sample), str(values[0])))
        return sorted(markers)

    def named(role: Role) -> tuple[str, ...]:
        return tuple(labels[n] for n in columns if roles[n] is role)

    return Recording(
        str(path),
        rate_hz if _TRUSTED_RATE[0] < off < _TRUSTED_RATE[1] else nominal_hz,
        stamps_s.size,
        tuple(labels[n] for n in columns),
        named(Role.EEG),
        store.reader(columns, [scales[n] or 0 for n in columns]),
        read_markers,
        tuple(warnings),
        named(Role.REFERENCE),
        magnetic=any(pt_per_unit(unit or units[n]) for n in columns),
        n_breaks=n_breaks,
    )


def _channels(info: dict[str, Any], n_channels: int) -> tuple[list[str], list[str]]:
    try:
        described: list[Any] = info["desc"][0]["channels"][0]["channel"]
    except (LookupError, TypeError):
        described = []
    described = [*described, *[{}] * n_channels][:n_channels]
    labels, units = (
        [str(((one or {}).get(key) or [""])[0] or "").strip() for one in described] for key in ("label", "unit")
    )
    return [one if one and labels.count(one) == 1 else str(n) for n, one in enumerate(labels, 1)], units


def _smoothed(stamps_s: Array, nominal_hz: float) -> tuple[Array, float, int]:
    """Each unbroken stretch's stamps on a line; the longest one's rate; and the number of breaks."""
    edges = [0, *(np.flatnonzero(np.abs(np.diff(stamps_s) - 1 / nominal_hz) > _GAP_S) + 1).tolist(), stamps_s.size]
    times_s, longest, rate_hz = stamps_s.copy(), 30 * nominal_hz, nominal_hz
    for start, stop in pairwise(edges):
        if stop - start > nominal_hz:
            at = np.arange(stop - start) - (stop - start - 1) / 2
            middle_s = stamps_s[start:stop].mean()
            step_s = at @ (stamps_s[start:stop] - middle_s) / (at @ at)
            times_s[start:stop] = middle_s + at * step_s
            if stop - start > longest and step_s > 0:
                longest, rate_hz = stop - start, 1 / step_s
    return np.maximum.accumulate(times_s), float(rate_hz), len(edges) - 2
