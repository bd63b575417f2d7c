"""PulseAudio and PipeWire move a stream to another output when its own goes, and tell the program nothing."""

import json
import os
import shutil
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from subprocess import PIPE
from typing import Any

SHARED_NAMES = ("pulse", "pipewire", "default")


def _listed(kind: str) -> list[dict[str, Any]]:
    with suppress(OSError, ValueError, subprocess.SubprocessError):
        return json.loads(subprocess.run(["pactl", "-f", "json", "list", kind], capture_output=True, timeout=2).stdout)
    return []


def _route() -> tuple[Any, ...] | None:
    """The output that this process plays through, its socket, and every volume on the way."""
    own = [one for one in _listed("sink-inputs") if one["properties"].get("application.process.id") == str(os.getpid())]
    for sink in _listed("sinks") if own else ():
        if sink["index"] == own[-1]["sink"]:
            volumes = [(one["mute"], [part["value"] for part in one["volume"].values()]) for one in (sink, own[-1])]
            return sink["name"], sink.get("active_port"), volumes
    return None


class RouteWatch:
    """Calls `on_change` with the reason, from a thread of its own."""

    def __init__(self, device: str, on_change: Callable[[str], None]) -> None:
        self._on_change, self._events = on_change, None
        if device in SHARED_NAMES and shutil.which("pactl"):
            # The shell ends pactl when its input closes, which happens even if this process is killed.
            command = ["sh", "-c", "LC_ALL=C pactl subscribe 2>/dev/null & read _; kill $!; wait"]
            self._events = subprocess.Popen(
                command, stdin=PIPE, stdout=PIPE, stderr=subprocess.DEVNULL, start_new_session=True
            )
            self._first = _route()
            threading.Thread(target=self._watch, args=(self._events.stdout,), name="route", daemon=True).start()

    def _watch(self, lines: Any) -> None:
        with lines:
            for line in lines:
                if b" sink" not in line or (now := _route()) is None:
                    continue
                if now != (first := self._first or now):
                    moved = (
                        f"moved the sound from '{first[0]}' to '{now[0]}'"
                        if now[:2] != first[:2]
                        else "changed the volume"
                    )
                    self._on_change(f"The system {moved}, so the calibration no longer holds. Put that back.")
                self._first = first

    def close(self) -> None:
        if self._events and self._events.stdin:
            self._events.stdin.close()
            self._events.wait()
