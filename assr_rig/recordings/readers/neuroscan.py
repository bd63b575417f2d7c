"""Neuroscan's continuous files. Their header does not say how wide a number is, and its count is often wrong."""

import math
import struct
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.recordings.contents import Annotation, ChannelType, Contents, FileChannel
from assr_rig.recordings.formats import FORMATS, Format, ReadRequest
from assr_rig.recordings.readers import headers
from assr_rig.recordings.readers.file_bytes import before_nul, decode_text, end_before_zeros, read_bytes, read_header
from assr_rig.recordings.readers.sample_file import SampleFile
from assr_rig.recordings.readers.signatures import not_this_format, told_format
from assr_rig.recordings.units import MICROVOLT

_WHAT = "a Neuroscan file"

# The layout, by the structures SETUP, ELECTLOC, TEEG and EVENT of Neuroscan's sethead.h.
_SETUP_BYTES = 900
_N_CHANNELS_AT = 370
_RATE_AT = 376
_N_SAMPLES_AT = 864
_TABLE_AT = 886
_BLOCK_BYTES_AT = 894
_ELECTRODE = np.dtype(
    {
        "names": ["label", "bad", "x", "y", "baseline", "sensitivity", "calibration"],
        "formats": ["S10", "u1", "<f4", "<f4", "<i2", "<f4", "<f4"],
        "offsets": [0, 14, 19, 23, 47, 59, 71],
        "itemsize": 75,
    }
)
_COUNTS_PER_SENSITIVITY = 204.8
_TABLE_HEAD = struct.Struct("<Bii")
_EVENTS = {1: struct.Struct("<HBBI"), 2: struct.Struct("<HBBI11x"), 3: struct.Struct("<HBBI11x")}
_COUNTS_SAMPLES = 3
"""The kind of table whose offsets count samples and not bytes."""
_OFFSET_WRAP = 2**32
# The upper half of an event's fourth byte.
_DC_CORRECTION = 0xB
_REJECT = 0xC
_ACCEPT = 0xD
_STOP_AND_START = 0xE

_INSPECTED_BYTES = 2**20
"""A judgement: thousands of samples of the densest cap."""
_LARGE_STEP = 2**15
"""Read as 32 bits, two 16-bit numbers step by 65536 at each change of the second. True 32-bit EEG hardly ever does."""
_MOST_LARGE_STEPS = 0.02
"""The share of such steps that artefacts may make. A judgement."""
_FEWEST_LARGE_STEPS = 0.25
"""The share that 16-bit data show, with room for flat channels. A judgement."""
_ROUGH_STEP = 2**13
"""Read as 16 bits, the low half of a 32-bit number that takes large steps is random, and mostly steps by more."""
_MOST_ROUGH_STEPS = 0.1
"""A judgement, well under the 38 % of random low halves."""


def read_neuroscan(request: ReadRequest) -> Contents:
    path = request.path
    if told_format(path) not in (None, _WHAT):
        raise not_this_format(path, _WHAT)
    setup = read_header(path, 0, _SETUP_BYTES)
    (n_channels,) = struct.unpack_from("<H", setup, _N_CHANNELS_AT)
    (rate_hz,) = struct.unpack_from("<H", setup, _RATE_AT)
    (n_claimed,) = struct.unpack_from("<i", setup, _N_SAMPLES_AT)
    headers.check_channel_count(path, n_channels)
    headers.check_rate(path, rate_hz)
    electrodes = np.frombuffer(read_header(path, _SETUP_BYTES, n_channels * _ELECTRODE.itemsize), _ELECTRODE)

    start = _SETUP_BYTES + electrodes.nbytes
    table_at = _find_table(path, setup, start)
    stop = table_at or path.stat().st_size
    file = _sample_file(path, setup, n_channels, range(start, stop), n_claimed, is_closed=table_at is not None)
    n_samples = file.n_samples_before(stop)
    if table_at is None:
        n_samples = file.n_written(n_samples)
    if not n_samples:
        raise headers.no_samples(path)

    warnings = []
    events = _read_events(file, table_at) if table_at else None
    if table_at is None:
        warnings.append(headers.cut_short_warning(path, n_samples / rate_hz))
    elif n_claimed != n_samples:
        warnings.append(
            f"{path}: its header counts {n_claimed} samples, but it holds {n_samples} of {8 * file.dtype.itemsize} "
            "bits, which were used."
        )
    if events is None:
        warnings.append(f"{path}: its table of events is missing or cut short, so no markers or pauses are known.")
    channels = _channels(electrodes)
    return Contents(
        name=str(path),
        channels=channels,
        n_samples=n_samples,
        sample_rate_hz=float(rate_hz),
        read=partial(_read, file, electrodes["baseline"], _gains_uv(path, electrodes)),
        annotations=_annotations(events or [], rate_hz, n_samples),
        joins=sorted({at for at, _, flag in events or [] if flag == _STOP_AND_START and 0 < at < n_samples - 1}),
        warnings=warnings,
        conventions=headers.amplifier_conventions([channel.label for channel in channels]),
    )


def _find_table(path: Path, setup: bytes, start: int) -> int | None:
    """Where the samples end and the events begin, or `None` in a file that was never closed or has lost its end."""
    (stated,) = struct.unpack_from("<I", setup, _TABLE_AT)
    size = path.stat().st_size
    for offset in reversed(range(stated, size + 1, _OFFSET_WRAP)):  # the field overflows in a very long file
        head = read_bytes(path, offset, _TABLE_HEAD.size)
        if offset <= start:
            break
        if len(head) < _TABLE_HEAD.size:
            return offset
        kind, n_bytes, _ = _TABLE_HEAD.unpack(head)
        if kind in _EVENTS and n_bytes >= 0 and n_bytes % _EVENTS[kind].size == 0:
            return offset
    if start < stated < size and end_before_zeros(path, stated, size) > stated:
        raise InputError(
            f"{path}: there is no table of events at byte {stated}, where its header puts one, so where the samples "
            "end cannot be told. Copy or export it again."
        )
    return None


def _sample_file(path: Path, setup: bytes, n_channels: int, data: range, n_claimed: int, is_closed: bool) -> SampleFile:
    (block_bytes,) = struct.unpack_from("<i", setup, _BLOCK_BYTES_AT)
    narrow, wide = (
        SampleFile(path, data.start, np.dtype(f"<i{width}"), n_channels, max(block_bytes // width, 1))
        for width in (2, 4)
    )
    counted = next((file for file in (narrow, wide) if n_claimed * file.sample_bytes == len(data)), None)
    stop = end_before_zeros(path, data.start, min(data.stop, data.start + _INSPECTED_BYTES))
    as_narrow, as_wide = (file.read(range(n_channels), 0, file.n_samples_before(stop)) for file in (narrow, wide))
    if as_wide.shape[1] < 2:
        if counted:
            return counted
        raise headers.no_samples(path)

    large_share = np.mean(np.abs(np.diff(as_wide)) >= _LARGE_STEP)
    if large_share > _FEWEST_LARGE_STEPS and np.mean(np.abs(np.diff(as_narrow)) > _ROUGH_STEP) < _MOST_ROUGH_STEPS:
        return narrow
    fits_wide = large_share < _MOST_LARGE_STEPS and not (is_closed and len(data) % wide.sample_bytes)
    # With every second channel flat, 16-bit data look as smooth, but no low half ever carries into a high half.
    carries = np.diff(as_wide // 2**16).any()
    if fits_wide and (carries or counted is None):
        return wide
    if counted is None:
        raise InputError(
            f"{path}: its header counts {n_claimed} samples, which does not fit its size, and the samples do not show "
            "whether they have 16 or 32 bits. Export the recording as EDF+ or BrainVision."
        )
    return counted


def _gains_uv(path: Path, electrodes: Array) -> Array:
    gains_uv = []
    for label, sensitivity, calibration in electrodes[["label", "sensitivity", "calibration"]].tolist():
        gains_uv.append(sensitivity * calibration / _COUNTS_PER_SENSITIVITY)
        if not math.isfinite(gains_uv[-1]):
            raise headers.bad_header(path, f"the calibration of '{decode_text(before_nul(label))}'", gains_uv[-1])
    return np.array(gains_uv)


def _channels(electrodes: Array) -> list[FileChannel]:
    labels = headers.unique_labels([decode_text(before_nul(label)) for label in electrodes["label"]])
    # Old files mark a bad channel in the fifth byte, after a label of at most three letters.
    is_bad = [bool(bad) or (label[4:5] > b"\0" and b"\0" in label[:4]) for label, bad in electrodes[["label", "bad"]]]
    return [
        FileChannel(label, ChannelType.EEG, MICROVOLT, bad=bad, position_m=position_m)
        for label, bad, position_m in zip(labels, is_bad, _positions_m(electrodes), strict=True)
    ]


def _positions_m(electrodes: Array) -> list[Array | None]:
    """The file has places on a screen. They are put on a hemisphere as MNE does it."""
    screen = np.array(electrodes[["x", "y"]].tolist())
    if not np.isfinite(screen).all() or not np.ptp(screen, axis=0).any():
        return [None] * len(screen)
    flat = 2 * (screen - screen.mean(axis=0)) * [1, -1] / np.linalg.norm(screen, axis=1).max()
    heights = np.sqrt(np.clip(1 - np.sum(flat**2, axis=1), 0, 1))
    return list(headers.HEAD_RADIUS_M * np.column_stack([flat, heights]))


def _read_events(file: SampleFile, table_at: int) -> list[tuple[int, str, int]] | None:
    """Each one's sample, text and flag, or `None` for a table that is not whole."""
    head = read_bytes(file.path, table_at, _TABLE_HEAD.size)
    if len(head) < _TABLE_HEAD.size:
        return None
    kind, n_bytes, _ = _TABLE_HEAD.unpack(head)
    content = read_bytes(file.path, table_at + len(head), n_bytes)
    if len(content) < n_bytes:
        return None
    events = []
    n_wrapped = 0
    last_offset = 0
    for code, key, flags, offset in _EVENTS[kind].iter_unpack(content):
        if table_at > _OFFSET_WRAP and offset < last_offset - _OFFSET_WRAP // 2:
            n_wrapped += _OFFSET_WRAP
        last_offset = offset
        byte = offset * file.sample_bytes if kind == _COUNTS_SAMPLES else offset + n_wrapped
        sample = max((byte - file.offset) // file.sample_bytes - 1, 0)  # the offset is that of the next sample
        flag, button = divmod(flags, 16)
        text = f"KeyPad Response {button}" if button else f"Keyboard Response {key}" if key else str(code)
        events.append((sample, text, flag))
    return events


def _annotations(events: Sequence[tuple[int, str, int]], rate_hz: float, n_samples: int) -> list[Annotation]:
    """In MNE's words. A rejected stretch lasts until the next mark that accepts."""
    annotations = []
    accepted_at = n_samples
    for sample, text, flag in reversed(events):
        annotation = Annotation(sample / rate_hz, text)
        if flag == _ACCEPT:
            accepted_at = sample
        if flag == _REJECT:
            annotation = replace(annotation, text=f"BAD_{text}", duration_s=max(accepted_at - sample, 0) / rate_hz)
        elif flag == _DC_CORRECTION and text == "0":
            annotation = replace(annotation, text="DC Correction")
        if annotation.text != "0" or flag not in (_ACCEPT, _STOP_AND_START):
            annotations.append(annotation)
    return annotations[::-1]


def _read(file: SampleFile, baselines: Array, gains_uv: Array, indices: Sequence[int], start: int, stop: int) -> Array:
    rows = list(indices)
    return (file.read(rows, start, stop) - baselines[rows, None]) * gains_uv[rows, None]


FORMATS.add("neuroscan", Format((".cnt",), read_neuroscan))
