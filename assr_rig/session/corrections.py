"""The operator's marks, laid over the software's. The engine never sees them, so they change no decision."""

from collections.abc import Sequence

from assr_rig.audiometry.abr.waves import corrected
from assr_rig.errors import InputError
from assr_rig.results.abr import AbrSeries
from assr_rig.results.marks import MarkChange, MarkCorrection, markable_level, without_traces
from assr_rig.results.session import Findings
from assr_rig.storage.marks import read_marks, write_marks
from assr_rig.storage.session_folder import SessionFolder

OUTDATED_MARK = "The operator's mark of wave"
"""How a warning begins that a correction is not in force."""


def with_stored_corrections(findings: Findings, folder: SessionFolder) -> tuple[Findings, list[str]]:
    """Takes the software's own findings. Whatever is wrong with the log is a warning, since the results must stand."""
    if not findings.abr_series:
        return findings, []
    try:
        return with_corrections(findings, read_marks(folder).in_force)
    except InputError as error:
        return findings, [f"The operator's marks are not shown. {error}"]


def renew_softwares_marks(findings: Findings, folder: SessionFolder) -> None:
    """After a replay by another release, or a continuation, they may not be those that the log holds."""
    software = tuple(map(without_traces, findings.abr_series))
    log = read_marks(folder)
    if log.changes and software and log.software != software:
        write_marks(folder, log.model_copy(update={"software": software}))


def with_corrections(findings: Findings, changes: Sequence[MarkChange]) -> tuple[Findings, list[str]]:
    """Takes the software's own findings. Also returns a warning for each change that no longer holds."""
    all_series = {series.name: series for series in findings.abr_series}
    fitting = [change for change in changes if _fits(change, all_series.get(change.series))]
    warnings = [_outdated(change, "that average has since changed") for change in changes if change not in fitting]
    corrections = [_correction(change, all_series[change.series]) for change in fitting]
    # All are taken away first, so that no mark is refused for crossing one that is about to move.
    for change in fitting:
        all_series[change.series] = corrected(all_series[change.series], change.level_db, change.wave, None)
    in_force = []
    for change, correction in zip(fitting, corrections, strict=True):
        try:
            series = corrected(all_series[change.series], change.level_db, change.wave, change.latency_ms)
        except InputError:
            again, more = with_corrections(findings, [other for other in fitting if other is not change])
            return again, [*warnings, _outdated(change, "it no longer fits the trace or the other marks"), *more]
        all_series[change.series] = series
        if correction.latency_ms is not None or correction.software_ms is not None:
            in_force.append(correction)
    update = {"abr_series": tuple(all_series.values()), "abr_corrections": tuple(in_force)}
    return findings.model_copy(update=update), warnings


def _fits(change: MarkChange, series: AbrSeries | None) -> bool:
    level = markable_level(series, change.level_db) if series else None
    return level is not None and level.n_sweeps == change.n_sweeps


def _correction(change: MarkChange, software: AbrSeries) -> MarkCorrection:
    level = markable_level(software, change.level_db)
    wave = level.wave(change.wave) if level else None
    return MarkCorrection(
        series=change.series,
        level_db=change.level_db,
        wave=change.wave,
        latency_ms=change.latency_ms,
        software_ms=wave.latency_ms if wave else None,
    )


def _outdated(change: MarkChange, why: str) -> str:
    return (
        f"{OUTDATED_MARK} {change.wave} in '{change.series}' at {change.level_db:g} dB is not used, since {why}. "
        "Mark it again, or go back to the software's."
    )
