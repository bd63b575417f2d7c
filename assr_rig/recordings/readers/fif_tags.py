"""Walks the tags of a FIF file before MNE does, to learn what it holds and how much of it is whole."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from assr_rig.recordings.readers import headers
from assr_rig.recordings.readers.file_bytes import BLOCK_BYTES, decode_text, opened, read_bytes
from assr_rig.recordings.readers.signatures import not_this_format

# Kinds of tag and of block, by the FIF dictionary.
_TAG = struct.Struct(">iIii")
"""Its kind, the type of its data, their size, and where the next tag is."""
_FILE_ID = 100
_DIRECTORY_POINTER = 101
_BLOCK_START = 104
_BLOCK_END = 105
_NOTHING = 108
_REFERENCE_ROLE = 115
_REFERENCE_NAME = 118
_N_CHANNELS = 200
_DATA_BUFFER = 300
_DATA_SKIP = 301
_INTEGER = 3
_ROLE_NEXT_FILE = 2
_FOLLOWS = 0
_LAST = -1
RAW_BLOCKS = {102, 112}
AVERAGE_BLOCK = 104
SHIELDED_BLOCK = 117
EPOCHS_BLOCK = 373

_LONGEST_NAME_BYTES = 1024
"""Longer than any file's name."""


@dataclass
class Outline:
    path: Path
    blocks: set[int] = field(default_factory=set)
    """The kinds that it has."""
    open_blocks: list[int] = field(default_factory=list)
    """Those that had not ended where the file does."""
    n_whole_bytes: int = 0
    n_buffers: int = 0
    n_skipped_buffers: int = 0
    next_name: str | None = None
    """Of the next part of a split recording."""
    is_cut: bool = False


def read_outline(path: Path, shown: Path) -> Outline:
    """`shown` is the file that messages name, where `path` is an unpacked copy of it."""
    if read_bytes(path, 0, 4) != _FILE_ID.to_bytes(4):
        raise not_this_format(shown, "a FIF file")
    outline = Outline(path)
    size = path.stat().st_size
    at = 0
    role = 0
    buffer_at = None
    with opened(path) as file:
        while at < size:
            file.seek(at)
            head = file.read(_TAG.size)
            if not any(head) and buffer_at is not None:  # a crash's zeros may have begun inside the last buffer
                outline.n_whole_bytes = buffer_at
                outline.n_buffers -= 1
            kind, _, n_bytes, next_at = _TAG.unpack(head) if len(head) == _TAG.size else (0, 0, 0, 0)
            stop = at + _TAG.size + n_bytes
            if kind <= 0 or n_bytes < 0 or stop > size or (next_at > _FOLLOWS and next_at < stop):
                outline.is_cut = True
                break
            content = file.read(min(n_bytes, _LONGEST_NAME_BYTES)) if kind != _DATA_BUFFER else b""
            role = int.from_bytes(content[:4]) if kind == _REFERENCE_ROLE else role
            if kind == _REFERENCE_NAME and role == _ROLE_NEXT_FILE:
                outline.next_name = decode_text(content)
            _note_tag(outline, kind, int.from_bytes(content[:4], signed=True), shown)
            outline.n_whole_bytes = stop
            buffer_at = at if kind == _DATA_BUFFER else None
            at = size if next_at < _FOLLOWS else next_at or stop
    outline.is_cut |= bool(outline.open_blocks)
    return outline


def _note_tag(outline: Outline, kind: int, number: int, shown: Path) -> None:
    if kind == _BLOCK_START:
        outline.blocks.add(number)
        outline.open_blocks.append(number)
    elif kind == _BLOCK_END and outline.open_blocks:
        outline.open_blocks.pop()
    elif kind == _N_CHANNELS:
        headers.check_channel_count(shown, max(number, 1))
    elif kind == _DATA_BUFFER:
        outline.n_buffers += 1
    elif kind == _DATA_SKIP and outline.n_buffers:
        outline.n_skipped_buffers += abs(number)


def whole_part(outline: Outline) -> Iterator[bytes]:
    """The whole tags, closed as the writer would have closed them."""
    for offset in range(0, outline.n_whole_bytes, BLOCK_BYTES):
        block = read_bytes(outline.path, offset, min(BLOCK_BYTES, outline.n_whole_bytes - offset))
        yield _without_directory(block) if offset == 0 else block
    for kind in reversed(outline.open_blocks):
        yield _TAG.pack(_BLOCK_END, _INTEGER, 4, _FOLLOWS) + kind.to_bytes(4, signed=True)
    yield _TAG.pack(_NOTHING, 0, 0, _LAST)


def _without_directory(head: bytes) -> bytes:
    """The directory of tags is at the end of a file, and was lost with it."""
    pointer = _TAG.pack(_DIRECTORY_POINTER, _INTEGER, 4, _FOLLOWS)
    before, found, after = head.partition(pointer)
    return before + found + _LAST.to_bytes(4, signed=True) + after[4:] if found else head
