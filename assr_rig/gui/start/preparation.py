"""The one way from a wish for a test to a request, with all that the operator must first agree to. It has no Qt."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from assr_rig.audiometry.jumps import jump_warning
from assr_rig.audiometry.limits import limits_on_rig
from assr_rig.errors import InputError
from assr_rig.hardware.events import SoundOn
from assr_rig.hardware.rig_file import load_rig
from assr_rig.results.patient import Patient
from assr_rig.results.visit import NextStep
from assr_rig.session.fitting import is_clinical
from assr_rig.session.request import Request
from assr_rig.session.rig_checks import check_on_rig
from assr_rig.session.setup import load_setup
from assr_rig.storage.journal import read_events
from assr_rig.storage.patients import Register
from assr_rig.storage.session_folder import SessionFolder
from assr_rig.workflows.offer import offer
from assr_rig.workflows.readiness import readiness

_LISTENER_FILE = "listener.yaml"


@dataclass(frozen=True)
class Question:
    reason: str
    answer: str
    """What the operator ticks."""


@dataclass(frozen=True)
class Prepared:
    request: Request
    """It holds only if every question is answered."""
    title: str
    questions: tuple[Question, ...]
    reminder: str | None
    """For the electrode check, before any sound."""


def prepare(request: Request) -> Prepared:
    """`max_level_db` is taken for a wish, and asked about. Raises `InputError` for a test that cannot start."""
    offered = offer(str(request.protocol), request.patient, date.today(), str(request.rig))
    if offered.unsuitable:
        raise InputError(f"'{offered.title}' is not for this patient. {offered.unsuitable}")
    questions = []
    consent_db = None
    highest_db = request.choices.highest_db if request.max_level_db is None else request.max_level_db
    if highest_db is not None and offered.limit_db is not None and highest_db > offered.limit_db:
        consent_db = highest_db
        reason = f"{highest_db:g} dB HL is above {offered.limit_db:g} dB HL, the limit at this age."
        reason += _held_back(replace(request, max_level_db=consent_db), offered.limit_db)
        questions.append(_consent(reason, highest_db))
    start_db = request.choices.start_db
    if start_db is None and offered.loudest_first_db is not None:
        start_db = offered.loudest_first_db if highest_db is None else min(offered.loudest_first_db, highest_db)
    if start_db is not None and (warning := jump_warning(start_db, None)):
        questions.append(Question(warning, f"Start at {start_db:g} {offered.unit} all the same"))
    found = readiness(str(request.protocol), str(request.rig), request.patient, request.choices, consent_db)
    if found.errors:
        raise InputError(*found.errors)
    if found.loud:
        questions.append(_VERY_LOUD)
    request = replace(request, max_level_db=consent_db, allow_loud=bool(found.loud))
    reminder = None
    if offered.by_bone and offered.ears:
        reminder = _vibrator_reminder(request.choices.ears or offered.ears)
    return Prepared(request, offered.title, tuple(questions), reminder)


def _held_back(request: Request, limit_db: float) -> str:
    """Names the sounds for which consent would change nothing. Raises `InputError` if that is all of them."""
    setup = load_setup(replace(request, allow_loud=True))
    protocol = setup.protocol_file.protocol
    settings = setup.paradigm.search_settings
    if settings is None or settings.highest_db <= limit_db:
        return ""
    condition = protocol.as_played(protocol.conditions[0])
    limits = limits_on_rig(setup.gate(loud_confirmed=True), condition.stimuli, settings)
    names = [one.name for one, own in zip(condition.tested, limits, strict=True) if own.alone_db <= limit_db]
    held = f"In this child's ear canal, this rig cannot play {', '.join(names)} above {limit_db:g} dB HL."
    if len(names) == len(limits):
        raise InputError(f"{held} A louder test is not possible here.")
    return f" {held}" if names else ""


def prepare_step(step: NextStep, after: Path, base: Request) -> Prepared:
    """For the patient of the session `after`. Of `base`, only the rig, the operator and the speed count."""
    folder = SessionFolder.open(after)
    _check_rig_suits(folder, str(base.rig))
    patient = _patient_of(folder)
    request = Request(
        step.protocol,
        base.rig,
        patient.id,
        folder.path.parent.parent,
        listener=listener_of(folder),
        speed=base.speed,
        operator=base.operator,
        hold=True,
        patient=patient,
        choices=step.choices,
    )
    if step.continues:
        return _prepare_to_continue(replace(request, continues=step.continues, listener=None), step.continues)
    return prepare(request)


def listener_of(folder: SessionFolder) -> Path | None:
    """A simulated patient keeps their ears for the whole visit."""
    path = folder.path / _LISTENER_FILE
    return path if path.exists() else None


def _prepare_to_continue(request: Request, session: Path) -> Prepared:
    """What was agreed to for the first part is asked again."""
    questions = []
    folder = SessionFolder.open(session)
    age = folder.read_outline().age
    if age and age.consented and age.limit_db_hl is not None:
        reason = f"This test was begun with consent to {age.limit_db_hl:g} dB HL, which is above the age's limit."
        questions.append(_consent(reason, age.limit_db_hl))
        request = replace(request, max_level_db=age.limit_db_hl)
    setup = load_setup(replace(request, allow_loud=True))
    if check_on_rig(setup.protocol_file, setup.rig_file, setup.calibration_file).loud:
        questions.append(_VERY_LOUD)
        request = replace(request, allow_loud=True)
    protocol = setup.protocol_file.protocol
    tests_hearing = is_clinical(protocol) or setup.paradigm.runs_abr
    loudest_db = _loudest_played_db(folder) if tests_hearing else None
    if loudest_db is not None and (warning := jump_warning(loudest_db, None)):
        reason = f"This test may go on at the loudest level that it had. {warning}"
        questions.append(Question(reason, f"Go on at up to {loudest_db:g} dB all the same"))
    reminder = None
    if protocol.conduction == "bone":
        reminder = _vibrator_reminder({stimulus.ears[0] for stimulus in protocol.conditions[0].tested})
    return Prepared(request, protocol.title or protocol.name, tuple(questions), reminder)


def _loudest_played_db(session: SessionFolder) -> float | None:
    """From the logs, which a session has even after a crash."""
    levels_db: list[float] = []
    for part in session.parts():
        for event in read_events(part.path, len(part.header.eeg.labels)):
            if isinstance(event, SoundOn):
                levels_db += [level_db for level_db in event.levels_db if level_db is not None]
    return max(levels_db, default=None)


def _patient_of(folder: SessionFolder) -> Patient:
    """A person's date of birth may have reached the register after this session. A simulation keeps its own."""
    patient = folder.read_patient()
    if patient.born is None and not folder.is_simulated:
        return Register().get(patient.id) or patient
    return patient


def _vibrator_reminder(ears: Collection[str]) -> str:
    where = "a vibrator on each mastoid" if len(ears) > 1 else f"the vibrator on the {''.join(ears)} mastoid"
    return f"This test is by bone. Before you start the sound, place {where}, and leave the inserts in for masking."


def _check_rig_suits(folder: SessionFolder, rig: str) -> None:
    is_virtual = load_rig(rig).rig.virtual is not None
    if folder.is_simulated and not is_virtual:
        raise InputError("This visit was simulated, and the rig in use is real. Choose the virtual rig under Rig.")
    if is_virtual and not folder.is_simulated:
        raise InputError("This visit was real, and the rig in use is virtual. Choose the real rig under Rig.")


def _consent(reason: str, level_db: float) -> Question:
    canal = "A small ear canal makes the sound up to 20 dB louder than the dial says."
    return Question(f"{reason} {canal}", f"I consent to levels up to {level_db:g} dB HL")


_VERY_LOUD = Question(
    "This test goes above 100 dB HL, which can harm an ear that hears.", "I confirm levels above 100 dB HL"
)
