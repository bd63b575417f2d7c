"""The tests that a clinician can choose from, as they would be for this patient."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from assr_rig.audiometry.choosing import frequencies_of
from assr_rig.errors import InputError
from assr_rig.files.shipped import known
from assr_rig.hardware.rig_file import RigFile, load_rig
from assr_rig.paradigms.loader import load_protocol
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.results.patient import Patient
from assr_rig.schema import EarName
from assr_rig.session.case import age_days
from assr_rig.session.fitting import Case, UnsuitableError, fitted, is_clinical

Purpose = Literal["screening", "air", "bone", "brainstem", "research"]


@dataclass(frozen=True)
class Offer:
    protocol: str
    """Its name or path, for a request."""
    title: str
    description: str
    purpose: Purpose
    unsuitable: str | None
    """Why it must not be run at this age."""
    ears: tuple[EarName, ...] = ()
    frequencies_hz: tuple[float, ...] = ()
    """What can be chosen from. Both are empty where nothing can."""
    start_db: float | None = None
    """`None` where each frequency starts at its own level, or no level can be chosen."""
    lowest_db: float | None = None
    highest_db: float | None = None
    """What the search would keep within. `None` where no level can be chosen."""
    limit_db: float | None = None
    """Above this, the age asks for the operator's consent."""
    loudest_first_db: float | None = None
    unit: str = "dB HL"
    """Of a hearing test's levels."""
    by_bone: bool = False


def offer(protocol: str, patient: Patient | None, day: date, rig: str | None = None) -> Offer:
    file = load_protocol(protocol)
    unsuitable = None
    try:
        file = fitted(file, _rig_or_virtual(rig), Case(age_days(patient, day)))
    except UnsuitableError as refusal:
        unsuitable = refusal.reason
    except InputError:  # the rig's readiness tells what is wrong
        pass
    loaded = file.protocol
    title = loaded.title or loaded.name
    found = Offer(protocol, title, loaded.description, "research", unsuitable, limit_db=file.fitting.limit_db_hl)
    found = replace(found, by_bone=loaded.conduction == "bone")
    if paradigm_of(loaded).runs_abr:
        ears = [stimulus.ears for condition in loaded.conditions for stimulus in condition.tested]
        return replace(found, purpose="brainstem", ears=tuple(dict.fromkeys(own[0] for own in ears if len(own) == 1)))
    if not is_clinical(loaded):
        return found
    tested = loaded.conditions[0].tested
    found = replace(found, ears=tuple(dict.fromkeys(stimulus.ears[0] for stimulus in tested)))
    found = replace(found, loudest_first_db=max(stimulus.level.db for stimulus in tested), unit=tested[0].level.unit)
    settings = paradigm_of(loaded).search_settings
    if settings is None:
        return replace(found, purpose="screening")
    first_db = {stimulus.level.db for stimulus in tested}
    return replace(
        found,
        purpose=tested[0].conduction or "air",
        frequencies_hz=frequencies_of(tested),
        start_db=first_db.pop() if len(first_db) == 1 else None,
        lowest_db=settings.lowest_db,
        highest_db=settings.highest_db,
    )


def _rig_or_virtual(rig: str | None) -> RigFile:
    """A rig may have an age table of its own."""
    try:
        return load_rig(rig or "virtual")
    except InputError:
        return load_rig("virtual")


def offers(patient: Patient | None, day: date, rig: str | None = None) -> list[Offer]:
    """Of every protocol that is known by name and can be read."""
    found = []
    for name in known("protocol"):
        try:
            found.append(offer(name, patient, day, rig))
        except InputError:
            continue
    return found
