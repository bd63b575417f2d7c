"""Events in; commands and results out. It does no I/O and reads no clock, so a replay decides as the session did."""

from typing import Any, Literal

import numpy as np

from assr_rig.arrays import Array
from assr_rig.calibration.limits import DOSE_WARNING
from assr_rig.detection.front_end import FrontEnd
from assr_rig.detection.montage import make_montage
from assr_rig.hardware.events import Dose, EegChunk, End, Event, Fault, Notice, SoundGap, SoundOn, Stop
from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig import Rig
from assr_rig.protocol.model import Protocol
from assr_rig.schema import FORMAT
from assr_rig.session.cutter import Cutter
from assr_rig.session.paradigm import Command, Mark, Outcome, Paradigm
from assr_rig.session.steady import Steady
from assr_rig.session.sync import REMEDIES, Sync

Status = Literal["completed", "stopped", "interrupted"]
_BATCH_S = 0.3
"""Small chunks are gathered first, since most of the cost is for each call and not for each sample."""
_NO_ANCHOR_S = 5.0
_NO_LOCK_S = 15.0


class Engine:
    def __init__(self, protocol: Protocol, rig: Rig, eeg: EegInfo, seed: int, delay_s: float = 0.0) -> None:
        self._protocol, self._rig, self._delay_s = protocol, rig, delay_s
        self.dose = Dose(0.0, 0.0)
        self.montage = make_montage(protocol.eeg.channels, eeg.labels)
        self._rows = list(self.montage.rows)
        self._scales = np.array([eeg.uv_per_unit[row] for row in self._rows], float)[:, None]
        rates_hz = [hz for condition in protocol.conditions for hz in protocol.as_played(condition).rates_hz]
        span_hz = [min(rates_hz), max(rates_hz) * protocol.detection.harmonics]
        self._front_end = FrontEnd(self.montage, eeg.sample_rate_hz, frequencies_hz=span_hz, mains_hz=rig.eeg.mains_hz)
        self.sync = Sync(rig, eeg)
        self._cutter = Cutter(
            self._front_end, self.sync, epoch_s=protocol.eeg.epoch_s, top_rate_hz=max(rates_hz), delay_s=delay_s
        )
        self.paradigm: Paradigm = Steady(protocol, seed, self._cutter, rig.audio.sample_rate_hz)
        self.status: Status | None = None
        """`None` while the session goes on."""
        self.begun = False
        self._held: list[Array] = []
        self._batch_samples = self._next_batch = round(_BATCH_S * eeg.sample_rate_hz)
        self._notices: dict[str, None] = {}

    def electrodes_uv(self, samples: Array) -> Array:
        return samples[self._rows] * self._scales

    def handle(self, event: Event) -> list[Command]:
        if self.status:
            return []
        commands: list[Command] = []
        frame_s = 1 / self._rig.audio.sample_rate_hz
        self.sync.handle(event)
        self.paradigm.handle(event)
        match event:
            case EegChunk():
                self._held.append(event.samples)
                if self.sync.n_samples >= self._next_batch:
                    commands += self._take_batch()
            case SoundOn():
                commands.append(
                    Mark(
                        round(self.sync.clock.sample_at(event.frame * frame_s + self._delay_s)), self.paradigm.activity
                    )
                )
            case SoundGap():
                self._cutter.sound_gap(event.first_frame * frame_s, event.stop_frame * frame_s)
            case Dose():
                self._count_dose(event)
            case Notice():
                self._notices[event.message] = None
            case Fault():
                self._interrupt(event.message)
            case Stop():
                self.status = "stopped"
            case End():
                self.status = "completed" if event.status == "completed" else "interrupted"
        return commands

    def _take_batch(self) -> list[Command]:
        sync, samples, self._held = self.sync, np.concatenate(self._held, axis=1), []
        self._next_batch = sync.n_samples + self._batch_samples
        sync.read_back(samples)
        self._front_end.push(self.electrodes_uv(samples))
        if sync.now_s - sync.anchored_s > _NO_ANCHOR_S or (sync.now_s > _NO_LOCK_S and not sync.clock.locked):
            self._interrupt(REMEDIES[sync.source])
            return []
        if not self.begun:
            self.begun = sync.clock.locked  # no sound until sound and EEG are known to share a clock
            return [*self.paradigm.begin()] if self.begun else []
        commands = self.paradigm.advance()
        if self.paradigm.finished:
            self.status = "completed"
        return [*commands]

    def _count_dose(self, dose: Dose) -> None:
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
        self._notices[message] = None
        self.status = "interrupted"

    def warnings(self, outcomes: list[Outcome]) -> list[str]:
        found = [*self._notices, *self.sync.warnings()]
        if self._cutter.n_gaps:
            found.append(
                f"The sound faded out {self._cutter.n_gaps} time(s) because the computer was too busy. Those epochs "
                "were left out. Close other programs."
            )
        found += [
            f"'{one.stimulus.name}' in '{one.condition}' was decided present, but the EEG recorded since does not "
            "bear that out. Repeat it before relying on it."
            for one in outcomes
            if one.response.unconfirmed
        ]
        return list(dict.fromkeys(found))

    def results(self) -> dict[str, Any]:
        outcomes = self.paradigm.outcomes(final=True)
        return {
            "format": FORMAT,
            "status": self.status or "interrupted",
            "protocol": self._protocol.name,
            "rig": self._rig.name,
            "simulated": self._rig.virtual is not None,
            "test_time_s": round(self.paradigm.test_time_s, 6),
            "responses": [outcome.to_json() for outcome in outcomes],
            "clock": self.sync.to_json() | {"delay_ms": round(1000 * self._delay_s, 3)},
            "dose_percent": {ear: round(100 * share, 3) for ear, share in vars(self.dose).items()},
            "warnings": self.warnings(outcomes),
        }
