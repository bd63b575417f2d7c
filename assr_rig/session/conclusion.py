"""A session's results: built from its engine, joined by its analyses, and stored in its folder."""

from collections.abc import Sequence
from contextlib import suppress

from assr_rig.analysis.registry import AnalysisInput
from assr_rig.analysis.suite import Analysed, printed_rows, run_and_save
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.errors import InputError
from assr_rig.progress import Progress, ignore_progress
from assr_rig.results.responses import StimulusResponse
from assr_rig.results.session import Findings, SessionResults
from assr_rig.session.corrections import renew_softwares_marks, with_stored_corrections
from assr_rig.session.dose import reported_dose
from assr_rig.session.engine import Engine
from assr_rig.session.failures import failure_text
from assr_rig.session.page import write_page
from assr_rig.session.plugins import plugin_changes, uninstalled_analyses
from assr_rig.session.salvage import salvaged_results
from assr_rig.storage.session_folder import SessionFolder, results_text
from assr_rig.storage.session_recording import session_recordings


def results_so_far(engine: Engine, folder: SessionFolder) -> SessionResults:
    """While the session goes on, a test that is still running has no decision."""
    plan = engine.plan
    controller = engine.controller
    responses = controller.responses(final=engine.status is not None)
    return SessionResults(
        status=engine.status or "interrupted",
        session=str(folder.path),
        subject=folder.header.subject,
        seed=folder.header.seed,
        protocol=plan.protocol.name,
        rig=plan.rig.name,
        simulated=plan.rig.virtual is not None,
        age=plan.age,
        plugins=folder.header.plugins,
        test_time_s=round(controller.test_time_s, 6),
        responses=tuple(responses),
        findings=_findings(engine),
        clock=engine.sync.status().model_copy(update={"delay_ms": round(1000 * plan.delay_s, 3)}),
        dose_percent=reported_dose(engine.dose, folder.header),
        notes=tuple(engine.logbook.notes),
        faults=tuple(engine.health.faults),
        warnings=_warnings(engine, responses),
    )


def _findings(engine: Engine) -> Findings:
    findings = engine.controller.final_findings() if engine.status else engine.controller.findings()
    by_air = engine.plan.misplayed_by_air
    if not by_air:
        return findings
    thresholds = tuple(
        threshold.model_copy(update={"conduction": "air"}) if threshold.stimulus in by_air else threshold
        for threshold in findings.thresholds
    )
    return findings.model_copy(update={"thresholds": thresholds})


def _warnings(engine: Engine, responses: Sequence[StimulusResponse]) -> tuple[str, ...]:
    warnings = [
        *engine.logbook.notices,
        *engine.plan.channel_notes,
        *engine.sync.notices,
        *engine.health.warnings(),
        *engine.sync.warnings(),
        *engine.controller.warnings(),
    ]
    for stimulus, earphone in engine.plan.misplayed_by_air.items():
        warnings.append(f"'{stimulus}' was played by air ({earphone}), not by bone, and could not be masked.")
    for response in responses:
        if response.unconfirmed and not response.superseded:
            warnings.append(
                f"'{response.stimulus}' at {response.level} in '{response.condition}' was decided present, but the EEG "
                "recorded since does not bear that out. Repeat it before relying on it."
            )
    return tuple(dict.fromkeys(warnings))


def conclude(engine: Engine, folder: SessionFolder, on_progress: Progress = ignore_progress) -> SessionResults:
    """Takes an engine that has ended."""
    changes = plugin_changes(folder.header.plugins)
    if uninstalled_analyses(folder.header.plugins) and (stored := folder.read_results()):
        return stored.with_warnings(*changes, "These are the stored results.")  # new ones would lack its tables
    results = final_results(engine, folder, shown=None).with_warnings(*changes)
    return _stored(_with_analyses(results, engine, folder, on_progress), folder)


def conclude_live(engine: Engine, folder: SessionFolder, shown: SessionResults | None) -> SessionResults:
    """No results are stored yet, so not even a failure of the analyses may keep these from the folder."""
    results = final_results(engine, folder, shown)
    try:
        return _stored(_with_analyses(results, engine, folder, ignore_progress), folder)
    except Exception as error:
        warnings = (failure_text(error), *results.warnings)
        results = results.model_copy(update={"status": "interrupted", "warnings": tuple(dict.fromkeys(warnings))})
    return _stored(results, folder)


def final_results(engine: Engine, folder: SessionFolder, shown: SessionResults | None) -> SessionResults:
    try:
        results = results_so_far(engine, folder)
        results_text(results)  # a broken engine may give numbers that cannot be stored
    except Exception as error:
        engine.fail(failure_text(error))
        return salvaged_results(engine, folder, shown)
    return _with_operators_marks(results, folder)


def _with_operators_marks(results: SessionResults, folder: SessionFolder) -> SessionResults:
    if not results.abr_series:
        return results
    findings, warnings = with_stored_corrections(results.findings, folder)
    with suppress(InputError):  # a damaged log has its warning, and a folder that cannot be written will get one
        renew_softwares_marks(results.findings, folder)
    return results.model_copy(update={"findings": findings}).with_warnings(*warnings)


def _with_analyses(
    results: SessionResults, engine: Engine, folder: SessionFolder, on_progress: Progress
) -> SessionResults:
    protocol = engine.plan.protocol
    if not protocol.analyses:
        is_clinical = engine.paradigm.tests_hearing or protocol.screening  # those have the printed report
        if is_clinical or not results.current_responses:
            return results
        return _with_page(results, None, engine, folder)
    source = analysis_input(engine, folder, on_progress, results.findings)
    analysed = run_and_save(source, folder.analyses_path, simulated=results.simulated)
    results = results.model_copy(update={"analyses": printed_rows(analysed.tables)}).with_warnings(*analysed.warnings)
    return _with_page(results, analysed, engine, folder)


def _with_page(
    results: SessionResults, analysed: Analysed | None, engine: Engine, folder: SessionFolder
) -> SessionResults:
    try:
        write_page(results, analysed, engine, folder)
    except (InputError, OSError) as error:
        return results.with_warnings(f"The page of results could not be saved: {error}")
    return results


def analysis_input(
    engine: Engine, folder: SessionFolder, on_progress: Progress, findings: Findings | None = None
) -> AnalysisInput:
    """Takes an engine that has ended. Give `findings` that were salvaged from a broken one."""
    if findings is None:
        findings, _ = with_stored_corrections(_findings(engine), folder)
    return AnalysisInput(engine.plan.protocol, _trial_set(engine, folder), findings, on_progress)


def _trial_set(engine: Engine, folder: SessionFolder) -> TrialSet | None:
    design = engine.paradigm.trial_design
    if design is None:
        return None
    trials = engine.controller.trials()
    mains_hz = engine.cutter.mains_hz if trials else None
    return TrialSet(design, session_recordings(folder), trials, mains_hz, n_played=engine.controller.n_sweeps_played())


def _stored(results: SessionResults, folder: SessionFolder) -> SessionResults:
    """Earlier results that differ are kept: someone may have acted on them."""
    earlier = folder.read_results()
    try:
        if earlier and not _decides_alike(earlier, results):
            name = folder.keep_results()
            results = results.with_warnings(
                f"These decisions differ from those stored before, which are kept as {name}."
            )
        elif earlier is None and folder.has_results:
            name = folder.keep_results()
            results = results.with_warnings(f"The results stored before were not whole. They are kept as {name}.")
        folder.write_results(results)
    except OSError as error:
        results = results.with_warnings(f"The results could not be saved in the session folder ({error.strerror}).")
    return results


def _decides_alike(earlier: SessionResults, results: SessionResults) -> bool:
    if earlier.thresholds != results.thresholds or _abr_decisions(earlier) != _abr_decisions(results):
        return False
    then = [(response.decision, response.decided_at_s) for response in earlier.responses]
    now = [(response.decision, response.decided_at_s) for response in results.responses]
    return then == now


def _abr_decisions(results: SessionResults) -> list[tuple[object, ...]]:
    return [
        (series.name, series.status, level.level_db, level.decision, level.n_sweeps)
        for series in results.abr_series
        for level in series.levels
    ]
