"""Steady-state responses, one to a row."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from assr_rig.cells.text_table import TextTable, cell_text
from assr_rig.results.recording import LeftOutChannel
from assr_rig.results.responses import ChannelResponse, StimulusResponse


@dataclass(frozen=True)
class Column:
    """Of a table of responses."""

    title: str
    cell: Callable[[Any], str]
    of_sound: bool = False
    """Only a session's responses have it."""


def level_text(response: StimulusResponse) -> str:
    if response.masker_db_hl is not None:
        return f"{response.level}, masker {response.masker_db_hl:.0f} dB HL"
    return f"{response.level}, masked" if response.masked else response.level


def _decision(response: ChannelResponse) -> str:
    if response.decision is None:
        return "..."
    if isinstance(response, StimulusResponse) and response.superseded:
        return f"{response.decision} (repeated)"
    if response.unconfirmed:
        return f"{response.decision} (unconfirmed)"
    return response.decision


def _amplitude(response: ChannelResponse) -> str:
    text = cell_text(response.amplitude_nv, ".1f")
    return f"{text}*" if response.amplitude_inflated else text


CONDITION = Column("Condition", lambda response: response.condition, of_sound=True)
STIMULUS = Column("Stimulus", lambda response: response.stimulus, of_sound=True)
EAR = Column("Ear", lambda response: response.ear, of_sound=True)
LEVEL = Column("Level", level_text, of_sound=True)
CHANNEL = Column("Channel", lambda response: response.channel)
DECISION = Column("Decision", _decision)
AMPLITUDE = Column("Ampl. nV", _amplitude)
NOISE = Column("Noise nV", lambda response: cell_text(response.noise_nv, ".1f"))
_USUAL_COLUMNS = (
    CONDITION,
    Column("Run", lambda response: cell_text(response.repeat), of_sound=True),
    STIMULUS,
    LEVEL,
    CHANNEL,
    Column("Rate Hz", lambda response: cell_text(response.rate_hz, ".6g")),
    DECISION,
    Column("Trials", lambda response: cell_text(response.n_trials)),
    Column("At s", lambda response: cell_text(response.decided_at_s, ".0f")),
    AMPLITUDE,
    NOISE,
    Column("Phase °", lambda response: cell_text(response.phase_deg, ".0f")),
    Column("p", lambda response: cell_text(response.p, ".2g")),
)


def response_table(responses: Sequence[ChannelResponse], columns: Sequence[Column] = _USUAL_COLUMNS) -> TextTable:
    """Columns that are empty, or that only repeat what the protocol says, are left out."""
    of_a_session = all(isinstance(response, StimulusResponse) for response in responses)
    shown = []
    for column in columns:
        if column.of_sound and not of_a_session:
            continue
        texts = {column.cell(response) for response in responses}
        repeats_protocol = of_a_session and column in (CONDITION, CHANNEL) and len(texts) == 1
        if any(texts) and not repeats_protocol:
            shown.append(column)
    rows = [tuple(column.cell(response) for column in shown) for response in responses]
    return TextTable(tuple(column.title for column in shown), rows)


def response_key(responses: Sequence[ChannelResponse]) -> list[str]:
    if any(response.amplitude_inflated for response in responses):
        return ["* Found near its boundary, so chance has probably raised the amplitude."]
    return []


def left_out_lines(left_out: Sequence[LeftOutChannel]) -> list[str]:
    labels_by_reason: dict[str, list[str]] = {}
    for channel in left_out:
        labels_by_reason.setdefault(channel.reason, []).append(channel.channel)
    return [f"Not tested ({', '.join(labels)}): {reason}." for reason, labels in labels_by_reason.items()]
