"""BrainVision's two text files: the header and the markers."""

import codecs
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from assr_rig.errors import InputError
from assr_rig.recordings.readers import headers
from assr_rig.recordings.readers.file_bytes import decode_text, read_bytes

COMMON = "Common Infos"
NEW_SEGMENT = "New Segment"
_LARGEST_HEADER_BYTES = 10_000_000
"""A judgement: with a thousand channels and their impedances, a header is under a megabyte."""
_MARKER = re.compile(rb"mk\d+\s*=(.*)", re.IGNORECASE)
_PLACE = re.compile(rb"\s*-?\d{1,15}\s*")
_CODEPAGE = re.compile(rb"^Codepage=([\w-]+)", re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True)
class Header:
    path: Path
    sections: dict[str, dict[str, bytes]]
    """By their names and keys in lower case. The values are as they are stored."""
    codec: str

    def raw(self, section: str, key: str) -> bytes | None:
        return self.sections.get(section.lower(), {}).get(key.lower())

    def text(self, section: str, key: str, default: str = "") -> str:
        return decode_text(self.raw(section, key) or b"", self.codec) or default

    def number(self, section: str, key: str, default: float | None = None) -> float:
        text = self.text(section, key)
        if not text and default is not None:
            return default
        if not text:
            raise InputError(f"{self.path}: [{section}] has no {key}. Copy the whole header, or add that line.")
        try:
            number = float(text.replace(",", "."))
        except ValueError:
            number = math.nan
        if not 0 <= number < math.inf:
            raise headers.bad_header(self.path, key, text)
        return number

    def count(self, section: str, key: str, default: int | None = None) -> int:
        number = float(self.number(section, key, default))
        if not number.is_integer():
            raise headers.bad_header(self.path, key, number)
        return int(number)


class Mark(NamedTuple):
    type: str
    description: str
    sample: int
    n_samples: int


def read_header(path: Path) -> Header:
    if path.stat().st_size > _LARGEST_HEADER_BYTES:
        raise InputError(
            f"{path}: its {path.stat().st_size} bytes are over the limit of {_LARGEST_HEADER_BYTES} for a BrainVision "
            "header. Check that it is the right file."
        )
    content, codec = _content_and_codec(path)
    sections: dict[str, dict[str, bytes]] = {}
    section: dict[str, bytes] = {}
    for line in map(bytes.strip, content.splitlines()):
        if line.lower() == b"[comment]":  # free text from here on
            break
        if line.startswith(b"[") and line.endswith(b"]"):
            section = sections.setdefault(line[1:-1].decode("latin-1").lower(), {})
        elif b"=" in line and not line.startswith(b";"):
            key, _, value = line.partition(b"=")
            section[key.strip().decode("latin-1").lower()] = value.strip()
    return Header(path, sections, codec)


def read_marks(path: Path) -> tuple[list[Mark], list[str]]:
    """The markers, and warnings."""
    content, codec = _content_and_codec(path)
    marks = []
    bad_lines = []
    has_section = False
    is_inside = False
    lines = content.rstrip(b"\0").splitlines()
    for number, line in enumerate(map(bytes.strip, lines), 1):
        if line.startswith(b"["):
            is_inside = line.lower() == b"[marker infos]"
            has_section |= is_inside
        elif is_inside and line and not line.startswith(b";"):
            mark = _parse_mark(line, codec)
            if mark:
                marks.append(mark)
            else:
                bad_lines.append(number)
    if not has_section:
        return [], [f"{path}: has no [Marker Infos], so no markers or pauses are known."]
    if bad_lines:
        return marks, [f"{path}:{bad_lines[0]}: {len(bad_lines)} line(s) are no whole marker, and were left out."]
    return marks, []


def unescaped(field: bytes, codec: str) -> str:
    return decode_text(field, codec).replace(r"\1", ",")


def _parse_mark(line: bytes, codec: str) -> Mark | None:
    marker = _MARKER.fullmatch(line)
    fields = marker[1].split(b",") if marker else []
    # The position is the third field, unless the writer left a comma in the description.
    for at in range(2, len(fields) - 1):
        if _PLACE.fullmatch(fields[at]):
            length = fields[at + 1]
            description = unescaped(b",".join(fields[1:at]), codec)
            n_samples = max(int(length), 0) if _PLACE.fullmatch(length) else 0
            return Mark(unescaped(fields[0], codec), description, int(fields[at]) - 1, n_samples)
    return None


def _content_and_codec(path: Path) -> tuple[bytes, str]:
    content = read_bytes(path, 0, path.stat().st_size)
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # saved again by Notepad
        return content.decode("utf-16", "replace").encode(), "utf-8"
    stated = _CODEPAGE.search(content)
    codec = stated[1].decode() if stated and stated[1].upper() != b"ANSI" else "utf-8"
    return content.removeprefix(codecs.BOM_UTF8), codec
