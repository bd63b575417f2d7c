"""The one place where users' text files are decoded and small files are written."""

import codecs
import locale
import os
import re
import sys
from contextlib import suppress
from pathlib import Path

from assr_rig.errors import InputError

MAX_BYTES = 1_000_000
_WESTERN_LETTERS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}


def encoding_of(head: bytes) -> str:
    """The encoding that a file's first bytes show; Windows-1252 where they are not Unicode."""
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if len(head) >= 4 and (head[1::2][:2] == b"\0\0") != (head[0::2][:2] == b"\0\0"):
        return "utf-16-le" if head[1] == 0 else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{path}: is over the limit of {MAX_BYTES // 1_000_000} MB. Is it the right file?")
    encoding = encoding_of(content)
    text = _legacy(path, content) if encoding == "cp1252" else content.decode(encoding, "replace")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file. Save it as plain text in UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _legacy(path: Path, content: bytes) -> str:
    """What is not UTF-8 is in this Windows's own code page, or else Western, which has no long runs beyond ASCII."""
    if sys.platform == "win32":
        with suppress(UnicodeDecodeError):
            return content.decode(locale.getencoding())
    text = content.decode("utf-8", "surrogateescape").removeprefix("\ufeff")
    for number, line in enumerate(text.splitlines(), 1):
        words = re.findall(r"[^\0-\x7f]{3,}", line.partition("#")[0])
        if "\0" not in text and any(len(re.findall("[\udc80-\udcff]", word)) > 1 for word in words):
            raise InputError(f"{path}:{number}: this text is in a code page that cannot be told. Save it as UTF-8.")
    return with_western_letters(text)


def with_western_letters(text: str) -> str:
    """`text` was decoded as UTF-8 with `surrogateescape`. The bytes that did not fit are taken as Windows-1252."""
    return text.translate(_WESTERN_LETTERS)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())


def write_bytes(path: Path, content: bytes) -> None:
    """Write so that a power cut leaves the old file or the new one, never half of one."""
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    with partial.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    partial.replace(path)


def safe_name(text: str) -> str:
    """`text` as one file name that is legal on every system and cannot leave its folder."""
    name = "".join(c if c.isalnum() or c in "-_." else "_" for c in text).strip(".")
    name = name.encode()[:120].decode(errors="ignore") or "_"
    reserved = {"con", "prn", "aux", "nul", *(f"{port}{n}" for port in ("com", "lpt") for n in range(10))}
    return f"_{name}" if name.split(".")[0].lower() in reserved else name


def save_text(path: Path, text: str) -> None:
    """`write_text` to a place that a user chose."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, text)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose a folder of your own.") from None
