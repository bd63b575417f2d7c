"""A program written against the first release's `assr_rig.api`. It passes every argument and setting that there was.

Later releases may add calls here, but change none.
"""

import mne
import numpy as np

from assr_rig import api
from tests.support.tools import SAMPLES

RATE_HZ = 250
PLANTED_UV = 0.5
PROTOCOL = SAMPLES / "format-1" / "short" / "foreign.yaml"
MARKERS = {"burst": (11, "12")}
CLEANING = {"shift_ms": 8, "limit_uv": 400, "bad_channel_share": 0.2, "bad_trial_s": 0.4, "folds": 3}
SWEEP = {"kind": "sweep", "rate_hz": 5, "to_hz": 45, "shape": "linear", "depth": 1, "phase_deg": 0}
SWEEP_S = 4


def planted_uv():
    """Forty seconds of three channels, with a steady 40 Hz response in the first."""
    times_s = np.arange(40 * RATE_HZ) / RATE_HZ
    samples_uv = np.random.default_rng(0).normal(0, 1, (3, times_s.size))
    samples_uv[0] += PLANTED_UV * np.cos(2 * np.pi * 40 * times_s)
    return samples_uv


def planted_raw():
    """The same, with thirty markers that are whole seconds apart."""
    raw = mne.io.RawArray(1e-6 * planted_uv(), mne.create_info(["Cz", "M2", "Fz"], RATE_HZ, "eeg"), verbose="error")
    return raw.set_annotations(mne.Annotations(np.arange(5, 35), 0, ["11", "12"] * 15))


def detect():
    return api.detect(
        planted_uv(),
        [40],
        sample_rate_hz=RATE_HZ,
        channels=["1"],
        alpha=0.01,
        stop="sequential",
        max_s=40,
        smallest_response_nv=50,
        harmonics=1,
        combine_channels=False,
        weighting=True,
        reject_uv=150,
        sweep_epochs=8,
        noise_bins=60,
    )


def analyze():
    return api.analyze(planted_raw(), PROTOCOL, markers=MARKERS, delay_s=0.0)


def epochs():
    return api.epochs(
        planted_raw(),
        str(PROTOCOL),
        "burst",
        markers=MARKERS,
        delay_s=0.0,
        name="bursts",
        conditions=["burst"],
        channels=["Cz", "M2", "Fz"],
        clean=None,
        band_hz=[10, 100],
        fir_ms=400,
        remove_hum=False,
        window_s=[0, 0.5],
        reject_uv=80,
    )


def clean(sweeps, **more):
    return api.clean(sweeps, **more, **CLEANING)


def transfer_function():
    times_s = np.arange(SWEEP_S * RATE_HZ) / RATE_HZ
    cycles = SWEEP["rate_hz"] * times_s + (SWEEP["to_hz"] - SWEEP["rate_hz"]) * times_s**2 / (2 * SWEEP_S)
    sweeps_uv = PLANTED_UV * np.cos(2 * np.pi * cycles) + np.random.default_rng(0).normal(0, 0.1, (8, times_s.size))
    return api.transfer_function(
        sweeps_uv,
        SWEEP,
        SWEEP_S,
        sample_rate_hz=RATE_HZ,
        rates_hz=[15, 35],
        wavelet_s=0.2,
        mask_share=0.25,
        percentile=90,
        delay_bands_hz=[[15, 35]],
        draws=100,
    )


WITH_KEYS = {"detect": detect, "analyze": analyze, "transfer_function": transfer_function}
