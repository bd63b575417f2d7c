"""Gets at the bytes of a file that may be damaged, and at the text in them."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from assr_rig.arrays import Array
from assr_rig.errors import InputError

GZIP_MAGIC = b"\x1f\x8b"
BLOCK_BYTES = 2**22
"""Read at a time. A judgement: little memory and few reads."""
_GZIP_WINDOW = zlib.MAX_WBITS + 16
"""zlib's code for a stream with gzip's header and checksum."""
_GZIP_TRAILER_BYTES = 10
"""The most zeros that a whole gzip file ends in: an empty block, a checksum and a length."""
_FOREIGN_MUS = (b"\x83\xca", b"\xa6\xcc", b"\xc3\x82\xc2\xb5", b"\xe6")
"""The letter mu in Shift-JIS, in GBK, in UTF-8 that was encoded twice, and in CP437."""


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes]]:
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check that you may open it.") from None


def read_bytes(path: Path, offset: int, n_bytes: int) -> bytes:
    """Fewer if the file ends first, so that no size that a header claims is ever allocated."""
    with opened(path) as file:
        n_there = file.seek(0, 2) - offset
        if offset < 0 or n_there <= 0 or n_bytes <= 0:
            return b""
        file.seek(offset)
        return file.read(min(n_bytes, n_there))


def read_header(path: Path, offset: int, n_bytes: int) -> bytes:
    content = read_bytes(path, offset, n_bytes)
    if len(content) < n_bytes:
        raise InputError(
            f"{path}: ends inside its header, after {path.stat().st_size} bytes. Copy the whole file again."
        )
    return content


def mapped(path: Path, offset: int, dtype: Any, shape: tuple[int, ...]) -> Array:
    """A read-only view of part of the file. Only what is used of it is read, and it is let go with the array."""
    try:
        return np.asarray(np.memmap(path, dtype, "r", offset, shape))
    except (OSError, ValueError):
        raise InputError(f"{path}: was moved or shortened while it was being read. Open it again.") from None


def end_before_zeros(path: Path, start: int, stop: int) -> int:
    """Where the zeros that reach to `stop` begin. A crash leaves them in space that was reserved but not written."""
    while stop > start:
        first = max(start, stop - BLOCK_BYTES)
        n_kept = len(read_bytes(path, first, stop - first).rstrip(b"\0"))
        if n_kept:
            return first + n_kept
        stop = first
    return start


def is_gzipped(path: Path) -> bool:
    return read_bytes(path, 0, len(GZIP_MAGIC)) == GZIP_MAGIC


def unpack_gzip(path: Path, target: Path) -> None:
    """Writes as much as a gzip file holds, even if it is cut short."""
    size = path.stat().st_size
    written = end_before_zeros(path, 0, size)
    stop = size if size - written <= _GZIP_TRAILER_BYTES else written  # zeros would unpack as data
    try:
        with target.open("wb") as file:
            file.writelines(_unpacked_blocks(path, stop))
    except zlib.error:
        raise InputError(f"{path}: its compressed data are damaged. Copy the whole file again.") from None
    except OSError as error:
        raise no_room(target, error) from None


def _unpacked_blocks(path: Path, stop: int) -> Iterator[bytes]:
    unpacker = zlib.decompressobj(_GZIP_WINDOW)
    for offset in range(0, stop, BLOCK_BYTES):
        packed = read_bytes(path, offset, min(BLOCK_BYTES, stop - offset))
        while packed:
            if unpacker.eof:  # gzip files may be joined end to end
                if not GZIP_MAGIC.startswith(packed[:2]):
                    return
                unpacker = zlib.decompressobj(_GZIP_WINDOW)
            yield unpacker.decompress(packed, BLOCK_BYTES)
            packed = unpacker.unused_data if unpacker.eof else unpacker.unconsumed_tail
    yield unpacker.flush()


def no_room(target: Path, error: OSError) -> InputError:
    return InputError(f"{target.parent}: {error.strerror}. Free some space, or set TMPDIR.")


def decode_text(content: bytes, codec: str = "utf-8") -> str:
    """Whatever a format prescribes, programs write in Windows's Western code page too."""
    for candidate in (codec, "cp1252"):
        try:
            return content.decode(candidate)
        except (ValueError, LookupError):
            continue
    return content.decode("latin-1")


def decode_unit(content: bytes) -> str:
    unit = content.strip(b" \t\0")
    for mu in _FOREIGN_MUS:
        if unit.startswith(mu) and unit[len(mu) :].isascii():
            return "µ" + unit[len(mu) :].decode()
    return decode_text(unit)


def before_nul(content: bytes) -> bytes:
    """A field of fixed width, without its padding."""
    return content.partition(b"\0")[0].strip()
