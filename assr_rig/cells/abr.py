"""An ABR's levels, latencies and marks."""

from collections.abc import Sequence
from typing import get_args

from assr_rig.cells.text_table import Cells, TextTable, cell_text
from assr_rig.results.abr import AbrLevel, AbrSeries, Latency, LatencyName
from assr_rig.results.marks import MarkChange
from assr_rig.results.visit import VisitAbr
from assr_rig.wording import (
    abr_level_name,
    abr_level_text,
    abr_sound,
    abr_threshold_text,
    latency_doubts,
)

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
            abr_level_text(series, level),
            cell_text(level.rate_hz, ".3g"),
            abr_decision(level),
            cell_text(level.fmp, ".1f"),
            cell_text(level.p, ".2g"),
            cell_text(level.noise_nv, ".0f"),
            cell_text(level.n_sweeps),
            cell_text(level.n_rejected),
            cell_text(level.masker_db_hl, ".0f"),
            cell_text(level.microphonic_nv, ".0f"),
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
                size = cell_text(wave_v.amplitude_nv if wave_v else None, ".0f")
                rows.append((series.name, abr_level_text(series, level), *latencies, size))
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


def _without_empty_columns(whole: TextTable) -> TextTable:
    places = [place for place in range(len(whole.titles)) if any(row[place] for row in whole.rows)]
    titles, *rows = (tuple(row[place] for place in places) for row in [whole.titles, *whole.rows])
    return TextTable(titles, rows)
