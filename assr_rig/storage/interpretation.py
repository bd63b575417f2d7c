"""What a clinician wrote about a visit, and which results they had before them.

It is kept in the folder of the visit's last session. Like patient.json it may name people, so no export reads it.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from pydantic import ValidationError

from assr_rig.errors import InputError
from assr_rig.files.text import read_text, save_text
from assr_rig.results.abr import AbrSeries
from assr_rig.results.base import Result
from assr_rig.results.visit import Visit
from assr_rig.storage.session_folder import EARLIER_FOLDER

INTERPRETATION_FILE = "interpretation.json"
MOST_CHARACTERS = 20_000
MOST_SIGNER_CHARACTERS = 200


@dataclass(frozen=True)
class Interpretation:
    text: str = ""
    """In place of the suggested degree and type. Empty leaves the suggestion."""
    scale: str | None = None
    """The name of the scale that the clinician chose."""
    signer: str = ""


class StoredInterpretation(Result):
    text: str
    scale: str | None = None
    signer: str = ""
    written_at: datetime
    sessions: tuple[datetime, ...]
    """When each session that it covers started."""
    findings_digest: str

    def covers(self, visit: Visit) -> bool:
        """Not once the visit has gained or lost a session, or a new analysis or a mark has changed a result."""
        return self.sessions == _starts(visit) and self.findings_digest == _findings_digest(visit)


def read_interpretation(visit: Visit) -> Interpretation | None:
    """Text that no longer covers the visit is left out, so that saving again cannot renew it unread.

    `stored_interpretation` still has it.
    """
    stored = stored_interpretation(visit)
    if stored is None:
        return None
    return Interpretation(stored.text if stored.covers(visit) else "", stored.scale, stored.signer)


def stored_interpretation(visit: Visit) -> StoredInterpretation | None:
    """The last that was written, whether or not it covers the visit as it now is."""
    found = [_read(path) for path in _places(visit) if path.is_file()]
    return max(found, key=lambda stored: stored.written_at.astimezone(), default=None)


def write_interpretation(visit: Visit, interpretation: Interpretation) -> None:
    stored = stamped(visit, interpretation)
    save_text(visit.sessions[-1].path / INTERPRETATION_FILE, stored.model_dump_json(indent=2) + "\n")


def stamped(visit: Visit, interpretation: Interpretation) -> StoredInterpretation:
    """As written now, for the visit as it now is."""
    text = interpretation.text.strip()
    signer = " ".join(interpretation.signer.split())
    for what, typed, most in (("interpretation", text, MOST_CHARACTERS), ("signer", signer, MOST_SIGNER_CHARACTERS)):
        if len(typed) > most:
            raise InputError(f"The {what} has {len(typed)} characters, and the limit is {most}. Shorten it.")
    return StoredInterpretation(
        text=_encodable(text),
        scale=interpretation.scale,
        signer=_encodable(signer),
        written_at=datetime.now().astimezone(),
        sessions=_starts(visit),
        findings_digest=_findings_digest(visit),
    )


def _encodable(text: str) -> str:
    """A terminal in another encoding hands over bytes that are no characters."""
    return text.encode(errors="replace").decode()


def _places(visit: Visit) -> Iterator[Path]:
    """A session that was continued is no longer in the visit, but its successor holds a copy of its folder."""
    for session in visit.sessions:
        folder = session.path
        while folder.is_dir():
            yield folder / INTERPRETATION_FILE
            folder = folder / EARLIER_FOLDER


def _read(path: Path) -> StoredInterpretation:
    try:
        return StoredInterpretation.model_validate_json(read_text(path))
    except ValidationError:
        raise InputError(
            f"{path}: is damaged. Restore it from a copy, or delete it and write the interpretation again."
        ) from None


def _starts(visit: Visit) -> tuple[datetime, ...]:
    return tuple(session.started_at for session in visit.sessions)


def _findings_digest(visit: Visit) -> str:
    lines = [f"{ear} {outcome}" for ear, outcome in visit.outcome.items()]
    for threshold in visit.thresholds:
        place = (threshold.ear, threshold.conduction, threshold.stimulus)
        result = (threshold.status, threshold.finding, threshold.estimated_db_hl, threshold.no_response_at_db_hl)
        lines.append(repr((*place, *result, threshold.ear_specific)))
    for session in visit.sessions:
        lines += [line for series in session.results.abr_series for line in _abr_lines(series)]
    return hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest()


def _abr_lines(series: AbrSeries) -> Iterator[str]:
    yield repr((series.name, series.status, series.lowest_present_db, series.highest_absent_db, series.ear_specific))
    for level in series.levels:
        found = (level.level_db, level.clamped, level.decision, level.microphonic_nv is not None)
        waves = [(wave.name, round(wave.latency_ms, 2)) for wave in level.waves]
        yield repr((series.name, *found, waves, [latency.finding for latency in level.latencies]))
