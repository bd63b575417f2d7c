"""Runs one session, from its request to its results."""

from contextlib import AbstractContextManager, nullcontext
from datetime import datetime

from assr_rig import __version__
from assr_rig.calibration.gate import Gate
from assr_rig.errors import InputError
from assr_rig.hardware.events import Event, Fault, Notice, Pause
from assr_rig.hardware.ports import Devices
from assr_rig.hardware.real import open_real_devices, open_sound_alone
from assr_rig.results.session import SessionResults
from assr_rig.schema import FORMAT
from assr_rig.session.conclusion import conclude_live
from assr_rig.session.dose import dose_today, starting_dose
from assr_rig.session.engine import Engine
from assr_rig.session.failures import failure_text, watching_threads
from assr_rig.session.loop import Loop
from assr_rig.session.operator import Operator
from assr_rig.session.patient import Enrolment, enrol, register_session, under_current_id
from assr_rig.session.plan import Plan
from assr_rig.session.plugins import plugins_used
from assr_rig.session.replay import replay
from assr_rig.session.request import Request
from assr_rig.session.rig_checks import check_on_rig
from assr_rig.session.setup import Setup, load_setup, unplayed_protocol_warnings
from assr_rig.simulation.devices import virtual_devices, virtual_listening_task
from assr_rig.storage.patient_file import PATIENT_FILE, patient_bytes
from assr_rig.storage.session_folder import CarriedDose, SessionFolder, SessionHeader

_VALUE_BYTES = 4
_STAMP_BYTES = 8


def run_session(request: Request, operator: Operator | None = None) -> SessionResults:
    """Raises `InputError` or `RigError` only before anything is recorded; after that, the results tell."""
    request = under_current_id(request)
    setup = load_setup(request)
    gate = setup.gate(loud_confirmed=request.allow_loud)
    simulated = setup.rig_file.rig.virtual is not None
    enrolment = enrol(request, simulated=simulated)
    carried = dose_today(request, simulated=simulated)
    dose = starting_dose(carried)
    gate.dose.update({"left": dose.left, "right": dose.right})
    engine = None
    simulation_seed = setup.seed
    if request.continues:  # it is replayed before any device is kept waiting
        engine = replay(SessionFolder.open(request.continues), watched=operator is not None)
        simulation_seed += engine.sync.n_samples  # so as not to repeat the noise that it began with
    operator = operator or Operator()
    failures: list[str] = []

    def fail(message: str) -> None:
        failures.append(message)
        operator.send(Fault(message))

    loop = None
    try:
        with watching_threads(fail), _open_devices(setup, gate, request.speed, simulation_seed) as devices:
            loop, first_events = _begin_record(request, setup, gate, devices, operator, engine, enrolment, carried)
            loop.run(first_events)
        operator.on_closed()
    except Exception as error:
        if loop is None:
            raise
        failures.append(failure_text(error))
    engine = _trusted_engine(loop)
    for message in failures:  # some come too late for the loop, as when a device is being closed
        engine.fail(message)
    results = conclude_live(engine, loop.folder, loop.shown)
    register_session(request)
    return results


def _trusted_engine(loop: Loop) -> Engine:
    """In place of an engine that failed, one that has replayed the record, if it gets as far."""
    if loop.engine_failed_at_s is None:
        return loop.engine
    try:
        replayed = replay(loop.folder, watched=loop.engine.cutter.watched)
    except Exception:
        return loop.engine
    if replayed.cutter.now_s < loop.engine_failed_at_s:
        return loop.engine
    replayed.fail(loop.engine.logbook.notices[0])
    return replayed


def _open_devices(setup: Setup, gate: Gate, speed: float | None, seed: int) -> AbstractContextManager[Devices]:
    rig_file = setup.rig_file
    records_eeg = setup.paradigm.records_eeg
    if not rig_file.rig.virtual:
        if records_eeg:
            return open_real_devices(rig_file, gate, setup.electrode_rows)
        return open_sound_alone(rig_file, gate)
    if records_eeg:
        protocol = setup.protocol_file.protocol
        return nullcontext(virtual_devices(rig_file, gate, setup.listener, seed=seed, speed=speed, protocol=protocol))
    return nullcontext(virtual_listening_task(gate, setup.listener, seed=seed, speed=speed))


def _begin_record(
    request: Request,
    setup: Setup,
    gate: Gate,
    devices: Devices,
    operator: Operator,
    engine: Engine | None,
    enrolment: Enrolment,
    carried: CarriedDose,
) -> tuple[Loop, list[Event]]:
    """`engine` is that of the session which this one continues, if any."""
    eeg = devices.eeg.info
    # The levels have been checked, but the results must say where a child's ear canal or an ABR's search left some out.
    may_hold_back = setup.protocol_file.fitting.ear_canal or setup.paradigm.runs_abr
    calibration = setup.calibration_file if may_hold_back else None
    problems = check_on_rig(setup.protocol_file, setup.rig_file, calibration, eeg.sample_rate_hz)
    if problems.errors:
        raise InputError(*problems.errors)
    plan = setup.plan(eeg)
    warnings = setup.rig_file.cautions(setup.calibration_file.calibration)
    warnings += [warning for warning in problems.warnings if warning not in plan.channel_notes]  # the plan tells those
    warnings += unplayed_protocol_warnings(request)
    if engine:
        engine.go_on(plan)
    else:
        engine = Engine(plan)
    opening_events = setup.paradigm.opening_events(gate, plan.transducer)
    earlier = SessionFolder.open(request.continues) if request.continues else None
    copies = setup.copies
    if enrolment.record:
        copies[PATIENT_FILE] = patient_bytes(enrolment.record)
    folder, journal = SessionFolder.create(request.out, _header(request, plan, carried), copies, earlier)
    needed_bytes = _most_bytes(setup, plan)
    if needed_bytes > journal.free_bytes:
        warnings.append(
            f"This session may need {needed_bytes / 1e9:.2g} GB, and {journal.free_bytes / 1e9:.2g} GB are free."
        )
    first_events: list[Event] = [
        starting_dose(carried),
        *map(Notice, [*enrolment.warnings, *warnings]),
        *opening_events,
    ]
    if request.hold:
        first_events.append(Pause())
    return Loop(engine, gate, devices, journal, operator, folder, enrolment.record), first_events


def _header(request: Request, plan: Plan, carried: CarriedDose) -> SessionHeader:
    return SessionHeader(
        format=FORMAT,
        version=__version__,
        subject=request.subject,
        started_at=datetime.now().astimezone().replace(microsecond=0),
        seed=plan.seed,
        eeg=plan.eeg,
        delay_s=plan.delay_s,
        operator=request.operator,
        carried_dose=carried,
        plugins=plugins_used(plan.protocol),
    )


def _most_bytes(setup: Setup, plan: Plan) -> float:
    if not plan.eeg.labels:
        return 0
    _, longest_s = setup.paradigm.duration_s()
    return longest_s * plan.eeg.sample_rate_hz * (_VALUE_BYTES * len(plan.eeg.labels) + _STAMP_BYTES)
