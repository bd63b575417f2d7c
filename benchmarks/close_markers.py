"""`analyze` on someone else's ABR: 50,000 markers 11 ms apart at 20 kHz, as annotations and in a trigger channel."""

import resource
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import heading, measured, row

N_SWEEPS = 50_000
RATE_HZ = 20_000
APART_SAMPLES = 220
LAG_SAMPLES = 60
"""Of the annotations behind the triggers."""
WAVE_UV = 0.5
WAVE_MS = 6.0
PROTOCOL = """
format: 1
name: clicks
paradigm: trials
eeg: {channels: [Cz]}
trials: {count: 50000, interval_s: 0.05, window_s: [-0.002, 0.018], band_hz: [30, 3000]}
conditions:
  - name: click
    stimuli: [{name: click, carrier: {kind: silence}, duration_s: 0.002, ramp_s: 0}]
analyses: [{kind: peak, search_s: [0.004, 0.008]}]
"""


def _write_recording(path: Path) -> None:
    """The trigger channel misses one event in a hundred."""
    import mne

    random = np.random.default_rng(0)
    onsets = RATE_HZ + APART_SAMPLES * np.arange(N_SWEEPS)
    samples = np.zeros((2, onsets[-1] + RATE_HZ))
    times_ms = 1000 * np.arange(APART_SAMPLES) / RATE_HZ
    wave_uv = WAVE_UV * np.exp(-0.5 * ((times_ms - WAVE_MS) / 0.4) ** 2)
    samples[0] = 1e-6 * random.normal(0, 5, samples.shape[1])
    samples[0, onsets[0] : onsets[-1] + APART_SAMPLES] += 1e-6 * np.tile(wave_uv, N_SWEEPS)
    samples[1, onsets[np.arange(N_SWEEPS) % 100 != 50]] = 1
    raw = mne.io.RawArray(samples, mne.create_info(["Cz", "STI 014"], RATE_HZ, ["eeg", "stim"]), verbose="error")
    raw.set_annotations(mne.Annotations((onsets + LAG_SAMPLES) / RATE_HZ, 0, "1"))
    raw.save(path, verbose="error")


def _children_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write_recording(folder / "abr_raw.fif")
        (folder / "clicks.yaml").write_text(PROTOCOL)
        before_s = _children_s()
        words = ("analyze", folder / "abr_raw.fif", "--protocol", folder / "clicks.yaml", "--out", folder / "out")
        results, _, memory_gb = measured(*words)
    (peak,) = results["analyses"]["peak"]
    heading("Sweeps found", f"Peak, µV (planted {WAVE_UV:g})", f"At, ms (planted {WAVE_MS:g})", "CPU, s", "Memory, GB")
    row(peak["n_sweeps"], peak["amplitude_uv"], peak["latency_ms"], _children_s() - before_s, memory_gb)
