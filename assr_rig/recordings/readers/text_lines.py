"""The lines of a text file, whatever its encoding, compressed or not, and whether or not its writer crashed."""

import gzip
import io
import zlib
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import TextIO

from assr_rig.errors import InputError
from assr_rig.files.text import encoding_of, with_western_letters
from assr_rig.progress import Progress
from assr_rig.recordings.readers.file_bytes import GZIP_MAGIC

MAX_LINE_CHARACTERS = 100_000_000
"""A judgement: a whole channel on one line, for an hour at 1 kHz with the 25 characters that numpy gives a number."""
_SNIFFED_BYTES = 4
"""Enough to show UTF-16, with or without its mark."""
_PROGRESS_CHARACTERS = 4_000_000
"""Progress is reported after this many. A judgement: a few times a second."""
_PADDING = " \n\xa0\x1a\ufeff"
"""Besides spaces: the end of a DOS file, and the byte order mark of a file that was pasted in."""

Line = tuple[int, str]
"""Its number in the file, and its text. A plain pair, because a long file has millions."""


class TextFile:
    def __init__(self, path: Path, on_progress: Progress) -> None:
        self.path = path
        self._on_progress = on_progress
        self.unended_line: int | None = None
        """The number of the last line, if it has no line end. Known once the lines have been read."""
        self.crash_warning: str | None = None
        """Also known only then."""

    def lines(self) -> Generator[Line, None, None]:
        """From the start at each call, with the empty ones."""
        try:
            with self.path.open("rb") as stored, _decoded(stored) as file:
                size = max(self.path.stat().st_size, 1)
                n_characters = 0
                for line in self._numbered(file):
                    yield line
                    n_characters += len(line[1])
                    if n_characters > _PROGRESS_CHARACTERS:
                        n_characters = 0
                        self._on_progress(min(stored.tell() / size, 1))
        except EOFError:
            self.crash_warning = f"{self.path}: the compressed file is cut short. Its whole rows were read."
        except (gzip.BadGzipFile, zlib.error):
            raise InputError(f"{self.path}: the compressed data are damaged. Copy the file again.") from None
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read ({error.strerror}). Check the path.") from None

    def _numbered(self, file: TextIO) -> Iterator[Line]:
        number = 0
        while text := file.readline(MAX_LINE_CHARACTERS + 1):
            number += 1
            if "\0" in text:
                self._accept_padding(number, text, file)
                return
            if not text.endswith("\n"):
                if len(text) > MAX_LINE_CHARACTERS:
                    raise InputError(
                        f"{self.path}:{number}: the line is over the limit of {MAX_LINE_CHARACTERS} characters. "
                        "Save the recording with one sample to a row."
                    )
                self.unended_line = number
            if not text.isascii():
                text = with_western_letters(text)
            yield number, text.strip(_PADDING)

    def _accept_padding(self, number: int, text: str, file: TextIO) -> None:
        """After a power cut, the part of a file that was never written reads as zeros, up to its end."""
        rest = text[text.index("\0") :]
        while rest:
            if number == 1 or rest.strip("\0\n\ufffd"):
                raise InputError(
                    f"{self.path}:{number}: this line holds zero bytes, so the file is neither whole text nor a format "
                    "known by its ending. Is it the right file? If a crash damaged it, remove the part from here on."
                )
            rest = file.read(_PROGRESS_CHARACTERS)
        self.crash_warning = (
            f"{self.path}:{number}: the file is cut short and ends in zero bytes, as after a crash. "
            "The rows before this line were read."
        )


def _decoded(stored: io.BufferedReader) -> TextIO:
    binary = gzip.GzipFile(fileobj=stored) if stored.peek(len(GZIP_MAGIC)).startswith(GZIP_MAGIC) else stored
    encoding = encoding_of(binary.read(_SNIFFED_BYTES))
    binary.seek(0)
    if encoding.startswith("utf-16"):
        return io.TextIOWrapper(binary, encoding, "replace")
    return io.TextIOWrapper(binary, "utf-8", "surrogateescape")
