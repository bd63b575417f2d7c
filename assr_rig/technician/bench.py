"""An earphone in a coupler: steady sounds out, and a microphone in."""

import threading
import time
from collections.abc import Sequence
from typing import Literal, Protocol

from assr_rig.arrays import Array
from assr_rig.calibration.gate import Gate
from assr_rig.calibration.levels import Leveller, Output
from assr_rig.calibration.limits import Limits
from assr_rig.errors import RigError
from assr_rig.hardware.audio_in import AudioInput
from assr_rig.hardware.events import AudioDropout, Fault, SoundGap
from assr_rig.hardware.portaudio import Card
from assr_rig.hardware.real import POLL_S
from assr_rig.hardware.rig import Rig
from assr_rig.hardware.sound_card import SoundCard
from assr_rig.schema import EARS, EarName
from assr_rig.simulation.earphone import Coupler
from assr_rig.stimuli.carriers import Tone
from assr_rig.stimuli.stimulus import Level, Stimulus

Place = EarName | Literal["calibrator"]
"""What the technician was asked to put on the microphone."""
LOUDEST_DBFS = -3.0
RAMP_S = 0.2
_NOMINAL_DB = 100.0
_SETTLE_S = 0.3
_FORGOTTEN_S = 180.0


def uncalibrated_gate(rig: Rig) -> Gate:
    """For an earphone that nobody wears: its levels are those of `drive`, and mean nothing at the ear."""
    flat = Output({20.0: _NOMINAL_DB, 20_000.0: _NOMINAL_DB}, {1000.0: 0.0})
    leveller = Leveller(rig.audio.sample_rate_hz, dict.fromkeys(EARS, flat))
    return Gate(leveller, Limits(_NOMINAL_DB + LOUDEST_DBFS, _NOMINAL_DB + 3, daily_dose=100), ramp_s=RAMP_S)


def steady_tone(ear: EarName, frequency_hz: float, level_db_spl: float) -> Stimulus:
    return Stimulus(name="tone", ear=ear, level=Level(level_db_spl, "dB SPL"), carrier=Tone(frequency_hz=frequency_hz))


def drive(ear: EarName, frequency_hz: float, output_dbfs: float) -> Stimulus:
    return steady_tone(ear, frequency_hz, _NOMINAL_DB + output_dbfs)


class Bench(Protocol):
    def play(self, stimuli: Sequence[Stimulus]) -> None: ...

    def use_microphone(self, card: Card, channel: int) -> None: ...

    def record(self, duration_s: float, place: Place) -> Array:
        """From when what is playing has settled."""

    def meter_db_spl(self, ear: EarName) -> float | None:
        """What a simulated meter shows; a real one is read by the technician."""

    def close(self) -> None: ...


def open_bench(rig: Rig, gate: Gate) -> Bench:
    return VirtualBench(rig, gate) if rig.virtual else RealBench(rig, gate)


class RealBench:
    def __init__(self, rig: Rig, gate: Gate) -> None:
        self._gate, self._card = gate, SoundCard(rig.audio, gate)
        self._input: AudioInput | None = None
        self._steady_frame, self._n_breaks, self._fault = 0, 0, ""
        self._closing = threading.Event()
        self._card.start()
        self._attendant = threading.Thread(target=self._attend, daemon=True)
        self._attendant.start()

    def play(self, stimuli: Sequence[Stimulus]) -> None:
        self._check()
        self._steady_frame = self._gate.play(stimuli)

    def use_microphone(self, card: Card, channel: int) -> None:
        if self._input:
            self._input.close()
        self._input = None
        self._input = AudioInput(card, (channel,), self._gate.sample_rate_hz)

    def record(self, duration_s: float, place: Place) -> Array:
        assert self._input
        for _ in range(3):
            while self._card.frame < self._steady_frame + _SETTLE_S * self._gate.sample_rate_hz:
                self._check()
                time.sleep(0.01)
            n_breaks = self._n_breaks
            samples = self._input.record(duration_s)[:, 0]
            if n_breaks == self._n_breaks and not self._input.overflowed:
                return samples
            self._steady_frame = self._gate.frame
        raise RigError("The sound keeps dropping out. Close other programs, or raise the rig's audio.latency_s.")

    def meter_db_spl(self, ear: EarName) -> None:
        return None

    def close(self) -> None:
        self._closing.set()
        self._attendant.join()
        self._card.close()
        if self._input:
            self._input.close()

    def _check(self) -> None:
        if self._fault:
            raise RigError(self._fault)

    def _attend(self) -> None:
        while not self._closing.wait(POLL_S):
            for event in self._card.poll():
                self._n_breaks += isinstance(event, SoundGap | AudioDropout)
                if isinstance(event, Fault):
                    self._fault = event.message
                    self._card.silence()
            if self._card.frame > self._steady_frame + _FORGOTTEN_S * self._gate.sample_rate_hz:
                self._steady_frame = self._gate.play([])


class VirtualBench:
    def __init__(self, rig: Rig, gate: Gate) -> None:
        self._gate = gate
        self._coupler = Coupler(rig.virtual.earphone_db if rig.virtual else {}, gate.sample_rate_hz)

    def play(self, stimuli: Sequence[Stimulus]) -> None:
        self._gate.render(self._gate.play(stimuli) - self._gate.frame)

    def use_microphone(self, card: Card, channel: int) -> None:
        """The virtual coupler has one."""

    def record(self, duration_s: float, place: Place) -> Array:
        return self._coupler.microphone(self._pressure(duration_s, place))

    def meter_db_spl(self, ear: EarName) -> float:
        return self._coupler.meter_db_spl(self._pressure(1.0, ear))

    def close(self) -> None:
        self.play([])

    def _pressure(self, duration_s: float, place: Place) -> Array:
        n_frames = round(duration_s * self._gate.sample_rate_hz)
        if place == "calibrator":
            return self._coupler.calibrator(n_frames)
        return self._coupler.pressure(self._gate.render(n_frames), place)
