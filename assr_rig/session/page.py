"""A session's page of results."""

from assr_rig.analysis.pages.inputs import SessionPage
from assr_rig.analysis.result_tables import result_tables
from assr_rig.analysis.suite import Analysed, save_tables
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.results.session import SessionResults
from assr_rig.session.engine import Engine
from assr_rig.session.plan import Plan, stored_setup
from assr_rig.storage.session_folder import SessionFolder


def write_page(results: SessionResults, analysed: Analysed | None, engine: Engine, folder: SessionFolder) -> None:
    """With no analyses, its responses are drawn."""
    if analysed is None:
        analysed = Analysed(result_tables(results))
        save_tables(analysed.tables, folder.analyses_path, simulated=results.simulated)
    mains_hz = engine.cutter.mains_hz if results.responses else None
    write_stored_page(results, analysed, engine.plan, folder, mains_hz)


def write_stored_page(
    results: SessionResults, analysed: Analysed, plan: Plan, folder: SessionFolder, mains_hz: float | None = None
) -> None:
    """It needs no replay."""
    from assr_rig.analysis.pages.writing import write_session_page  # Jinja takes a while to load

    page = SessionPage(
        study=paradigm_of(plan.protocol).study,
        setup=stored_setup(folder, plan, mains_hz),
        patient=folder.read_patient(),
        started_at=folder.header.started_at,
        results=results,
        tables=analysed.tables,
        exclusions=[count.row() for count in analysed.counts],
    )
    write_session_page(page, folder.analyses_path)
