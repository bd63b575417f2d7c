"""An ABR's findings as tables. Nothing is decided or marked here."""

from collections.abc import Sequence

from assr_rig.analysis.measures.abr.rows import about_series, level_units, levels_of
from assr_rig.analysis.measures.abr.settings import Abr
from assr_rig.analysis.measures.abr.waveforms import polarity_table, waveform_table
from assr_rig.analysis.registry import AnalysisInput, register_analysis
from assr_rig.errors import InputError
from assr_rig.results.abr import WAVE_NAMES, AbrLevel, AbrSeries, Latency, Wave
from assr_rig.results.abr_columns import EAR, LATENCY, LEVEL, MARK, NORMAL, SERIES, WAVE, mark_of
from assr_rig.results.table import Row, Table, ambiguous_column, high_column, low_column

_THRESHOLD = "threshold_db"
_AMPLITUDE = "amplitude_nv"
_JUDGED = (LATENCY, ambiguous_column(LATENCY), low_column(NORMAL), high_column(NORMAL), "finding", "norm_status")


@register_analysis(Abr)
def abr(source: AnalysisInput, settings: Abr, name: str) -> list[Table]:
    if source.findings is None or not source.findings.abr_series:
        raise InputError(
            "there is no level series here. It needs a session of the abr paradigm; for a file of averages, use "
            "'assr-rig abr FILE'."
        )
    return abr_tables(source.findings.abr_series, settings, name)


def abr_tables(all_series: Sequence[AbrSeries], settings: Abr, name: str) -> list[Table]:
    return [
        _level_table(all_series, name),
        waveform_table(all_series, name),
        _threshold_table(all_series, name),
        _wave_table(all_series, name),
        _interval_table(all_series, name),
        polarity_table(all_series, settings, name),
    ]


def _level_table(all_series: Sequence[AbrSeries], name: str) -> Table:
    rows = [about | _level_columns(level) for series in all_series for about, level in levels_of(series)]
    return Table(
        name,
        "ABR at each level",
        rows,
        measures=tuple(_level_columns(AbrLevel(level_db=0, condition=""))),
        drawn=("fmp", "noise_nv"),
        x=LEVEL,
        remark="Fmp is the variance of the average over that of its residual noise. It is about 1 with no response.",
        lines=(EAR,),
        units=level_units(all_series, LEVEL),
    )


def _level_columns(level: AbrLevel) -> Row:
    is_decided = level.decision in ("present", "absent")
    return {
        "decision": level.decision or "unfinished",
        "present": level.decision == "present" if is_decided else None,
        "fmp": level.fmp,
        "p": level.p,
        "noise_nv": level.noise_nv,
        "rate_hz": level.rate_hz,
        "n_sweeps": level.n_sweeps,
        "n_rejected": level.n_rejected,
        "masker_db_hl": level.masker_db_hl,
        "microphonic_nv": level.microphonic_nv,
    }


def _threshold_table(all_series: Sequence[AbrSeries], name: str) -> Table:
    """A bound is given in words, so that no group takes it for a value."""
    rows = []
    for series in all_series:
        threshold_db = series.lowest_present_db if _is_measured(series) else None
        found = {_THRESHOLD: threshold_db, "status": _standing(series), "bounds": _bounds_text(series)}
        rows.append(about_series(series) | found | {"measured": _is_measured(series)})
    return Table(
        f"{name}-thresholds",
        "ABR threshold",
        rows,
        measures=(_THRESHOLD, "status", "bounds", "measured"),
        drawn=(_THRESHOLD,),
        x=SERIES,
        remark=(
            "The lowest level with a response, which is no estimate of the behavioural threshold. Only one that was "
            "measured in its own ear has a value, so a group's mean leaves out ears that have only a bound."
        ),
        units=level_units(all_series, _THRESHOLD),
    )


def _is_measured(series: AbrSeries) -> bool:
    return _standing(series) == "measured"


def _standing(series: AbrSeries) -> str:
    if series.artefact_possible:
        return "may be artefact"
    if series.lowest_present_db is not None and series.ear_specific is False:
        return "not ear-specific"
    return series.status


def _bounds_text(series: AbrSeries) -> str | None:
    bounds = []
    if series.lowest_present_db is not None:
        bounds.append(f"present at {series.lowest_present_db:g}")
    if series.highest_absent_db is not None:
        bounds.append(f"absent at {series.highest_absent_db:g}")
    return ", ".join(bounds) or None


def _wave_table(all_series: Sequence[AbrSeries], name: str) -> Table:
    rows = []
    for series in all_series:
        for about, level in levels_of(series):
            latencies = {str(latency.name): latency for latency in level.latencies}
            for wave in level.waves:
                latency = latencies.get(wave.name, Latency(name=wave.name, latency_ms=wave.latency_ms))
                size = {_AMPLITUDE: wave.amplitude_nv, ambiguous_column(_AMPLITUDE): _in_doubt(series, wave) or None}
                rows.append(about | {WAVE: wave.name} | _judged(series, level, latency) | size | {MARK: mark_of(wave)})
    return Table(
        f"{name}-waves",
        "Latency and amplitude of the waves",
        rows,
        measures=(*_JUDGED, _AMPLITUDE, ambiguous_column(_AMPLITUDE), MARK),
        drawn=(LATENCY, _AMPLITUDE),
        x=LEVEL,
        remark="An amplitude is from a peak to the trough that follows. A latency is judged only where a norm holds.",
        style="norms",
        panels=(SERIES,),
        lines=(WAVE,),
        units=level_units(all_series, LEVEL),
    )


def _interval_table(all_series: Sequence[AbrSeries], name: str) -> Table:
    rows = [
        about | {WAVE: latency.name} | _judged(series, level, latency)
        for series in all_series
        for about, level in levels_of(series)
        for latency in level.latencies
        if latency.name not in WAVE_NAMES
    ]
    return Table(
        f"{name}-intervals",
        "Intervals between the waves",
        rows,
        measures=_JUDGED,
        drawn=(LATENCY,),
        x=LEVEL,
        style="norms",
        panels=(SERIES,),
        lines=(WAVE,),
        units=level_units(all_series, LEVEL),
    )


def _in_doubt(series: AbrSeries, wave: Wave) -> bool:
    """A group's means leave such a mark out."""
    return wave.ambiguous or (series.artefact_possible and wave.marked_by == "software")


def _judged(series: AbrSeries, level: AbrLevel, latency: Latency) -> Row:
    is_ambiguous = any(_in_doubt(series, wave) for wave in level.waves if wave.name in latency.name.split("-"))
    row: Row = {LATENCY: latency.latency_ms, ambiguous_column(LATENCY): is_ambiguous or None}
    for normal in level.norms:
        if normal.name == latency.name:
            row |= {low_column(NORMAL): normal.low_ms, high_column(NORMAL): normal.high_ms}
            row |= {"finding": None if is_ambiguous else latency.finding, "norm_status": normal.status}
    return row
