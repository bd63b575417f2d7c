"""Samples stored in records, each of which holds a stretch of every signal in turn, as in EDF, BDF and GDF."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.recordings.contents import ChannelType, Contents, FileChannel
from assr_rig.recordings.readers import headers
from assr_rig.recordings.readers.file_bytes import end_before_zeros, mapped
from assr_rig.recordings.readers.upsampling import held, interpolated
from assr_rig.recordings.readers.words import (
    are_stored_words,
    distinct_values,
    is_named_as_words,
    scale_to_whole_numbers,
)

INT24 = "V3"
"""NumPy has no such integer, so it is named by its size."""
_TRIGGER_LABELS = ("status", "trigger")
"""BioSemi's name, and the other that MNE takes for one."""
_FINEST_STATUS_GAIN = 0.01
"""BioSemi's Status has a gain of 1 or 1/32. One far finer was scaled by a converter."""
_INSPECTED_SAMPLES = 2000
"""A judgement: enough to show whether a channel scales to whole numbers."""
_CHANCE_ZERO_BYTES = 8
"""A record may end in so many zeros and still be whole: one number of the widest type."""
_LARGEST_VALUE = 1e30
"""No range is near this, and squares of larger values overflow."""


@dataclass(frozen=True)
class Signal:
    label: str
    unit: str
    dtype: str
    per_record: int
    """Its samples in each record."""
    gain: float = 1.0
    offset: float = 0.0
    """The physical value is the stored one times `gain`, plus this."""
    holds_text: bool = False

    @property
    def n_bytes(self) -> int:
        return self.per_record * np.dtype(self.dtype).itemsize

    def with_ranges(self, physical: tuple[float, float], digital: tuple[float, float]) -> "Signal":
        """Each range is (minimum, maximum). Where they give no scale, the stored numbers are read, with no unit."""
        is_usable = all(abs(limit) < _LARGEST_VALUE for limit in (*physical, *digital))
        if not is_usable or physical[0] == physical[1] or digital[0] == digital[1]:
            return replace(self, unit="")
        gain = (physical[1] - physical[0]) / (digital[1] - digital[0])
        if not 1 / _LARGEST_VALUE < abs(gain) < _LARGEST_VALUE:
            return replace(self, unit="")
        return replace(self, gain=gain, offset=physical[0] - digital[0] * gain)


@dataclass(frozen=True)
class Records:
    path: Path
    offset: int
    """Of the first record."""
    signals: Sequence[Signal]
    record_s: float
    n_records: int = 0

    @cached_property
    def signal_offsets(self) -> list[int]:
        """Within a record, and lastly its size."""
        return [0, *accumulate(signal.n_bytes for signal in self.signals)]

    @property
    def record_bytes(self) -> int:
        return self.signal_offsets[-1]

    @cached_property
    def per_record(self) -> int:
        """The samples of the fastest signal."""
        return max((signal.per_record for signal in self.signals if not signal.holds_text), default=0)

    def block(self, first: int, stop: int) -> Array:
        """(n_records, record_bytes)"""
        return mapped(self.path, self.offset + first * self.record_bytes, "u1", (stop - first, self.record_bytes))

    def bytes_of(self, index: int, block: Array) -> Array:
        return block[:, self.signal_offsets[index] : self.signal_offsets[index + 1]]

    def stored(self, index: int, start: int, stop: int) -> Array:
        """One signal's numbers, counted at its own rate."""
        per_record = self.signals[index].per_record
        first, skip = divmod(start, per_record)
        return self.stored_in(self.block(first, (stop - 1) // per_record + 1), index, skip, stop - start)

    def stored_in(self, block: Array, index: int, skip: int, n_samples: int) -> Array:
        dtype = self.signals[index].dtype
        width = np.dtype(dtype).itemsize
        content = self.bytes_of(index, block).reshape(-1)[skip * width : (skip + n_samples) * width]
        if dtype != INT24:
            with np.errstate(invalid="ignore"):  # damage may leave a signalling NaN
                return np.ascontiguousarray(content).view(dtype).astype(float)
        widened = np.zeros((n_samples, 4), "u1")
        widened[:, 1:] = content.reshape(-1, width)
        return (widened.view("<i4")[:, 0] >> 8).astype(float)


def check_records(records: Records) -> None:
    if not records.per_record:
        raise InputError(f"{records.path}: holds no signal, at most annotations. Open the file with the EEG.")
    if not records.record_s > 0:
        raise headers.bad_header(records.path, "the duration of a record", records.record_s)
    headers.check_rate(records.path, records.per_record / records.record_s)


def count_records(records: Records, n_claimed: int, stop: int) -> tuple[Records, list[str]]:
    """With the number of whole records before the byte `stop`, and a warning if the header claims another."""
    path = records.path
    n_whole, n_spare_bytes = divmod(max(stop - records.offset, 0), records.record_bytes)
    if not n_whole:
        raise InputError(
            f"{path}: holds not one whole record of the {records.record_bytes} bytes that its header gives. "
            "Check that it was saved and copied whole."
        )
    written = end_before_zeros(path, records.offset, stop)
    n_written = n_whole
    if written > records.offset and (n_whole != n_claimed or stop - written >= records.record_bytes):
        n_written = min(n_whole, (written - records.offset + _n_idle_bytes(records)) // records.record_bytes) or n_whole
    duration_s = n_written * records.record_s
    warnings = []
    if n_written < n_whole:
        warnings.append(headers.zeros_warning(path, duration_s))
    elif n_claimed <= 0:
        warnings.append(headers.cut_short_warning(path, duration_s))
    elif n_claimed != n_whole:
        warnings.append(headers.count_warning(path, n_claimed, n_whole, "whole records"))
    elif n_spare_bytes and written > stop - n_spare_bytes:
        warnings.append(headers.cut_short_warning(path, duration_s))
    return replace(records, n_records=n_written), warnings


def _n_idle_bytes(records: Records) -> int:
    """How many zeros a whole record may end in: those of the notes and triggers that come last."""
    n_bytes = _CHANCE_ZERO_BYTES
    for signal in reversed(records.signals):
        if not signal.holds_text and not is_named_as_words(signal.label):
            break
        n_bytes += signal.n_bytes
    return min(n_bytes, records.record_bytes - 1)


@dataclass(frozen=True)
class _Channel:
    index: int
    """Among the signals."""
    declared: FileChannel
    holds_words: bool
    is_scaled: bool


def record_contents(records: Records, piece_starts: Sequence[int] = ()) -> Contents:
    """The channels and samples. `piece_starts` are the records, in order, that do not follow on from the last."""
    indices = [index for index, signal in enumerate(records.signals) if not signal.holds_text]
    labels = headers.unique_labels([records.signals[index].label for index in indices])
    channels = [_channel(records, index, label) for index, label in zip(indices, labels, strict=True)]
    return Contents(
        name=str(records.path),
        channels=[channel.declared for channel in channels],
        n_samples=records.n_records * records.per_record,
        sample_rate_hz=records.per_record / records.record_s,
        read=partial(_read, records, channels, sorted({0, *piece_starts, records.n_records})),
        conventions=headers.amplifier_conventions(labels),
    )


def _channel(records: Records, index: int, label: str) -> _Channel:
    signal = records.signals[index]
    if not signal.per_record:
        return _Channel(index, FileChannel(label, ChannelType.EMPTY), holds_words=False, is_scaled=False)
    declared = FileChannel(label, ChannelType.EEG, signal.unit)
    if signal.per_record < records.per_record:
        declared = replace(declared, sample_rate_hz=signal.per_record / records.record_s)
    if signal.label.lower() in _TRIGGER_LABELS:
        declared = replace(declared, type=ChannelType.TRIGGER)
    if is_named_as_words(signal.label):
        return _Channel(index, declared, holds_words=True, is_scaled=not _stores_words(records, index))
    n_inspected = min(_INSPECTED_SAMPLES, records.n_records * signal.per_record)
    stored = distinct_values(partial(records.stored, index), n_inspected)
    if are_stored_words(signal.label, stored, signal.gain, signal.offset):
        declared = replace(declared, codes_per_unit=1 / signal.gain)
    return _Channel(index, declared, holds_words=False, is_scaled=True)


def _stores_words(records: Records, index: int) -> bool:
    signal = records.signals[index]
    is_status = signal.dtype == INT24 and signal.label.lower() in _TRIGGER_LABELS
    if (signal.gain, signal.offset) == (1, 0) or (is_status and signal.gain > _FINEST_STATUS_GAIN):
        return True
    stored = distinct_values(partial(records.stored, index), records.n_records * signal.per_record)
    if is_status:
        return not scale_to_whole_numbers(stored, signal.gain, signal.offset)
    return are_stored_words(signal.label, stored, signal.gain, signal.offset)


def _read(
    records: Records, channels: Sequence[_Channel], edges: Sequence[int], indices: Sequence[int], start: int, stop: int
) -> Array:
    """`edges` are the records at which pieces begin, and lastly their number."""
    stop = min(stop, records.n_records * records.per_record)
    samples = np.zeros((len(indices), max(stop - start, 0)))
    if not samples.size:
        return samples
    first, skip = divmod(start, records.per_record)
    block = records.block(first, (stop - 1) // records.per_record + 1)
    for row, index in zip(samples, indices, strict=True):
        channel = channels[index]
        signal = records.signals[channel.index]
        if signal.per_record == records.per_record:
            row[:] = records.stored_in(block, channel.index, skip, stop - start)
        elif signal.per_record:
            row[:] = _upsampled(records, channel, edges, start, stop)
        if channel.is_scaled:
            row *= signal.gain
            row += signal.offset
            if channel.holds_words:
                np.rint(row, out=row)
        elif signal.dtype == INT24:
            row %= 2**24  # a word has no sign
    return samples


def _upsampled(records: Records, channel: _Channel, edges: Sequence[int], start: int, stop: int) -> Array:
    fast = records.per_record
    slow = records.signals[channel.index].per_record
    read = partial(records.stored, channel.index)
    if channel.holds_words:
        return held(read, Fraction(fast, slow), start, stop)
    touched = edges[bisect.bisect(edges, start // fast) - 1 : bisect.bisect(edges, (stop - 1) // fast) + 1]
    parts = []
    for first, last in pairwise(touched):
        piece = range(first * slow, last * slow)
        parts.append(interpolated(read, Fraction(fast, slow), max(start, first * fast), min(stop, last * fast), piece))
    return np.concatenate(parts)
