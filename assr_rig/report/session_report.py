"""Writes the report that a session belongs to: its visit's if it tested hearing, and otherwise its own."""

from dataclasses import replace
from pathlib import Path

from assr_rig.audiometry.scales import scale_named
from assr_rig.audiometry.whole_visit import whole_visit
from assr_rig.errors import InputError
from assr_rig.files.clinic import read_clinic
from assr_rig.report.contents import Contents
from assr_rig.report.recorded import Recorded
from assr_rig.report.study_report import study_report
from assr_rig.report.visit_report import visit_report
from assr_rig.results.visit import Visit, VisitSession
from assr_rig.session.replay import results_of
from assr_rig.storage.interpretation import Interpretation, stamped, stored_interpretation, write_interpretation
from assr_rig.storage.session_folder import SessionFolder
from assr_rig.workflows.visit import visit_of


def write_report(
    session: Path,
    path: Path,
    *,
    session_only: bool = False,
    scale: str | None = None,
    interpretation: str | None = None,
    signer: str | None = None,
) -> list[str]:
    """Returns what the user must be told about the report.

    An `interpretation` of a whole visit is kept for later reports; an empty one goes back to the suggestion.
    """
    folder = SessionFolder.open(session.resolve() if session.exists() else session)
    results = results_of(folder)
    if not results.is_hearing_test:
        if scale is not None or interpretation is not None or signer is not None:
            raise InputError(
                f"{session}: has no thresholds, no screening outcome and no ABR, so its report has no scale, "
                "interpretation or signer. Leave those out."
            )
        return study_report(Recorded.read(folder, results)).save(path)
    clinic = read_clinic()
    whole = visit_of(folder.path, scale)
    stored = stored_interpretation(whole)
    if scale is None and stored and stored.scale:
        whole = visit_of(folder.path, stored.scale)
    own = VisitSession(folder.path, folder.header.started_at, results)
    others = [each for each in whole.sessions if each.path.resolve() != own.path]
    alone = not any(each.results.is_hearing_test for each in whole.sessions) or (session_only and bool(others))
    visit = _of_one_session(whole, own) if alone else whole
    if interpretation is not None:
        typed = Interpretation(interpretation, visit.scale, signer or "")
        stored = stamped(visit, typed)
        if not alone:
            write_interpretation(visit, typed)
    current = stored if stored and stored.covers(visit) else None
    contents = Contents(
        visit=visit,
        sessions=[
            Recorded.read(SessionFolder.open(each.path), each.results)
            for each in visit.sessions
            if each.results.is_hearing_test
        ],
        clinic=clinic,
        written=current if current and current.text else None,
        outdated=stored if stored and stored.text and not (current or alone) else None,
        signer=signer if signer is not None else current.signer if current else "",
        is_part=alone and bool(others),
    )
    return [*contents.notices, *visit_report(contents).save(path)]


def _of_one_session(visit: Visit, session: VisitSession) -> Visit:
    """It has no next steps, since the other sessions may have taken them."""
    alone = whole_visit(visit.patient, visit.day, [session], scale_named(visit.scale), simulated=visit.simulated)
    return replace(alone, next_steps=())
