"""The raw record of a session: samples, stamps and events, appended as they arrive and read back in order."""

import json
import os
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO, get_args

import numpy as np

from assr_rig.errors import InputError
from assr_rig.files.locks import take
from assr_rig.files.text import write_text
from assr_rig.hardware.events import EegChunk, Event, Fault
from assr_rig.hardware.ports import EegInfo
from assr_rig.schema import FORMAT
from assr_rig.storage import brainvision

EVENT_FILE, STAMP_FILE, LOCK_FILE = "events.jsonl", "stamps.f64", "recording.lock"
_STAMP_HEAD = f"assr-stamps v{FORMAT}".encode().ljust(16)
_EVENT_TYPES = {kind.__name__: kind for kind in get_args(Event)}
_SYNC_S = 0.5


class Journal:
    """Samples and stamps reach the disk before the log entry that counts them."""

    def __init__(self, draft: Path, folder: Path, eeg: EegInfo) -> None:
        """The record begins in `draft`, which becomes `folder` once it holds enough for any program to open."""
        self._draft: Path | None = draft
        self._folder, self._has_eeg = folder, bool(eeg.labels)
        if self._has_eeg:  # a listening task has none
            write_text(draft / brainvision.HEADER_FILE, brainvision.header_text(eeg))
        self._open(draft)
        _write(self._stamps, _STAMP_HEAD)
        _write(self._markers, brainvision.marker_head().encode())
        _write(self._events, _line({"format": FORMAT}))
        self._n_markers = brainvision.N_OPENING_MARKERS
        self._n_samples = 0
        self._synced_s = time.monotonic()
        self._release: Callable[[], None] = lambda: None

    def _open(self, folder: Path) -> None:
        names = (brainvision.DATA_FILE, STAMP_FILE, brainvision.MARKER_FILE, EVENT_FILE)
        self._files = [(folder / name).open("ab", buffering=0) for name in names]
        self._samples, self._stamps, self._markers, self._events = self._files

    def _publish(self) -> None:
        if draft := self._draft:
            self._sync()
            for file in self._files:  # Windows renames no folder that has open files
                file.close()
            self._draft = None
            draft.rename(self._folder)
            self._open(self._folder)
            self._release = take(self._folder / LOCK_FILE, f"{self._folder}: is in use by another copy of assr-rig.")
            for folder in (self._folder, self._folder.parent, self._folder.parent.parent) * (os.name == "posix"):
                with suppress(OSError), ExitStack() as stack:  # a new name is safe only once its folder is
                    stack.callback(os.close, handle := os.open(folder, os.O_RDONLY))
                    os.fsync(handle)

    @property
    def free_bytes(self) -> int:
        return shutil.disk_usage(self._folder.parent).free

    def append(self, events: Sequence[Event]) -> None:
        lines = []
        for event in events:
            entry = dict(vars(event))
            if isinstance(event, EegChunk):
                _write(self._samples, entry.pop("samples").T.astype("<f4").tobytes())
                _write(self._stamps, entry.pop("stamps_s").astype("<f8").tobytes())
                entry["n_samples"] = event.stamps_s.size
                self._n_samples += event.stamps_s.size
            lines.append(_line({"event": type(event).__name__, **entry}))
        _write(self._events, b"".join(lines))
        if self._n_samples or not self._has_eeg:
            self._publish()
        if time.monotonic() - self._synced_s > _SYNC_S:
            self._sync()

    def mark(self, sample: int, text: str, kind: str) -> None:
        self._n_markers += 1
        _write(self._markers, brainvision.marker_line(self._n_markers, text, sample, kind).encode())

    def close(self) -> None:
        try:
            self._publish()
            self._sync()
        finally:
            for file in self._files:
                file.close()
            self._release()
            (self._folder / LOCK_FILE).unlink(missing_ok=True)

    def _sync(self) -> None:
        for file in self._files:
            os.fsync(file.fileno())
        self._synced_s = time.monotonic()


def _line(entry: dict[str, object]) -> bytes:
    return json.dumps(entry, separators=(",", ":")).encode() + b"\n"


def _write(file: BinaryIO, content: bytes) -> None:
    while content:  # a nearly full disk takes part of a write before it fails
        content = content[file.write(content) :]


def read_events(folder: Path, n_channels: int) -> Iterator[Event]:
    """As much of the record as is whole. Where it breaks off in mid-entry, the last event is a `Fault`."""
    with ExitStack() as stack:
        try:
            names = (EVENT_FILE, brainvision.DATA_FILE, STAMP_FILE)
            log, samples, stamps = (stack.enter_context((folder / name).open("rb")) for name in names)
        except OSError as error:
            raise InputError(f"{error.filename}: cannot be read ({error.strerror}). Restore it from a copy.") from None
        head = log.readline()
        if head.endswith(b"\n") and head != _line({"format": FORMAT}):
            raise InputError(f"{folder / EVENT_FILE}:1: this is not a format {FORMAT} event log. Upgrade assr-rig.")
        stamps.read(len(_STAMP_HEAD))
        for number, line in enumerate(log, 2):
            try:
                yield _event(json.loads(line), samples, stamps, n_channels)
            except (ValueError, KeyError, TypeError, AttributeError, MemoryError, OverflowError):
                yield Fault(f"The record is cut short or damaged at {EVENT_FILE}:{number}; what follows is left out.")
                return


def _event(entry: dict[str, object], samples: BinaryIO, stamps: BinaryIO, n_channels: int) -> Event:
    kind = _EVENT_TYPES[str(entry.pop("event"))]
    if kind is EegChunk:
        n = int(str(entry.pop("n_samples")))
        entry["samples"] = np.frombuffer(samples.read(4 * n * n_channels), "<f4").reshape(n, n_channels).T
        entry["stamps_s"] = np.frombuffer(stamps.read(8 * n), "<f8").reshape(n)
    return kind(**entry)
