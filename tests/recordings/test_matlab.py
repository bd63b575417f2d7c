"""MATLAB files, each in the classic format and in version 7.3."""

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from assr_rig.errors import InputError
from assr_rig.recordings.open_recording import open_recording
from assr_rig.recordings.readers.matlab_variables import read_variables
from tests.support.tools import cli_json

EEG_UV = np.random.default_rng(0).normal(0, 5, (2, 600))
EPOCHS_UV = np.split(EEG_UV, 3, axis=1)


def as_classic(value):
    """A list is a cell array, and a tuple an array of structs."""
    if isinstance(value, dict):
        return {name: as_classic(field) for name, field in value.items()}
    if isinstance(value, tuple):
        return np.array([tuple(entry.values()) for entry in value], [(name, object) for name in value[0]])
    if isinstance(value, list):
        cells = np.empty(len(value), object)
        for index, entry in enumerate(value):
            cells[index] = as_classic(entry)
        return cells
    return value


def add_references(group, name, values):
    pool = group.file.require_group("#refs#")
    references = [add_hdf5(pool, str(len(pool)), value).ref for value in values]
    return group.create_dataset(name, data=np.array(references)[:, None], dtype=h5py.ref_dtype)


def add_hdf5(group, name, value):
    if isinstance(value, dict):
        node, kind = group.create_group(name), "struct"
        for field, entry in value.items():
            add_hdf5(node, field, entry)
    elif isinstance(value, tuple):
        node, kind = group.create_group(name), "struct"
        for field in value[0]:
            add_references(node, field, [entry[field] for entry in value])
    elif isinstance(value, list):
        node, kind = add_references(group, name, value), "cell"
    elif isinstance(value, str):
        node, kind = group.create_dataset(name, data=np.array([[ord(letter)] for letter in value], "u2")), "char"
    else:
        node, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node


@pytest.fixture(params=["5", "7.3"])
def save(request, tmp_path):
    path = tmp_path / "a.mat"

    def write(**variables):
        if request.param == "5":
            savemat(path, as_classic(variables), do_compression=True)
            return path
        with h5py.File(path, "w", userblock_size=512) as file:
            for name, value in variables.items():
                add_hdf5(file, name, value)
        with path.open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file")
        return path

    return write


def everything(recording):
    return recording.read_uv(range(len(recording.labels)), 0, recording.n_samples)


def test_a_matrix_gives_its_response(save):
    eeg_uv = np.random.default_rng(0).normal(0, 2, 5000) + 0.5 * np.cos(2 * np.pi * 40 * np.arange(5000) / 250)
    path = save(data=eeg_uv.astype("f4"), fs=250.0)
    (found,) = cli_json("detect", path, "--rate", 40, "--stop", "fixed", "--unit", "uV")["responses"]
    assert (found["decision"], found["amplitude_nv"]) == ("present", pytest.approx(500, abs=120))


@pytest.mark.parametrize("matrix", [EEG_UV, EEG_UV.T], ids=["rows", "columns"])
def test_a_matrix_takes_what_the_variables_beside_it_say(save, matrix):
    trigger = 7 * (np.arange(600) == 50)
    path = save(rec={"x": matrix / 1000, "labels": ["Cz", "M2"], "unit": "mV", "trigger": trigger}, Sample_Rate=500)
    recording = open_recording(path)
    assert (recording.eeg_labels, recording.sample_rate_hz) == (("Cz", "M2"), 500)
    assert recording.read_markers() == [(50, "7")]
    np.testing.assert_allclose(everything(recording), EEG_UV)


def test_a_time_vector_gives_the_rate(save):
    recording = open_recording(save(eeg=EEG_UV, t=np.arange(600) / 250), unit="uV")
    assert (recording.eeg_labels, recording.sample_rate_hz) == (("1", "2"), 250)


def test_no_unit_or_rate_is_guessed(save):
    with pytest.raises(InputError, match="--unit"):
        open_recording(save(data=EEG_UV, fs=250))
    with pytest.raises(InputError, match="--sample-rate-hz"):
        open_recording(save(data=EEG_UV, fs=250, srate=500), unit="uV")


def test_the_user_chooses_among_variables(save):
    path = save(left=EEG_UV, runs=[{"X": 2 * EEG_UV, "fs": 500}], fs=250)
    with pytest.raises(InputError, match=r"left \(2 × 600\), runs.1.X \(2 × 600\). Choose one with --stream"):
        open_recording(path, unit="uV")
    with pytest.raises(InputError, match="Did you mean 'left'"):
        open_recording(path, unit="uV", stream="lefd")
    recording = open_recording(path, unit="uV", stream="runs")
    assert recording.sample_rate_hz == 500
    np.testing.assert_array_equal(everything(recording), 2 * EEG_UV)


def eeglab(data, **fields):
    return {"data": data, "srate": 250, "nbchan": 2, "chanlocs": ({"labels": "Cz"}, {"labels": "M2"}), **fields}


def test_an_eeglab_struct_has_events_and_joins(save):
    events = ({"type": 7, "latency": 11}, {"type": "boundary", "latency": 300.5}, {"type": "tone", "latency": 401})
    path = save(EEG=eeglab(EEG_UV, event=events, times=np.arange(600)))
    recording = open_recording(path)
    assert recording.eeg_labels == ("Cz", "M2")
    assert recording.read_markers() == [(10, "7"), (300, "boundary"), (400, "tone")]
    assert [segment.start for segment in recording.segments] == [0, 300]
    np.testing.assert_array_equal(everything(recording), EEG_UV)


EPOCH_EVENTS = tuple({"type": code, "latency": 51 + 200 * epoch} for epoch, code in enumerate((7, 9, 7)))
TRIALS = {"trial": EPOCHS_UV, "label": ["Cz", "M2"], "time": [np.arange(-50, 150) / 250] * 3}


@pytest.mark.parametrize(
    ("struct", "codes"),
    [
        (eeglab(np.stack(EPOCHS_UV, axis=2), trials=3, xmin=-0.2, event=EPOCH_EVENTS), ["7", "9", "7"]),
        (eeglab(np.stack(EPOCHS_UV, axis=2), xmin=-0.2), ["Time 0"] * 3),
        ({**TRIALS, "trialinfo": np.array([[7, 0.31], [9, 0.28], [7, 0.4]])}, ["7", "9", "7"]),
        (TRIALS, ["Time 0"] * 3),
    ],
    ids=["EEGLAB", "EEGLAB with no events", "FieldTrip", "FieldTrip with no trialinfo"],
)
def test_epochs_are_laid_end_to_end_and_keep_their_own_codes(save, struct, codes):
    recording = open_recording(save(data=struct), unit="uV")
    assert (recording.epoched, recording.sample_rate_hz) == (True, 250)
    assert [segment.start for segment in recording.segments] == [0, 200, 400]
    assert recording.read_markers() == list(zip((50, 250, 450), codes, strict=True))
    np.testing.assert_array_equal(everything(recording), EEG_UV)


def test_fieldtrips_times_show_a_loss(save):
    times_s = (np.arange(600) + 7 * (np.arange(600) >= 300)) / 250
    path = save(data={"trial": [EEG_UV], "label": ["Cz", "M2"], "fsample": 250, "time": [times_s]})
    assert [(found.sample, found.n_lost) for found in open_recording(path, unit="uV").breaks] == [(307, 7)]


def test_fieldtrip_epochs_that_begin_after_their_events(save):
    recording = open_recording(save(data={**TRIALS, "time": [np.arange(50, 250) / 250] * 3}), unit="uV")
    assert [sample for sample, _ in recording.read_markers()] == [0, 200, 400]
    assert "begin +0.2 s from their events" in recording.warnings[0]


def test_one_fieldtrip_trial_is_a_continuous_recording(save):
    header = {"label": ["M2", "Cz"], "chanunit": ["mV", "uV"]}
    recording = open_recording(save(data={"trial": [EEG_UV], "label": ["Cz", "M2"], "fsample": 250, "hdr": header}))
    assert (recording.n_breaks, recording.read_markers()) == (0, [])
    np.testing.assert_allclose(everything(recording), EEG_UV * [[1], [1000]])


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"data": np.ones((1, 200, 3))}, "is 1 × 200 × 3 and seems to hold epochs"),
        ({"data": np.ones((1025, 1030), "i1")}, "1025 channels are over the limit of 1024"),
        ({"fs": 250, "name": "S01"}, "no variable could be EEG"),
        ({"EEG": eeglab("a.fdt")}, "its data file, a.fdt, is not there"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_reason(save, variables, message):
    with pytest.raises(InputError, match=message):
        open_recording(save(**variables), unit="uV", sample_rate_hz=250)


def test_a_file_that_is_cut_short_is_refused_in_our_words(save):
    path = save(data=EEG_UV)
    content = path.read_bytes()
    for size in (10, 130, 600, len(content) - 50):
        path.write_bytes(content[:size])
        with pytest.raises(InputError, match=r"is cut short or damaged|no variable"):
            open_recording(path)


def test_no_wrong_byte_crashes_the_loader(tmp_path):
    path = tmp_path / "a.mat"
    savemat(path, {"data": EEG_UV[:, :100].astype("i2"), "fs": 250, "labels": np.array(["Cz", "M2"], object)})
    content = path.read_bytes()
    outcomes = set()
    for at in range(128, len(content)):
        path.write_bytes(content[:at] + b"\x7f" + content[at + 1 :])
        try:
            outcomes.add(type(read_variables(path)))
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {dict, InputError}


def test_text_may_be_named_mat(tmp_path):
    np.savetxt(tmp_path / "a.mat", EEG_UV.T)
    np.testing.assert_array_equal(everything(open_recording(tmp_path / "a.mat", sample_rate_hz=250, unit="uV")), EEG_UV)
