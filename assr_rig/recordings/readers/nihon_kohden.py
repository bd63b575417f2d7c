"""Nihon Kohden: samples in an .EEG file, with labels in a .21E and events in a .LOG beside it."""

import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from pathlib import Path

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.recordings.contents import Annotation, ChannelType, Contents, FileChannel
from assr_rig.recordings.formats import FORMATS, Format, ReadRequest, file_in_any_case
from assr_rig.recordings.readers import headers
from assr_rig.recordings.readers.file_bytes import decode_text, read_bytes, read_header
from assr_rig.recordings.readers.sample_file import SampleFile
from assr_rig.recordings.readers.signatures import not_this_format, told_format
from assr_rig.recordings.units import MICROVOLT

_WHAT = "a Nihon Kohden file"

# The format is not published. The layout and the scales are those that MNE and EDFbrowser use.
_N_LISTED_AT = 145
_LIST_ENTRY_BYTES = 20
_N_BLOCKS_AT = 17
_BLOCK_HEAD = struct.Struct("<26xHI6xB")
"""The rate, the duration in tenths of a second, and the number of channels."""
_RATE_MASK = 0x3FFF
_CHANNEL_ENTRY_BYTES = 10
_ZERO_COUNT = 32768
_EEG_RANGE_UV = (-3200.0, 3199.902)
_DC_RANGE_MV = (-12002.9, 12002.56)
_DC_INPUTS = (*range(42, 74), 76, 77)
_N_LOG_ENTRIES_AT = 18
_LOG_ENTRIES_AT = 20
_LOG_ENTRY_BYTES = 45
_LOG_TEXT_BYTES = 20
_SUBSECOND_LIST = 22
"""So many places later in the log's list is a block with the rest of each text and the fraction of each second."""
_INPUT_LABELS = (
    *("FP1", "FP2", "F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2", "F7", "F8", "T3", "T4", "T5", "T6"),
    *("FZ", "CZ", "PZ", "E", "PG1", "PG2", "A1", "A2", "T1", "T2"),
    *(f"X{number}" for number in range(1, 12)),
    *(f"NA{number}" for number in range(1, 6)),
    *(f"DC{number:02}" for number in range(1, 33)),
    *("BN1", "BN2", "Mark1", "Mark2"),
    *(f"NA{number}" for number in range(6, 28)),
    *("X12/BP1", "X13/BP2", "X14/BP3", "X15/BP4"),
    *(f"X{number}" for number in range(16, 166)),
    *("NA28", "Z"),
)
_EVENT_WORD = FileChannel("Events/Markers", ChannelType.MISCELLANEOUS)
"""It follows the channels in every sample. What its bits mean is not known, so they are not taken for codes."""


@dataclass(frozen=True)
class _Block:
    """What was recorded between one start and the next stop."""

    file: SampleFile
    inputs: bytes
    """The number of each channel's socket."""
    rate_hz: int
    n_samples: int


def read_nihon_kohden(request: ReadRequest) -> Contents:
    path = request.path
    if told_format(path) != _WHAT:
        remedy = f"If it is BrainVision's, its header {path.stem}.vhdr is missing: put that beside it, or open that."
        raise not_this_format(path, _WHAT, remedy)
    blocks, warnings = _read_blocks(path)
    labels_path = file_in_any_case(path.with_suffix(".21E"))
    log_path = file_in_any_case(path.with_suffix(".LOG"))
    if labels_path is None:
        warnings.append(f"{path}: {path.stem}.21E is not there, so the channels have their sockets' usual labels.")
    if log_path is None or told_format(log_path) != _WHAT:
        warnings.append(f"{path}: {path.stem}.LOG is not there or is damaged, so its events are not known.")
        log_path = None

    inputs = blocks[0].inputs
    renamed = _read_labels(labels_path) if labels_path else {}
    labels = headers.unique_labels([renamed.get(number, _INPUT_LABELS[number]) for number in inputs])
    channels = [*map(_channel, labels, inputs), _EVENT_WORD]
    scales = np.array([_gain_and_offset(channel) for channel in channels])
    starts = [0, *accumulate(block.n_samples for block in blocks)]
    return Contents(
        name=str(path),
        channels=channels,
        n_samples=starts[-1],
        sample_rate_hz=float(blocks[0].rate_hz),
        read=partial(_read, blocks, starts, scales),
        annotations=_read_log(log_path) if log_path else (),
        joins=starts[1:-1],
        warnings=warnings,
        conventions=headers.amplifier_conventions(labels),
    )


def _addresses(path: Path, count_at: int) -> list[int]:
    """Of a list that follows its count."""
    n_entries = read_header(path, count_at, 1)[0]
    entries = read_header(path, count_at + 1, n_entries * _LIST_ENTRY_BYTES)
    return [address for (address,) in struct.iter_unpack("<I16x", entries)]


def _read_blocks(path: Path) -> tuple[list[_Block], list[str]]:
    size = path.stat().st_size
    addresses = [at for control in _addresses(path, _N_LISTED_AT) for at in _addresses(path, control + _N_BLOCKS_AT)]
    blocks: list[_Block] = []
    is_cut = False
    free_from = 0
    for address in addresses:
        if address < free_from:
            raise headers.bad_header(path, "the place of a block of samples", address)
        block = _read_block(path, address)
        if block is None:
            is_cut = True
            break
        if blocks and (block.inputs, block.rate_hz) != (blocks[0].inputs, blocks[0].rate_hz):
            raise InputError(f"{path}: its channels or sample rate change after a pause. Export each part by itself.")
        n_whole = block.file.n_written(min(block.n_samples, block.file.n_samples_before(size)))
        is_cut |= n_whole < block.n_samples
        if n_whole:
            blocks.append(replace(block, n_samples=n_whole))
        free_from = block.file.offset + block.n_samples * block.file.sample_bytes
    if not blocks:
        raise headers.no_samples(path)
    duration_s = sum(block.n_samples for block in blocks) / blocks[0].rate_hz
    return blocks, [headers.cut_short_warning(path, duration_s)] if is_cut else []


def _read_block(path: Path, address: int) -> _Block | None:
    """`None` if the file ends before its samples."""
    head = read_bytes(path, address, _BLOCK_HEAD.size)
    if len(head) < _BLOCK_HEAD.size or not any(head):
        return None
    rate_field, n_tenths, n_channels = _BLOCK_HEAD.unpack(head)
    rate_hz = rate_field & _RATE_MASK
    headers.check_channel_count(path, n_channels)
    headers.check_rate(path, rate_hz)
    entries = read_bytes(path, address + len(head), n_channels * _CHANNEL_ENTRY_BYTES)
    if len(entries) < n_channels * _CHANNEL_ENTRY_BYTES:
        return None
    file = SampleFile(path, address + len(head) + len(entries), np.dtype("<u2"), n_channels + 1)
    return _Block(file, entries[::_CHANNEL_ENTRY_BYTES], rate_hz, n_tenths * rate_hz // 10)


def _read_labels(path: Path) -> dict[int, str]:
    """By the number of the socket."""
    labels = {}
    is_inside = False
    for line in map(decode_text, read_bytes(path, 0, path.stat().st_size).splitlines()):
        entry = re.fullmatch(r"([0-9]{1,6})=(.*)", line)
        if line.startswith("["):
            is_inside = "ELECTRODE" in line or "REFERENCE" in line
        elif is_inside and entry:
            labels[int(entry[1])] = entry[2].strip()
    return labels


def _channel(label: str, socket: int) -> FileChannel:
    if label.startswith("Mark"):
        return FileChannel(label, ChannelType.TRIGGER)
    if socket in _DC_INPUTS:
        return FileChannel(label, ChannelType.OTHER_VOLTAGE, "mV")
    is_spare = re.match(r"X|NA|\$|Z$", label) is not None
    return FileChannel(label, ChannelType.OTHER_VOLTAGE if is_spare else ChannelType.EEG, MICROVOLT)


def _gain_and_offset(channel: FileChannel) -> tuple[float, float]:
    if channel is _EVENT_WORD:
        return 1, 0
    if channel.type is ChannelType.TRIGGER:
        return 1, -_ZERO_COUNT
    lowest, highest = _EEG_RANGE_UV if channel.unit == MICROVOLT else _DC_RANGE_MV
    return (highest - lowest) / (2 * _ZERO_COUNT - 1), lowest


def _read_log(path: Path) -> list[Annotation]:
    annotations = []
    n_blocks = int.from_bytes(read_bytes(path, _N_LISTED_AT, 1))
    for number in range(n_blocks):
        entries = _log_entries(path, number)
        additions = _log_entries(path, number + _SUBSECOND_LIST) if n_blocks < _SUBSECOND_LIST else []
        if len(additions) != len(entries):
            additions = [b""] * len(entries)
        for entry, addition in zip(entries, additions, strict=True):
            time = re.match(rb"(\d\d)(\d\d)(\d\d)", entry[_LOG_TEXT_BYTES:])
            fraction = re.match(rb".{4}(\d{6})", addition[_LOG_TEXT_BYTES:], re.DOTALL)
            if time:
                onset_s = 3600 * int(time[1]) + 60 * int(time[2]) + int(time[3])
                text = decode_text((entry[:_LOG_TEXT_BYTES] + addition[:_LOG_TEXT_BYTES]).rstrip(b"\0"))
                annotations.append(Annotation(onset_s + (int(fraction[1]) / 1e6 if fraction else 0.0), text))
    return annotations


def _log_entries(path: Path, number: int) -> list[bytes]:
    address = int.from_bytes(read_bytes(path, _N_LISTED_AT + 1 + number * _LIST_ENTRY_BYTES, 4), "little")
    n_entries = int.from_bytes(read_bytes(path, address + _N_LOG_ENTRIES_AT, 1)) if address else 0
    content = read_bytes(path, address + _LOG_ENTRIES_AT, n_entries * _LOG_ENTRY_BYTES)
    return [content[at : at + _LOG_ENTRY_BYTES] for at in range(0, len(content), _LOG_ENTRY_BYTES)]


def _read(
    blocks: Sequence[_Block], starts: Sequence[int], scales: Array, indices: Sequence[int], start: int, stop: int
) -> Array:
    rows = list(indices)
    parts = [np.zeros((len(rows), 0))]
    for block, first in zip(blocks, starts, strict=False):
        if first < stop and start < first + block.n_samples:
            parts.append(block.file.read(rows, max(start - first, 0), min(stop - first, block.n_samples)))
    return np.hstack(parts) * scales[rows, :1] + scales[rows, 1:]


_MAIN_SUFFIXES = dict.fromkeys((".21e", ".log", ".pnt"), ".eeg")
FORMATS.add("nihon-kohden", Format((".eeg",), read_nihon_kohden, main_suffixes=_MAIN_SUFFIXES))
