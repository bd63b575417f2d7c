"""Reads the WAV files that a protocol names, so that the rest of the product does no I/O for them."""

import hashlib
import io
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from assr_rig.errors import InputError
from assr_rig.files.document import Document
from assr_rig.files.text import safe_name
from assr_rig.files.yaml_tree import Mapping, Sequence, Text, like
from assr_rig.stimuli.carriers import Sound
from assr_rig.stimuli.stimulus import LONGEST_TOKEN_S

_MAX_BYTES = 100_000_000
_MAX_SOUNDS = 500


def stored_name(file: str) -> str:
    """Its name in a session folder. Two paths may end alike, so the whole path is part of it."""
    return f"sound-{hashlib.sha256(file.encode()).hexdigest()[:8]}-{safe_name(file[-60:])}"


def read_sound(path: Path, channel: int | None) -> Sound:
    import soundfile

    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES)
        with soundfile.SoundFile(io.BytesIO(content)) as wav:
            rate_hz = wav.samplerate
            if not 4000 <= rate_hz <= 384_000 or not 0.002 <= wav.frames / rate_hz <= LONGEST_TOKEN_S:
                raise InputError(
                    f"{path} has {wav.frames / rate_hz:.3g} s at {rate_hz} Hz. "
                    f"Give 0.002 to {LONGEST_TOKEN_S} s, at 4000 to 384000 Hz."
                )
            samples = wav.read(always_2d=True)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Paths are relative to the protocol.") from None
    except soundfile.LibsndfileError:
        raise InputError(f"{path} is not a sound file that can be read. Save it as PCM or float WAV.") from None
    if (channel or 1) > samples.shape[1] or (channel is None and np.ptp(samples, axis=1).any()):
        raise InputError(f"{path} has {samples.shape[1]} channel(s), and a token has one. Choose it with 'channel'.")
    samples = samples[:, (channel or 1) - 1]
    if not np.isfinite(samples).all() or np.ptp(samples) == 0:
        raise InputError(f"{path} is silent, or holds samples that are not numbers. Save it again.")
    return Sound(hashlib.sha256(samples.tobytes()).hexdigest(), rate_hz, samples - samples.mean(), content, path)


def with_sounds(document: Document, locate: Callable[[str], Path]) -> Document:
    """Each `wav` carrier gains its samples. Unless told otherwise, its stimulus lasts as long and is barely ramped."""
    read: dict[tuple[str, int | None], Sound] = {}

    def fill(node: Any) -> Any:
        if isinstance(node, Sequence):
            return like(node, map(fill, node))
        if not isinstance(node, Mapping):
            return node
        carrier = node.get("carrier")
        if not (
            isinstance(carrier, Mapping) and carrier.get("kind") == "wav" and isinstance(carrier.get("file"), Text)
        ):
            return like(node, {key: fill(value) for key, value in node.items()})
        file, number = carrier["file"], str(carrier.get("channel"))
        key = file, int(number) if number.isdecimal() and len(number) < 4 else None
        try:
            if key not in read:
                if len(read) >= _MAX_SOUNDS:
                    raise InputError(f"the limit is {_MAX_SOUNDS} sound files. Split the protocol.")
                read[key] = read_sound(locate(file), key[1])
        except InputError as error:
            raise InputError(f"{document.path}:{file.line}: {error}") from None
        defaults = {"duration_s": read[key].samples.size / read[key].sample_rate_hz, "ramp_s": 0.0005}
        return like(node, {**defaults, **node, "carrier": like(carrier, {**carrier, "sound": read[key]})})

    return replace(document, tree=fill(document.tree))
