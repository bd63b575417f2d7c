import subprocess
import sys
from pathlib import Path

import pytest

from assr_rig.recordings.formats import FORMATS, format_of

TOY_READER = """
import json

import numpy as np

from assr_rig.recordings.contents import Annotation, Contents, FileChannel
from assr_rig.recordings.formats import FORMATS, Format


def read_toy(request):
    stored = json.loads(request.path.read_text())
    samples = np.array(stored["samples"], float)
    return Contents(
        name=str(request.path),
        channels=[FileChannel(label, unit="mV") for label in stored["labels"]],
        n_samples=samples.shape[1],
        sample_rate_hz=100.0,
        read=lambda indices, start, stop: samples[list(indices), start:stop],
        annotations=[Annotation(1.5, "boundary")],
    )


FORMATS.add("toy", Format((".toy",), read_toy))
"""

OPEN_TOY = """
import json

import assr_rig.recordings.readers
from assr_rig.recordings.open_recording import open_recording

assr_rig.recordings.readers.__path__.append(str(folder))
path = folder / "a.toy"
samples = [[0.002, -0.001] * 100, [0] * 120 + [7] * 80]
path.write_text(json.dumps({"labels": ["Cz", "Trigger"], "samples": samples}))

recording = open_recording(path)
assert recording.labels == ("Cz",)
assert recording.read_uv([0], 0, 2).tolist() == [[2, -1]]
assert recording.read_markers() == [(120, "7"), (150, "boundary")]
assert [(segment.start, segment.stop) for segment in recording.segments] == [(0, 150), (150, 200)]
"""

OPEN_TEXT = """
from assr_rig.recordings.open_recording import open_recording

(folder / "a.csv").write_text("Cz_uV\\n1.5\\n2.5\\n")
assert open_recording(folder / "a.csv", sample_rate_hz=250).labels == ("Cz",)
assert not {"mne", "pyxdf", "pandas"} & sys.modules.keys()
"""


def run_in_fresh_python(script, folder):
    preamble = "import sys, pathlib; folder = pathlib.Path(sys.argv[1])\n"
    done = subprocess.run([sys.executable, "-c", preamble + script, folder], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_new_format_is_one_module(tmp_path):
    (tmp_path / "toy.py").write_text(TOY_READER)
    run_in_fresh_python(OPEN_TOY, tmp_path)


def test_a_text_file_loads_no_library_of_another_format(tmp_path):
    run_in_fresh_python(OPEN_TEXT, tmp_path)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("a.XDF.gz", "xdf"), ("a.fif.gz", "fif"), ("a.EDF", "edf"), ("a.edf.txt", "text"), ("a", "text")],
)
def test_the_longest_ending_chooses_the_format(name, expected):
    assert format_of(Path(name)) is FORMATS[expected]


def test_no_two_formats_claim_one_ending():
    endings = [ending for file_format in FORMATS.parts() for ending in file_format.endings]
    assert len(endings) == len(set(endings))
