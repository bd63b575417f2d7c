"""What a new rig can be made from, and saving it among the user's own."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from assr_rig.detection.columns import Role, role_by_name
from assr_rig.errors import InputError, RigError
from assr_rig.files.document import Document
from assr_rig.files.shipped import known, own_folder
from assr_rig.files.text import safe_name, save_text
from assr_rig.files.yaml_tree import to_yaml
from assr_rig.hardware.lsl import channel_descriptions, load_pylsl
from assr_rig.hardware.portaudio import Card, list_cards
from assr_rig.hardware.rig_file import rig_from
from assr_rig.schema import FORMAT
from assr_rig.technician.doctor import ports


@dataclass(frozen=True)
class Found:
    cards: list[Card]
    streams: dict[str, list[str]]
    """Each EEG stream's labels."""
    marker_streams: list[str]
    ports: list[str]
    problems: list[str]

    def likely_trigger(self, stream: str) -> tuple[str, str] | None:
        names = [name for name in self.streams.get(stream, []) if role_by_name(name) is Role.TRIGGER]
        return next(
            iter(
                [("trigger_channel", name) for name in names]
                + [("marker_stream", name) for name in self.marker_streams]
            ),
            None,
        )


def look_around() -> Found:
    found = Found([], {}, [], [listed.port for listed in ports()], [])
    try:
        found.cards.extend(list_cards("output"))
        pylsl = load_pylsl()
        for stream in pylsl.resolve_streams(1.5):
            if stream.nominal_srate() < 100 or stream.channel_format() == pylsl.cf_string:
                found.marker_streams.append(stream.name())
                continue
            with suppress(RuntimeError):  # it has gone again, or a firewall is in the way
                found.streams[stream.name()] = channel_descriptions(pylsl.StreamInlet(stream).info(3.0))[0]
    except RigError as error:
        found.problems.append(str(error))
    found.problems.extend(
        f"No {what} was found."
        for what, there in (("sound card", found.cards), ("EEG stream", found.streams))
        if not there
    )
    return found


def save_rig(name: str, content: dict[str, Any]) -> str:
    """Returns the name by which the rig is now known. Values of `None` are left out."""
    stem = safe_name(name).lower().replace(".", "_")
    if stem in known("rig"):
        raise InputError(f"There is already a rig named '{stem}'. Give this one another name.")
    path, text = own_folder("rig") / f"{stem}.yaml", to_yaml(_pruned({"format": FORMAT, "name": name, **content}))
    rig_from(Document.parse(path, text))
    save_text(path, text)
    return stem


def _pruned(content: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _pruned(value) if isinstance(value, dict) else value for key, value in content.items() if value is not None
    }
