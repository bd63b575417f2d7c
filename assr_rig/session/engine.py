"""Events in; commands out. It does no I/O and reads no clock, so a replay decides as the session did."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from assr_rig.acquisition.clock_doubt import clock_doubt
from assr_rig.acquisition.cutter import Cutter
from assr_rig.acquisition.health import Health
from assr_rig.acquisition.intake import EegIntake
from assr_rig.acquisition.sync import Sync
from assr_rig.calibration.limits import DOSE_WARNING
from assr_rig.detection.montage import make_montage
from assr_rig.errors import InputError
from assr_rig.hardware import events
from assr_rig.paradigms.commands import Sound
from assr_rig.paradigms.controller import SessionContext
from assr_rig.paradigms.paradigm import USUAL_RATE_HZ, paradigm_of
from assr_rig.protocol.timing_needs import loose_sync
from assr_rig.results.base import Status
from assr_rig.results.question import Question
from assr_rig.results.session import OperatorNote
from assr_rig.session.last_sounds import LastSounds
from assr_rig.session.logbook import Logbook
from assr_rig.session.plan import Plan
from assr_rig.session.sounds import SoundIndex
from assr_rig.storage.brainvision import NEW_SEGMENT, STIMULUS, stimulus_text

_FADED = "The sound faded out because the computer was too busy. That stretch was left out. Close other programs."
_FIRST_WAIT_S = 3.0
"""A rig that has never worked is not waited for as one that has."""
_CUT_OFF_EARLIER_S = 0.5
"""The sound may have been cut off this long before the engine hears of it."""


@dataclass(frozen=True)
class Mark:
    """Label a sample in the EEG file, for other programs."""

    sample: int
    text: str
    kind: str = "Comment"


Command = Sound | Mark


class Engine:
    def __init__(self, plan: Plan) -> None:
        self.paradigm = paradigm_of(plan.protocol)
        self.cutter = Cutter(plan.protocol.eeg.epoch_s)
        self.health = Health()
        self.logbook = Logbook()
        self.sounds = SoundIndex(plan.protocol, plan.seed)
        self.last_sounds = LastSounds()
        self.dose = events.Dose(0.0, 0.0)
        self._connect(plan)
        context = SessionContext(self.cutter, plan.seed, plan.transducer, plan.correction, plan.masking_transducer)
        self.controller = self.paradigm.controller(context)

    def _connect(self, plan: Plan) -> None:
        """Sets up all that belongs to one opening of the devices."""
        self.plan = plan
        self.intake = EegIntake(
            plan.eeg, plan.protocol.eeg.channels, span_hz=self.paradigm.eeg_span_hz(), mains_hz=plan.rig.eeg.mains_hz
        )
        self.sync = Sync(plan.rig, plan.eeg)
        self._top_rate_hz = max(plan.protocol.played_rates_hz, default=USUAL_RATE_HZ)
        self.cutter.connect(self.intake.front_end, self.sync, top_rate_hz=self._top_rate_hz, delay_s=plan.delay_s)
        self.health.begin()
        self.status: Status | None = None
        """`None` while the session goes on."""
        self.begun = False
        """No sound plays until sound and EEG share a clock."""
        self.paused = False
        self._marked_activity = ""

    def go_on(self, plan: Plan) -> None:
        """Keep all that has been measured, and take new events from devices that have been opened afresh."""
        earlier_rate_hz = self.plan.eeg.sample_rate_hz
        if plan.eeg.sample_rate_hz != earlier_rate_hz:
            raise InputError(f"The earlier EEG was sampled at {earlier_rate_hz:g} Hz. Set the amplifier to that.")
        try:
            make_montage(self.plan.protocol.eeg.channels, plan.eeg.labels)
        except InputError as error:
            raise InputError(
                f"A continued session needs the channels that it began with, and {error} Connect it, or start a new "
                "session."
            ) from None
        self.logbook.carry_over([*self.sync.notices, *self.sync.warnings()])
        self.logbook.notes.append(OperatorNote(at_s=self.controller.test_time_s, action="continued the session"))
        self.controller.silence(0.0)
        self._connect(replace(plan, protocol=self.plan.protocol, channel_notes=self.plan.channel_notes))

    @property
    def question(self) -> Question | None:
        return None if self.status else self.controller.question

    @property
    def trouble(self) -> str | None:
        """Why there can be no sound just now."""
        return self.health.trouble

    @property
    def _may_sound(self) -> bool:
        return self.begun and not (self.paused or self.trouble)

    @property
    def _has_eeg(self) -> bool:
        return bool(self.plan.eeg.labels)

    def handle(self, event: events.Event) -> list[Command]:
        if self.status:
            if isinstance(event, events.Dose):  # the last count comes after the end
                self.dose = event
            return []
        self.sync.handle(event)
        if isinstance(event, events.EegChunk):
            self.intake.hold(event)
            if not self.intake.batch_is_full:
                return []
        could_sound = self._may_sound
        commands = self._allowed(self._take_batch()) if isinstance(event, events.EegChunk) else self._take(event)
        if could_sound != self._may_sound and not self.status:
            commands = [command for command in commands if isinstance(command, Mark)]
            if could_sound:
                commands += self.controller.silence(self.cutter.now_s - _CUT_OFF_EARLIER_S)
            else:
                commands += self._allowed(self.controller.play())
        commands += [Mark(start.sample, "", NEW_SEGMENT) for start in self.sync.new_segments()]
        while self.health.unmarked:
            commands.append(Mark(self.sync.n_samples, f"Fault: {self.health.unmarked.pop(0)}"))
        return commands

    def _allowed(self, sounds: Sequence[Sound]) -> list[Command]:
        """Every answer of the controller passes through here, so this is also where its end is noticed."""
        if self.controller.refusal and not self.status:
            self._interrupt(self.controller.refusal)
        if self.controller.finished:
            self.status = self.status or "completed"
        return [*sounds] if self._may_sound else []

    def _take_batch(self) -> Sequence[Sound]:
        self.intake.pass_batch(self.sync, self.health, self.cutter.now_s)
        self._watch_the_rig()
        self._watch_the_clock()
        if self.begun:
            return self.controller.advance()
        clock = self.sync.clock
        self.begun = clock.locked and not self.trouble
        if self.begun and (warning := loose_sync(self.plan.protocol, self.sync.source, clock.jitter_s)):
            self.logbook.notice(warning)
        return []

    def _take(self, event: events.Event) -> list[Command]:
        commands = self._allowed(self.controller.handle(event))
        if isinstance(event, events.SoundOn) and self.paradigm.sets_levels:
            self.last_sounds.take(event, self.sounds.condition_of(event))
        match event:
            case events.SoundOn() if self.controller.activity != self._marked_activity:
                self._marked_activity = self.controller.activity
                commands.append(Mark(self._sample_at(self.cutter.seconds(event.frame)), self._marked_activity))
            case events.TokenOn() if self._has_eeg:
                commands.append(self._token_mark(event))
            case events.AudioTime() if not self._has_eeg:  # time alone moves things on
                self.begun = True
                commands += self._allowed(self.controller.advance())
            case events.AudioTime():
                self._watch_the_rig()
            case events.Trouble():
                self.health.set(event.source, event.message, self.cutter.now_s)
            case events.SoundGap():
                self.cutter.sound_gap(self.cutter.seconds(event.first_frame), self.cutter.seconds(event.stop_frame))
                self.health.log(_FADED, self.cutter.now_s)
            case events.Dose():
                self._count_dose(event)
            case events.Notice():
                self.logbook.notice(event.message)
            case events.Fault():
                self.health.unmarked.append(event.message)
                self._interrupt(event.message)
            case events.End():
                self.status = "completed" if event.status == "completed" else "interrupted"
            case events.Stop():
                self.status = "stopped"
            case events.Pause() | events.Resume():
                self.paused = isinstance(event, events.Pause)
            case events.Note() | events.Override():
                commands.append(self._note(event))
        return commands

    def _sample_at(self, time_s: float) -> int:
        return max(round(self.cutter.sample_at(time_s)), 0)

    def _token_mark(self, event: events.TokenOn) -> Mark:
        condition = self.sounds.condition_of(event)
        assert condition, "a token is never silence"
        code = self.plan.protocol.code(condition, event.polarity)
        return Mark(self._sample_at(self.cutter.seconds(event.frame)), stimulus_text(code), STIMULUS)

    def _note(self, event: events.Note | events.Override) -> Mark:
        at_s = self.controller.test_time_s
        if isinstance(event, events.Note):
            text = event.text
            self.logbook.notes.append(OperatorNote(at_s=at_s, note=text))
        else:
            action = text = f"{event.stimulus}: {event.action}"
            if event.level_db is not None:
                text += f" {event.level_db:g} dB"
            if event.action == "level":
                action = text
            self.logbook.notes.append(OperatorNote(at_s=at_s, action=action, level_db=event.level_db))
        return Mark(self._sample_at(self.cutter.now_s), text)

    def _watch_the_rig(self) -> None:
        health = self.health
        now_s = self.cutter.now_s
        for message in self.sync.news():
            health.log(message, now_s)
        health.set("sync", self.sync.obstacle(), now_s)
        longest_wait_s = self.plan.rig.fault_wait_s
        if not self.begun:
            longest_wait_s = min(longest_wait_s, _FIRST_WAIT_S)
        if self.paused:  # the operator has time to mend it
            health.wait_again(now_s)
        elif health.trouble and health.troubled_for_s(now_s) >= longest_wait_s:
            self._interrupt(f"The session ended, since this did not clear: {health.trouble}")

    def _watch_the_clock(self) -> None:
        average_s = self.plan.protocol.detection.max_s
        doubt = clock_doubt(self.sync, self.intake.front_end, top_rate_hz=self._top_rate_hz, average_s=average_s)
        if doubt and not self.cutter.clock_is_off:
            self.health.log(doubt, self.cutter.now_s)
        self.cutter.clock_is_off = doubt is not None

    def _count_dose(self, dose: events.Dose) -> None:
        self.dose = dose
        for ear, share in (("left", dose.left), ("right", dose.right)):
            if share >= 1:
                self._interrupt(
                    f"The {ear} ear has had its whole daily noise dose, so the sound was stopped. Go on another day."
                )
            elif share >= DOSE_WARNING:
                self.logbook.notice(
                    f"The {ear} ear has had over half its daily noise dose. The sound stops at all of it."
                )

    def fail(self, message: str) -> None:
        """Works when the controller is broken, and after the session's end. The first cause stays first."""
        if self.status == "interrupted":
            self.logbook.notice(message)
        else:
            self._interrupt(message)

    def _interrupt(self, message: str) -> None:
        self.logbook.notice_first(message)
        self.status = "interrupted"
