"""Which losses time stamps show through their jitter, in two minutes at 256 Hz with chunks of 12 samples."""

from collections import Counter

import numpy as np

from assr_rig.recordings.recording import make_recording
from benchmarks.common import heading, row
from tests.support.contents import CZ, contents_of

RATE_HZ = 256
CHUNK_SAMPLES = 12
N_SAMPLES = 120 * RATE_HZ
N_RUNS = 40
MEAN_DELAYS_MS = (0, 2, 5, 15)
LOSSES = {"None": (0, 1), "3 packets": (3, 12), "14 packets": (14, 12), "3 samples": (3, 1), "40 samples": (40, 1)}
RESPONSE_HZ = 85
LEAST_KEPT = 0.9


def _outcome(seed: int, mean_delay_ms: float, n_losses: int, size: int) -> str:
    random = np.random.default_rng(seed)
    lost = random.choice(np.arange(2, N_SAMPLES // size - 2), n_losses, replace=False)
    kept = np.flatnonzero(~np.isin(np.arange(N_SAMPLES) // size, lost))
    delays_s = random.exponential(mean_delay_ms / 1000, N_SAMPLES // CHUNK_SAMPLES)
    response_uv = np.cos(2 * np.pi * RESPONSE_HZ * kept / RATE_HZ)
    stamps_s = kept / RATE_HZ + delays_s[kept // CHUNK_SAMPLES]
    recording = make_recording(contents_of((CZ, response_uv), sample_rate_hz=RATE_HZ, stamps_s=stamps_s))
    if not (recording.breaks or recording.doubts or recording.stamp_error):
        return "silent"
    times_s = np.arange(recording.n_samples) / recording.sample_rate_hz
    read_uv = recording.read_uv([0], 0, recording.n_samples)[0]
    amplitude_uv = 2 * abs(np.nanmean(read_uv * np.exp(-2j * np.pi * RESPONSE_HZ * times_s)))
    return "mended" if n_losses and len(recording.segments) == 1 and amplitude_uv > LEAST_KEPT else "warned"


def run() -> None:
    print(f"Of {N_RUNS} runs: mended / only warned of / silent. Mended keeps {LEAST_KEPT:.0%} at {RESPONSE_HZ} Hz.")
    heading("Lost", *(f"{delay_ms} ms" for delay_ms in MEAN_DELAYS_MS))
    for name, (n_losses, size) in LOSSES.items():
        cells = []
        for delay_ms in MEAN_DELAYS_MS:
            counts = Counter(_outcome(seed, delay_ms, n_losses, size) for seed in range(N_RUNS))
            cells.append(f"{counts['mended']} / {counts['warned']} / {counts['silent']}")
        row(name, *cells)
