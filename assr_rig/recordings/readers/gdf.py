"""GDF 1 and 2, BioSig's binary successors to EDF."""

import re
import struct
from dataclasses import replace
from pathlib import Path

import numpy as np

from assr_rig.arrays import Array
from assr_rig.recordings.contents import Annotation, Contents
from assr_rig.recordings.formats import FORMATS, Format, ReadRequest
from assr_rig.recordings.readers import headers
from assr_rig.recordings.readers.file_bytes import before_nul, decode_unit, read_bytes, read_header
from assr_rig.recordings.readers.records import INT24, Records, Signal, check_records, count_records, record_contents
from assr_rig.recordings.readers.signatures import not_this_format

# The layout and the codes, by the GDF specification.
_BLOCK_BYTES = 256
"""Of the header's fixed part, and again for each signal."""
_HEADER_SIZE_AT = 184
_N_RECORDS_AT = 236
_RECORD_DURATION_AT = 244
_N_SIGNALS_AT = 252
_SECOND_LAYOUT_VERSION = 1.9
_FLOAT_EVENT_RATE_VERSION = 1.94
_FLOAT_DURATION_VERSION = 2.21
_FIRST_FIELDS = ("S16", "S80", "S8", "<f8", "<f8", "<i8", "<i8", "S80", "<u4", "<u4")
"""Label, transducer, unit, physical and digital minimum and maximum, filters, samples a record, and their type."""
_SECOND_FIELDS = ("S16", "S80", "S6", "<u2", "<f8", "<f8", "<f8", "<f8", "S80", "<u4", "<u4")
"""The same, with the unit's code after its text."""
_TYPES = {
    1: "i1",
    2: "u1",
    3: "<i2",
    4: "<u2",
    5: "<i4",
    6: "<u4",
    7: "<i8",
    8: "<u8",
    16: "<f4",
    17: "<f8",
    279: INT24,
}
_UNITS = {4256: "V", 4274: "mV", 4275: "µV", 4276: "nV"}
_NEW_SEGMENT = 0x7FFE
_EVENT_HEAD_BYTES = 8
_HAS_DURATIONS = 0b10
"""A bit of the event table's mode."""

_SHORTEST_RECORD_S = 1e-7
"""A fraction's two integers, read as one float, are far smaller than this."""


def read_gdf(request: ReadRequest) -> Contents:
    path = request.path
    version = re.match(rb"GDF (\d\.\d+)", read_bytes(path, 0, 8))
    if not version:
        raise not_this_format(path, "a GDF file")
    head = read_header(path, 0, _BLOCK_BYTES)
    records = _read_layout(path, head, float(version[1]))
    (n_claimed,) = struct.unpack_from("<q", head, _N_RECORDS_AT)
    size = path.stat().st_size
    events_at = records.offset + n_claimed * records.record_bytes if n_claimed > 0 else size
    records, warnings = count_records(records, n_claimed, min(events_at, size))

    rate_hz = records.per_record / records.record_s
    events = _read_events(path, events_at, float(version[1]), rate_hz)
    if events is None:
        warnings.append(
            f"{path}: what follows its {n_claimed} records is no whole table of events, so it was left out, and there "
            "are no markers. The file may be cut short, or longer than its header says."
        )
    contents = record_contents(records)
    joins = {event.sample(rate_hz) for event in events or () if event.text == str(_NEW_SEGMENT)}
    return replace(
        contents,
        annotations=[event for event in events or () if event.text != str(_NEW_SEGMENT)],
        joins=sorted(sample for sample in joins if 0 < sample < contents.n_samples),
        warnings=warnings,
    )


def _read_layout(path: Path, head: bytes, version: float) -> Records:
    if version < _SECOND_LAYOUT_VERSION:
        (n_header_bytes,) = struct.unpack_from("<q", head, _HEADER_SIZE_AT)
        (n_signals,) = struct.unpack_from("<I", head, _N_SIGNALS_AT)
    else:
        n_header_bytes = _BLOCK_BYTES * struct.unpack_from("<H", head, _HEADER_SIZE_AT)[0]
        (n_signals,) = struct.unpack_from("<H", head, _N_SIGNALS_AT)
    headers.check_channel_count(path, n_signals)
    if n_header_bytes < _BLOCK_BYTES * (n_signals + 1):
        raise headers.bad_header(path, f"its own size, with {n_signals} signals", n_header_bytes)
    records = Records(path, n_header_bytes, _read_signals(path, n_signals, version), _record_s(head, version))
    check_records(records)
    return records


def _record_s(head: bytes, version: float) -> float:
    (as_float,) = struct.unpack_from("<d", head, _RECORD_DURATION_AT)
    if version >= _FLOAT_DURATION_VERSION and as_float > _SHORTEST_RECORD_S:
        return as_float
    numerator, denominator = struct.unpack_from("<II", head, _RECORD_DURATION_AT)
    return numerator / denominator if denominator else 0.0


def _read_signals(path: Path, n_signals: int, version: float) -> list[Signal]:
    content = read_header(path, _BLOCK_BYTES, _BLOCK_BYTES * n_signals)
    is_first = version < _SECOND_LAYOUT_VERSION
    columns = [
        column.tolist() for column in _columns(content, _FIRST_FIELDS if is_first else _SECOND_FIELDS, n_signals)
    ]
    unit_codes = [0] * n_signals if is_first else columns.pop(3)
    signals = []
    for unit_code, name, _, unit_text, *limits, _, per_record, type_code in zip(unit_codes, *columns, strict=True):
        label = before_nul(name).decode("latin-1")
        if type_code not in _TYPES:
            raise headers.bad_header(path, f"the type of the numbers of '{label}'", type_code)
        signal = Signal(label, _UNITS.get(unit_code) or decode_unit(unit_text), _TYPES[type_code], per_record)
        signals.append(signal.with_ranges((limits[0], limits[1]), (limits[2], limits[3])))
    return signals


def _columns(content: bytes, types: tuple[str, ...], n_rows: int) -> list[Array]:
    columns = []
    start = 0
    for dtype in types:
        columns.append(np.frombuffer(content, dtype, n_rows, start))
        start += columns[-1].nbytes
    return columns


def _read_events(path: Path, offset: int, version: float, signal_rate_hz: float) -> list[Annotation] | None:
    """`None` for a table that is not whole."""
    head = read_bytes(path, offset, _EVENT_HEAD_BYTES)
    if not any(head):
        return []
    if len(head) < _EVENT_HEAD_BYTES or head[0] not in (1, 3, 5, 7):
        return None
    three_bytes = int.from_bytes(head[1:4], "little")
    if version < _FLOAT_EVENT_RATE_VERSION:
        rate_hz, n_events = float(three_bytes), int.from_bytes(head[4:], "little")
    else:
        rate_hz, n_events = struct.unpack("<f", head[4:])[0], three_bytes
    if not 1 <= rate_hz < np.inf:
        rate_hz = signal_rate_hz
    types = ("<u4", "<u2", "<u2", "<u4") if head[0] & _HAS_DURATIONS else ("<u4", "<u2")
    n_bytes = n_events * sum(np.dtype(dtype).itemsize for dtype in types)
    content = read_bytes(path, offset + _EVENT_HEAD_BYTES, n_bytes)
    if len(content) < n_bytes:
        return None
    positions, codes, *more = (column.tolist() for column in _columns(content, types, n_events))
    lengths = more[-1] if more else [0] * n_events
    return [
        Annotation((position - 1) / rate_hz, str(code), length / rate_hz)
        for position, code, length in zip(positions, codes, lengths, strict=True)
    ]


FORMATS.add("gdf", Format((".gdf",), read_gdf))
