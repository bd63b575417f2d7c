"""A session that is only read: what it stored, and in place of what a crash left out, the same worked out again."""

from functools import cached_property

from assr_rig.analysis.result_tables import result_tables
from assr_rig.analysis.suite import Analysed, printed_rows, run_analyses
from assr_rig.results.session import SessionResults
from assr_rig.results.table import Table
from assr_rig.session.conclusion import final_results
from assr_rig.storage.session_folder import SessionFolder
from assr_rig.storage.tables import has_tables, stored_tables
from assr_rig.workflows.replayed import Replayed


class OpenedSession:
    def __init__(self, folder: SessionFolder, results: SessionResults | None = None) -> None:
        """`results` are those of a session that has just ended, which a full disk may have kept from its folder."""
        self._folder = folder
        self._stored = results or folder.read_results()

    @cached_property
    def replayed(self) -> Replayed:
        return Replayed(self._folder)

    @cached_property
    def results(self) -> SessionResults:
        if self._stored:
            return self._stored
        results = final_results(self.replayed.engine, self._folder, shown=None)
        if not self.replayed.plan.protocol.analyses:
            return results
        analysed = self._analysed
        return results.model_copy(update={"analyses": printed_rows(analysed.tables)}).with_warnings(*analysed.warnings)

    @cached_property
    def tables(self) -> list[Table]:
        """With no analyses, its thresholds or responses make the table."""
        if self.results.analyses is None:
            return result_tables(self.results)
        if self._stored and has_tables(self._folder.analyses_path):
            stored = stored_tables(self._folder.analyses_path)
            if stored or not self.results.analyses:
                return stored
        return self._analysed.tables

    @cached_property
    def _analysed(self) -> Analysed:
        return run_analyses(self.replayed.source)
