"""The `steady` paradigm: each condition plays without a break until all its stimuli are decided."""

import math

import numpy as np

from assr_rig.arrays import Array
from assr_rig.detection.bands import shared_rate
from assr_rig.detection.detector import Detector
from assr_rig.hardware.events import Event, SoundOn
from assr_rig.protocol.model import Protocol
from assr_rig.session.cutter import Cutter
from assr_rig.session.paradigm import Outcome, Play

SETTLE_S = 0.4
"""From full level to the first epoch: the response builds up, and the epoch's margin reaches back."""


class Steady:
    def __init__(self, protocol: Protocol, seed: int, cutter: Cutter, frame_rate_hz: int) -> None:
        self._protocol, self._cutter, self._frame_rate_hz = protocol, cutter, frame_rate_hz
        self._presentations = protocol.presentations(seed)
        self._index = 0
        self._detector: Detector | None = None
        self._next_epoch: int | None = None
        self._first_epoch: int | None = None
        self._done: list[Outcome] = []
        self._spectrum: tuple[Array, Array] = np.zeros(0), np.zeros((0, 0))
        self.test_time_s = 0.0

    @property
    def finished(self) -> bool:
        return self._index >= len(self._presentations)

    @property
    def activity(self) -> str:
        index = min(self._index, len(self._presentations) - 1)
        return f"{self._presentations[index].condition.name} ({index + 1} of {len(self._presentations)})"

    def begin(self) -> list[Play]:
        return self._play(0.0)

    def handle(self, event: Event) -> None:
        if isinstance(event, SoundOn) and self._index <= event.presentation < len(self._presentations):
            if event.presentation != self._index:  # the record was made by a version that decided sooner
                self._close()
                self._index = event.presentation
            self._next_epoch = math.ceil((event.frame / self._frame_rate_hz + SETTLE_S) / self._cutter.epoch_s)
            self._first_epoch = self._next_epoch if self._first_epoch is None else self._first_epoch

    def advance(self) -> list[Play]:
        while self._next_epoch is not None and (epoch := self._cutter.cut(self._next_epoch)):
            # Made only now, when the front end has had time to find the mains.
            self._detector = self._detector or self._new_detector()
            self._detector.add(epoch.samples_uv, epoch.flaws)
            self._next_epoch += 1
            self.test_time_s = (self._next_epoch - (self._first_epoch or 0)) * self._cutter.epoch_s
            if self._detector.finished:
                self._close()
                self._index += 1
                return self._play(self._protocol.pause_s)
        return []

    def outcomes(self, *, final: bool) -> list[Outcome]:
        if self.finished:
            return list(self._done)
        return self._done + self._current(self._detector or self._new_detector(), final=final)

    def spectrum_nv(self) -> tuple[Array, Array]:
        return self._detector.spectrum_nv() if self._detector else self._spectrum

    def _play(self, pause_s: float) -> list[Play]:
        if self.finished:
            return []
        presentation = self._presentations[self._index]
        return [Play(self._index, presentation.condition.stimuli, presentation.noise_seed, pause_s)]

    def _new_detector(self) -> Detector:
        rates_hz, cutter = self._presentations[self._index].condition.rates_hz, self._cutter
        return Detector(
            rates_hz,
            self._protocol.eeg.channels,
            self._protocol.detection,
            epoch_s=cutter.epoch_s,
            n_epoch_samples=cutter.n_samples,
            top_hz=cutter.front_end.top_hz,
            mains_hz=cutter.front_end.mains_hz,
            refused={n: why for n in range(len(rates_hz)) if (why := shared_rate(rates_hz, n, cutter.epoch_s))},
        )

    def _current(self, detector: Detector, *, final: bool) -> list[Outcome]:
        presentation = self._presentations[self._index]
        repeat = presentation.repeat if self._protocol.repeats > 1 else None
        stimuli = [one for one in presentation.condition.tested for _ in self._protocol.eeg.channels]
        return [
            Outcome(presentation.condition.name, stimulus, response, repeat)
            for stimulus, response in zip(stimuli, detector.responses(final=final), strict=True)
        ]

    def _close(self) -> None:
        self._done += self._current(self._detector or self._new_detector(), final=True)
        self._spectrum = self.spectrum_nv()
        self._detector = self._next_epoch = None
