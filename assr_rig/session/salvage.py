"""The results of an engine that fails when it is asked for them: each part that can still be read."""

from collections.abc import Callable
from typing import Any

from assr_rig.results.responses import StimulusResponse
from assr_rig.results.rig_state import ClockStatus
from assr_rig.results.session import Findings, SessionResults
from assr_rig.session.dose import reported_dose
from assr_rig.session.engine import Engine
from assr_rig.storage.session_folder import SessionFolder, results_text


def salvaged_results(engine: Engine, folder: SessionFolder, shown: SessionResults | None) -> SessionResults:
    """A part that cannot be read is taken from `shown`, the last results that the operator saw, or else left out."""
    controller = engine.controller
    parts: dict[str, Callable[[], Any]] = {
        "test_time_s": lambda: round(controller.test_time_s, 6),
        "responses": lambda: tuple(controller.responses(final=True)),
        "findings": controller.findings,
        "clock": lambda: engine.sync.status().model_copy(update={"delay_ms": round(1000 * engine.plan.delay_s, 3)}),
        "faults": lambda: tuple(engine.health.faults),
        "warnings": lambda: (*engine.sync.notices, *engine.health.warnings(), *controller.warnings()),
    }
    results = _outline(engine, folder)
    remarks = []
    for name, read in parts.items():
        if whole := _with_part(results, name, read):
            results = whole
        elif shown and (stale := _with_part(results, name, _reader(shown, name))):
            results = stale
            remarks.append(f"'{name}' in these results is as it was last shown, before the error.")
        else:
            remarks.append(f"'{name}' in these results could not be read. Try 'assr-rig analyze' on the session.")
    warnings = [*engine.logbook.notices, *remarks, *engine.plan.channel_notes, *results.warnings]
    return results.model_copy(
        update={"responses": tuple(map(_ended, results.responses)), "warnings": tuple(dict.fromkeys(warnings))}
    )


def _outline(engine: Engine, folder: SessionFolder) -> SessionResults:
    """What is known without asking the controller or the clock."""
    return SessionResults(
        status="interrupted",
        session=str(folder.path),
        subject=folder.header.subject,
        seed=folder.header.seed,
        protocol=engine.plan.protocol.name,
        rig=engine.plan.rig.name,
        simulated=engine.plan.rig.virtual is not None,
        age=engine.plan.age,
        plugins=folder.header.plugins,
        test_time_s=0.0,
        responses=(),
        findings=Findings(),
        clock=ClockStatus(source=engine.plan.rig.sync),
        dose_percent=reported_dose(engine.dose, folder.header),
        notes=tuple(engine.logbook.notes),
        warnings=(),
    )


def _reader(results: SessionResults, name: str) -> Callable[[], Any]:
    return lambda: getattr(results, name)


def _with_part(results: SessionResults, name: str, read: Callable[[], Any]) -> SessionResults | None:
    try:
        results = results.model_copy(update={name: read()})
        results_text(results)  # a part that cannot be stored would cost all the others
    except Exception:
        return None
    return results


def _ended(response: StimulusResponse) -> StimulusResponse:
    if response.decision:
        return response
    undecided = {
        "decision": "inconclusive",
        "decided_at_s": response.averaged_s + response.rejected_s,
        "reason": "the recording ended before a decision",
    }
    return response.model_copy(update=undecided)
