"""Changes the marks of a stored ABR. Its results, tables, figures and page follow, from the stored averages."""

import getpass
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from assr_rig.analysis.registry import AnalysisInput
from assr_rig.analysis.suite import Analysed, printed_rows, run_analyses, save_tables
from assr_rig.audiometry.abr.waves import corrected
from assr_rig.errors import InputError, suggest
from assr_rig.files.locks import take_named
from assr_rig.files.text import save_text
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.protocol.model import Protocol
from assr_rig.results.abr import AbrSeries
from assr_rig.results.marks import MarkChange, MarkRequest, markable_level, with_traces_of, without_traces
from assr_rig.results.session import Findings, SessionResults
from assr_rig.session.corrections import OUTDATED_MARK, with_corrections
from assr_rig.session.page import write_stored_page
from assr_rig.session.plan import stored_plan
from assr_rig.session.replay import analyze_session, results_of
from assr_rig.storage.marks import MarkLog, read_marks, write_marks
from assr_rig.storage.session_folder import RESULTS_FILE, SessionFolder, results_text
from assr_rig.storage.table_files import replace_tables
from assr_rig.storage.tables import store_tables, stored_analyses

_MOST_NAME_CHARACTERS = 200
_LATENCY_DECIMALS = 2
"""As the software's marks have."""


def abr_results(folder: SessionFolder) -> SessionResults:
    folder.check_not_recording()
    results = results_of(folder)
    if not results.abr_series:
        raise InputError(f"{folder.path}: has no ABR, so it has no waves to mark. Give a session of an ABR protocol.")
    return results.model_copy(update={"session": str(folder.path)})


def change_marks(session: Path, request: MarkRequest, by: str = "") -> SessionResults:
    """Nothing is written unless the change is sound. With no `by`, the log has the name of the computer's user."""
    folder = SessionFolder.open(session)
    refusal = f"{folder.path}: its marks are being changed by another copy of assr-rig. Try again."
    release = take_named(f"marks of {folder.path.resolve()}", refusal)
    try:
        return _changed(folder, request, _who(by))
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written ({error.strerror}). Make it writable.") from None
    finally:
        release()


def _changed(folder: SessionFolder, request: MarkRequest, by: str) -> SessionResults:
    results = abr_results(folder)
    log = read_marks(folder)
    software = _softwares(results.findings, log)
    if software is None:  # the log was deleted or is another analysis's, so only the EEG has the software's marks
        results = analyze_session(folder.path)
        log = read_marks(folder)
        software = _softwares(results.findings, log) or results.findings
    _, outdated = with_corrections(software, log.in_force)
    changes = (
        _restorations(request, results, log, by) if request.action == "restore" else [_change(request, results, by)]
    )
    log = MarkLog(changes=(*log.changes, *changes), software=tuple(map(without_traces, software.abr_series)))
    findings, warnings = with_corrections(software, log.in_force)
    if not set(warnings) <= set(outdated):
        raise InputError(
            "The software's mark would be on the wrong side of one of the operator's. Restore the whole level, or "
            "move that mark first."
        )
    write_marks(folder, log)
    kept = [warning for warning in results.warnings if not warning.startswith(OUTDATED_MARK)]
    return _stored(results.model_copy(update={"findings": findings, "warnings": (*kept, *warnings)}), folder)


def _who(by: str) -> str:
    name = " ".join(by.encode(errors="replace").decode().split())
    if len(name) > _MOST_NAME_CHARACTERS:
        raise InputError(f"The name has {len(name)} characters, and the limit is {_MOST_NAME_CHARACTERS}. Shorten it.")
    with suppress(KeyError, OSError):  # an account may have no name
        return name or getpass.getuser()
    return "someone not named"


def _softwares(findings: Findings, log: MarkLog) -> Findings | None:
    """The stored findings with the software's own marks. `None` if the log cannot give them."""
    if not findings.abr_corrections:
        return findings
    if list(map(_averages, log.software)) != list(map(_averages, findings.abr_series)):
        return None
    all_series = map(with_traces_of, log.software, findings.abr_series)
    return findings.model_copy(update={"abr_series": tuple(all_series), "abr_corrections": ()})


def _averages(series: AbrSeries) -> list[object]:
    return [series.name, *((level.level_db, level.decision, level.n_sweeps) for level in series.levels)]


def _change(request: MarkRequest, results: SessionResults, by: str) -> MarkChange:
    series = _series_named(request.series, results.abr_series)
    if request.level_db is None or request.wave is None:
        raise InputError("A mark needs its level and its wave. Give --level and --wave.")
    latency_ms = request.latency_ms if request.action == "set" else None
    corrected(series, request.level_db, request.wave, latency_ms)  # for its refusals
    level = markable_level(series, request.level_db)
    if level is None or (latency_ms is None and level.wave(request.wave) is None):
        raise InputError(
            f"'{series.name}' has no mark of wave {request.wave} at {request.level_db:g} {series.unit} to remove."
        )
    return MarkChange(
        series=series.name,
        level_db=level.level_db,
        wave=request.wave,
        action=request.action,
        latency_ms=None if latency_ms is None else round(latency_ms, _LATENCY_DECIMALS),
        n_sweeps=level.n_sweeps,
        by=by,
        at=_now(),
    )


def _now() -> datetime:
    return datetime.now().astimezone().replace(microsecond=0)


def _restorations(request: MarkRequest, results: SessionResults, log: MarkLog, by: str) -> list[MarkChange]:
    name = _series_named(request.series, results.abr_series).name if request.series else None
    chosen = [
        change
        for change in log.in_force
        if name in (None, change.series)
        and request.level_db in (None, change.level_db)
        and request.wave in (None, change.wave)
    ]
    if not chosen:
        raise InputError("The operator has changed no mark there, so there is nothing to restore.")
    restored = {"action": "restore", "latency_ms": None, "by": by, "at": _now()}
    return [change.model_copy(update=restored) for change in chosen]


def _series_named(name: str | None, all_series: Sequence[AbrSeries]) -> AbrSeries:
    named = [series for series in all_series if series.name == name]
    fitting = named or [series for series in all_series if name in (None, series.ear)]
    if len(fitting) == 1:
        return fitting[0]
    names = [series.name for series in fitting or all_series]
    if fitting:
        raise InputError(f"There are {len(fitting)} series to choose from. Give --series, one of: {', '.join(names)}.")
    raise InputError(f"--series '{name}': the session has no such series. {suggest(name or '', names)}")


def _stored(results: SessionResults, folder: SessionFolder) -> SessionResults:
    protocol = stored_plan(folder).protocol
    if _needs_sweeps(protocol):  # all tables are written together
        return analyze_session(folder.path)
    if protocol.analyses:
        earlier = stored_analyses(folder.analyses_path).warnings
        analysed = run_analyses(AnalysisInput(protocol, findings=results.findings))
        store_tables(folder.analyses_path, analysed.tables, analysed.counts, analysed.warnings)
        # Their files go now, so that none is left with the old marks if the drawing is cut short.
        replace_tables(folder.analyses_path, [table.name for table in analysed.tables])
        warnings = (*(warning for warning in results.warnings if warning not in earlier), *analysed.warnings)
        update = {"analyses": printed_rows(analysed.tables), "warnings": tuple(dict.fromkeys(warnings))}
        results = results.model_copy(update=update)
    save_text(folder.path / RESULTS_FILE, results_text(results))
    return results


def _needs_sweeps(protocol: Protocol) -> bool:
    return any(isinstance(settings, OnSweeps) for settings in protocol.analyses)


def redraw(session: Path) -> None:
    """The CSV files, the figures and the page, after `change_marks`. They take seconds, so it leaves them."""
    folder = SessionFolder.open(session)
    plan = stored_plan(folder)
    if not plan.protocol.analyses or _needs_sweeps(plan.protocol):
        return
    results = results_of(folder)
    stored = stored_analyses(folder.analyses_path)
    try:
        save_tables(stored.tables, folder.analyses_path, simulated=results.simulated)
        write_stored_page(results, Analysed(stored.tables, stored.warnings, stored.counts), plan, folder)
    except OSError as error:
        raise InputError(
            f"{folder.analyses_path}: the mark is saved, but not its figures ({error.strerror}). Make the folder "
            "writable, and run 'assr-rig analyze' on the session."
        ) from None
