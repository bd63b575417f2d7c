import mne
import numpy as np
import pytest

from assr_rig.recordings.contents import ChannelType
from tests.support.eeg_files import write_brainvision
from tests.support.reading import RATE_HZ, assert_detected, contents_of, eeg_uv, events_of, refusal_of, samples_of

EEG = {"Cz": eeg_uv(), "EXG1": eeg_uv(response_uv=0, seed=1)}
SILENT = {"Cz": eeg_uv(response_uv=0, seed=2), "EXG1": eeg_uv(response_uv=0, seed=3)}
VALUES = np.array(list(EEG.values()))


def damage(path, change):
    path.write_bytes(change(path.read_bytes()))


def test_markers_and_positions_are_those_that_mne_gives(tmp_path):
    markers = [("Stimulus", "S  7", 10), ("New Segment", "", 700), ("New Segment", "LostSamples: 12", 900)]
    markers += [("Bad Interval", r"a\1 b", 1000, 50)]
    places = {"Cz": (1, -45, 30), "EXG1": (88, 90, -72)}
    path = write_brainvision(tmp_path / "a.vhdr", EEG, RATE_HZ, markers=markers, coordinates=places)
    contents = contents_of(path)
    raw = mne.io.read_raw(path, verbose="error")
    theirs = zip(raw.annotations.onset, raw.annotations.description, raw.annotations.duration, strict=True)
    assert [(found.onset_s, found.text, found.duration_s) for found in contents.annotations] == list(theirs)
    positions_m = [channel.position_m for channel in contents.channels]
    np.testing.assert_allclose(positions_m, [channel["loc"][:3] for channel in raw.info["chs"]])
    assert not contents.warnings


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(
    ("form", "decimal"), [("INT_16", "."), ("INT_32", "."), ("IEEE_FLOAT_32", "."), ("ASCII", "."), ("ASCII", ",")]
)
def test_every_form_gives_the_samples(tmp_path, form, decimal, vectorized):
    options = {"form": form, "decimal": decimal, "vectorized": vectorized, "resolution": 0.01}
    contents = contents_of(write_brainvision(tmp_path / "a.vhdr", EEG, RATE_HZ, **options))
    np.testing.assert_allclose(contents.read([1, 0], 7, 2999), VALUES[::-1, 7:2999], atol=0.006)
    assert (contents.n_samples, contents.warnings) == (3000, [])


def test_ascii_exports_give_the_response(tmp_path):
    assert_detected(write_brainvision(tmp_path / "a.vhdr", EEG, RATE_HZ, form="ASCII", vectorized=True))
    assert_detected(write_brainvision(tmp_path / "b.vhdr", {"Cz": EEG["Cz"]}, RATE_HZ, form="ASCII", decimal=","))


def test_an_electrode_needs_no_coordinates(tmp_path):
    path = write_brainvision(tmp_path / "a.vhdr", EEG, RATE_HZ, coordinates={"Cz": (1, 0, 0)})
    assert_detected(path, "--stop", "fixed", "--channel", "Cz", "--reference", "EXG1")
    assert_detected(write_brainvision(path, EEG, RATE_HZ, coordinates={}))


def test_units_and_notes_are_read_in_any_encoding(tmp_path):
    notes = [("Comment", "geöffnet, müde", 5)]
    for codec in ("utf-8", "latin-1"):
        path = write_brainvision(tmp_path / "a.vhdr", EEG, RATE_HZ, unit={"EXG1": "µS"}, markers=notes, codec=codec)
        damage(path, lambda content: content.replace(b"ANSI", b"UTF-8"))
        contents = contents_of(path)
        assert [(channel.unit, channel.type) for channel in contents.channels] == [
            ("µV", ChannelType.EEG),
            ("µS", ChannelType.MISCELLANEOUS),
        ]
        assert events_of(contents) == [(5, "Comment/geöffnet, müde")]


def test_a_renamed_recording_is_never_mixed_with_the_one_that_has_its_old_name(tmp_path):
    write_brainvision(tmp_path / "s01.vhdr", SILENT, RATE_HZ, markers=[("Stimulus", "S  1", 5)])
    path = write_brainvision(tmp_path / "s02.vhdr", EEG, RATE_HZ, markers=[("Stimulus", "S  2", 5)], inner_stem="s01")
    assert "s02.eeg was read instead" in str(assert_detected(path.with_suffix(".eeg"))["warnings"])
    assert events_of(contents_of(path)) == [(5, "Stimulus/S  2")]
    path.with_suffix(".vmrk").unlink()
    assert (events_of(contents_of(path)), "another recording's" in contents_of(path).warnings[-1]) == ([], True)
    path.with_suffix(".eeg").unlink()
    assert "also belongs to s01.vhdr" in contents_of(path).warnings[0]


@pytest.mark.parametrize("inner_stem", [r"C:\Vision\Raw Files\a", "A", "$b"])
def test_companions_are_found_in_another_case_or_by_a_windows_path(tmp_path, inner_stem):
    path = write_brainvision(tmp_path / "a.vhdr", EEG, RATE_HZ, inner_stem=inner_stem, markers=[("Stimulus", "S1", 5)])
    path.with_suffix(".eeg").rename(tmp_path / "A.EEG")
    contents = contents_of(tmp_path / "A.EEG")
    assert (contents.n_samples, len(contents.annotations), contents.warnings) == (3000, 1, [])


def test_a_missing_companion_is_named(tmp_path):
    path = write_brainvision(tmp_path / "a.vhdr", EEG, RATE_HZ)
    path.with_suffix(".vmrk").unlink()
    assert "a.vmrk, is not there" in contents_of(path).warnings[0]
    path.with_suffix(".eeg").unlink()
    assert "a.eeg, is not there" in refusal_of(path)


@pytest.mark.parametrize(
    ("options", "change", "shape"),
    [
        ({}, lambda content: content[:-13], (2, 2998)),
        ({}, lambda content: content[:-804] + bytes(4096), (2, 2899)),
        ({"common": {"DataPoints": 10**12}}, lambda content: content, (2, 3000)),
        ({"markers": [("Stimulus", "S  1", 2900)]}, lambda content: content[:-8000], (2, 2000)),
        ({"form": "ASCII"}, lambda content: content[:-11], (2, 2999)),
        ({"form": "ASCII", "vectorized": True}, lambda content: content[:-100], (1, 3000)),
        ({"vectorized": True}, lambda content: content[:-100], (1, 3000)),
        ({"vectorized": True, "common": {"DataPoints": 100}}, lambda content: content, (2, 3000)),
    ],
)
def test_a_data_file_that_does_not_fit_its_header_gives_what_is_whole(tmp_path, options, change, shape):
    path = write_brainvision(tmp_path / "a.vhdr", EEG, RATE_HZ, **options)
    damage(path.with_suffix(".eeg"), change)
    contents = contents_of(path)
    np.testing.assert_allclose(samples_of(contents), VALUES[: shape[0], : shape[1]], atol=1e-4)
    assert len(contents.warnings) == 1


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"common": {"NumberOfChannels": 10**9}}, "limit of 1024"),
        ({"common": {"NumberOfChannels": 3}}, "has no Ch3"),
        ({"common": {"SamplingInterval": 0}}, "outside the limits"),
        ({"common": {"DataType": "FREQUENCYDOMAIN"}}, "not samples in time"),
        ({"common": {"DataPoints": 4000}, "vectorized": True}, "where each begins cannot be told"),
    ],
)
def test_a_header_that_cannot_be_right_is_refused(tmp_path, options, reason):
    assert reason in refusal_of(write_brainvision(tmp_path / "a.vhdr", EEG, RATE_HZ, **options))


def test_segments_are_epochs_with_only_the_events_at_their_time_zero(tmp_path):
    markers = [("New Segment", "", 1000), ("New Segment", "", 2000), ("Stimulus", "S  1", 900)]
    markers += [(*mark, start + 50) for start in (0, 1000, 2000) for mark in (("Time 0", ""), ("Stimulus", "S  1"))]
    keys = {"SegmentationType": "MARKERBASED", "SegmentDataPoints": 1000}
    contents = contents_of(write_brainvision(tmp_path / "a.vhdr", EEG, RATE_HZ, markers=markers, common=keys))
    assert (contents.epoched, contents.joins) == (True, [1000, 2000])
    assert events_of(contents) == [(sample, "Stimulus/S  1") for sample in (50, 1050, 2050)]
