"""One stream of an XDF file, with the markers of the others."""

import struct
import tempfile
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import Element

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError, suggest
from assr_rig.recordings.clock import LOWEST_RATE_HZ
from assr_rig.recordings.contents import ChannelType, Contents, Conventions, FileChannel, MarkerStream
from assr_rig.recordings.formats import FORMATS, Format, ReadRequest
from assr_rig.recordings.readers import headers, xdf_chunks
from assr_rig.recordings.readers.channel_types import type_named
from assr_rig.recordings.readers.file_bytes import is_gzipped, opened, read_bytes, unpack_gzip
from assr_rig.recordings.readers.row_store import RowStore
from assr_rig.recordings.readers.signatures import not_this_format
from assr_rig.recordings.readers.xdf_chunks import Chunk, chunks_of, content_of
from assr_rig.recordings.readers.xdf_clock import MOST_RESETS, clock_runs, on_recorder_clock
from assr_rig.recordings.readers.xdf_streams import Stream, StreamHeader, parse_header, text_in
from assr_rig.recordings.recording import SHORTEST_S, too_short
from assr_rig.recordings.stamps import rough_step
from assr_rig.recordings.units import scale_from

_BRAIN_TYPES = ("eeg", "meg")
_MOST_STREAMS = 1000
"""A judgement: a laboratory records a few dozen at most."""
_FEWEST_STAMPS = 50
"""A judgement: fewer show no rate."""
_EVEN_STEPS = 0.01
"""Stamps whose middle half of steps agree to this share have no jitter to speak of. A judgement."""
_WHOLE_RATE_ERROR = 1e-3
"""A rate this near a whole number is taken for it, since amplifiers' clocks err by as much."""
_OFFSET = struct.Struct("<dd")


def read_xdf(request: ReadRequest) -> Contents:
    if not is_gzipped(request.path):
        return _read_unpacked(request, request.path)
    with tempfile.TemporaryDirectory() as folder:
        unpacked = Path(folder) / "unpacked.xdf"
        unpack_gzip(request.path, unpacked)
        return _read_unpacked(request, unpacked)


def _read_unpacked(request: ReadRequest, source: Path) -> Contents:
    path = request.path
    if read_bytes(source, 0, len(xdf_chunks.MAGIC)) != xdf_chunks.MAGIC:
        raise not_this_format(path, "an XDF file")
    with opened(source) as file:
        stream_headers, warnings = _list_streams(file, path)
        chosen = _choose_stream(path, stream_headers, request.stream)
        headers.check_channel_count(path, chosen.n_channels)
        store = RowStore(chosen.n_channels)
        eeg = Stream(chosen, partial(_park, store))
        marker_headers = [header for header in stream_headers if header.holds_markers and header.n_channels]
        numbers: dict[int, list[Array]] = {header.number: [] for header in marker_headers}
        markers = [Stream(header, numbers[header.number].append) for header in marker_headers]
        damaged_at, is_cut = _gather(file, request, {stream.header.number: stream for stream in (eeg, *markers)})

    stamps_s = _stamps_s(path, eeg)
    rate_hz = chosen.rate_hz or _undeclared_rate_hz(path, chosen, stamps_s)
    headers.check_rate(path, rate_hz)
    if stamps_s.size < SHORTEST_S * rate_hz:
        raise too_short(str(path), stamps_s.size / rate_hz)
    if not chosen.rate_hz:
        warnings.append(
            f"{path}: the stream '{chosen.name}' declares no rate, so its stamps' {rate_hz:.6g} Hz is used."
        )
    if damaged_at:
        warnings.append(
            f"{path}: the file is damaged in {len(damaged_at)} place(s), first at byte {damaged_at[0]}. The samples "
            "and markers there are lost."
        )
    if is_cut or not eeg.is_closed:
        warnings.append(f"{path}: the file was not closed, or is cut short; what is there was used.")
    marker_streams = []
    for stream in markers:
        marker_stamps_s = _stamps_s(path, stream)
        parts = numbers[stream.header.number]
        rows = np.concatenate(parts) if parts else stream.texts
        marker_streams.append(MarkerStream(marker_stamps_s, rows, stream.header.name))
    return Contents(
        name=str(path),
        channels=_channels(chosen),
        n_samples=stamps_s.size,
        sample_rate_hz=rate_hz,
        read=store.read,
        read_whole=store.column,
        stamps_s=stamps_s,
        marker_streams=marker_streams,
        joins=[at for at in eeg.resumptions if round((stamps_s[at] - stamps_s[at - 1]) * rate_hz) != 1],
        warnings=warnings,
        conventions=Conventions(no_unit_refusal=f"the stream '{chosen.name}' does not give its unit"),
    )


def _list_streams(file: IO[bytes], path: Path) -> tuple[list[StreamHeader], list[str]]:
    """Those whose headers can be read, and a warning of the others."""
    parsed: dict[int, StreamHeader | None] = {}
    for chunk in chunks_of(file, path):
        if chunk.tag == xdf_chunks.STREAM_HEADER and parsed.get(chunk.stream) is None:
            parsed[chunk.stream] = parse_header(chunk.stream, content_of(file, chunk))
        elif chunk.tag == xdf_chunks.SAMPLES:
            parsed.setdefault(chunk.stream, None)
        if len(parsed) > _MOST_STREAMS:
            raise InputError(f"{path}: its streams are over the limit of {_MOST_STREAMS}. Record fewer.")
    sound = [header for header in parsed.values() if header]
    if not sound:
        raise InputError(f"{path}: no stream's header is whole. Check that the file was saved and copied whole.")
    lost = ", ".join(str(number) for number, header in parsed.items() if header is None)
    return sound, [f"{path}: the header of stream {lost} is damaged, so that stream was left out."] if lost else []


def _choose_stream(path: Path, streams: Sequence[StreamHeader], wanted: str | None) -> StreamHeader:
    numeric = [header for header in streams if not header.holds_markers]
    regular = [header for header in numeric if header.rate_hz >= LOWEST_RATE_HZ]
    usable = regular + [header for header in numeric if not header.rate_hz]
    if not usable:
        there = ", ".join(f"'{header.name}' ({header.channel_format}, {header.rate_hz:g} Hz)" for header in streams)
        raise InputError(f"{path}: no stream is EEG, which is numbers at a regular rate. It has: {there}.")
    if wanted:
        fitting = [header for header in usable if wanted in (header.name, str(header.number))]
        if not fitting:
            advice = suggest(wanted, [header.name for header in usable])
            raise InputError(f"{path}: there is no EEG stream '{wanted}'. {advice}")
    else:
        typed = [header for header in usable if header.type in _BRAIN_TYPES]
        fitting = [header for header in typed if header.rate_hz] or typed or regular or usable
    if len(fitting) > 1:
        there = ", ".join(f"{header.number} '{header.name}'" for header in fitting)
        raise InputError(
            f"{path}: several streams could be the EEG: {there}. Give the name or number of one with --stream."
        )
    return fitting[0]


def _park(store: RowStore, rows: Array) -> None:
    with np.errstate(invalid="ignore"):  # damage may leave a signalling NaN
        store.append(rows.astype(float))


def _gather(file: IO[bytes], request: ReadRequest, streams: Mapping[int, Stream]) -> tuple[list[int], bool]:
    """Fills `streams`. Returns the bytes at which the file is damaged, and whether it ends in damage."""
    size = file.seek(0, 2)
    damaged_at = []
    is_cut = False
    reported_percent = 0
    for chunk in chunks_of(file, request.path):
        stream = streams.get(chunk.stream)
        if chunk.tag == xdf_chunks.DAMAGE and chunk.stop == size:
            is_cut = True
        elif chunk.tag == xdf_chunks.DAMAGE:
            damaged_at.append(chunk.start)
            for affected in streams.values():
                affected.note_damage()
        elif stream and not _add_chunk(stream, file, chunk):
            damaged_at.append(chunk.start)
        if 100 * chunk.stop // size > reported_percent:
            reported_percent = 100 * chunk.stop // size
            request.on_progress(chunk.stop / size)
    return damaged_at, is_cut


def _add_chunk(stream: Stream, file: IO[bytes], chunk: Chunk) -> bool:
    """False if it is damaged."""
    if chunk.tag == xdf_chunks.SAMPLES:
        try:
            stream.add_samples(content_of(file, chunk))
        except ValueError:
            stream.note_damage()
            return False
    elif chunk.tag == xdf_chunks.CLOCK_OFFSET:
        if chunk.stop - chunk.start != _OFFSET.size:
            return False
        stream.offsets.append(_OFFSET.unpack(content_of(file, chunk)))
    elif chunk.tag == xdf_chunks.STREAM_FOOTER:
        stream.is_closed = True
    return True


def _stamps_s(path: Path, stream: Stream) -> Array:
    runs = clock_runs(stream.offsets)
    if len(runs) > MOST_RESETS + 1:
        raise InputError(
            f"{path}: the clock of the stream '{stream.header.name}' jumps {len(runs) - 1} times, over the limit of "
            f"{MOST_RESETS}. Its times cannot be trusted: record it again."
        )
    return on_recorder_clock(stream.finish(), runs)


def _undeclared_rate_hz(path: Path, header: StreamHeader, stamps_s: Array) -> float:
    step_s = 0.0
    if stamps_s.size > _FEWEST_STAMPS:
        low_s, step_s, high_s = np.percentile(np.diff(stamps_s), [25, 50, 75]).tolist()
        if high_s - low_s >= _EVEN_STEPS * step_s:
            step_s = rough_step(stamps_s) or 0.0
    if not 0 < step_s <= 1 / LOWEST_RATE_HZ:
        raise InputError(
            f"{path}: no stream is EEG, which is numbers at a regular rate. '{header.name}' declares no rate, and its "
            f"{stamps_s.size} stamps show none of {LOWEST_RATE_HZ} Hz or more."
        )
    rate_hz = 1 / step_s
    whole_hz = float(np.rint(rate_hz))
    return whole_hz if abs(whole_hz - rate_hz) < _WHOLE_RATE_ERROR * rate_hz else rate_hz


def _channels(header: StreamHeader) -> list[FileChannel]:
    """A channel whose label is missing or repeated goes by its number."""
    described = header.channels[: header.n_channels]
    described += [Element("channel")] * (header.n_channels - len(described))
    labels = [text_in(element, "label") or text_in(element, "name") for element in described]
    n_uses = Counter(labels)
    # Some programs give every channel one type, counters and gyroscopes too, which then tells nothing.
    types_differ = len({text_in(element, "type").casefold() for element in described}) > 1
    channels = []
    for number, (label, element) in enumerate(zip(labels, described, strict=True), 1):
        unit = text_in(element, "unit")
        kind = type_named(text_in(element, "type"), is_voltage=scale_from(unit) is not None) if types_differ else None
        channels.append(
            FileChannel(label if label and n_uses[label] == 1 else str(number), kind or ChannelType.UNSTATED, unit)
        )
    return channels


FORMATS.add("xdf", Format((".xdf", ".xdfz", ".xdf.gz"), read_xdf, holds_streams=True))
