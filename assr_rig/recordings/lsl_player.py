"""Streams a recording over LSL as an amplifier would."""

import time
from collections.abc import Callable

import numpy as np

from assr_rig.hardware.lsl import load_pylsl
from assr_rig.recordings.recording import Recording

_CHUNK_S = 0.02
_READ_S = 4.0


def stream_recording(recording: Recording, name: str, *, loop: bool, on_ready: Callable[[], None]) -> None:
    """Waits for a reader, then plays in real time. Samples are stamped with when they are due."""
    pylsl = load_pylsl()
    rate_hz, rows = recording.sample_rate_hz, range(len(recording.labels))
    info = pylsl.StreamInfo(name, "EEG", len(rows), rate_hz, "float32", f"assr-rig replay {name}")
    info.set_channel_labels(list(recording.labels))
    info.set_channel_units(["microvolts"] * len(rows))
    outlet = pylsl.StreamOutlet(info)
    on_ready()
    while not outlet.wait_for_consumers(0.2):
        pass
    started_s, n_sent = pylsl.local_clock(), 0
    chunk, block = max(round(_CHUNK_S * rate_hz), 1), round(_READ_S * rate_hz)
    while loop or n_sent == 0:
        for start in range(0, recording.n_samples, block):
            samples = recording.read_uv(rows, start, min(start + block, recording.n_samples)).T.astype(np.float32)
            for at in range(0, len(samples), chunk):
                part = np.ascontiguousarray(samples[at : at + chunk])
                n_sent += len(part)
                due_s = started_s + (n_sent - 1) / rate_hz
                time.sleep(max(due_s - pylsl.local_clock(), 0))
                outlet.push_chunk(part, due_s)
    time.sleep(0.5)  # an outlet that closes takes its queued samples with it
