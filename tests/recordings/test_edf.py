import mne
import numpy as np
import pytest

from assr_rig.recordings.contents import Annotation, ChannelType
from assr_rig.recordings.open_recording import open_recording
from tests.support.eeg_files import write_edf, write_gdf
from tests.support.reading import RATE_HZ, assert_detected, contents_of, eeg_uv, events_of, refusal_of, samples_of

EEG = {"Cz": eeg_uv(), "Fz": eeg_uv(seed=1)}


def overwrite(path, at, content):
    whole = path.read_bytes()
    path.write_bytes(whole[:at] + content + whole[at + len(content) :])
    return path


def test_public_files_have_the_labels_and_annotations_that_mne_gives(shared):
    for path in sorted((shared / "data" / "formats").glob("*.[eb]df")):
        contents = contents_of(path)
        raw = mne.io.read_raw(path, verbose="error")
        assert [channel.label for channel in contents.channels] == raw.ch_names
        assert (contents.n_samples, contents.sample_rate_hz) == (raw.n_times, raw.info["sfreq"])
        theirs = zip(raw.annotations.onset, raw.annotations.description, raw.annotations.duration, strict=True)
        ours = [(round(found.onset_s, 6), found.text, found.duration_s) for found in contents.annotations]
        assert sorted(ours) == sorted(theirs)
        assert not (contents.warnings or contents.record_starts or contents.discontinuous)
        if "Status" in raw.ch_names:
            words = contents.whole_channel(raw.ch_names.index("Status"))
            np.testing.assert_array_equal(words % 2**17, raw.get_data("Status")[0])


def test_a_note_in_latin_1_is_read(tmp_path):
    path = write_edf(tmp_path / "a.edf", EEG, RATE_HZ, annotations=[(3, "Augen geöffnet", 1.5)], codec="latin-1")
    assert contents_of(path).annotations == [Annotation(3, "Augen geöffnet", 1.5)]
    assert_detected(path)


@pytest.mark.parametrize(("unit", "per_uv"), [("uv", 1), ("UV", 1), ("nV", 1000)])
def test_a_unit_in_any_case_gives_the_response(tmp_path, unit, per_uv):
    assert_detected(write_edf(tmp_path / "a.edf", {"Cz": per_uv * EEG["Cz"]}, RATE_HZ, unit=unit))


@pytest.mark.parametrize(("unit", "codec"), [("µV", "latin-1"), ("µV", "utf-8"), ("μV", "shift_jis"), ("µV", "cp437")])
def test_mu_is_read_in_any_encoding(tmp_path, unit, codec):
    assert contents_of(write_edf(tmp_path / "a.edf", EEG, RATE_HZ, unit=unit, codec=codec)).channels[0].unit == "µV"


def test_repeated_labels_are_numbered(tmp_path):
    path = write_edf(tmp_path / "a.edf", [(label, EEG["Cz"]) for label in ("T8", "Cz", "T8")], RATE_HZ)
    assert [channel.label for channel in contents_of(path).channels] == ["T8-0", "Cz", "T8-1"]


@pytest.mark.parametrize("variant", ["+D", "+C"])
def test_records_keep_their_times_and_no_annotation_is_lost(tmp_path, variant):
    starts_s = 0.25 + np.arange(12) + 7 * (np.arange(12) >= 5)
    notes = [(2.25, "1"), (18.5, "BAD_ACQ_SKIP", 0.75)]
    path = write_edf(tmp_path / "a.edf", EEG, RATE_HZ, record_starts_s=starts_s, annotations=notes, variant=variant)
    contents = contents_of(path)
    assert [(start.sample, start.time_s) for start in contents.record_starts[4:6]] == [(1000, 4), (1250, 12)]
    assert contents.annotations == [Annotation(2, "1"), Annotation(18.25, "BAD_ACQ_SKIP", 0.75)]
    assert not contents.discontinuous


def test_gaps_are_unplaced_only_where_the_records_give_no_times(tmp_path):
    whole = contents_of(write_edf(tmp_path / "a.edf", EEG, RATE_HZ, record_starts_s=np.arange(12)))
    assert not (whole.discontinuous or whole.record_starts or whole.warnings)
    assert contents_of(write_edf(tmp_path / "a.edf", EEG, RATE_HZ, record_starts_s=np.zeros(12))).discontinuous
    assert contents_of(overwrite(write_edf(tmp_path / "a.edf", EEG, RATE_HZ), 192, b"EDF+D")).discontinuous
    assert contents_of(write_edf(tmp_path / "a.edf", EEG, RATE_HZ, record_starts_s=np.arange(12) % 6)).joins == [1500]


@pytest.mark.parametrize("slow_hz", [128, 200])
@pytest.mark.parametrize("write", [write_edf, write_gdf])
def test_a_slower_channel_keeps_its_rate_and_has_no_seams(tmp_path, write, slow_hz):
    def tone(rate_hz):
        return 20 + np.cos(2 * np.pi * 55 * np.arange(6 * rate_hz) / rate_hz)

    codes = np.arange(6 * 64) % 5
    signals = {"Cz": tone(slow_hz), "ECG": tone(512), "Marker": codes}
    path = tmp_path / ("a.bdf" if write is write_edf else "a.gdf")
    contents = contents_of(write(path, signals, {"Cz": slow_hz, "ECG": 512, "Marker": 64}))
    assert [channel.sample_rate_hz for channel in contents.channels] == [slow_hz, None, 64]
    whole = samples_of(contents)
    np.testing.assert_allclose(whole[0, 256:-256], tone(512)[256:-256], atol=1e-4)
    np.testing.assert_array_equal(whole[2], np.repeat(codes, 8))
    chunks = [contents.read([0, 1, 2], start, min(start + 701, 3072)) for start in range(0, 3072, 701)]
    np.testing.assert_allclose(np.hstack(chunks), whole, atol=1e-9)


def test_nothing_is_interpolated_across_a_gap(tmp_path):
    signals = {"Cz": np.repeat([-50.0, 50.0], 200), "ECG": np.ones(1000)}
    path = write_edf(tmp_path / "a.bdf", signals, {"Cz": 100, "ECG": 250}, record_starts_s=[0, 1, 5, 6])
    np.testing.assert_allclose(samples_of(contents_of(path))[0], np.repeat([-50, 50], 500), atol=1e-4)


def test_status_is_the_stored_word_whatever_its_range(tmp_path):
    words = 0x9CFF00 + np.arange(3000) % 7
    path = write_edf(tmp_path / "a.bdf", {"Status": words, "Cz": EEG["Cz"]}, RATE_HZ)
    for content in (path.read_bytes(), path.read_bytes().replace(b"8388607 ", b"262143  ", 1)):
        path.write_bytes(content)
        contents = contents_of(path)
        assert (contents.channels[0].type, contents.conventions.trigger_bits) == (ChannelType.TRIGGER, 16)
        np.testing.assert_array_equal(contents.whole_channel(0) * contents.channels[0].codes_per_unit, words)


@pytest.mark.parametrize("label", ["Trigger", "COUNTER"])
def test_words_are_found_whether_they_were_stored_or_scaled(tmp_path, label):
    words = np.arange(3000) % 129
    scaled = write_edf(tmp_path / "scaled.edf", {label: words}, RATE_HZ, words=())
    stored = write_edf(tmp_path / "stored.edf", {label: words}, RATE_HZ, words=[label])
    overwrite(stored, 256 + 104, b"0       16000   0       31200   ")
    for contents in map(contents_of, (scaled, stored)):
        np.testing.assert_array_equal(contents.whole_channel(0) * contents.channels[0].codes_per_unit, words)


@pytest.mark.parametrize(
    ("n_records", "damage", "n_whole"),
    [
        (-1, lambda content: content, 12),
        (5, lambda content: content, 12),
        (99_999_999, lambda content: content, 12),
        (12, lambda content: content[:-1500], 10),
        (12, lambda content: content[:-2500] + bytes(2500), 9),
        (-1, lambda content: content[:-1500] + bytes(700), 10),
    ],
)
def test_a_crash_leaves_the_whole_records(tmp_path, n_records, damage, n_whole):
    path = write_edf(tmp_path / "a.edf", EEG, RATE_HZ, n_records=n_records)
    path.write_bytes(damage(path.read_bytes()))
    contents = contents_of(path)
    assert len(contents.warnings) == 1
    np.testing.assert_allclose(samples_of(contents)[1], EEG["Fz"][: n_whole * RATE_HZ], atol=1e-3)


def test_records_with_no_duration_are_taken_as_seconds_with_a_warning(tmp_path):
    contents = contents_of(overwrite(write_edf(tmp_path / "a.edf", EEG, RATE_HZ), 244, b"0"))
    assert (contents.sample_rate_hz, "1 s was assumed" in contents.warnings[0]) == (RATE_HZ, True)


def test_a_bdf_with_the_wrong_ending_is_read_as_what_it_is(tmp_path):
    contents = contents_of(write_edf(tmp_path / "a.bdf", EEG, RATE_HZ).rename(tmp_path / "a.edf"))
    assert "is BDF" in contents.warnings[0]
    np.testing.assert_allclose(samples_of(contents)[0], EEG["Cz"], atol=1e-5)


@pytest.mark.parametrize(
    ("at", "content", "reason"),
    [
        (252, b"9999", "limit of 1024"),
        (244, b"0.000001", "limits of 0.01 to 1000000 Hz"),
        (256 + 2 * 216, b"999999  ", "not one whole record"),
        (256 + 2 * 216, b"-5      ", "'-5' as the samples of 'Cz'"),
    ],
)
def test_an_absurd_header_is_refused(tmp_path, at, content, reason):
    assert reason in refusal_of(overwrite(write_edf(tmp_path / "a.edf", EEG, RATE_HZ), at, content))


@pytest.mark.parametrize("version", ["1.25", "2.10"])
def test_gdf_is_read_as_mne_reads_it_with_its_new_segments_as_joins(tmp_path, version):
    path = write_gdf(tmp_path / "a.gdf", EEG, RATE_HZ, events=[(0, 0x7FFE), (500, 7), (900, 0x7FFE)], version=version)
    contents = contents_of(path)
    assert (events_of(contents), contents.joins, contents.warnings) == ([(500, "7")], [900], [])
    np.testing.assert_allclose(samples_of(contents), 1e6 * mne.io.read_raw(path, verbose="error").get_data(), atol=1e-6)
    assert_detected(write_gdf(path, {"Cz": 1000 * EEG["Cz"]}, RATE_HZ, unit="nV", version=version))


def test_a_gdf_that_is_cut_short_gives_what_is_whole(tmp_path):
    path = write_gdf(tmp_path / "a.gdf", EEG, RATE_HZ, events=[(500, 7)])
    whole = path.read_bytes()
    for n_lost, n_samples in ((3, 3000), (2500, 2500)):
        path.write_bytes(whole[:-n_lost])
        contents = contents_of(path)
        assert (contents.n_samples, "cut short" in contents.warnings[0]) == (n_samples, True)


@pytest.mark.parametrize(("record_s", "n_decimals"), [(0.0625, 3), (0.125, 2), (0.5, 0)])
@pytest.mark.parametrize("pause_s", [0, 7])
def test_record_times_that_are_rounded_hold_no_break_but_the_true_one(tmp_path, record_s, n_decimals, pause_s):
    starts_s = record_s * np.arange(40) + pause_s * (np.arange(40) >= 16)
    signals = {"Cz": eeg_uv(40)[: round(40 * record_s * 256)]}
    path = write_edf(tmp_path / "a.edf", signals, 256, record_s=record_s, record_starts_s=starts_s.round(n_decimals))
    assert [found.n_lost for found in open_recording(path).breaks] == [7 * 256] * (pause_s > 0)
