"""Loads liblsl, finds streams and follows them."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from assr_rig.errors import RigError, suggest
from assr_rig.files.shipped import ROOT
from assr_rig.hardware.events import EegBreak, Event, Fault, Trouble

LOOPBACK_CONFIG = ROOT / "hardware" / "lsl_loopback.cfg"
CONNECT_S, _SEARCH_S = 5.0, 10.0
_STRINGS = 3
_NOT_EEG = ("acc", "gyro", "ppg", "audio", "gaze", "mocap", "imp", "fft")


def keep_on_this_machine() -> None:
    """Call before the first use of LSL. A configuration that the user chose stays in force."""
    os.environ.setdefault("LSLAPICFG", str(LOOPBACK_CONFIG))


def load_pylsl() -> Any:
    # With a bad path liblsl would only log it, and then search the whole network.
    if (config := os.environ.get("LSLAPICFG")) is not None and not Path(config).is_file():
        raise RigError(f"LSLAPICFG names '{config}', which does not exist. Correct it or unset it.")
    try:
        import pylsl
    except (RuntimeError, OSError) as error:
        raise RigError(f"liblsl cannot be loaded ({error}). Install it and set PYLSL_LIB to its path.") from None
    return pylsl


def describe_stream(stream: Any) -> str:
    return (
        f"'{stream.name()}' ({stream.channel_count()} channels at {stream.nominal_srate():g} Hz on "
        f"{stream.hostname()}, source_id '{stream.source_id()}')"
    )


def _could_be(stream: Any, *, markers: bool) -> bool:
    kind = stream.type().casefold()
    of_markers = (
        kind.startswith(("marker", "annot")) or stream.nominal_srate() == 0 or stream.channel_format() == _STRINGS
    )
    return of_markers if markers else not of_markers and stream.nominal_srate() >= 100 and not kind.startswith(_NOT_EEG)


def _matching(pylsl: Any, name: str, source_id: str | None, *, markers: bool) -> tuple[list[Any], list[Any]]:
    """Those that match, and all. Makers give one name to their EEG, its markers and their other sensors."""
    streams = list({stream.uid(): stream for stream in pylsl.resolve_streams(1.0)}.values())
    named = [one for one in streams if one.name() == name and source_id in (None, one.source_id())]
    return [one for one in named if _could_be(one, markers=markers)] or named, streams


def find_stream(pylsl: Any, name: str, source_id: str | None, *, markers: bool) -> Any:
    """The one stream of that name. Names need not be unique, so the first to answer is never simply taken."""
    deadline_s = time.perf_counter() + _SEARCH_S
    while True:
        found, streams = _matching(pylsl, name, source_id, markers=markers)
        if len(found) == 1:
            return found[0]
        if found:
            raise RigError(
                f"{len(found)} LSL streams match: {', '.join(map(describe_stream, found))}. "
                f"Close the others{'' if markers else ', or set eeg.source_id in the rig'}."
            )
        if time.perf_counter() > deadline_s:
            others = suggest(name, [one.name() for one in streams]) if streams else "No stream at all was found."
            wanted = f"'{name}'" + (f" with source_id '{source_id}'" if source_id else "")
            key = "eeg.marker_stream" if markers else "eeg.stream"
            raise RigError(
                f"There is no LSL stream {wanted}. Start the amplifier's connector, or correct {key}. {others}"
            )


class Inlet:
    """One stream, drained by a thread. liblsl's own recovery is off, since it would join any two streams in silence."""

    def __init__(self, pylsl: Any, name: str, source_id: str | None = None, *, markers: bool) -> None:
        self._pylsl, self._name, self._markers = pylsl, name, markers
        self._events: deque[Event] = deque()
        self._closing = threading.Event()
        self._thread: threading.Thread | None = None
        self._open(find_stream(pylsl, name, source_id, markers=markers))
        readings = [(time.perf_counter(), pylsl.local_clock(), time.perf_counter()) for _ in range(20)]
        before_s, lsl_s, after_s = min(readings, key=lambda reading: reading[2] - reading[0])
        self._lsl_to_host_s = (before_s + after_s) / 2 - lsl_s

    def _open(self, found: Any) -> None:
        stream = self._pylsl.StreamInlet(found, max_buflen=30, recover=False)
        try:
            info, self._correction_s = stream.info(CONNECT_S), stream.time_correction(CONNECT_S)
            stream.open_stream(CONNECT_S)
        except RuntimeError as error:
            raise RigError(
                f"The stream '{self._name}' was found but does not answer ({error}). Check the firewall."
            ) from None
        self.stream, self.info = stream, info

    def offset_s(self) -> float:
        with suppress(RuntimeError):
            self._correction_s = self.stream.time_correction(0.0)
        return self._correction_s + self._lsl_to_host_s

    def follow(self, pull: Callable[["Inlet"], list[Event]], every_s: float) -> None:
        self._thread = threading.Thread(target=self._run, args=(pull, every_s), name=self._name, daemon=True)
        self._thread.start()

    def take(self) -> list[Event]:
        return [self._events.popleft() for _ in range(len(self._events))]

    def _run(self, pull: Callable[["Inlet"], list[Event]], every_s: float) -> None:
        source = "markers" if self._markers else "stream"
        try:
            while not self._closing.wait(every_s):
                try:
                    self._events.extend(pull(self))
                except self._pylsl.util.LostError:
                    self._events.append(Trouble(source, f"The LSL stream '{self._name}' ended. Restart its connector."))
                    self._rejoin()
                    self._events.extend([*[EegBreak()] * (not self._markers), Trouble(source)])
        except Exception as error:  # nothing else would hear of it
            self._events.append(Fault(str(error) if isinstance(error, RigError) else f"LSL has failed: {error!r}"))

    def _rejoin(self) -> None:
        def form(info: Any) -> object:
            return info.nominal_srate(), info.channel_format(), channel_descriptions(info)

        before = self.info
        while self.info is before and not self._closing.is_set():
            found = _matching(self._pylsl, self._name, before.source_id(), markers=self._markers)[0]
            found = [one for one in found if (one.hostname(), one.type()) == (before.hostname(), before.type())]
            with suppress(RigError):
                if len(found) == 1:
                    self._open(found[0])
        if form(self.info) != form(before):
            raise RigError(
                f"The LSL stream came back changed, as {describe_stream(self.info)}, and cannot be joined to this "
                "recording. Put its settings back, and continue the session."
            )

    def close(self) -> None:
        self._closing.set()
        if self._thread:
            self._thread.join(3 * CONNECT_S)
        self.stream.close_stream()


def channel_descriptions(info: Any) -> tuple[list[str], list[str]]:
    """Labels and units. A channel that the stream does not name is called by its number."""
    labels, units = [], []
    channel = info.desc().child("channels").child("channel")
    for n in range(info.channel_count()):
        labels.append(channel.child_value("label").strip() or str(n + 1))
        units.append(channel.child_value("unit").strip())
        channel = channel.next_sibling("channel")
    return labels, units
