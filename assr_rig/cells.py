"""Results as rows of text, for the tables of the terminal, the window and the report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from assr_rig.results import table
from assr_rig.results.responses import ChannelResponse, StimulusResponse
from assr_rig.results.session import SessionResults
from assr_rig.results.thresholds import Threshold
from assr_rig.wording import column_title

Cells = tuple[str, ...]


class TextTable(NamedTuple):
    titles: Cells
    rows: list[Cells]


THRESHOLD_TITLES = ("Ear", "Hz", "Estimated", "90 % interval", "ASSR threshold", "Lowest present", "Status")
STIMULUS_TITLES = ("Condition", "Stimulus", "Ear", "Level", "Carrier", "Envelope")


class ThresholdCells(NamedTuple):
    """Under `THRESHOLD_TITLES`."""

    ear: str
    frequency: str
    estimate: str
    interval: str
    assr_threshold: str
    lowest_present: str
    status: str


def threshold_cells(threshold: Threshold) -> ThresholdCells:
    """No response is never shown as a number."""
    estimate = ""
    interval = ""
    if threshold.no_response_at_db_hl is not None:
        estimate = f"none at {threshold.no_response_at_db_hl} {threshold.unit}"
        interval = f"above {threshold.low_db_hl}"
    elif threshold.estimated_db_hl is not None:
        estimate = f"{threshold.estimated_db_hl} {threshold.unit}"
        interval = f"{threshold.low_db_hl} to {threshold.high_db_hl}"
    status: list[str] = [threshold.status]
    if threshold.conduction == "bone":
        status.append("bone")
    if threshold.masked:
        status.append("masked")
    return ThresholdCells(
        ear=threshold.ear,
        frequency=_text(threshold.frequency_hz) or threshold.stimulus,
        estimate=estimate,
        interval=interval,
        assr_threshold=_text(threshold.assr_db_hl),
        lowest_present=_text(threshold.lowest_present_db_hl),
        status=", ".join(status),
    )


def _text(value: object, spec: str = "") -> str:
    return "" if value is None else format(value, spec)


@dataclass(frozen=True)
class Column:
    """Of a table of responses."""

    title: str
    cell: Callable[[Any], str]
    of_sound: bool = False
    """Only a session's responses have it."""


def _level(response: StimulusResponse) -> str:
    return f"{response.level}, masked" if response.masked else response.level


def _decision(response: ChannelResponse) -> str:
    if response.decision is None:
        return "..."
    if isinstance(response, StimulusResponse) and response.superseded:
        return f"{response.decision} (repeated)"
    return response.decision


def _amplitude(response: ChannelResponse) -> str:
    text = _text(response.amplitude_nv, ".1f")
    return f"{text}*" if response.amplitude_inflated else text


CONDITION = Column("Condition", lambda response: response.condition, of_sound=True)
STIMULUS = Column("Stimulus", lambda response: response.stimulus, of_sound=True)
EAR = Column("Ear", lambda response: response.ear, of_sound=True)
LEVEL = Column("Level", _level, of_sound=True)
CHANNEL = Column("Channel", lambda response: response.channel)
DECISION = Column("Decision", _decision)
AMPLITUDE = Column("Ampl. nV", _amplitude)
NOISE = Column("Noise nV", lambda response: _text(response.noise_nv, ".1f"))
_USUAL_COLUMNS = (
    CONDITION,
    Column("Run", lambda response: _text(response.repeat), of_sound=True),
    STIMULUS,
    LEVEL,
    CHANNEL,
    Column("Rate Hz", lambda response: _text(response.rate_hz, ".6g")),
    DECISION,
    Column("Trials", lambda response: _text(response.n_trials)),
    Column("At s", lambda response: _text(response.decided_at_s, ".0f")),
    AMPLITUDE,
    NOISE,
    Column("Phase °", lambda response: _text(response.phase_deg, ".0f")),
    Column("p", lambda response: _text(response.p, ".2g")),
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


def comparison(results: SessionResults, earlier: SessionResults | None) -> TextTable:
    """A session's outcome in brief, beside that of an earlier one if there is any."""
    if results.thresholds:
        return _threshold_comparison(results, earlier)
    brief = response_table(results.responses, (CONDITION, STIMULUS, CHANNEL, DECISION, AMPLITUDE))
    if earlier is None:
        return brief
    then = {
        _which_test(response): f"{response.decision}, {response.amplitude_nv or 0:.0f} nV"
        for response in earlier.responses
    }
    rows = [
        (*row, then.get(_which_test(response), "")) for row, response in zip(brief.rows, results.responses, strict=True)
    ]
    return TextTable((*brief.titles, "Earlier"), rows)


def _which_test(response: StimulusResponse) -> tuple[object, ...]:
    return response.condition, response.repeat, response.stimulus, response.level, response.channel, response.rate_hz


def _threshold_comparison(results: SessionResults, earlier: SessionResults | None) -> TextTable:
    then = {}
    for cells in map(threshold_cells, earlier.thresholds if earlier else ()):
        then[cells.ear, cells.frequency] = cells.estimate
    rows: list[Cells] = []
    for cells in map(threshold_cells, results.thresholds):
        last = then.get((cells.ear, cells.frequency), "") if earlier else cells.status
        rows.append((cells.ear, cells.frequency, cells.estimate, cells.interval, last))
    return TextTable((*THRESHOLD_TITLES[:4], "Earlier" if earlier else "Status"), rows)


def table_cells(rows: Sequence[table.Row]) -> TextTable:
    """An analysis's rows for reading. The condition is left out where its factors follow it."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    if table.CONDITION in columns and columns[1] not in (table.REPEAT, table.CHANNEL, "stimulus"):
        columns.remove(table.CONDITION)
    texts = [tuple(_value_text(row.get(column, "")) for column in columns) for row in rows]
    return TextTable(tuple(map(column_title, columns)), texts)


def _value_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}"
    return str(value)
