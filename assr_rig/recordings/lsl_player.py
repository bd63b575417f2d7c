"""Streams a recording over LSL as an amplifier would."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from assr_rig.arrays import Array
from assr_rig.hardware.lsl import load_pylsl
from assr_rig.recordings.recording import Recording

_CHUNK_S = 0.02
"""Sent at a time. A judgement between the reader's delay and the number of pushes."""
_BLOCK_S = 4.0
"""Read from the file at a time. A judgement: a longer read could make the next chunk late."""
_POLL_S = 0.2
"""Each wait for a reader is short, so that Ctrl-C is felt between them."""
_DRAIN_S = 0.5
"""An outlet that closes takes its queued samples with it. A judgement of how long they need to leave."""


def stream_recording(recording: Recording, name: str, *, loop: bool, on_ready: Callable[[], None]) -> None:
    """Waits for a reader, then plays in real time. Samples are stamped with when they are due."""
    pylsl = load_pylsl()
    outlet = _open_outlet(pylsl, recording, name)
    on_ready()
    while not outlet.wait_for_consumers(_POLL_S):
        pass
    started_s = pylsl.local_clock()
    n_sent = 0
    while loop or n_sent == 0:
        for chunk in _chunks(recording):
            n_sent += len(chunk)
            due_s = started_s + (n_sent - 1) / recording.sample_rate_hz
            time.sleep(max(due_s - pylsl.local_clock(), 0))
            outlet.push_chunk(chunk, due_s)
    time.sleep(_DRAIN_S)


def _open_outlet(pylsl: Any, recording: Recording, name: str) -> Any:
    n_channels = len(recording.channels)
    info = pylsl.StreamInfo(name, "EEG", n_channels, recording.sample_rate_hz, "float32", f"assr-rig replay {name}")
    info.set_channel_labels(list(recording.labels))
    info.set_channel_units(["microvolts"] * n_channels)
    return pylsl.StreamOutlet(info)


def _chunks(recording: Recording) -> Iterator[Array]:
    """Each is (n_samples, n_channels), as LSL takes it."""
    rows = range(len(recording.channels))
    chunk_samples = max(round(_CHUNK_S * recording.sample_rate_hz), 1)
    block_samples = round(_BLOCK_S * recording.sample_rate_hz)
    for block_start in range(0, recording.n_samples, block_samples):
        block_stop = min(block_start + block_samples, recording.n_samples)
        block = recording.read_uv(rows, block_start, block_stop).T.astype(np.float32)
        for start in range(0, len(block), chunk_samples):
            yield np.ascontiguousarray(block[start : start + chunk_samples])
