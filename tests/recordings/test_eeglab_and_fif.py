import gzip

import mne
import numpy as np
import pytest

from assr_rig import api
from assr_rig.recordings.contents import Annotation, ChannelType
from assr_rig.recordings.readers.mne_formats import raw_contents, raw_recording
from tests.support.eeg_files import write_brainvision, write_edf, write_eeglab
from tests.support.reading import RATE_HZ, assert_detected, contents_of, eeg_uv, events_of, refusal_of, samples_of

EEG = {"Cz": eeg_uv(), "Fz": eeg_uv(seed=1)}
VALUES = np.array(list(EEG.values()))
TRIALS = np.array([eeg_uv(1.4, response_uv=1, seed=seed) for seed in range(20)])
INFO = mne.create_info(list(EEG), RATE_HZ, "eeg")


def raw_of(values_uv):
    return mne.io.RawArray(1e-6 * values_uv, INFO, verbose="error")


def test_eeglab_events_and_types_are_reported(tmp_path):
    events = [(7.0, 101.0, np.zeros(0)), ("boundary", 502.5, 125.0), ("boundary", 901.5, np.nan), ("x", np.nan, 0)]
    contents = contents_of(write_eeglab(tmp_path / "a.set", EEG, RATE_HZ, events=events, types={"Fz": "EOG"}))
    assert contents.annotations == [
        Annotation(100 / RATE_HZ, "7"),
        Annotation(502 / RATE_HZ, "boundary", 0.5),
        Annotation(901 / RATE_HZ, "boundary"),
    ]
    assert [channel.type for channel in contents.channels] == [ChannelType.EEG, ChannelType.OTHER_VOLTAGE]


@pytest.mark.parametrize("version", ["v5", "v7.3"])
def test_eeglab_positions_are_those_that_mne_gives(tmp_path, version):
    from eeglabio.raw import export_set

    path = tmp_path / "a.set"
    places_m = np.array([[0.01, 0.02, 0.09], [-0.03, 0.07, 0.05]])
    export_set(
        str(path), 1e-6 * VALUES, RATE_HZ, list(EEG), places_m, [["7"], np.array([2.0]), np.zeros(1)], fmt=version
    )
    contents = contents_of(path)
    raw = mne.io.read_raw(path, verbose="error")
    positions_m = [channel.position_m for channel in contents.channels]
    np.testing.assert_allclose(positions_m, [channel["loc"][:3] for channel in raw.info["chs"]], atol=1e-9)
    np.testing.assert_allclose(samples_of(contents), VALUES, atol=1e-5)
    assert events_of(contents) == [(500, "7")]


def test_a_renamed_dataset_reads_its_own_samples_and_a_short_one_what_is_whole(tmp_path):
    write_eeglab(tmp_path / "s01.set", {"Cz": 0 * EEG["Cz"], "Fz": EEG["Fz"]}, RATE_HZ, fdt_name="s01.fdt")
    data_path = write_eeglab(tmp_path / "s02.set", EEG, RATE_HZ, fdt_name="s01.fdt").with_suffix(".fdt")
    data_path.write_bytes(data_path.read_bytes()[:-801])
    contents = contents_of(data_path)
    np.testing.assert_allclose(samples_of(contents), VALUES[:, :-101], atol=1e-5)
    assert "s02.fdt was read instead" in contents.warnings[0]
    assert "cut short" in contents.warnings[1]


def write_epochs(path):
    if path.suffix == ".set":
        events = [("1", 350 * epoch + latency, 0) for epoch in range(20) for latency in (51, 340)]
        fdt_name = path.stem + ".fdt" if path.stem == "beside" else None
        return write_eeglab(path, {"Cz": TRIALS}, RATE_HZ, events=events, first_s=-0.2, fdt_name=fdt_name)
    data = np.stack([1e-6 * TRIALS, np.tile(np.arange(350) % 300 == 50, (20, 1))], axis=1)
    info = mne.create_info(["Cz", "STI 014"], RATE_HZ, ["eeg", "stim"])
    mne.EpochsArray(data, info, tmin=-0.2, verbose="error").save(path, verbose="error")
    return path


@pytest.mark.parametrize("name", ["inside.set", "beside.set", "a-epo.fif"])
def test_epochs_are_laid_end_to_end_with_their_codes_at_time_zero(tmp_path, name):
    contents = contents_of(write_epochs(tmp_path / name))
    assert (contents.epoched, list(contents.joins)) == (True, list(range(350, 7000, 350)))
    assert events_of(contents) == [(sample, "1") for sample in range(50, 7000, 350)]
    samples_uv = contents.read([0], 300, 1100)[0] * (1e6 if contents.channels[0].unit == "V" else 1)
    np.testing.assert_allclose(samples_uv, TRIALS.ravel()[300:1100], atol=1e-5)
    assert_detected(tmp_path / name, "--window", 0, 1, "--event", 1, amplitude_nv=1000)


@pytest.mark.parametrize("first_s", [-0.2, 0.1, -1.6])
def test_epochs_in_python_answer_to_their_names_and_never_give_a_neighbours_samples(first_s):
    is_tone = np.arange(20) % 2 == 0
    trials_uv = np.where(is_tone[:, None], TRIALS, [eeg_uv(1.4, response_uv=0, seed=seed) for seed in range(20)])
    events = np.c_[1000 * np.arange(1, 21), np.zeros(20, int), 2 - is_tone]
    info = mne.create_info(["Cz"], RATE_HZ, "eeg")
    epochs = mne.EpochsArray(1e-6 * trials_uv[:, None], info, events, first_s, {"tone": 1, "off": 2}, verbose="error")
    tone, off = (api.detect(epochs, [40], events=[name], window_s=(0, 1)) for name in ("tone", "off"))
    assert (tone["responses"][0]["decision"], tone["responses"][0]["n_trials"]) == ("present", 10)
    assert off["responses"][0]["decision"] != "present"
    assert any("each epoch's first sample" in warning for warning in tone["warnings"]) == (first_s != -0.2)


def test_averages_are_refused(tmp_path):
    mne.EvokedArray(1e-6 * VALUES, INFO).save(tmp_path / "a-ave.fif", verbose="error")
    assert "holds averages" in refusal_of(tmp_path / "a-ave.fif")


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("a_raw.fif", lambda content: content[:-3000]),
        ("a_raw.fif", lambda content: content[:-3000] + bytes(8192)),
        ("a_raw.fif.gz", lambda content: gzip.compress(content)[:-3000]),
    ],
)
def test_a_fif_that_is_cut_short_gives_its_whole_buffers(tmp_path, name, change):
    raw_of(VALUES).save(tmp_path / "a_raw.fif", verbose="error")
    (tmp_path / name).write_bytes(change((tmp_path / "a_raw.fif").read_bytes()))
    contents = contents_of(tmp_path / name)
    np.testing.assert_allclose(1e6 * samples_of(contents), VALUES[:, :2500], atol=1e-5)
    assert "cut short" in contents.warnings[0]


def test_the_parts_of_a_split_fif_are_its_own_and_a_missing_one_is_named(tmp_path):
    def save(values_uv):
        return raw_of(values_uv).save(tmp_path / "s01_raw.fif", split_size=2**20 + 12_000, verbose="error")

    paths = [path.rename(path.with_name(path.name.replace("s01", "s02"))) for path in save(VALUES)]
    other = contents_of(save(-VALUES)[0])
    assert (other.n_samples, other.warnings, other.joins) == (3000, [], [])
    contents = contents_of(paths[0])
    np.testing.assert_allclose(1e6 * samples_of(contents), VALUES, atol=1e-5)
    assert "s02_raw-1.fif was read" in contents.warnings[0]
    paths[1].unlink()
    contents = contents_of(paths[0])
    assert (contents.n_samples < 3000, "cut short" in contents.warnings[0]) == (True, True)


def test_a_raw_keeps_its_durations_and_its_electrodes_without_coordinates(tmp_path):
    raw = mne.io.read_raw(write_brainvision(tmp_path / "a.vhdr", EEG, RATE_HZ, coordinates={}), verbose="error")
    raw.set_annotations(mne.Annotations([11], [1], ["BAD_ACQ_SKIP"]))
    assert raw_contents(raw, "raw").annotations == [Annotation(11, "BAD_ACQ_SKIP", 1)]
    recording = raw_recording(raw, "raw")
    np.testing.assert_allclose(recording.read_uv([0, 1], 0, 3000), VALUES, atol=1e-5)


def test_a_raw_from_a_discontinuous_edf_keeps_its_break(tmp_path):
    path = write_edf(tmp_path / "a.edf", EEG, RATE_HZ, record_starts_s=np.arange(12) + 7 * (np.arange(12) > 5))
    assert raw_recording(mne.io.read_raw(path, verbose="error").crop(1), "raw").breaks
