"""Runs one session: devices to disk to engine, and the engine's commands back to the devices."""

import gc
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

from assr_rig import __version__
from assr_rig.acquisition.sync_sender import SyncSender
from assr_rig.calibration.gate import Gate
from assr_rig.errors import InputError, RigError
from assr_rig.hardware.events import Dose, End, Event, Fault, Notice, Override, Pause, Resume, SoundOn, Stop, TokenOn
from assr_rig.hardware.ports import Devices
from assr_rig.hardware.real import open_real_devices, open_sound_alone
from assr_rig.schema import FORMAT
from assr_rig.session.engine import Engine
from assr_rig.session.expected import duration_s
from assr_rig.session.monitor import Monitor
from assr_rig.session.paradigm import Mark, Sound, Token
from assr_rig.session.replay import conclude, replay, with_header
from assr_rig.session.request import Request
from assr_rig.session.setup import Setup, check_on_rig, dose_today, load_setup
from assr_rig.session.snapshot import Snapshot, Trace
from assr_rig.simulation.devices import virtual_devices, virtual_listening_task
from assr_rig.storage.journal import Journal
from assr_rig.storage.session_folder import SPARE_BYTES, SessionFolder, SessionHeader

_DOSE_STEP = 0.001
_TRACE_S, _DISK_S = 0.02, 0.2


class Operator:
    """The way into a running session, from any thread or a signal handler, and the way out for snapshots."""

    def __init__(
        self,
        show: Callable[[Snapshot], None] | None = None,
        *,
        show_trace: Callable[[Trace], None] | None = None,
        every_s: float = 0.3,
    ) -> None:
        self.show, self.show_trace, self.every_s = show, show_trace, every_s
        self.silence: Callable[[], None] = lambda: None
        self.on_closed: Callable[[], None] = lambda: None
        """Called once the record is safe, before the analyses."""
        self._events: deque[Event] = deque()

    def send(self, event: Event) -> None:
        if isinstance(event, Stop | Fault | Pause):
            self.silence()
        self._events.append(event)

    @property
    def waiting(self) -> bool:
        return any(isinstance(event, Stop | Fault | Pause) for event in self._events.copy())

    def poll(self) -> list[Event]:
        return [self._events.popleft() for _ in range(len(self._events))]


def run_session(request: Request, operator: Operator | None = None) -> dict[str, Any]:
    """Raises `InputError` or `RigError` only before anything is recorded; after that, the results tell."""
    setup = load_setup(request)
    gate = setup.gate(loud_confirmed=request.allow_loud)
    if not setup.rig_file.rig.virtual:
        gate.dose.update(dose_today(request))
    earlier = SessionFolder.open(request.continues) if request.continues else None
    engine = replay(earlier, watched=bool(operator)) if earlier else None  # before any device is kept waiting
    # A continued simulation must not repeat the noise that it began with.
    seed = setup.seed + (engine.sync.n_samples if engine else 0)
    with open_devices(setup, gate, request.speed, seed) as devices:
        engine, folder = record(request, setup, gate, devices, operator or Operator(), engine)
    if operator:
        operator.on_closed()
    return conclude(engine, folder)


def open_devices(setup: Setup, gate: Gate, speed: float | None, seed: int) -> AbstractContextManager[Devices]:
    rig_file = setup.rig_file
    if not setup.protocol_file.protocol.eeg.channels:
        if rig_file.rig.virtual:
            return nullcontext(virtual_listening_task(gate, setup.listener, seed=seed, speed=speed))
        return open_sound_alone(rig_file, gate)
    if rig_file.rig.virtual:
        return nullcontext(
            virtual_devices(
                rig_file, gate, setup.listener, seed=seed, speed=speed, protocol=setup.protocol_file.protocol
            )
        )
    return open_real_devices(rig_file, gate, setup.electrode_rows)


def record(
    request: Request, setup: Setup, gate: Gate, devices: Devices, operator: Operator, engine: Engine | None = None
) -> tuple[Engine, SessionFolder]:
    eeg = devices.eeg.info
    findings = check_on_rig(setup.protocol_file, setup.rig_file, None, eeg.sample_rate_hz)
    if findings.errors:
        raise InputError(*findings.errors)
    plan, warnings = setup.plan(eeg), setup.rig_file.cautions(setup.calibration_file.calibration) + findings.warnings
    if engine:
        engine.go_on(plan)
    engine = engine or Engine(plan)
    now = datetime.now().astimezone().replace(microsecond=0)
    header = SessionHeader(
        format=FORMAT,
        version=__version__,
        subject=request.subject,
        started_at=now,
        seed=setup.seed,
        eeg=eeg,
        delay_s=plan.delay_s,
        operator=request.operator,
    )
    earlier = SessionFolder.open(request.continues) if request.continues else None
    folder, journal = SessionFolder.create(request.out, header, setup.copies, earlier)
    need_bytes = duration_s(plan.protocol)[1] * eeg.sample_rate_hz * (4 * len(eeg.labels) + 8) * bool(eeg.labels)
    if need_bytes > journal.free_bytes:
        warnings.append(
            f"This session may need {need_bytes / 1e9:.2g} GB, and {journal.free_bytes / 1e9:.2g} GB are free."
        )
    _Loop(engine, gate, devices, journal, operator, folder).run(
        [*map(Notice, warnings), *setup.reach(gate), *[Pause()] * request.hold]
    )
    return engine, folder


@contextmanager
def _prompt_threads() -> Iterator[None]:
    """The audio callback needs the interpreter: hand it over quickly, and keep collections short."""
    interval_s = sys.getswitchinterval()
    sys.setswitchinterval(0.0005)
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
        sys.setswitchinterval(interval_s)


class _Loop:
    def __init__(
        self, engine: Engine, gate: Gate, devices: Devices, journal: Journal, operator: Operator, folder: SessionFolder
    ) -> None:
        self._engine, self._gate, self._devices = engine, gate, devices
        self._journal, self._operator, self._folder = journal, operator, folder
        self._monitor = Monitor(engine) if operator.show else None
        self._sender = SyncSender(devices, engine.plan.rig)
        self._shown_s = self._traced_s = self._measured_s = 0.0

    def run(self, first_events: list[Event]) -> None:
        self._operator.silence = self._devices.audio.silence
        try:
            with _prompt_threads():
                self._take(first_events + self._devices.eeg.poll() + self._operator.poll())
                self._devices.audio.start()
                while self._engine.status is None:
                    self._step()
        except (RigError, InputError) as error:
            self._fail(str(error))
        except OSError as error:
            self._fail(f"The recording could not be written ({error.strerror}). Free some space on the disk.")
        finally:
            self._devices.audio.silence()
            with suppress(OSError):
                self._journal.append([End(self._engine.status or "interrupted")])
            with suppress(OSError):
                self._journal.close()
        self._show()

    def _step(self) -> None:
        self._sender.top_up()
        self._devices.wait()
        question = self._engine.question
        orders = self._operator.poll() + (self._devices.ask(question) if question else [])
        self._take(self._dose() + self._devices.poll() + orders)
        now_s = time.perf_counter()
        if now_s - self._measured_s > _DISK_S:
            self._measured_s = now_s
            if self._journal.free_bytes < SPARE_BYTES:
                raise RigError("The disk is full. Free some space on it, and continue the session.")
        if self._monitor and self._operator.show_trace and now_s - self._traced_s >= _TRACE_S:
            self._traced_s = now_s
            self._operator.show_trace(self._monitor.trace())
        if orders or question != self._engine.question or now_s - self._shown_s >= self._operator.every_s:
            self._show()

    def _dose(self) -> list[Event]:
        now, told = Dose(**{str(ear): share for ear, share in self._gate.dose.items()}), self._engine.dose
        grown = max(now.left - told.left, now.right - told.right) > _DOSE_STEP
        return [now] if grown or max(now.left, now.right) >= 1 else []

    def _take(self, events: list[Event]) -> None:
        events = [self._vetted(event) for event in events]
        self._journal.append(events)
        commands = [command for event in events for command in self._engine.handle(event)]
        if self._monitor:
            for event in events:
                self._monitor.handle(event)
        for command in commands:
            if isinstance(command, Mark):
                self._journal.mark(command.sample, command.text, command.kind)
            elif self._engine.status is None:
                self._take(self._sound(command))
        if (
            any(isinstance(event, Resume) for event in events)
            and not self._engine.paused
            and not self._operator.waiting
        ):
            self._devices.audio.unsilence()

    def _sound(self, command: Sound) -> list[Event]:
        answer: SoundOn | TokenOn
        if isinstance(command, Token):
            if not self._gate.place(command.stimuli, command.frame, seed=command.seed, polarity=command.polarity):
                return []
            answer = TokenOn(command.presentation, command.frame, command.polarity)
        else:
            self._sender.forget()
            answer = command.answer(
                self._gate.play(command.stimuli, seed=command.seed, pause_s=command.pause_s, keep=command.keep)
            )
        if command.code:
            self._sender.mark(answer.frame, command.code)
        if self._devices.announce:
            condition = self._engine.condition_of(answer)
            name = f"{condition.name}{' inverted' * (getattr(answer, 'polarity', 1) < 0)}: " if condition else ""
            self._devices.announce(answer.frame, name + self._engine.describe(answer))
        return [answer]

    def _vetted(self, event: Event) -> Event:
        """A level that the gate would refuse is turned down here, so that the session goes on."""
        if isinstance(event, Override) and event.level_db is not None:
            try:
                self._gate.admit(self._engine.sound_with(event.stimulus, event.level_db))
            except InputError as refusal:
                return Notice(f"The level of '{event.stimulus}' was not changed: {refusal}")
        return event

    def _fail(self, message: str) -> None:
        self._devices.audio.silence()
        with suppress(OSError):
            self._journal.append([Fault(message)])
        self._engine.handle(Fault(message))

    def _show(self) -> None:
        self._shown_s = time.perf_counter()
        if self._monitor and self._operator.show:
            snapshot = self._monitor.snapshot()
            self._operator.show(replace(snapshot, results=with_header(snapshot.results, self._folder)))
