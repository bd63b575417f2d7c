"""Results as rows of text, for the tables of the terminal, the window and the report."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from assr_rig.results import table
from assr_rig.results.responses import ChannelResponse, StimulusResponse
from assr_rig.results.session import SessionResults
from assr_rig.results.thresholds import Threshold
from assr_rig.results.visit import Change, Gap
from assr_rig.wording import column_title, gap_text, threshold_text

Cells = tuple[str, ...]


class TextTable(NamedTuple):
    titles: Cells
    rows: list[Cells]


STIMULUS_TITLES = ("Condition", "Stimulus", "Ear", "Level", "Carrier", "Envelope")


class ThresholdCells(NamedTuple):
    ear: str
    frequency: str
    estimate: str
    interval: str
    assr_threshold: str
    lowest_present: str
    highest_absent: str
    masker: str
    finding: str
    status: str


_THRESHOLD_TITLES = ThresholdCells(
    ear="Ear",
    frequency="Hz",
    estimate="Estimated",
    interval="90 % interval",
    assr_threshold="ASSR threshold",
    lowest_present="Lowest present",
    highest_absent="Highest absent",
    masker="Masker dB HL",
    finding="Finding",
    status="Status",
)


def threshold_cells(threshold: Threshold) -> ThresholdCells:
    """No response is never shown as a number."""
    estimate = ""
    interval = ""
    if threshold.has_number:
        estimate = f"{threshold.estimated_db_hl} {threshold.unit}"
        interval = f"{threshold.low_db_hl} to {threshold.high_db_hl}"
    elif threshold.no_response_at_db_hl is not None:
        estimate = f"none at {threshold.no_response_at_db_hl} {threshold.unit}"
    elif threshold.status == "provisional":
        estimate = "none so far"
    if threshold.low_db_hl is not None and threshold.estimated_db_hl is None:
        interval = f"above {threshold.low_db_hl}"
    return ThresholdCells(
        ear=f"{threshold.ear}?" if threshold.ear_specific is False else threshold.ear,
        frequency=_text(threshold.frequency_hz) or threshold.stimulus,
        estimate=estimate,
        interval=interval,
        assr_threshold=_text(threshold.assr_db_hl) if threshold.has_number else "",
        lowest_present=_text(threshold.lowest_present_db_hl),
        highest_absent=_text(threshold.highest_absent_db_hl),
        masker=_text(threshold.masker_db_hl, ".0f"),
        finding=_text(threshold.finding),
        status=", ".join([threshold.status, *_qualifiers(threshold)]),
    )


def _qualifiers(threshold: Threshold) -> list[str]:
    words = ["bone"] if threshold.conduction == "bone" else []
    if threshold.ear_specific is False:
        words.append("not ear-specific")
    elif threshold.masked:
        words.append("masked")
    return words


OUTCOME_FIELDS = ("ear", "frequency", "estimate", "interval", "finding", "status")
EVIDENCE_FIELDS = ("ear", "frequency", "assr_threshold", "lowest_present", "highest_absent", "masker")
"""The two halves of the table, for where the whole is too wide."""


def threshold_table(thresholds: Sequence[Threshold], fields: Sequence[str] = ThresholdCells._fields) -> TextTable:
    """Columns that are empty are left out, but for those of the estimate."""
    rows = [threshold_cells(threshold) for threshold in thresholds]
    shown = [name for name in fields if name in ("estimate", "interval") or any(getattr(row, name) for row in rows)]
    titles, *texts = (tuple(getattr(row, name) for name in shown) for row in [_THRESHOLD_TITLES, *rows])
    return TextTable(titles, texts)


def gap_table(gaps: Sequence[Gap]) -> TextTable:
    rows: list[Cells] = [(gap.ear, f"{gap.frequency_hz:g}", gap_text(gap)) for gap in gaps]
    return TextTable(("Ear", "Hz", "Air-bone gap"), rows)


def change_table(changes: Sequence[Change]) -> TextTable:
    rows: list[Cells] = []
    for change in changes:
        later = change.later
        size = "" if change.change_db is None else f" ({change.change_db:+.0f} dB)"
        place = (later.ear, threshold_cells(later).frequency, later.conduction)
        levels = (threshold_text(change.earlier), threshold_text(later))
        rows.append((*place, *levels, f"{change.direction}{size}", "; ".join(change.notes)))
    return TextTable(("Ear", "Hz", "By", "Earlier", "Later", "Change", "Also differs"), rows)


def _text(value: object, spec: str = "") -> str:
    return "" if value is None else format(value, spec)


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
    text = _text(response.amplitude_nv, ".1f")
    return f"{text}*" if response.amplitude_inflated else text


CONDITION = Column("Condition", lambda response: response.condition, of_sound=True)
STIMULUS = Column("Stimulus", lambda response: response.stimulus, of_sound=True)
EAR = Column("Ear", lambda response: response.ear, of_sound=True)
LEVEL = Column("Level", level_text, of_sound=True)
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
    """The grid beside it shows the levels that each rests on."""
    then = {}
    for threshold in earlier.thresholds if earlier else ():
        cells = threshold_cells(threshold)
        words = [cells.estimate] if threshold.finished else [cells.estimate, threshold.status]
        then[threshold.ear, cells.frequency] = ", ".join(filter(None, [*words, *_qualifiers(threshold)]))
    rows: list[Cells] = []
    for threshold in results.thresholds:
        cells = threshold_cells(threshold)
        last = then.get((threshold.ear, cells.frequency), "") if earlier else cells.status
        estimate = cells.estimate.removesuffix(f" {threshold.unit}")
        rows.append((cells.ear, cells.frequency, estimate, cells.interval, cells.finding, last))
    titles = _THRESHOLD_TITLES
    last_title = "Earlier" if earlier else titles.status
    return TextTable(
        (titles.ear, titles.frequency, results.thresholds[0].unit, "90 %", titles.finding, last_title), rows
    )


def table_cells(rows: Sequence[table.Row], units: Mapping[str, str] | None = None) -> TextTable:
    """An analysis's rows for reading. The condition is left out where factors follow it in every row."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    if (
        table.CONDITION in columns
        and columns[1] not in (table.REPEAT, table.CHANNEL, "stimulus", "minus")
        and all(columns[1] in row for row in rows)
    ):
        columns.remove(table.CONDITION)
    texts = [tuple(_value_text(row.get(column, "")) for column in columns) for row in rows]
    return TextTable(tuple(column_title(column, units) for column in columns), texts)


def _value_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}"
    return str(value)
