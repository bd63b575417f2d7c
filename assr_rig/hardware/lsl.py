"""Loads liblsl and finds streams."""

import os
import time
from pathlib import Path
from typing import Any

from assr_rig.errors import RigError, suggest
from assr_rig.files.shipped import ROOT

LOOPBACK_CONFIG = ROOT / "hardware" / "lsl_loopback.cfg"
_SEARCH_S = 10.0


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


def find_stream(pylsl: Any, name: str, source_id: str | None = None) -> Any:
    """The one stream of that name. Names need not be unique, so the first to answer is never simply taken."""
    deadline_s = time.perf_counter() + _SEARCH_S
    while True:
        streams = {stream.uid(): stream for stream in pylsl.resolve_streams(1.0)}.values()
        found = [one for one in streams if one.name() == name and source_id in (None, one.source_id())]
        if len(found) == 1:
            return found[0]
        if found:
            raise RigError(
                f"{len(found)} LSL streams match: {', '.join(map(describe_stream, found))}. "
                "Close the others, or set eeg.source_id in the rig."
            )
        if time.perf_counter() > deadline_s:
            others = suggest(name, [one.name() for one in streams]) if streams else "No stream at all was found."
            wanted = f"'{name}'" + (f" with source_id '{source_id}'" if source_id else "")
            raise RigError(f"There is no LSL stream {wanted}. Start the amplifier's LSL connector. {others}")


def channel_descriptions(info: Any) -> tuple[list[str], list[str]]:
    """Labels and units. A channel that the stream does not name is called by its number."""
    labels, units = [], []
    channel = info.desc().child("channels").child("channel")
    for n in range(info.channel_count()):
        labels.append(channel.child_value("label").strip() or str(n + 1))
        units.append(channel.child_value("unit").strip())
        channel = channel.next_sibling("channel")
    return labels, units
