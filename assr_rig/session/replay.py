"""Recomputes a session from its raw record."""

from itertools import count
from pathlib import Path
from typing import Any

from assr_rig.calibration.correction import Correction
from assr_rig.calibration.transducer import Transducer
from assr_rig.files.document import Document
from assr_rig.hardware.events import Fault
from assr_rig.hardware.rig import Rig
from assr_rig.protocol.factors import expand_factors
from assr_rig.protocol.model import Protocol
from assr_rig.session.engine import Engine, Plan
from assr_rig.storage.session_folder import SessionFolder

_UNCLOSED = "The recording was not closed: the program or the computer stopped. These are the results up to then."


def session_results(engine: Engine, folder: SessionFolder) -> dict[str, Any]:
    results, header = engine.results(), folder.header
    about = {"session": str(folder.path), "subject": header.subject, "seed": header.seed}
    return {"format": results["format"], "status": results["status"], **about, **results}


def stored_plan(folder: SessionFolder) -> Plan:
    """From the copies alone: nothing that they name outside the folder is needed."""
    header, correction = folder.header, folder.path / "correction.yaml"
    return Plan(
        expand_factors(Document.read(folder.path / "protocol.yaml")).validate(Protocol),
        Document.read(folder.path / "rig.yaml").validate(Rig),
        Document.read(folder.path / "transducer.yaml").validate(Transducer),
        header.eeg,
        header.seed,
        header.delay_s,
        Document.read(correction).validate(Correction) if correction.exists() else None,
    )


def replay(folder: SessionFolder) -> Engine:
    engine = Engine(stored_plan(folder))
    for event in folder.events():
        engine.handle(event)
    engine.handle(Fault(_UNCLOSED))  # ignored by a session that has ended
    return engine


def analyze_session(path: Path) -> dict[str, Any]:
    """Also stores the results. Earlier ones that differ are kept beside them, since someone may have acted on them."""
    folder = SessionFolder.open(path)
    results, earlier = session_results(replay(folder), folder), folder.read_results()
    try:
        if earlier and _decisions(earlier) != _decisions(results):
            name = next(name for n in count(1) if not (folder.path / (name := f"results.earlier-{n}.json")).exists())
            folder.write_results(earlier, name)
            results["warnings"].append(f"These decisions differ from those stored before, which are kept as {name}.")
        folder.write_results(results)
    except OSError as error:
        results["warnings"].append(f"The results could not be saved in the session folder ({error.strerror}).")
    return results


def _decisions(results: dict[str, Any]) -> list[Any]:
    responses = [(one.get("decision"), one.get("decided_at_s")) for one in results.get("responses", [])]
    return [responses, results.get("thresholds")]
