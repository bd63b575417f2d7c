"""The engine's cost on one core, from raw chunks and triggers to decisions."""

import time
import tracemalloc
from collections.abc import Iterator

import numpy as np
from scipy import fft

from assr_rig.hardware.events import AudioTime, EegChunk, Event, TriggerSent
from assr_rig.hardware.ports import EegInfo
from assr_rig.hardware.rig_file import load_rig
from assr_rig.paradigms.commands import Play
from assr_rig.paradigms.loader import load_protocol
from assr_rig.session.engine import Engine
from assr_rig.session.plan import Plan
from assr_rig.timing.triggers import sync_schedule
from benchmarks.common import heading, row

CHUNK_S = 0.03
"""As often as a real session polls."""


def seconds_of_events(n_channels: int, rate_hz: int) -> Iterator[list[Event]]:
    random, schedule = np.random.default_rng(0), sync_schedule(48_000)
    noise = random.normal(0, 5 * (rate_hz / 1000) ** 0.5, (n_channels + 1, 7 * rate_hz + 13)).astype(np.float32)
    frame, code = next(schedule)
    n, size, events = 0, round(CHUNK_S * rate_hz), []
    while True:
        samples = noise[:, (at := random.integers(noise.shape[1] - size)) : at + size].copy()
        samples[-1] = 0
        if (edge := frame * rate_hz // 48_000 - n) < size:
            samples[-1, edge:] = code
            events += [AudioTime(frame, frame / 48_000), TriggerSent(code, frame)]
            frame, code = next(schedule)
        events.append(EegChunk(samples, np.arange(n, n + size) / rate_hz, 0.0, (n + size) / rate_hz))
        n += size
        if n % rate_hz < size:
            yield events
            events = []


def costs_s(n_channels: int, rate_hz: int, duration_s: int) -> Iterator[float]:
    """The processor time of each second of a session with eight rates and a look after every epoch."""
    labels = tuple(map(str, range(n_channels)))
    protocol = load_protocol("screening-80hz").protocol
    endless = protocol.detection.model_copy(update={"max_s": 2 * duration_s, "smallest_response_nv": 1e-3})
    protocol = protocol.model_copy(
        update={"detection": endless, "eeg": protocol.eeg.model_copy(update={"channels": labels})}
    )
    rig_file, eeg = load_rig("virtual"), EegInfo("", rate_hz, (*labels, "TRIG"), (1.0,) * (n_channels + 1))
    engine = Engine(Plan(protocol, rig_file.rig, rig_file.transducer, eeg, 0))
    for _, events in zip(range(duration_s), seconds_of_events(n_channels, rate_hz), strict=False):
        started_s = time.process_time()
        for event in events:
            for command in engine.handle(event):
                if isinstance(command, Play):
                    engine.handle(command.answer(round(48_000 * engine.sync.now_s)))
        yield time.process_time() - started_s
    assert engine.controller.responses(final=False)[0].averaged_s > duration_s - 10


def whole_fft_ms(minutes: int) -> float:
    samples = np.random.default_rng(0).normal(size=(2, 60_000 * minutes))
    started_s = time.process_time()
    for _ in range(5):
        fft.rfft(samples)
    return 200 * (time.process_time() - started_s)


def run() -> None:
    small, large = np.array(list(costs_s(2, 1000, 3610)))[10:], np.array(list(costs_s(64, 20_000, 40)))[10:]
    heading("Stream", "Times real time")
    row("2 channels at 1 kHz", f"{1 / small.mean():.0f}")
    row("64 channels at 20 kHz", f"{1 / large.mean():.0f}")
    tracemalloc.start()
    memory = [tracemalloc.get_traced_memory()[0] / 1e6 for _ in costs_s(2, 1000, 3600)]
    tracemalloc.stop()
    heading("Minute", "All our work for one look, ms", "One scipy FFT of the record so far, ms", "Our memory, MB")
    for minute in (1, 10, 60):
        row(minute, 1000 * small[60 * minute - 60 : 60 * minute].mean(), whole_fft_ms(minute), memory[60 * minute - 1])
