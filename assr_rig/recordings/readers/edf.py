"""EDF, EDF+, BDF and BDF+."""

import math
import re
from dataclasses import replace
from pathlib import Path

from assr_rig.recordings.contents import Contents, RecordStart
from assr_rig.recordings.formats import FORMATS, Format, ReadRequest
from assr_rig.recordings.readers import headers
from assr_rig.recordings.readers.edf_annotations import read_timeline
from assr_rig.recordings.readers.file_bytes import before_nul, decode_unit, read_bytes, read_header
from assr_rig.recordings.readers.records import INT24, Records, Signal, check_records, count_records, record_contents
from assr_rig.recordings.readers.signatures import not_this_format

# The header's layout, by the EDF specification.
_BLOCK_BYTES = 256
"""Of its fixed part, and again for each signal."""
_HEADER_SIZE = slice(184, 192)
_VARIANT = slice(192, 197)
_N_RECORDS = slice(236, 244)
_RECORD_DURATION = slice(244, 252)
_N_SIGNALS = slice(252, 256)
_SIGNAL_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8)
"""Label, transducer, unit, physical minimum and maximum, digital minimum and maximum, filters, samples a record."""

_USUAL_RECORD_S = 1.0
"""The specification recommends it, and MNE takes it where a header gives 0."""
_INT16 = "<i2"
_BDF_MARK = b"\xff"
_DISCONTINUOUS = (b"EDF+D", b"BDF+D")
_ANNOTATION_LABELS = ("EDF Annotations", "BDF Annotations")


def read_edf(request: ReadRequest) -> Contents:
    path = request.path
    head = _read_fixed_header(path)
    claim = _number(head[_N_RECORDS])
    n_claimed = int(claim) if math.isfinite(claim) else -1
    records = _read_layout(path, head, n_claimed)
    records, warnings = count_records(records, n_claimed, path.stat().st_size)
    if _number(head[_RECORD_DURATION]) == 0:
        warnings.append(
            f"{path}: its header gives its records no duration, so {_USUAL_RECORD_S:g} s was assumed. If the rate is "
            f"not {records.per_record / records.record_s:g} Hz, give it with --sample-rate-hz."
        )
    is_bdf = records.signals[0].dtype == INT24
    if is_bdf != (path.suffix.lower() == ".bdf"):
        warnings.append(f"{path}: is {'BDF' if is_bdf else 'EDF'} in spite of its ending, and was read as that.")

    timeline = read_timeline(records)
    jumps = timeline.jumps(records.record_s)
    if timeline.restarts:
        at_s = timeline.restarts[0] * records.record_s
        warnings.append(f"{path}: the time of its records goes back after {at_s:g} s, as where two files were joined.")
    starts = [RecordStart(record * records.per_record, time_s) for record, time_s in enumerate(timeline.starts_s)]
    return replace(
        record_contents(records, [*jumps, *timeline.restarts]),
        annotations=timeline.annotations,
        record_starts=starts if jumps else (),
        joins=[record * records.per_record for record in timeline.restarts],
        discontinuous=head[_VARIANT] in _DISCONTINUOUS and timeline.n_untimed > 0,
        warnings=warnings,
    )


def _read_fixed_header(path: Path) -> bytes:
    head = read_bytes(path, 0, _BLOCK_BYTES)
    has_version = re.match(rb"0 {7}|\xffBIOSEMI", head)
    has_sizes = before_nul(head[_HEADER_SIZE]).isdigit() and before_nul(head[_N_SIGNALS]).isdigit()
    if not has_version and not has_sizes:
        raise not_this_format(path, "a BDF file" if path.suffix.lower() == ".bdf" else "an EDF file")
    return read_header(path, 0, _BLOCK_BYTES)


def _read_layout(path: Path, head: bytes, n_claimed: int) -> Records:
    n_signals = _count(path, head[_N_SIGNALS], "the number of signals")
    headers.check_channel_count(path, n_signals - 1 if n_signals > 1 else n_signals)  # one may hold annotations
    n_header_bytes = _BLOCK_BYTES * (n_signals + 1)
    if _number(head[_HEADER_SIZE]) != n_header_bytes:
        field = f"its own size, with {n_signals} signals"
        raise headers.bad_header(path, field, before_nul(head[_HEADER_SIZE]).decode("latin-1"))
    signals = _read_signals(path, n_signals)
    headers.check_channel_count(path, sum(not signal.holds_text for signal in signals) or 1)

    n_values = n_claimed * sum(signal.per_record for signal in signals)
    n_data_bytes = path.stat().st_size - n_header_bytes
    if _has_24_bits(path, head, n_values, n_data_bytes):
        signals = [replace(signal, dtype=INT24) for signal in signals]
    records = Records(path, n_header_bytes, signals, _number(head[_RECORD_DURATION]) or _USUAL_RECORD_S)
    check_records(records)
    return records


def _has_24_bits(path: Path, head: bytes, n_values: int, n_data_bytes: int) -> bool:
    """The first byte tells. Where the ending contradicts it, the file's size may bear the ending out."""
    by_ending = path.suffix.lower() == ".bdf"
    if n_data_bytes == n_values * (3 if by_ending else 2) and not head.startswith(_BDF_MARK):
        return by_ending
    return head.startswith(_BDF_MARK) or head[_VARIANT].startswith((b"24BIT", b"BDF"))


def _read_signals(path: Path, n_signals: int) -> list[Signal]:
    content = read_header(path, _BLOCK_BYTES, _BLOCK_BYTES * n_signals)
    columns = []
    start = 0
    for width in _SIGNAL_WIDTHS:
        columns.append([content[at : at + width] for at in range(start, start + width * n_signals, width)])
        start += width * n_signals
    signals = []
    for name, _, unit, *limits, _, per_record in zip(*columns, strict=True):
        label = before_nul(name).decode("latin-1")
        n_samples = _count(path, per_record, f"the samples of '{label}' in a record")
        signal = Signal(label, decode_unit(unit), _INT16, n_samples, holds_text=label in _ANNOTATION_LABELS)
        physical_min, physical_max, digital_min, digital_max = map(_number, limits)
        signals.append(signal.with_ranges((physical_min, physical_max), (digital_min, digital_max)))
    return signals


def _number(field: bytes) -> float:
    """NaN for what is none. Some writers use their country's decimal comma."""
    try:
        return float(before_nul(field).replace(b",", b"."))
    except ValueError:
        return math.nan


def _count(path: Path, field: bytes, meaning: str) -> int:
    number = _number(field)
    if not (0 <= number < 10 ** len(field) and number.is_integer()):
        raise headers.bad_header(path, meaning, before_nul(field).decode("latin-1"))
    return int(number)


FORMATS.add("edf", Format((".edf", ".bdf"), read_edf))
