"""Events in; commands and results out. It does no I/O and reads no clock, so a replay decides as the session did."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from assr_rig.acquisition.cutter import Cutter
from assr_rig.acquisition.health import Health
from assr_rig.acquisition.sync import Sync
from assr_rig.arrays import Array
from assr_rig.calibration.correction import Correction
from assr_rig.calibration.limits import DOSE_WARNING
from assr_rig.calibration.transducer import Transducer
from assr_rig.detection.front_end import FrontEnd
from assr_rig.detection.montage import make_montage
from assr_rig.errors import InputError
from assr_rig.hardware import events
from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig import Rig
from assr_rig.protocol.model import Condition, Protocol
from assr_rig.protocol.timing_needs import loose_sync
from assr_rig.schema import FORMAT
from assr_rig.session.forced_choice import ForcedChoice
from assr_rig.session.paradigm import Command, Mark, Outcome, Paradigm, Sound
from assr_rig.session.rating import Rating
from assr_rig.session.steady import Steady
from assr_rig.session.threshold import Threshold
from assr_rig.session.trials import Trials
from assr_rig.stimuli.stimulus import Stimulus

Status = Literal["completed", "stopped", "interrupted"]
_BY_SEED: dict[str, Callable[[Protocol, int, Cutter], Paradigm]] = {
    "steady": Steady,
    "trials": Trials,
    "staircase": ForcedChoice,
    "rating": Rating,
}
_BATCH_S = 0.3
"""Small chunks are gathered first, since most of the cost is for each call and not for each sample."""
_FADED = "The sound faded out because the computer was too busy. That stretch was left out. Close other programs."
_FIRST_WAIT_S = 3.0
"""A rig that has never worked is not waited for as one that has."""
_HUSH_S = 0.5
"""The sound may have been cut off this long before the engine hears of it."""


@dataclass(frozen=True)
class Plan:
    """All that the engine knows before the first event."""

    protocol: Protocol
    rig: Rig
    transducer: Transducer
    eeg: EegInfo
    seed: int
    delay_s: float = 0.0
    correction: Correction | None = None


class Engine:
    def __init__(self, plan: Plan) -> None:
        self.cutter = Cutter(plan.protocol.eeg.epoch_s)
        self.health = Health()
        self._connect(plan)
        highest_db = [plan.protocol.threshold.highest_db] * len(plan.protocol.conditions[0].tested)
        self.paradigm = self._paradigm(events.Reach(highest_db, highest_db, [False] * len(highest_db)))
        self._presentations = plan.protocol.presentations(plan.seed)
        self.dose = events.Dose(0.0, 0.0)
        self.notes: list[dict[str, Any]] = []
        self._notices: dict[str, None] = {}

    def _connect(self, plan: Plan) -> None:
        self.plan, protocol, eeg = plan, plan.protocol, plan.eeg
        self.montage = make_montage(protocol.eeg.channels, eeg.labels)
        self._rows = list(self.montage.rows)
        self._scales = np.array([eeg.uv_per_unit[row] for row in self._rows], float)[:, None]
        rates_hz = [hz for condition in protocol.conditions for hz in protocol.as_played(condition).rates_hz]
        rates_hz = rates_hz or [40.0]  # a listening task has none, and no channels either
        span_hz = [min(rates_hz), max(rates_hz) * protocol.detection.harmonics]
        if protocol.paradigm == "trials":
            lows_hz, highs_hz = zip(*map(protocol.band_hz, protocol.conditions), strict=True)
            span_hz = [min(lows_hz), max(0.73 * max(highs_hz), *rates_hz)]  # a band's edge needs less room than a rate
        self._front_end = FrontEnd(
            self.montage, eeg.sample_rate_hz, frequencies_hz=span_hz, mains_hz=plan.rig.eeg.mains_hz
        )
        self.sync = Sync(plan.rig, eeg)
        self.cutter.connect(self._front_end, self.sync, top_rate_hz=max(rates_hz), delay_s=plan.delay_s)
        self.status: Status | None = None
        """`None` while the session goes on."""
        self.health.begin()
        self.begun = self.paused = False
        self._held: list[Array] = []
        self._batch_samples = self._next_batch = round(_BATCH_S * eeg.sample_rate_hz)
        self._marked = ""

    def go_on(self, plan: Plan) -> None:
        """Keep all that has been measured, and take new events from devices that have been opened afresh."""
        if plan.eeg.sample_rate_hz != (rate_hz := self.plan.eeg.sample_rate_hz):
            raise InputError(f"The earlier EEG was sampled at {rate_hz:g} Hz. Set the amplifier to that.")
        earlier = (
            text.removeprefix("Earlier: ") for text in [*self._notices, *self.sync.notices, *self.sync.warnings()]
        )
        self._notices = dict.fromkeys(f"Earlier: {text}" for text in earlier)
        self.notes.append({"at_s": self.paradigm.test_time_s, "action": "continued the session"})
        self.paradigm.hush(0.0)
        self._connect(plan)

    def _paradigm(self, reach: events.Reach) -> Paradigm:
        plan = self.plan
        if plan.protocol.paradigm == "threshold" and plan.correction:
            return Threshold(plan.protocol, self.cutter, plan.transducer, plan.correction, reach)
        return _BY_SEED[plan.protocol.paradigm](plan.protocol, plan.seed, self.cutter)

    def electrodes_uv(self, samples: Array) -> Array:
        return samples[self._rows] * self._scales

    def condition_of(self, event: events.SoundOn | events.TokenOn) -> Condition | None:
        """`None` for silence."""
        silent = isinstance(event, events.SoundOn) and all(db is None for db in event.levels_db)
        return None if silent else self._presentations[event.presentation].condition

    def describe(self, event: events.SoundOn | events.TokenOn) -> str:
        """What plays from here, for other programs."""
        if (condition := self.condition_of(event)) is None:
            return "silence"
        stimuli = list(condition.stimuli)
        if isinstance(event, events.SoundOn) and self.plan.protocol.paradigm != "trials":
            stimuli = condition.at_levels(event.levels_db)
        masked = [f"masking noise in the {ear} ear"] if (ear := getattr(event, "masked_ear", None)) else []
        return "; ".join([f"{one.name} {one.level}" for one in stimuli] + masked)

    def sound_with(self, name: str, level_db: float) -> list[Stimulus]:
        """What would play if the operator set this level."""
        if self.plan.protocol.paradigm == "threshold":  # the search makes room for it
            return [one.at(level_db) for one in self.plan.protocol.conditions[0].tested if one.name == name]
        if not isinstance(self.paradigm, Steady):
            raise InputError("the levels of an average are fixed. Change them in the protocol.")
        return self.paradigm.sound_with(name, level_db)

    @property
    def question(self) -> dict[str, Any] | None:
        return None if self.status else getattr(self.paradigm, "question", None)

    @property
    def trouble(self) -> str | None:
        """Why there can be no sound just now."""
        return self.health.trouble

    @property
    def _sounding(self) -> bool:
        return self.begun and not (self.paused or self.health.trouble)

    def handle(self, event: events.Event) -> list[Command]:
        if self.status:
            return []
        self.sync.handle(event)
        if isinstance(event, events.EegChunk):
            self._held.append(event.samples)
            if self.sync.n_samples < self._next_batch:
                return []
        was_sounding = self._sounding
        commands = self._handle(event)
        if was_sounding != self._sounding and not self.status:
            sounds = (
                self.paradigm.hush(self.cutter.now_s - _HUSH_S) if was_sounding else self._audible(self.paradigm.play())
            )
            commands = [*(one for one in commands if isinstance(one, Mark)), *sounds]
        while self.health.unmarked:
            commands.append(Mark(self.sync.n_samples, f"Fault: {self.health.unmarked.pop(0)}"))
        return commands

    def _handle(self, event: events.Event) -> list[Command]:
        if isinstance(event, events.EegChunk):
            return self._audible(self._take_batch())
        commands = self._audible(self.paradigm.handle(event))
        match event:
            case events.SoundOn() if self.paradigm.activity != self._marked:
                self._marked = self.paradigm.activity
                commands.append(self._mark(self.cutter.seconds(event.frame), self._marked))
            case events.TokenOn() if self.plan.eeg.labels:
                condition = self._presentations[event.presentation].condition
                at = self._mark(self.cutter.seconds(event.frame), "").sample
                commands.append(Mark(at, f"S{self.plan.protocol.code(condition, event.polarity):3d}", "Stimulus"))
            case events.AudioTime() if not self.plan.eeg.labels:  # with no EEG, time alone moves things on
                self.begun = True
                commands += self._audible(self.paradigm.advance())
            case events.AudioTime():
                self._look_after()
            case events.Trouble():
                self.health.set(event.source, event.message, self.cutter.now_s)
            case events.SoundGap():
                self.cutter.sound_gap(self.cutter.seconds(event.first_frame), self.cutter.seconds(event.stop_frame))
                self.health.log(_FADED, self.cutter.now_s)
            case events.Reach() if not self.paradigm.test_time_s:
                self.paradigm = self._paradigm(event)
            case events.Dose():
                self._count_dose(event)
            case events.Notice():
                self._notices[event.message] = None
            case events.Fault():
                self.health.unmarked.append(event.message)
                self._interrupt(event.message)
            case events.End():
                self.status = "completed" if event.status == "completed" else "interrupted"
            case events.Override() | events.Pause() | events.Resume() | events.Note() | events.Stop():
                commands += self._obey(event)
        return commands

    def _obey(self, event: events.OperatorEvent) -> list[Command]:
        match event:
            case events.Stop():
                self.status = "stopped"
            case events.Pause() | events.Resume():
                self.paused = isinstance(event, events.Pause)
            case events.Note():
                return self._note(event.text, "note")
            case events.Override():
                level = "" if event.level_db is None else f" {event.level_db:g} dB"
                return self._note(f"{event.stimulus}: {event.action}{level}", "action")
        return []

    def _note(self, text: str, kind: str) -> list[Command]:
        self.notes.append({"at_s": self.paradigm.test_time_s, kind: text})
        return [self._mark(self.cutter.now_s, text)]

    def _mark(self, time_s: float, text: str) -> Mark:
        return Mark(max(round(self.cutter.sample_at(time_s)), 0), text)

    def _audible(self, plays: Sequence[Sound]) -> list[Command]:
        if self.paradigm.finished:
            self.status = self.status or "completed"
        return [*plays] if self._sounding else []

    def _take_batch(self) -> Sequence[Sound]:
        sync, samples, self._held = self.sync, np.concatenate(self._held, axis=1), []
        self._next_batch = sync.n_samples + self._batch_samples
        sync.read_back(samples)
        self._front_end.push(self.electrodes_uv(samples))
        while self._front_end.checked:
            self.health.watch(self.montage, *self._front_end.checked.popleft(), self.cutter.now_s)
        self._look_after()
        if self.begun:
            return self.paradigm.advance()
        self.begun = sync.clock.locked and not self.trouble  # no sound until sound and EEG share a clock
        if self.begun and (loose := loose_sync(self.plan.protocol, sync.source, sync.clock.jitter_s)):
            self._notices[loose] = None
        return []

    def _look_after(self) -> None:
        health, now_s = self.health, self.cutter.now_s
        for message in self.sync.news():
            health.log(message, now_s)
        health.set("sync", self.sync.obstacle(), now_s)
        if self.paused:  # the operator has time to mend it
            health.wait_again(now_s)
        elif health.trouble and health.troubled_for_s(now_s) >= min(
            self.plan.rig.fault_wait_s, np.inf if self.begun else _FIRST_WAIT_S
        ):
            self._interrupt(f"The session ended, since this did not clear: {health.trouble}")

    def _count_dose(self, dose: events.Dose) -> None:
        self.dose = dose
        for ear, share in vars(dose).items():
            if share >= 1:
                self._interrupt(
                    f"The {ear} ear has had its whole daily noise dose, so the sound was stopped. Go on another day."
                )
            elif share >= DOSE_WARNING:
                self._notices[
                    f"The {ear} ear has had over half its daily noise dose. The sound stops at all of it."
                ] = None

    def _interrupt(self, message: str) -> None:
        self._notices = {message: None} | self._notices
        self.status = "interrupted"

    def warnings(self, outcomes: list[Outcome], findings: dict[str, Any]) -> list[str]:
        found = [*self._notices, *self.sync.notices, *self.health.warnings(), *self.sync.warnings()]
        found += findings.get("warnings", [])
        found += [
            f"'{one.stimulus.name}' at {one.stimulus.level} in '{one.condition}' was decided present, but the EEG "
            "recorded since does not bear that out. Repeat it before relying on it."
            for one in outcomes
            if one.response.unconfirmed and not one.superseded
        ]
        return list(dict.fromkeys(found))

    def results(self, *, for_display: bool = False) -> dict[str, Any]:
        plan, outcomes = self.plan, self.paradigm.outcomes(final=bool(self.status) or not for_display)
        findings = self.paradigm.findings()
        return {
            "format": FORMAT,
            "status": self.status or "interrupted",
            "protocol": plan.protocol.name,
            "rig": plan.rig.name,
            "simulated": plan.rig.virtual is not None,
            "test_time_s": round(self.paradigm.test_time_s, 6),
            "responses": [
                one.to_json()
                | ({"live": one.live, "track": np.array(one.track), "wave": one.wave} if for_display else {})
                for one in outcomes
            ],
            **findings,
            "clock": self.sync.status().to_json() | {"delay_ms": round(1000 * plan.delay_s, 3)},
            "dose_percent": {ear: round(100 * share, 3) for ear, share in vars(self.dose).items()},
            **({"notes": self.notes} if self.notes else {}),
            **({"faults": [one.to_json() for one in self.health.faults]} if self.health.faults else {}),
            "warnings": self.warnings(outcomes, findings),
        }
