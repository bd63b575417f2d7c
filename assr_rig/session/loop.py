"""The loop of a running session: devices to disk to engine, and the engine's commands back to the devices."""

import gc
import itertools
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from assr_rig.acquisition.sync_sender import SyncSender
from assr_rig.calibration.gate import Gate
from assr_rig.errors import InputError, RigError
from assr_rig.hardware.events import Dose, End, Event, Fault, Note, Notice, Override, Resume, SoundOn, TokenOn
from assr_rig.hardware.ports import Devices
from assr_rig.paradigms.commands import Sound, Token, Train
from assr_rig.results.patient import Patient
from assr_rig.results.session import SessionResults
from assr_rig.session.conclusion import results_so_far
from assr_rig.session.engine import Command, Engine, Mark
from assr_rig.session.failures import failure_text
from assr_rig.session.monitor import Monitor
from assr_rig.session.operator import Operator
from assr_rig.storage.identifiers import concealed
from assr_rig.storage.journal import Journal
from assr_rig.storage.session_folder import SPARE_BYTES, SessionFolder

_DOSE_STEP = 0.001
"""The engine is told of the dose each time that it has grown by this share."""
_TRACE_EVERY_S = 0.02
"""As often as a screen can show it."""
_DISK_EVERY_S = 0.2
"""Far less than the fastest stream needs to use up the spare room."""
_SWITCH_INTERVAL_S = 0.0005
"""A tenth of Python's own."""


@contextmanager
def _prompt_threads() -> Iterator[None]:
    """The audio callback needs the interpreter: hand it over quickly, and keep collections short."""
    interval_s = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
        sys.setswitchinterval(interval_s)


@contextmanager
def _on_disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RigError(f"The recording could not be written ({error.strerror}). Free some space on the disk.") from None


class Loop:
    def __init__(
        self,
        engine: Engine,
        gate: Gate,
        devices: Devices,
        journal: Journal,
        operator: Operator,
        folder: SessionFolder,
        patient: Patient | None,
    ) -> None:
        self.engine = engine
        self._gate = gate
        self._devices = devices
        self._journal = journal
        self._operator = operator
        self.folder = folder
        self._patient = patient
        self._monitor: Monitor | None = None
        self._sender = SyncSender(devices, engine.plan.rig)
        self._shown_at_s = 0.0
        self._traced_at_s = 0.0
        self._disk_checked_at_s = 0.0
        self.shown: SessionResults | None = None
        """The last results that the operator was given."""
        self.engine_failed_at_s: float | None = None
        """The session's time, if the engine itself failed and so may be left half-way through an event."""

    def run(self, first_events: list[Event]) -> None:
        """Whatever fails, the sound goes off, the record is closed, and the engine is told why."""
        self._operator.silence = self._devices.audio.silence
        try:
            if self._operator.show:
                self._monitor = Monitor(self.engine)
            with _prompt_threads():
                self._take(first_events + self._devices.eeg.poll() + self._operator.poll())
                self._devices.audio.start()
                while self.engine.status is None:
                    self._step()
        except Exception as error:
            self._fail(failure_text(error))
        finally:
            self._devices.audio.silence()
            last_dose = self._counted_dose()  # or each session of a visit would lose up to a step
            with suppress(OSError):
                self._journal.append([last_dose, End(self.engine.status or "interrupted")])
            self.engine.dose = last_dose
            with suppress(OSError):
                self._journal.close()
        try:
            if self.engine_failed_at_s is None:
                self._show()
        except Exception as error:
            self.engine.fail(failure_text(error))

    def _step(self) -> None:
        self._sender.top_up()
        self._devices.wait()
        question = self.engine.question
        from_people = self._operator.poll()
        if question:
            from_people += self._devices.ask(question)
        self._take(self._dose() + self._devices.poll() + from_people)
        now_s = time.perf_counter()
        if now_s - self._disk_checked_at_s > _DISK_EVERY_S:
            self._disk_checked_at_s = now_s
            with _on_disk():
                if self._journal.free_bytes < SPARE_BYTES:
                    raise RigError("The disk is full. Free some space on it, and continue the session.")
        if self._monitor and self._operator.show_trace and now_s - self._traced_at_s >= _TRACE_EVERY_S:
            self._traced_at_s = now_s
            self._operator.show_trace(self._monitor.trace())
        if from_people or question != self.engine.question or now_s - self._shown_at_s >= self._operator.every_s:
            self._show()

    def _counted_dose(self) -> Dose:
        return Dose(**{str(ear): share for ear, share in self._gate.dose.items()})

    def _dose(self) -> list[Event]:
        dose = self._counted_dose()
        told = self.engine.dose
        has_grown = max(dose.left - told.left, dose.right - told.right) > _DOSE_STEP
        is_spent = max(dose.left, dose.right) >= 1
        return [dose] if has_grown or is_spent else []

    def _take(self, events: list[Event]) -> None:
        # An override is vetted against all that came before it, so it begins a batch.
        starts = [number for number, event in enumerate(events) if number and isinstance(event, Override)]
        for start, stop in itertools.pairwise([0, *starts, len(events)]):
            self._take_batch(events[start:stop])
        resumed = any(isinstance(event, Resume) for event in events)
        if resumed and not self.engine.paused and not self._operator.wants_silence:
            self._devices.audio.unsilence()

    def _take_batch(self, events: list[Event]) -> None:
        events = [self._vetted(event) for event in events]
        with _on_disk():
            self._journal.append(events)
        commands = self._commands_for(events)
        if self._monitor:
            for event in events:
                self._monitor.handle(event)
        for command in commands:
            if isinstance(command, Mark):
                with _on_disk():
                    self._journal.mark(command.sample, command.text, command.kind)
            elif self.engine.status is None:
                self._take(self._sound(command))

    def _commands_for(self, events: list[Event]) -> list[Command]:
        before_s = self.engine.cutter.now_s
        try:
            return [command for event in events for command in self.engine.handle(event)]
        except Exception:
            self.engine_failed_at_s = before_s
            raise

    def _sound(self, command: Sound) -> list[Event]:
        if isinstance(command, Train):
            return self._train(command)
        answer: SoundOn | TokenOn
        if isinstance(command, Token):
            in_time = self._gate.place(command.stimuli, command.frame, seed=command.seed, polarity=command.polarity)
            if not in_time:
                return []
            answer = TokenOn(command.presentation, command.frame, command.polarity)
        else:
            self._sender.forget()
            frame = self._gate.play(command.stimuli, seed=command.seed, pause_s=command.pause_s, keep=command.keep)
            answer = command.answer(frame)
        if command.code:
            self._sender.mark(answer.frame, command.code)
        if self._devices.announce:
            self._devices.announce(answer.frame, self.engine.sounds.announcement(answer))
        return [answer]

    def _train(self, train: Train) -> list[Event]:
        """Its pulses send no triggers: one at each would leak into the EEG in step with the response."""
        if not self._gate.place_pulses(train.stimuli, train.pulses, seed=train.seed):
            return []
        answers = [TokenOn(train.presentation, frame, polarity) for frame, polarity in train.pulses]
        if self._devices.announce:
            for answer in answers:
                self._devices.announce(answer.frame, self.engine.sounds.announcement(answer))
        return [*answers]

    def _vetted(self, event: Event) -> Event:
        """A command that cannot be obeyed is turned away here, so that it is not logged and the session goes on."""
        if isinstance(event, Note) and self._patient:  # the log, the markers and the results name nobody
            return Note(concealed(event.text, self._patient))
        if not isinstance(event, Override):
            return event
        try:
            return self.engine.controller.vetted(event, self._gate.admit)
        except InputError as refusal:
            if event.action == "level":
                return Notice(f"The level of '{event.stimulus}' was not changed: {refusal}")
            return Notice(f"{event.action.capitalize()} was refused for '{event.stimulus}': {refusal}")

    def _fail(self, message: str) -> None:
        self._devices.audio.silence()
        with suppress(OSError):
            self._journal.append([Fault(message)])
        self.engine.fail(message)

    def _show(self) -> None:
        self._shown_at_s = time.perf_counter()
        if self._monitor and self._operator.show:
            self.shown = results_so_far(self.engine, self.folder)
            self._operator.show(self._monitor.snapshot(self.shown))
