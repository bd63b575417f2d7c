"""The electrode check, on planted noise, hum and flaws."""

import numpy as np
import pytest

from assr_rig.acquisition.electrodes import WINDOW_S, examine, noise_and_hum

RATE_HZ = 1000
TIMES_S = np.arange(round(WINDOW_S * RATE_HZ)) / RATE_HZ


def hum(rms_uv):
    return rms_uv * 2**0.5 * np.sin(2 * np.pi * 50 * TIMES_S)


def test_the_noise_is_what_a_minute_of_the_same_eeg_leaves_in_a_bin():
    minute_uv = np.random.default_rng(0).normal(0, 4, 60 * RATE_HZ)
    amplitudes_nv = 2000 * np.abs(np.fft.rfft(minute_uv)) / minute_uv.size
    noises_nv, hums_uv = noise_and_hum(minute_uv.reshape(-1, TIMES_S.size) + hum(70), RATE_HZ, 85, 50)
    assert noises_nv.mean() == pytest.approx(np.mean(amplitudes_nv**2) ** 0.5, rel=0.05)
    assert hums_uv == pytest.approx(70, rel=0.02)


def test_each_planted_fault_is_named():
    noise_uv = np.random.default_rng(0).normal(0, 3, TIMES_S.size)
    planted = {
        "good": noise_uv,
        "noisy": 5 * noise_uv,
        "hum": noise_uv + hum(200),
        "too quiet": noise_uv / 20,
        "loose": noise_uv + hum(900),
        "clipped": np.clip(noise_uv + hum(200), -100, 100),
        "flat or railed": 0 * noise_uv,
        "no data": np.nan * noise_uv,
    }
    electrodes = examine(list(planted), np.array(list(planted.values())), RATE_HZ, 85, 50)
    assert [electrode.state for electrode in electrodes] == list(planted)
