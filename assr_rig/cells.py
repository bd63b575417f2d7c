"""Results as rows of text, for the tables of the terminal, the window and the report."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, get_args

from assr_rig.results import table
from assr_rig.results.abr import AbrLevel, AbrSeries, Latency, LatencyName
from assr_rig.results.marks import MarkChange
from assr_rig.results.responses import ChannelResponse, StimulusResponse
from assr_rig.results.session import SessionResults
from assr_rig.results.thresholds import Threshold
from assr_rig.results.visit import Change, Gap, VisitAbr
from assr_rig.wording import (
    abr_level_name,
    abr_sound,
    abr_threshold_text,
    column_title,
    gap_text,
    latency_doubts,
    threshold_text,
)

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


OPERATORS_SIGN = "*"
LATENCY_KEY = "Latencies are in ms. ( ) the normal range, * marked by the operator, ? another peak fits too."
_UNBROKEN = str.maketrans(" -", "\N{NO-BREAK SPACE}\N{NON-BREAKING HYPHEN}")
_LATENCY_NAMES: tuple[LatencyName, ...] = get_args(LatencyName)


def abr_decision(level: AbrLevel) -> str:
    decision = level.decision or "averaging"
    return f"{decision}, not ear-specific" if level.ear_specific is False and decision == "present" else decision


def abr_level_table(all_series: Sequence[AbrSeries]) -> TextTable:
    rows: list[Cells] = [
        (
            series.name,
            _abr_level(series, level),
            _text(level.rate_hz, ".3g"),
            abr_decision(level),
            _text(level.fmp, ".1f"),
            _text(level.p, ".2g"),
            _text(level.noise_nv, ".0f"),
            _text(level.n_sweeps),
            _text(level.n_rejected),
            _text(level.masker_db_hl, ".0f"),
            _text(level.microphonic_nv, ".0f"),
        )
        for series in all_series
        for level in series.levels
    ]
    titles = ("Series", "Level", "Rate Hz", "Decision", "Fmp", "p", "Noise nV", "Sweeps", "Rejected", "Masker dB HL")
    return _without_empty_columns(TextTable((*titles, "Microphonic nV"), rows))


def abr_level_facts(series: AbrSeries, level: AbrLevel) -> str:
    """All that is known of one level: its test on one line, and its latencies on the next."""
    figures = (
        ("Fmp {:.1f}", level.fmp),
        ("residual noise {:.0f} nV", level.noise_nv),
        ("{} sweeps", level.n_sweeps),
        ("{:.3g} a second", level.rate_hz),
        ("{} rejected", level.n_rejected or None),
        ("masker {:.0f} dB HL", level.masker_db_hl),
        ("microphonic {:.0f} nV", level.microphonic_nv),
    )
    facts = [abr_decision(level), *(text.format(value) for text, value in figures if value is not None)]
    latencies = [f"{name} {text}" for name in _LATENCY_NAMES if (text := latency_cell(level, name))]
    below = "  ·  ".join(text.translate(_UNBROKEN) for text in latencies) or level.reason or ""
    return f"{abr_level_name(series, level)}: {', '.join(facts)}\n{below}".strip()


def abr_latency_table(all_series: Sequence[AbrSeries], *, with_norms: bool = True) -> TextTable:
    """Of the levels that have a mark."""
    rows: list[Cells] = []
    for series in all_series:
        for level in series.levels:
            if level.waves:
                latencies = [latency_cell(level, name, with_norm=with_norms) for name in _LATENCY_NAMES]
                wave_v = level.wave("V")
                size = _text(wave_v.amplitude_nv if wave_v else None, ".0f")
                rows.append((series.name, _abr_level(series, level), *latencies, size))
    return _without_empty_columns(TextTable(("Series", "Level", *_LATENCY_NAMES, "V nV"), rows))


def latency_cell(level: AbrLevel, name: LatencyName, *, with_norm: bool = True) -> str:
    """Like `6.41* late (5.2-6.0)`. An interval has the signs of both of its waves."""
    waves = [wave for wave in level.waves if wave.name in name.split("-")]
    latency = next((latency for latency in level.latencies if latency.name == name), None)
    if latency is None:
        if not waves or "-" in name:
            return ""
        latency = Latency(name=name, latency_ms=waves[0].latency_ms)
    text = f"{latency.latency_ms:.2f}"
    if any(wave.marked_by == "operator" for wave in waves):
        text += OPERATORS_SIGN
    if any(wave.ambiguous for wave in waves):
        text += "?"
    if latency.finding in ("early", "late"):
        text += f" {latency.finding}"
    norm = next((norm for norm in level.norms if norm.name == name), None)
    return f"{text} ({norm.low_ms:.2f}-{norm.high_ms:.2f})" if norm and with_norm else text


def norm_statuses(all_series: Sequence[AbrSeries]) -> str:
    """A sentence on how well the norms that were used are sourced."""
    statuses = dict.fromkeys(norm.status for series in all_series for level in series.levels for norm in level.norms)
    if not statuses:
        return "No norm holds for this age, stimulus and level."
    return f"Status of the norms: {'; '.join(statuses)}."


def visit_abr_table(abrs: Sequence[VisitAbr]) -> TextTable:
    """The latencies are those of the loudest response."""
    rows: list[Cells] = []
    for abr in abrs:
        series = abr.series
        level = next((own for own in series.levels if own.decision == "present" and own.waves), None)
        shown: tuple[LatencyName, ...] = ("I", "III", "V", "I-V")
        latencies = [latency_cell(level, name, with_norm=False) if level else "" for name in shown]
        at = f"{level.level_db:g}" if level else ""
        is_one_of_several = sum(other.series.ear == series.ear for other in abrs) > 1
        result = (series.ear or "", series.name if is_one_of_several else abr_sound(series), abr_threshold_text(series))
        rows.append((*result, at, *latencies, abr.microphonic or "", abr.agreement or ""))
    titles = ("Ear", "Sound", "ABR", "At dB", "I ms", "III ms", "V ms", "I-V ms", "Microphonic", "Against ASSR")
    return _without_empty_columns(TextTable(titles, rows))


def visit_abr_key(abrs: Sequence[VisitAbr]) -> str:
    """The rarer signs are explained only where the table has them."""
    text = " ".join(cell for row in visit_abr_table(abrs).rows for cell in row)
    sentences = ["An ABR threshold is the lowest level with a response, and no estimate of the behavioural one."]
    if OPERATORS_SIGN in text:
        sentences.append(f"{OPERATORS_SIGN} Marked by the operator.")
    if "?" in text:
        sentences.append("? Another peak fits too.")
    if any(latency_doubts(abr.series) for abr in abrs):
        sentences.append(norm_statuses([abr.series for abr in abrs]))
    if any(abr.microphonic for abr in abrs):
        sentences.append("A microphonic is established only where a control with the tube clamped lacks it.")
    return " ".join(sentences)


def mark_change_table(changes: Sequence[MarkChange]) -> TextTable:
    rows: list[Cells] = []
    for change in changes:
        done = "removed" if change.action == "remove" else "back to the software's"
        if change.latency_ms is not None:
            done = f"marked at {change.latency_ms:.2f} ms"
        place = (change.series, f"{change.level_db:g}", change.wave)
        rows.append((f"{change.at:%Y-%m-%d %H:%M}", change.by, *place, done))
    return TextTable(("When", "By", "Series", "dB", "Wave", "Change"), rows)


def _abr_level(series: AbrSeries, level: AbrLevel) -> str:
    return f"{level.level_db:g} {series.unit}{', clamped' if level.clamped else ''}"


def _without_empty_columns(whole: TextTable) -> TextTable:
    places = [place for place in range(len(whole.titles)) if any(row[place] for row in whole.rows)]
    titles, *rows = (tuple(row[place] for place in places) for row in [whole.titles, *whole.rows])
    return TextTable(titles, rows)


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
    if results.abr_series:
        return _abr_comparison(results, earlier)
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


def _abr_comparison(results: SessionResults, earlier: SessionResults | None) -> TextTable:
    then = {}
    for series in earlier.abr_series if earlier else ():
        for level in series.levels:
            words = [abr_decision(level), latency_cell(level, "V", with_norm=False)]
            then[series.name, _abr_level(series, level)] = ", V ".join(filter(None, words))
    titles, rows = abr_level_table(results.abr_series)
    if earlier is None or not rows:
        return TextTable(titles, rows)
    return TextTable((*titles, "Earlier"), [(*row, then.get((row[0], row[1]), "")) for row in rows])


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
