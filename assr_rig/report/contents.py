"""All that goes into the report of a visit."""

from collections.abc import Sequence
from dataclasses import dataclass

from assr_rig.audiometry.shown import RIGHT_FIRST
from assr_rig.files.clinic import Clinic
from assr_rig.report.authorship import outdated_text
from assr_rig.report.recorded import Recorded, rule_text
from assr_rig.results.visit import Visit
from assr_rig.schema import EarName
from assr_rig.storage.interpretation import StoredInterpretation


@dataclass(frozen=True)
class Contents:
    visit: Visit
    sessions: Sequence[Recorded]
    """Those of the visit that are hearing tests, screenings or ABRs."""
    clinic: Clinic
    written: StoredInterpretation | None = None
    """The clinician's text, if it covers these results."""
    outdated: StoredInterpretation | None = None
    """The clinician's text, if it does not."""
    signer: str = ""
    is_part: bool = False
    """Whether the patient's other sessions of the day are left out."""

    @property
    def title(self) -> str:
        return "Hearing test report" if self.visit.thresholds or self.visit.abrs else "Hearing screening report"

    @property
    def subtitle(self) -> str:
        if not self.visit.abrs:
            return "Auditory steady-state responses (ASSR)"
        if self.visit.thresholds or self.visit.outcome:
            return "Steady-state (ASSR) and brainstem (ABR)"
        return "Auditory brainstem response (ABR)"

    @property
    def notices(self) -> list[str]:
        if self.outdated is None:
            return []
        why = outdated_text(self.outdated, self.visit)
        return [f"{why} The first page has the software's suggestion. Write the interpretation again to replace that."]

    @property
    def corrections(self) -> list[str]:
        """The tables that the estimates were corrected by, each with its status."""
        tables = [session.plan.correction for session in self.sessions if session.results.thresholds]
        return list(dict.fromkeys(f"{table.name} ({table.status})" for table in tables if table))

    @property
    def screenings(self) -> dict[EarName, Recorded]:
        """For each ear, the last session that gave the visit's outcome, or else whose pass does not count."""
        outcome = self.visit.outcome
        found = {}
        for ear in RIGHT_FIRST:
            screened = [session for session in self.sessions if ear in session.results.findings.outcome]
            alike = [session for session in screened if session.results.findings.outcome[ear] == outcome.get(ear)]
            if ear in outcome:
                found[ear] = (alike or screened)[-1]
        return found

    @property
    def screening_rules(self) -> list[str]:
        screenings = [session.results.findings.screening for session in self.screenings.values()]
        return list(dict.fromkeys(rule_text(screening) for screening in screenings if screening))
