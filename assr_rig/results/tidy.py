"""Results as one tidy table."""

from collections.abc import Iterator

from assr_rig.results.abr import AbrSeries
from assr_rig.results.recording import AnalysisResults, DetectionResults
from assr_rig.results.session import SessionResults
from assr_rig.results.table import Row

Results = SessionResults | DetectionResults | AnalysisResults


def result_rows(results: Results) -> list[Row]:
    """One row for each outcome, threshold, ABR level, response, note, row of an analysis and warning, as `row` says."""
    about = _source(results) | {"session_status": results.status}
    return [about | {"row": kind} | entry for kind, entry in _entries(results)]


def _source(results: Results) -> Row:
    if isinstance(results, DetectionResults):
        return {"file": results.file}
    if isinstance(results, AnalysisResults):
        return {"protocol": results.protocol, "file": results.file}
    return {
        "subject": results.subject,
        "protocol": results.protocol,
        "session": results.session,
        "simulated": results.simulated,
        **({"age_group": results.age.group} if results.age else {}),
    }


def _entries(results: Results) -> Iterator[tuple[str, Row]]:
    if isinstance(results, SessionResults):
        screening = results.findings.screening
        for ear, outcome in results.findings.outcome.items():
            yield "outcome", {"ear": ear, "outcome": outcome, "reason": screening.reasons[ear] if screening else None}
        for threshold in results.thresholds:
            yield "threshold", threshold.to_json()
        for series in results.abr_series:
            yield from _abr_entries(series)
        for correction in results.findings.abr_corrections:
            yield "abr_correction", correction.to_json()
    for response in results.responses:
        without_measures = response.model_copy(update={"measures": {}})
        yield "response", without_measures.to_json() | response.measures
    if isinstance(results, SessionResults):
        for note in results.notes:
            yield "note", note.to_json()
    if not isinstance(results, DetectionResults):
        for name, rows in (results.analyses or {}).items():
            for row in rows:
                yield name, row
    for warning in results.warnings:
        yield "warning", {"warning": warning}


def _abr_entries(series: AbrSeries) -> Iterator[tuple[str, Row]]:
    """The traces are left to the analysis's own files."""
    which = {"series": series.name, "ear": series.ear, "unit": series.unit}
    own = series.model_dump(mode="json", exclude_none=True, exclude={"name", "levels", "cautions"})
    yield "abr_series", which | own | ({"cautions": " ".join(series.cautions)} if series.cautions else {})
    for level in series.levels:
        lists = {"traces", "waves", "latencies", "norms"}
        yield "abr_level", which | level.model_dump(mode="json", exclude_none=True, exclude=lists)
        at = which | {"level_db": level.level_db}
        by_name: dict[str, Row] = {
            wave.name: wave.model_dump(exclude_none=True, exclude={"name"}) for wave in level.waves
        }
        for latency in level.latencies:
            by_name.setdefault(latency.name, {}).update(latency.model_dump(exclude_none=True, exclude={"name"}))
        norms = {str(norm.name): {"norm_low_ms": norm.low_ms, "norm_high_ms": norm.high_ms} for norm in level.norms}
        for name, row in by_name.items():
            yield "abr_wave", at | {"wave": name} | row | norms.get(name, {})
