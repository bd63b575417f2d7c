"""What an operator is shown of a session. Nothing here affects a result."""

import numpy as np
from scipy import signal

from assr_rig.acquisition import electrodes
from assr_rig.arrays import Array
from assr_rig.detection.ring_buffer import RingBuffer
from assr_rig.hardware.events import EegChunk, Event
from assr_rig.results.rig_state import Electrode
from assr_rig.session.engine import Engine
from assr_rig.session.expected import expected_time_s
from assr_rig.session.snapshot import TRACE_S, Snapshot, Trace

_TRACE_RATE_HZ = 250.0
_SHOWN_CHANNELS = 16


class Monitor:
    def __init__(self, engine: Engine) -> None:
        self._engine, engine.cutter.watched = engine, True
        self._raw_rate_hz = engine.plan.eeg.sample_rate_hz
        self._factor = max(int(self._raw_rate_hz / _TRACE_RATE_HZ), 1)
        self._rate_hz = self._raw_rate_hz / self._factor
        self._matrix = engine.montage.matrix[:_SHOWN_CHANNELS]
        self._trace = RingBuffer(len(self._matrix), round(TRACE_S * self._rate_hz))
        self._raw = RingBuffer(len(engine.montage.rows), round(electrodes.WINDOW_S * self._raw_rate_hz))
        self._held: Array = np.zeros((len(self._matrix), 0))
        self._filter = signal.butter(1, 1.0, "highpass", fs=self._rate_hz)
        self._state: Array | None = None
        self._unseen: list[Array] = []
        self._noises_nv: list[float] = []

    def handle(self, event: Event) -> None:
        if isinstance(event, EegChunk):
            self._unseen.append(event.samples)

    def _catch_up(self) -> None:
        if not self._unseen:
            return
        raw, self._unseen = self._engine.electrodes_uv(np.concatenate(self._unseen, axis=1)), []
        self._raw.write(raw)
        held = np.concatenate([self._held, self._matrix @ np.nan_to_num(raw, posinf=0, neginf=0)], axis=1)
        n_whole = held.shape[1] // self._factor * self._factor
        self._held = held[:, n_whole:]
        if n_whole:
            means = held[:, :n_whole].reshape(len(held), -1, self._factor).mean(axis=2)
            if self._state is None:
                self._state = means[:, :1] * signal.lfilter_zi(*self._filter)
            filtered, self._state = signal.lfilter(*self._filter, means, zi=self._state)
            self._trace.write(filtered)

    def trace(self) -> Trace:
        self._catch_up()
        engine, samples = self._engine, self._trace.read(self._trace.start, self._trace.stop).astype(np.float32)
        ago = [
            [(at - self._raw.stop) / self._raw_rate_hz for at in (start, stop)]
            for start, stop in engine.cutter.rejected
        ]
        rejected = [(start_s, stop_s) for start_s, stop_s in ago if stop_s > -TRACE_S]
        return Trace(engine.montage.channels[:_SHOWN_CHANNELS], samples, self._rate_hz, rejected)

    def snapshot(self) -> Snapshot:
        self._catch_up()
        engine, found, expected_s = self._engine, [], None
        if self._raw.stop >= self._raw.capacity:
            raw, protocol = self._raw.read(self._raw.start, self._raw.stop), engine.plan.protocol
            where = (
                self._raw_rate_hz,
                rate_hz := float(np.median(protocol.conditions[0].rates_hz or 40)),
                engine.cutter.mains_hz,
            )
            found = electrodes.examine(engine.montage.electrodes, raw, *where)
            self._noises_nv = [
                *self._noises_nv[-19:],
                float(electrodes.noise_and_hum(self._matrix[:1] @ np.nan_to_num(raw), *where)[0][0]),
            ]
            expected_s = expected_time_s(protocol, float(np.median(self._noises_nv)), rate_hz)
        return snapshot_of(engine, found, expected_s)


def snapshot_of(engine: Engine, found: list[Electrode], expected_s: float | None) -> Snapshot:
    paradigm, sync = engine.paradigm, engine.sync
    spectrum_hz, spectrum_nv = paradigm.spectrum_nv()
    return Snapshot(
        results=engine.results(for_display=True),
        activity=engine.status or (paradigm.activity if engine.begun else "matching the clocks"),
        paused=engine.paused,
        ready=engine.begun and not engine.trouble,
        question=engine.question,
        trouble=engine.trouble,
        remaining_s=paradigm.remaining_s,
        expected_s=expected_s,
        n_samples=sync.n_samples,
        marks=(sync.n_received, sync.n_sent),
        electrodes=[one.to_json() for one in found],
        spectrum_hz=spectrum_hz,
        spectrum_nv=spectrum_nv,
    )
