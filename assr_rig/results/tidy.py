"""Results as one tidy table."""

from collections.abc import Iterator
from typing import Any

from assr_rig.results.abr import AbrSeries
from assr_rig.results.recording import AnalysisResults, DetectionResults
from assr_rig.results.session import Findings, SessionResults
from assr_rig.results.table import Row

Results = SessionResults | DetectionResults | AnalysisResults
_ITEMS = {"gaps_ms": "trial", "right": "trial", "reversals_ms": "reversal", "reversal_trials": "reversal"}
"""What a list in a paradigm's findings has one value for. Lists of the same thing share their rows."""


def result_rows(results: Results) -> list[Row]:
    """One row for each outcome, threshold, ABR level, answer, response, note, row of an analysis and warning."""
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
        yield from _own_entries(results)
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


def _own_entries(results: SessionResults) -> Iterator[tuple[str, Row]]:
    """The lists that a paradigm adds, such as single ratings. From JSON, since the paradigm may not be installed."""
    for key, records in results.findings.to_json().items():
        if key in Findings.model_fields or not isinstance(records, list):
            continue
        kind = f"{key}_single" if key in (results.analyses or {}) else key
        for record in records:
            yield from _record_entries(kind, record if isinstance(record, dict) else {key: record})


def _record_entries(kind: str, record: dict[str, Any]) -> Iterator[tuple[str, Row]]:
    """A row of its single values, and then one for each item of its lists."""
    singles = {key: value for key, value in record.items() if not isinstance(value, list)}
    yield kind, singles
    items: dict[tuple[str, int], Row] = {}
    for key, values in record.items():
        if isinstance(values, list):
            for number, value in enumerate(values, 1):
                items.setdefault((_ITEMS.get(key, key), number), {"number": number})[key] = value
    for (item, _), row in items.items():
        yield f"{kind}_{item}", singles | row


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
