"""What an operator is shown of a running session. Nothing here affects a result."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from assr_rig.arrays import Array
from assr_rig.detection.ring_buffer import RingBuffer
from assr_rig.hardware.events import EegChunk, Event
from assr_rig.session.engine import Engine
from assr_rig.session.paradigm import Outcome

TRACE_S = 8.0
_TRACE_RATE_HZ = 250.0


@dataclass(frozen=True)
class Snapshot:
    activity: str
    test_time_s: float
    channels: tuple[str, ...]
    trace_uv: Array
    """(n_channels, n_samples) of the latest EEG, without its offset."""
    trace_rate_hz: float
    spectrum_hz: Array
    spectrum_nv: Array
    outcomes: list[Outcome]
    clock: dict[str, str | float]
    warnings: list[str]


class Monitor:
    def __init__(self, engine: Engine, sample_rate_hz: float) -> None:
        self._engine, engine.cutter.watched = engine, True
        self._factor = max(int(sample_rate_hz / _TRACE_RATE_HZ), 1)
        self._rate_hz = sample_rate_hz / self._factor
        n_channels = len(engine.montage.channels)
        self._trace = RingBuffer(n_channels, round(TRACE_S * self._rate_hz))
        self._held: Array = np.zeros((n_channels, 0))
        self._filter = signal.butter(1, 1.0, "highpass", fs=self._rate_hz)
        self._state: Array | None = None

    def handle(self, event: Event) -> None:
        if not isinstance(event, EegChunk):
            return
        channels = self._engine.montage.matrix @ np.nan_to_num(
            self._engine.electrodes_uv(event.samples), posinf=0, neginf=0
        )
        held = np.concatenate([self._held, channels], axis=1)
        n_whole = held.shape[1] // self._factor * self._factor
        self._held = held[:, n_whole:]
        if n_whole:
            means = held[:, :n_whole].reshape(len(held), -1, self._factor).mean(axis=2)
            if self._state is None:
                self._state = means[:, :1] * signal.lfilter_zi(*self._filter)
            filtered, self._state = signal.lfilter(*self._filter, means, zi=self._state)
            self._trace.write(filtered)

    def snapshot(self) -> Snapshot:
        engine, paradigm = self._engine, self._engine.paradigm
        outcomes = paradigm.outcomes(final=engine.status is not None)
        spectrum_hz, spectrum_nv = paradigm.spectrum_nv()
        return Snapshot(
            activity=engine.status or (paradigm.activity if engine.begun else "matching the clocks"),
            test_time_s=paradigm.test_time_s,
            channels=engine.montage.channels,
            trace_uv=self._trace.read(self._trace.start, self._trace.stop).astype(np.float32),
            trace_rate_hz=self._rate_hz,
            spectrum_hz=spectrum_hz,
            spectrum_nv=spectrum_nv,
            outcomes=outcomes,
            clock=engine.sync.to_json(),
            warnings=engine.warnings(outcomes, paradigm.findings()),
        )
