"""Finds sound cards. PortAudio is loaded only here, and only when asked for."""

import os
import sys
import weakref
from typing import Any

from assr_rig.errors import RigError
from assr_rig.schema import Model, Name

_FOLLOWS_DEFAULT = ("Microsoft Sound Mapper", "Primary Sound Driver")
_streams: weakref.WeakSet[Any] = weakref.WeakSet()


class Card(Model):
    device: Name
    host_api: Name

    def __str__(self) -> str:
        return f"{self.device} ({self.host_api})"


def load_sounddevice(host_api: str = "") -> Any:
    if host_api == "ASIO":
        os.environ["SD_ENABLE_ASIO"] = "1"
    loaded = "sounddevice" in sys.modules
    try:
        import sounddevice

        if loaded and all(stream.closed for stream in _streams):
            # PortAudio lists devices only as it starts, and sounddevice has no public way to start it again.
            if sounddevice._initialized:
                sounddevice._terminate()
            sounddevice._initialize()
    except Exception as error:  # the import starts PortAudio, and fails with its error class
        raise RigError(f"PortAudio cannot be loaded ({error}). On Debian, install libportaudio2.") from None
    return sounddevice


def in_use(stream: Any) -> None:
    """Keeps PortAudio from being started again while this stream is open."""
    _streams.add(stream)


def list_devices(sounddevice: Any) -> list[dict[str, Any]]:
    apis = sounddevice.query_hostapis()
    return [{**device, "host_api": apis[device["hostapi"]]["name"]} for device in sounddevice.query_devices()]


def list_cards(direction: str, host_api: str = "") -> list[Card]:
    usable = [device for device in list_devices(load_sounddevice(host_api)) if device[f"max_{direction}_channels"]]
    return [
        Card(device=device["name"], host_api=device["host_api"]) for device in usable if device["name"].isprintable()
    ]


def find_device(devices: list[dict[str, Any]], name: str, host_api: str, *, direction: str, n_channels: int) -> int:
    """By exact name: after a replug, an index or part of a name may mean the laptop's speaker."""
    if direction == "output" and name.startswith(_FOLLOWS_DEFAULT):
        raise RigError(f"'{name}' plays through whatever Windows prefers at the time. Name the sound card itself.")
    usable = [device for device in devices if device[f"max_{direction}_channels"] > 0]
    found = [device for device in usable if (device["name"], device["host_api"]) == (name, host_api)]
    if not found:
        there = ", ".join(f"'{device['name']}' ({device['host_api']})" for device in usable) or "none"
        raise RigError(
            f"There is no sound {direction} '{name}' on {host_api}. Plug it in, or correct the device and host_api in "
            f"the rig. Found: {there}."
        )
    if len(found) > 1:
        raise RigError(
            f"{len(found)} sound {direction}s are named '{name}' on {host_api}. Unplug or rename the others."
        )
    if (n_there := found[0][f"max_{direction}_channels"]) < n_channels:
        raise RigError(
            f"'{name}' has {n_there} {direction} channels, but the rig uses channel {n_channels}. Correct it."
        )
    return int(found[0]["index"])


def host_settings(sounddevice: Any, host_api: str) -> Any:
    """Keeps the system's resampler and effects out of the path where the host API allows."""
    if host_api == "Windows WASAPI":
        return sounddevice.WasapiSettings(exclusive=True)
    if host_api == "Core Audio":
        return sounddevice.CoreAudioSettings(change_device_parameters=True, fail_if_conversion_required=True)
    return None
