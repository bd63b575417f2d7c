"""The chunks of an XDF file, and the places where it is damaged."""

import mmap
import re
import struct
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import IO, NamedTuple

from assr_rig.errors import InputError

MAGIC = b"XDF:"
# Tags, by the XDF specification.
STREAM_HEADER = 2
SAMPLES = 3
CLOCK_OFFSET = 4
STREAM_FOOTER = 6
_STREAM_TAGS = (STREAM_HEADER, SAMPLES, CLOCK_OFFSET, STREAM_FOOTER)
_LAST_TAG = 6
_COUNT_WIDTHS = (1, 4, 8)
_LONGEST_HEAD_BYTES = 15
"""A count's width, the count, the tag and the stream's number."""
_NUMBER_BYTES = 4

DAMAGE = -1
"""The tag of a stretch that is no chunk."""
_MOST_DAMAGED_PLACES = 1000
"""A judgement: nothing worth testing is left of such a file, and each place costs a search."""
_ZEROED_END = bytes(16)
"""A chunk that ends so, just before damage, was itself overwritten. Two numbers that are both zero are rare."""
_LIKELY_HEAD = re.compile(rb"(?:\x01.|\x04.{4}|\x08.{8})[\x02-\x06]\0", re.DOTALL)


class Chunk(NamedTuple):
    tag: int
    stream: int
    start: int
    """Of its content, after the tag and the stream's number."""
    stop: int


def read_count(content: bytes, at: int) -> tuple[int, int]:
    """A number of variable width, and where it ends. Raises `ValueError` if there is none."""
    width = content[at] if at < len(content) else 0
    stop = at + 1 + width
    if width not in _COUNT_WIDTHS or stop > len(content):
        raise ValueError
    return int.from_bytes(content[at + 1 : stop], "little"), stop


def content_of(file: IO[bytes], chunk: Chunk) -> bytes:
    file.seek(chunk.start)
    return file.read(chunk.stop - chunk.start)


def chunks_of(file: IO[bytes], shown: Path) -> Iterator[Chunk]:
    """In order, with one of the tag `DAMAGE` for each stretch that had to be passed over."""
    size = file.seek(0, 2)
    streams: set[int] = set()
    n_damaged = 0
    at = len(MAGIC)
    chunk = _chunk_at(file, at, size)
    while at < size:
        if chunk is None:
            n_damaged += 1
            if n_damaged > _MOST_DAMAGED_PLACES:
                raise InputError(
                    f"{shown}: is damaged in over the limit of {_MOST_DAMAGED_PLACES} places. Copy it again."
                )
            resumed = _next_sound_place(file, at + 1, size, streams)
            yield Chunk(DAMAGE, 0, at, resumed)
            at = resumed
            chunk = _chunk_at(file, at, size)
            continue
        following = _chunk_at(file, chunk.stop, size)
        if chunk.tag == STREAM_HEADER:
            streams.add(chunk.stream)
        if following or chunk.stop == size or not _is_zeroed(file, chunk):
            yield chunk
        at = chunk.stop
        chunk = following


def _chunk_at(file: IO[bytes], at: int, size: int) -> Chunk | None:
    file.seek(at)
    head = file.read(_LONGEST_HEAD_BYTES)
    try:
        n_bytes, tag_at = read_count(head, 0)
        (tag,) = struct.unpack_from("<H", head, tag_at)
        (stream,) = struct.unpack_from("<I", head, tag_at + 2) if tag in _STREAM_TAGS else (0,)
    except (ValueError, struct.error):
        return None
    start = at + tag_at + 2 + (_NUMBER_BYTES if tag in _STREAM_TAGS else 0)
    stop = at + tag_at + n_bytes
    return Chunk(tag, stream, start, stop) if 0 < tag <= _LAST_TAG and start <= stop <= size else None


def _is_zeroed(file: IO[bytes], chunk: Chunk) -> bool:
    file.seek(max(chunk.stop - len(_ZEROED_END), chunk.start))
    return chunk.tag == SAMPLES and file.read(len(_ZEROED_END) + 1) == _ZEROED_END + b"\0"


def _next_sound_place(file: IO[bytes], start: int, size: int, streams: Collection[int]) -> int:
    """Where a chunk of a known stream begins that another follows. Few writers put in the boundaries meant for this."""
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        while (at := _next_likely_head(content, start)) is not None:
            chunk = _chunk_at(file, at, size)
            is_known = chunk and chunk.tag in _STREAM_TAGS and (chunk.stream in streams or chunk.tag == STREAM_HEADER)
            if chunk and is_known and (chunk.stop == size or _chunk_at(file, chunk.stop, size)):
                return at
            start = at + 1
    return size


def _next_likely_head(content: mmap.mmap, start: int) -> int | None:
    found = _LIKELY_HEAD.search(content, start)
    return found.start() if found else None
