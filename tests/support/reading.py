"""For tests of the readers: a planted response, and what a reader reports of a file."""

import numpy as np
import pytest

from assr_rig.errors import InputError
from assr_rig.progress import ignore_progress
from assr_rig.recordings.formats import ReadRequest, format_of, main_file
from tests.support.tools import cli_json

RATE_HZ = 250


def eeg_uv(duration_s=12, *, response_uv=0.5, seed=0, rate_hz=RATE_HZ):
    """A cosine at 40 Hz in white noise."""
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    return np.random.default_rng(seed).normal(0, 1, times_s.size) + response_uv * np.cos(2 * np.pi * 40 * times_s)


def contents_of(path, stream=None):
    path = main_file(path)
    return format_of(path).read(ReadRequest(path, stream, ignore_progress))


def samples_of(contents):
    return contents.read(range(len(contents.channels)), 0, contents.n_samples)


def events_of(contents):
    return [(annotation.sample(contents.sample_rate_hz), annotation.text) for annotation in contents.annotations]


def refusal_of(path):
    with pytest.raises(InputError) as raised:
        contents_of(path)
    return str(raised.value)


def assert_detected(path, *flags, amplitude_nv=500):
    """Through the command, on the first channel. Returns what the command gave."""
    result = cli_json("detect", path, "--rate", 40, *(flags or ("--stop", "fixed")))
    found = result["responses"][0]
    assert (found["decision"], found["amplitude_nv"]) == ("present", pytest.approx(amplitude_nv, rel=0.2))
    return result
