"""One stream of an XDF file, with the markers of the others."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from assr_rig.arrays import Array
from assr_rig.errors import InputError, suggest
from assr_rig.recordings.contents import Contents, Conventions, FileChannel, MarkerStream
from assr_rig.recordings.formats import FORMATS, Format, ReadRequest
from assr_rig.recordings.readers.row_store import RowStore
from assr_rig.recordings.recording import SHORTEST_S, too_short

_XDF_MAGIC = b"XDF:"
_GZIP_MAGIC = b"\x1f\x8b"
_LOWEST_RATE_HZ = 10
"""A judgement: below any EEG, so that it leaves out only irregular streams and slow sensors."""


@dataclass(frozen=True)
class _StreamHeader:
    number: int
    name: str
    type: str
    """In lower case."""
    channel_format: str
    n_channels: int
    rate_hz: float

    @property
    def holds_markers(self) -> bool:
        return self.channel_format == "string" or self.type.startswith("marker")


def read_xdf(request: ReadRequest) -> Contents:
    path = request.path
    headers = _list_streams(path)
    chosen = _choose_stream(path, headers, request.stream)
    store = RowStore(chosen.n_channels)
    streams = _load_streams(request, headers, chosen, store)
    eeg = next(stream for stream in streams if stream["info"]["stream_id"] == chosen.number)

    stamps_s = eeg["time_stamps"]
    rate_hz = float(eeg["info"]["nominal_srate"][0])
    if stamps_s.size < SHORTEST_S * rate_hz:
        raise too_short(str(path), stamps_s.size / rate_hz)
    warnings = []
    if "footer" not in eeg:
        warnings.append(f"{path}: the file was not closed, or is cut short; what is there was used.")
    others = [stream for stream in streams if stream is not eeg]
    return Contents(
        name=str(path),
        channels=_channels(eeg["info"], chosen.n_channels),
        n_samples=stamps_s.size,
        sample_rate_hz=rate_hz,
        read=store.read,
        read_whole=store.column,
        stamps_s=stamps_s,
        marker_streams=[MarkerStream(stream["time_stamps"], stream["time_series"]) for stream in others],
        warnings=warnings,
        conventions=Conventions(no_unit_refusal=f"the stream '{chosen.name}' does not give its unit"),
    )


@contextmanager
def _plain_errors(path: Path) -> Iterator[None]:
    """pyxdf logs damage as tracebacks, and fails in many ways."""
    logger = logging.getLogger("pyxdf")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    except Exception as error:
        raise InputError(f"{path}: cannot be read as XDF ({error}). Check that it is whole.") from None
    finally:
        logger.setLevel(level)


def _list_streams(path: Path) -> list[_StreamHeader]:
    import pyxdf

    with _plain_errors(path):
        with path.open("rb") as file:
            if not file.read(len(_XDF_MAGIC)).startswith((_XDF_MAGIC, _GZIP_MAGIC)):
                raise ValueError("it does not begin with 'XDF:'")
        streams = pyxdf.resolve_streams(path)
    return [
        _StreamHeader(
            number=stream["stream_id"],
            name=stream["name"],
            type=(stream["type"] or "").casefold(),
            channel_format=stream["channel_format"],
            n_channels=stream["channel_count"],
            rate_hz=stream["nominal_srate"],
        )
        for stream in streams
    ]


def _choose_stream(path: Path, headers: Sequence[_StreamHeader], wanted: str | None) -> _StreamHeader:
    regular = [header for header in headers if not header.holds_markers and header.rate_hz >= _LOWEST_RATE_HZ]
    if not regular:
        there = ", ".join(f"'{header.name}' ({header.channel_format}, {header.rate_hz:g} Hz)" for header in headers)
        raise InputError(f"{path}: no stream is EEG, which is numbers at a regular rate. It has: {there or 'none'}.")
    if wanted:
        fitting = [header for header in regular if wanted in (header.name, str(header.number))]
        if not fitting:
            advice = suggest(wanted, [header.name for header in regular])
            raise InputError(f"{path}: there is no EEG stream '{wanted}'. {advice}")
    else:
        fitting = [header for header in regular if header.type in ("eeg", "meg")] or regular
    if len(fitting) > 1:
        there = ", ".join(f"{header.number} '{header.name}'" for header in fitting)
        raise InputError(
            f"{path}: several streams could be the EEG: {there}. Give the name or number of one with --stream."
        )
    return fitting[0]


def _load_streams(
    request: ReadRequest, headers: Sequence[_StreamHeader], chosen: _StreamHeader, store: RowStore
) -> list[dict[str, Any]]:
    """The chosen stream and the marker streams, as pyxdf gives them. The former's samples go to `store` instead."""
    import pyxdf

    file_bytes = request.path.stat().st_size

    def park(values: Any, stamps_s: Array, header: Any, number: int) -> tuple[Any, Array, Any]:
        if number != chosen.number:
            return values, stamps_s, header
        store.append(values.astype(float))
        request.on_progress(min(store.n_rows * values.shape[1] * values.itemsize / file_bytes, 1))
        return values[:0].copy(), stamps_s, header

    numbers = [chosen.number, *(header.number for header in headers if header.holds_markers)]
    with _plain_errors(request.path):
        # pyxdf's smoothing would also move the markers of a stream that declares a rate.
        streams, _ = pyxdf.load_xdf(request.path, numbers, on_chunk=park, dejitter_timestamps=False)
    return streams


def _channels(info: dict[str, Any], n_channels: int) -> list[FileChannel]:
    """A channel whose label is missing or repeated goes by its number."""
    try:
        described = list(info["desc"][0]["channels"][0]["channel"])[:n_channels]
    except (LookupError, TypeError):
        described = []
    described += [None] * (n_channels - len(described))
    labels = [_text_of(element, "label") for element in described]
    channels = []
    for number, (label, element) in enumerate(zip(labels, described, strict=True), 1):
        is_unique = bool(label) and labels.count(label) == 1
        channels.append(FileChannel(label if is_unique else str(number), unit=_text_of(element, "unit")))
    return channels


def _text_of(element: dict[str, Any] | None, tag: str) -> str:
    """pyxdf gives each tag of an XML element as a list, and an empty element as `None`."""
    if not element or not element.get(tag):
        return ""
    return str(element[tag][0] or "").strip()


FORMATS.add("xdf", Format((".xdf", ".xdfz", ".xdf.gz"), read_xdf, holds_streams=True))
