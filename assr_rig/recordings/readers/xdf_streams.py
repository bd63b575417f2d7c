"""An XDF stream's header, and its samples as they are gathered chunk by chunk."""

import math
import struct
from collections.abc import Callable
from dataclasses import dataclass
from xml.etree import ElementTree

import numpy as np

from assr_rig.arrays import Array
from assr_rig.recordings.readers.file_bytes import decode_text
from assr_rig.recordings.readers.xdf_chunks import read_count

_STRING = "string"
_TYPES = {"int8": "i1", "int16": "<i2", "int32": "<i4", "int64": "<i8", "float32": "<f4", "double64": "<f8"}
_STAMP_BYTES = 8
_STAMPED = b"\x08"
_NO_STAMP = _STAMPED + struct.pack("<d", math.nan)
_LATEST_STAMP_S = 1e15
"""Unix time in milliseconds is far less, so a larger stamp is damage, and is taken as missing."""
_BATCH_BYTES = 2**20
"""Converted at a time, since a chunk may hold a single sample. A judgement."""
_EVENT_TYPES = ("trigger", "event", "stim")


@dataclass(frozen=True)
class StreamHeader:
    number: int
    name: str
    type: str
    """In lower case."""
    channel_format: str
    n_channels: int
    rate_hz: float
    channels: list[ElementTree.Element]

    @property
    def holds_markers(self) -> bool:
        is_irregular_event = not self.rate_hz and self.type.startswith(_EVENT_TYPES)
        return self.channel_format == _STRING or self.type.startswith("marker") or is_irregular_event


def parse_header(number: int, content: bytes) -> StreamHeader | None:
    """`None` for one that is damaged."""
    try:
        info = ElementTree.fromstring(decode_text(content))
        header = StreamHeader(
            number=number,
            name=text_in(info, "name"),
            type=text_in(info, "type").casefold(),
            channel_format=text_in(info, "channel_format"),
            n_channels=int(text_in(info, "channel_count")),
            rate_hz=float(text_in(info, "nominal_srate").replace(",", ".") or 0),
            channels=info.findall("desc/channels/channel"),
        )
    except (ElementTree.ParseError, ValueError):
        return None
    is_sound = header.channel_format in (_STRING, *_TYPES) and header.n_channels >= 0 and header.rate_hz >= 0
    return header if is_sound else None


def text_in(element: ElementTree.Element, tag: str) -> str:
    return element.findtext(tag, "").strip()


class Stream:
    """Gathers one stream. Numbers go to `take` as (n_samples, n_channels), and texts are kept in `texts`."""

    def __init__(self, header: StreamHeader, take: Callable[[Array], None]) -> None:
        self.header = header
        self.n_samples = 0
        self.texts: list[list[str]] = []
        self.offsets: list[tuple[float, float]] = []
        """Each is a time on the stream's clock, and what must be added to give the recorder's."""
        self.is_closed = False
        self.resumptions: list[int] = []
        """The samples that come first after damage."""
        self._take = take
        self._stamps_s: list[Array] = []
        self._pending = bytearray()
        self._is_after_damage = False
        self._value_bytes = header.n_channels * np.dtype(_TYPES.get(header.channel_format, "u1")).itemsize

    def note_damage(self) -> None:
        self._is_after_damage = True

    def add_samples(self, content: bytes) -> None:
        """Raises `ValueError`, and adds nothing, if the chunk is not what its count says."""
        n_samples, at = read_count(content, 0)
        if n_samples > len(content):
            raise ValueError
        if not n_samples:
            return
        if self._is_after_damage and content[at : at + 1] == b"\0":
            return  # its times count on from a stamp that was lost
        if self.header.channel_format == _STRING:
            self._add_texts(content, at, n_samples)
        else:
            self._pending += self._stamped_rows(content, at, n_samples)
        if self._is_after_damage and self.n_samples:
            self.resumptions.append(self.n_samples)
        self._is_after_damage = False
        self.n_samples += n_samples
        if len(self._pending) >= _BATCH_BYTES:
            self._flush()

    def finish(self) -> Array:
        """The stamps, on the stream's own clock. A sample with none follows the last at the declared rate."""
        self._flush()
        stamps_s = np.concatenate([[0.0], *self._stamps_s])
        self._stamps_s = []
        with np.errstate(invalid="ignore"):
            is_stamped = np.abs(stamps_s) < _LATEST_STAMP_S
        if not is_stamped.all():
            samples = np.arange(stamps_s.size)
            last_stamped = np.maximum.accumulate(np.where(is_stamped, samples, 0))
            step_s = min(1 / self.header.rate_hz, _LATEST_STAMP_S) if self.header.rate_hz else 0.0
            stamps_s = stamps_s[last_stamped] + (samples - last_stamped) * step_s
        return stamps_s[1:]

    def _stamped_rows(self, content: bytes, at: int, n_samples: int) -> bytes:
        """With a stamp, or NaN, before every sample."""
        row_bytes = len(_NO_STAMP) + self._value_bytes
        if len(content) - at == n_samples * row_bytes and content[at::row_bytes] == _STAMPED * n_samples:
            return content[at:]
        rows = []
        for _ in range(n_samples):
            stamp, at = _read_stamp(content, at)
            rows.append(stamp + content[at : at + self._value_bytes])
            at += self._value_bytes
        if at != len(content):
            raise ValueError
        return b"".join(rows)

    def _add_texts(self, content: bytes, at: int, n_samples: int) -> None:
        stamps = []
        rows = []
        for _ in range(n_samples):
            stamp, at = _read_stamp(content, at)
            row = []
            for _ in range(self.header.n_channels):
                n_bytes, at = read_count(content, at)
                row.append(decode_text(content[at : at + n_bytes]))
                at += n_bytes
            stamps.append(stamp)
            rows.append(row)
        if at != len(content):
            raise ValueError
        self._pending += b"".join(stamps)
        self.texts += rows

    def _flush(self) -> None:
        if not self._pending:
            return
        is_text = self.header.channel_format == _STRING
        row_bytes = len(_NO_STAMP) + (0 if is_text else self._value_bytes)
        rows = np.frombuffer(self._pending, "u1").reshape(-1, row_bytes)
        self._pending = bytearray()
        self._stamps_s.append(rows[:, 1 : len(_NO_STAMP)].copy().view("<f8")[:, 0])
        if not is_text:
            self._take(rows[:, len(_NO_STAMP) :].copy().view(_TYPES[self.header.channel_format]))


def _read_stamp(content: bytes, at: int) -> tuple[bytes, int]:
    """With the byte before it, and where the sample's values begin."""
    width = content[at] if at < len(content) else None
    if width == 0:
        return _NO_STAMP, at + 1
    if width not in (1, _STAMP_BYTES):  # some writers take the width for a flag
        raise ValueError
    stop = at + 1 + _STAMP_BYTES
    return content[at:stop], stop
