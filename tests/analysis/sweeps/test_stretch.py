import numpy as np
import pytest

from assr_rig.analysis.sweeps.stretch import read_stretch
from assr_rig.recordings.recording import array_recording


def test_a_stretch_is_mirrored_beyond_the_recording_and_loses_its_offset():
    samples_uv = np.random.default_rng(0).normal(5000, 1, (1, 500))
    stretch = read_stretch(array_recording(samples_uv, 1000), ["1"], -100, 500)
    centred_uv = samples_uv[0] - samples_uv.mean()
    assert stretch.samples_uv[0] == pytest.approx(np.r_[centred_uv[100:0:-1], centred_uv], abs=1e-5)


def test_a_channel_is_flat_wherever_one_of_its_electrodes_is_flat_or_missing():
    samples_uv = np.random.default_rng(0).normal(size=(3, 1000))
    samples_uv[0, 200:400] = 7
    samples_uv[1, 810] = np.nan
    stretch = read_stretch(array_recording(samples_uv, 1000), ["1-2", "2", "3"], 0, 1000)
    assert np.isfinite(stretch.samples_uv).all()
    assert stretch.flat_s(0, 999) == pytest.approx([0.25, 0.05, 0])
    assert stretch.flat_s(400, 799) == pytest.approx([0, 0, 0])
