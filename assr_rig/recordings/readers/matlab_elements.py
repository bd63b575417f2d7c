"""Checks that a MATLAB file's elements agree with each other, since SciPy crashes or runs out of memory if not."""

import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from assr_rig.errors import InputError
from assr_rig.recordings.readers.file_bytes import mapped, read_bytes

# The layout and the codes, by MathWorks' "MAT-File Format", for versions 5 to 7.
_HEADER_BYTES = 128
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
"""By the header's last four bytes."""
_TAG_BYTES = 8
_NUMBER_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)
_MATRIX = 14
_COMPRESSED = 15
_CELL = 1
_STRUCT = 2
_OBJECT = 3
_TEXT = 4
_SPARSE = 5
_LAST_NUMBER_CLASS = 15
_OPAQUE = 17
_IS_COMPLEX = 0x800

_MOST_EMPTY_ENTRIES = 1_000_000
"""Of an array whose entries take no room in the file. A judgement that only damage passes."""


class _Element(NamedTuple):
    type: int
    content: memoryview


def check_elements(path: Path) -> None:
    """Version 7.3 is HDF5, which has checks of its own."""
    order = _BYTE_ORDERS.get(read_bytes(path, _HEADER_BYTES - 4, 4))
    n_bytes = path.stat().st_size - _HEADER_BYTES
    if order is None or n_bytes <= 0:
        return
    try:
        for variable in _elements(mapped(path, _HEADER_BYTES, "u1", (n_bytes,)).data, order):
            if variable.type == _COMPRESSED:
                variable, *_ = _elements(memoryview(zlib.decompressobj().decompress(variable.content)), order)
            _check_matrix(variable, order)
    except (ValueError, struct.error, zlib.error, RecursionError):
        raise InputError(f"{path}: is a MATLAB file, but is cut short or damaged. Copy or save it again.") from None


def _elements(content: memoryview, order: str) -> Iterator[_Element]:
    at = 0
    while at < len(content):
        kind, n_bytes = struct.unpack_from(f"{order}II", content, at)
        n_packed, packed_kind = divmod(kind, 2**16)  # up to four bytes may share the tag
        if n_packed:
            yield _Element(packed_kind, content[at + 4 : at + _TAG_BYTES][:n_packed])
            at += _TAG_BYTES
            continue
        at += _TAG_BYTES
        if at + n_bytes > len(content):
            raise ValueError
        yield _Element(kind, content[at : at + n_bytes])
        at += n_bytes if kind == _COMPRESSED else n_bytes + -n_bytes % _TAG_BYTES


def _check_matrix(matrix: _Element, order: str) -> None:
    if matrix.type != _MATRIX:
        raise ValueError
    if not matrix.content:
        return
    parts = list(_elements(matrix.content, order))
    plain = [part.content for part in parts if part.type in _NUMBER_TYPES]
    inner = parts[len(plain) :]
    flags, sizes, *rest = plain
    bits, _ = struct.unpack(f"{order}II", flags)
    if bits % 256 != _OPAQUE:
        shape = [size for (size,) in struct.iter_unpack(f"{order}i", sizes)]
        if not shape or min(shape) < 0 or not _parts_fit(bits, math.prod(shape), rest[1:], len(inner), order):
            raise ValueError
    for part in inner:
        _check_matrix(part, order)


def _parts_fit(bits: int, n_entries: int, plain: list[memoryview], n_inner: int, order: str) -> bool:
    """`plain` are the elements after the matrix's name, and `n_inner` counts the matrices that follow them."""
    kind = bits % 256
    if kind == _CELL:
        return not plain and n_inner == n_entries
    if kind in (_STRUCT, _OBJECT):
        name_size, names = plain[kind == _OBJECT :]
        n_fields = len(names) // max(struct.unpack(f"{order}i", name_size)[0], 1)
        return n_inner == n_entries * n_fields and n_entries <= max(n_inner, _MOST_EMPTY_ENTRIES)
    if kind > _LAST_NUMBER_CLASS:  # a function's handle
        return not plain and n_inner == 1
    n_parts = 3 if kind == _SPARSE else 1
    if bits & _IS_COMPLEX and kind != _TEXT:
        n_parts += 1
    if len(plain) != n_parts or n_inner:
        return False
    return kind == _SPARSE or n_entries <= max(len(plain[0]), _MOST_EMPTY_ENTRIES)
