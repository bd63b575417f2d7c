"""A run's events, as `events.tsv`, `events.json` and BrainVision markers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from assr_rig.storage import brainvision
from assr_rig.storage.bids.tsv import table_text

BOUNDARY = "BAD boundary"
"""MNE's name for a join in a recording. It keeps no epoch that spans one."""
_COLUMNS = ("onset", "duration", "trial_type", "value", "sample", "sounds", "polarity", "cause")
_DECIMALS = 7
"""Of a time in seconds: 0.04 degrees at 1 kHz."""


@dataclass(frozen=True)
class RecordedEvent:
    sample: float
    duration_s: float
    name: str
    code: int | None = None
    sounds: str | None = None
    polarity: int | None = None
    """Only a token has one."""
    cause: str | None = None
    """Only a boundary has one."""


@dataclass(frozen=True)
class Meanings:
    of_names: Mapping[str, str]
    of_causes: Mapping[str, str]


def events_table(events: Sequence[RecordedEvent], sample_rate_hz: float, n_samples: int) -> str:
    rows = []
    for event in events:
        left_s = (n_samples - 1 - event.sample) / sample_rate_hz  # MNE warns of an event that outlasts the data
        onset = f"{event.sample / sample_rate_hz:.{_DECIMALS}f}"
        duration = f"{min(event.duration_s, left_s):.{_DECIMALS}f}"
        sounds = event.sounds and event.sounds.replace('"', "'")  # a quote would open a quoted cell
        rows.append((onset, duration, event.name, event.code, round(event.sample), sounds, event.polarity, event.cause))
    return table_text(_COLUMNS, rows)


def events_sidecar(events: Sequence[RecordedEvent], meanings: Meanings) -> dict[str, Any]:
    causes = {event.cause: meanings.of_causes[event.cause] for event in events if event.cause}
    return {
        "onset": {
            "Description": "When the sound reached the ear, from the first sample, on the amplifier's clock. It lies "
            "between samples. Inside a BAD_break it is extrapolated.",
            "Units": "s",
        },
        "duration": {"Description": "Of a token, or of any other sound until the next.", "Units": "s"},
        "trial_type": {
            "Description": "The condition that began, or what else happened. A condition is described as its protocol "
            "has it; the column 'sounds' has the levels that were played.",
            "Levels": {event.name: meanings.of_names[event.name] for event in events},
        },
        "value": {
            "Description": "The code of the condition in this polarity, which the trigger channel also has if it was "
            "sent. Conditions may share one. 253, 254 and 255 stand for a masker's onset, silence and a fault, and are "
            "not sent: in the trigger channel, 128 to 255 only match the clocks."
        },
        "sample": {"Description": "The sample nearest to the onset, counted from 0."},
        "sounds": {"Description": "What played from here, with each level."},
        "polarity": {"Description": "Of a token: 1, or -1 for inverted."},
        "cause": {"Description": f"Of a {BOUNDARY}."} | ({"Levels": causes} if causes else {}),
    }


def marker_text(events: Sequence[RecordedEvent], stem: str) -> str:
    """Written afresh, since the session's own marker file holds the operator's notes."""
    lines = [brainvision.marker_head(stem)]
    marked = [event for event in events if event.code is not None or event.name == BOUNDARY]
    for number, event in enumerate(marked, brainvision.N_OPENING_MARKERS + 1):
        if event.code is None:
            lines.append(brainvision.marker_line(number, "", round(event.sample), brainvision.NEW_SEGMENT))
        else:
            text = brainvision.stimulus_text(event.code)
            lines.append(brainvision.marker_line(number, text, round(event.sample), brainvision.STIMULUS))
    return "".join(lines)
