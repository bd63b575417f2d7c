"""Whatever is wrong with a binary file, its reader gives samples or a refusal in plain words."""

import gzip
import re

import mne
import numpy as np
import pytest

from assr_rig.errors import InputError
from tests.support import eeg_files
from tests.support.reading import RATE_HZ, contents_of, eeg_uv, refusal_of
from tests.support.xdf import write_xdf

EEG = {"Cz": eeg_uv(9), "Fz": eeg_uv(9, seed=1)}
VALUES = np.array(list(EEG.values()))
PROGRAMMERS_WORDS = re.compile(r"mne\.|Error\b|developers|\w=['\"]|numpy|struct\b")
N_MUTATIONS = 60


def write(path):
    """Returns the bytes that say how the rest is to be read."""
    match path.suffix:
        case ".edf" | ".bdf":
            signals = EEG | {"Status": np.arange(450) % 3}
            eeg_files.write_edf(path, signals, {"Cz": 250, "Fz": 250, "Status": 50}, annotations=[(0.5, "a", 1)])
            return [*range(184, 330), *range(640, 800), *range(1120, 1160), *range(2380, 2420)]
        case ".gdf":
            eeg_files.write_gdf(path, EEG, RATE_HZ, events=[(5, 7)])
            return [*range(8), *range(184, 290), *range(448, 530), *range(688, 704), *range(-14, 0)]
        case ".vhdr" | ".vmrk":
            marks = [("Stimulus", "S  1", 50)]
            eeg_files.write_brainvision(path.with_suffix(".vhdr"), EEG, RATE_HZ, markers=marks, coordinates={})
            return range(path.stat().st_size)
        case ".cnt":
            eeg_files.write_neuroscan(path, EEG, RATE_HZ, events=[(5, 7)])
            return [*range(368, 380), *range(860, 1050), *range(-28, 0)]
        case ".EEG":
            eeg_files.write_nihon_kohden(path, np.split(VALUES, 2, axis=1), RATE_HZ, [17, 0])
            return [*range(144, 152), *range(1040, 1068), *range(6165, 6200)]
        case ".xdf":
            write_xdf(path, [(np.arange(2250) / RATE_HZ, VALUES)], RATE_HZ, list(EEG), [(2, "a")])
            return [*range(700), *range(-800, 0)]
        case ".set":
            eeg_files.write_eeglab(path, EEG, RATE_HZ, events=[("boundary", 9.5, 3)], fdt_name="a.fdt")
            return range(path.stat().st_size)
        case ".fif":
            raw = mne.io.RawArray(1e-6 * VALUES, mne.create_info(list(EEG), RATE_HZ, "eeg"), verbose="error")
            raw.save(path, verbose="error")
            return range(800)


def read_or_refuse(path):
    try:
        contents = contents_of(path)
        n_samples = min(contents.n_samples, 500)
        samples = contents.read(range(len(contents.channels)), contents.n_samples - n_samples, contents.n_samples)
        assert samples.shape == (len(contents.channels), n_samples)
        messages = contents.warnings
    except InputError as refusal:
        messages = refusal.messages
    for message in messages:
        assert message.startswith(str(path.parent))
        assert not PROGRAMMERS_WORDS.search(message.replace(str(path.parent), ""))


@pytest.mark.parametrize("suffix", [".edf", ".bdf", ".gdf", ".vhdr", ".vmrk", ".cnt", ".EEG", ".xdf", ".set", ".fif"])
def test_no_change_to_a_header_gives_a_traceback(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    places = write(path)
    whole = path.read_bytes()
    random = np.random.default_rng(0)
    for _ in range(N_MUTATIONS):
        content = bytearray(whole)
        for at in random.choice(places, random.integers(1, 4)):
            content[at] = random.choice([*b"\0\xff\x7f-9e.,", random.integers(256)])
        path.write_bytes(content[: random.integers(1, len(content))] if random.random() < 0.2 else content)
        read_or_refuse(path)


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("a.cnt", b"RIFF\0\0\0\0CNT " + bytes(2000), "is an ANT Neuro recording"),
        ("a.edf", b"XDF:" + bytes(2000), "Give it the ending .xdf"),
        ("a.set", b"Cz,Fz\n1,2\n" * 99, "is text"),
        ("a.fif", b"\xffBIOSEMI" + bytes(2000), "is a BDF file"),
        ("a.edf.gz", gzip.compress(bytes(99), mtime=0), "Unpack it first"),
        ("a.eeg", bytes(range(256)), "its header a.vhdr is missing"),
        ("a.sqd", bytes(range(256)), "cannot be read as a KIT file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_of_another_kind_is_told_what_it_is(tmp_path, name, content, reason):
    (tmp_path / name).write_bytes(content)
    assert reason in refusal_of(tmp_path / name)
