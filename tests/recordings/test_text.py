"""Text recordings in every layout, whole and damaged."""

import gzip
from datetime import datetime, timedelta

import numpy as np
import pytest

from assr_rig.errors import InputError
from assr_rig.progress import ignore_progress
from assr_rig.recordings.contents import ChannelType
from assr_rig.recordings.formats import ReadRequest
from assr_rig.recordings.open_recording import open_recording
from assr_rig.recordings.readers import text_lines, text_rows, text_sideways
from assr_rig.recordings.readers.text import read_text
from tests.support.tools import cli_json

N_SAMPLES = 500
TIMES_S = np.arange(N_SAMPLES) / 250
EEG_UV = np.random.default_rng(0).normal(0, 5, (2, N_SAMPLES)).round(2)
ROWS = [f"{first:.2f},{second:.2f}" for first, second in EEG_UV.T]
RATE_LINE = "# Sample rate = 250 Hz"
STATED = {"sample_rate_hz": 250, "unit": "uV"}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.csv"


def contents_of(path, lines, end="\n"):
    path.write_text("\n".join(lines) + end, encoding="utf-8")
    return read_text(ReadRequest(path, None, ignore_progress))


def values_of(contents):
    return contents.read(range(len(contents.channels)), 0, contents.n_samples)


def labels_of(contents):
    return [channel.label for channel in contents.channels]


def test_a_matrix_with_channels_in_rows_gives_its_response(path):
    times_s = np.arange(7500) / 250
    eeg_uv = np.random.default_rng(0).normal(0, 2, (2, 7500)) + 0.5 * np.cos(2 * np.pi * 40 * times_s)
    np.savetxt(path, eeg_uv, "%.2f", "\t")
    results = cli_json("detect", path, "--rate", 40, "--stop", "fixed", "--sample-rate-hz", 250, "--unit", "uV")
    assert [found["decision"] for found in results["responses"]] == ["present"] * 2
    assert [found["amplitude_nv"] for found in results["responses"]] == pytest.approx([500, 500], abs=120)
    assert "lies on its side" in str(results["warnings"])


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
@pytest.mark.parametrize("n_repeats", [1, 3])
def test_rows_may_have_labels_and_times(path, delimiter, n_repeats, monkeypatch):
    monkeypatch.setattr(text_sideways, "_PIECE_CHARACTERS", 1000)
    monkeypatch.setattr(text_sideways, "_BLOCK_VALUES", 1000)
    eeg_uv = np.tile(EEG_UV, n_repeats)
    rows = {"time": np.arange(eeg_uv.shape[1]) / 250, "Cz_uV": eeg_uv[0], "M2_uV": eeg_uv[1]}
    lines = [delimiter.join([label, *map(str, values)]) for label, values in rows.items()]
    contents_of(path, ["A title", *(line.replace(".", ",") if delimiter == ";" else line for line in lines)])
    recording = open_recording(path)
    assert (recording.eeg_labels, recording.sample_rate_hz) == (("Cz", "M2"), 250)
    np.testing.assert_array_equal(recording.read_uv([0, 1], 0, recording.n_samples), eeg_uv)


def test_one_row_is_one_channel(path):
    contents = contents_of(path, [",".join(map(str, EEG_UV[0]))], end="")
    np.testing.assert_array_equal(values_of(contents), EEG_UV[:1])


@pytest.mark.parametrize(("corner", "prefix"), [("", ""), ('""', "V")], ids=["pandas", "R"])
def test_numbered_samples_above_the_rows_are_no_eeg(path, corner, prefix):
    header = ",".join([corner, *(f"{prefix}{number}" for number in range(N_SAMPLES))])
    contents_of(path, [header, *(",".join([str(index), *map(str, row)]) for index, row in enumerate(EEG_UV))])
    recording = open_recording(path, **STATED)
    assert recording.eeg_labels == ("0", "1")
    np.testing.assert_array_equal(recording.read_uv([0, 1], 0, recording.n_samples), EEG_UV)


@pytest.mark.parametrize("n_blank", [1, 2])
def test_an_empty_first_cell_costs_no_channel(path, n_blank):
    contents_of(
        path, [",".join(["" if index < n_blank else "1.5", *map(str, row)]) for index, row in enumerate(EEG_UV)]
    )
    assert open_recording(path, **STATED).eeg_labels == ("1", "2")


def test_a_short_row_is_left_out_only_if_it_is_the_last(path):
    lines = [",".join(map(str, row)) for row in (EEG_UV[0], EEG_UV[1], EEG_UV[1, :300])]
    contents = contents_of(path, lines, end="")
    np.testing.assert_array_equal(values_of(contents), EEG_UV)
    assert "a.csv:3: the last row is not whole" in contents.warnings[1]
    with pytest.raises(InputError, match=r"a.csv:2: the row has 300 samples and the first 500"):
        contents_of(path, [lines[0], lines[2], lines[1]])


@pytest.mark.parametrize(("has_header", "n_rows"), [(True, 3), (False, 1030)])
def test_too_many_channels_are_refused(path, has_header, n_rows):
    header = [",".join(f"E{number}" for number in range(1100))] if has_header else []
    with pytest.raises(InputError, match="1100 channels are over the limit of 1024"):
        contents_of(path, header + [",".join("1" * 1100)] * n_rows)


def test_too_long_a_line_is_refused(path, monkeypatch):
    with pytest.raises(InputError, match=r"a.csv:501: the row is over the limit of 100000 characters"):
        contents_of(path, [*ROWS, "1," + "2" * 100_000, *ROWS])
    monkeypatch.setattr(text_lines, "MAX_LINE_CHARACTERS", 1000)
    with pytest.raises(InputError, match=r"a.csv:1: the line is over the limit of 1000 characters"):
        contents_of(path, ["1.5 " * 1000])


STAMP_FORMS = {
    "ISO": lambda time: time.isoformat(timespec="milliseconds"),
    "zone": lambda time: f"{time:%Y-%m-%d %H:%M:%S.%f}+01:00",
    "day first": lambda time: f"{time:%d.%m.%Y %H:%M:%S,%f}",
    "twelve hours": lambda time: f"{time:%m/%d/%Y %I:%M:%S.%f} {'AM' if time.hour < 12 else 'PM'}",
    "time of day": lambda time: f"{time:%H:%M:%S.%f}",
    "minutes": lambda time: f"{time:%M:%S.%f}",
    "no zeros": str,
}


@pytest.mark.parametrize("form", STAMP_FORMS)
def test_stamps_are_seconds_across_midnight(path, form):
    stamps = [STAMP_FORMS[form](datetime(2023, 12, 31, 23, 59, 59) + timedelta(seconds=time_s)) for time_s in TIMES_S]
    contents = contents_of(path, ["When;Cz", *(f"{at};{value}" for at, value in zip(stamps, EEG_UV[0], strict=True))])
    assert (contents.channels[0].type, contents.channels[0].unit) == (ChannelType.TIME, "s")
    np.testing.assert_allclose(values_of(contents), [TIMES_S, EEG_UV[0]], atol=1e-9)
    assert open_recording(path, unit="uV").sample_rate_hz == 250


def test_a_row_of_totals_is_no_sample(path):
    rows = [f"10:00:{time_s:06.3f},{row}" for time_s, row in zip(TIMES_S, ROWS, strict=True)]
    contents = contents_of(path, [*rows, "Total,812.5,77.25"])
    assert contents.n_samples == N_SAMPLES
    assert "a.csv:501: the last row" in contents.warnings[0]


def test_stamps_in_whole_seconds_give_no_rate_but_show_a_pause(path):
    seconds = (TIMES_S + 5 * (TIMES_S >= 1.2)).astype(int)
    contents = contents_of(path, [f"10:00:{second:02},{row}" for second, row in zip(seconds, ROWS, strict=True)])
    assert (contents.channels[0].type, contents.joins) == (ChannelType.EMPTY, [300])


def test_words_are_events(path):
    words = {10: "tone", 11: "tone", 400: "7", 450: "rest"}
    rows = [f"S01,{row},{words.get(index, '')}" for index, row in enumerate(ROWS)]
    contents_of(path, [RATE_LINE, "subject,Cz,M2,what", *rows])
    recording = open_recording(path, **STATED)
    assert recording.eeg_labels == ("Cz", "M2")
    assert recording.read_markers() == [(10, "tone"), (400, "7"), (450, "rest")]


def test_words_keep_their_rows_in_a_file_with_no_rate(path):
    contents_of(path, ["Cz,M2,Event", *ROWS, "1.25,2.50,tone", *ROWS, "1.25,2.50,recording paused", *ROWS])
    recording = open_recording(path, **STATED)
    assert recording.read_markers()[0] == (N_SAMPLES, "tone")
    assert [segment.start for segment in recording.segments] == [0, 2 * N_SAMPLES + 1]


def test_a_row_with_only_an_event_is_no_sample(path):
    rows = [f"{time_s},{row}" for time_s, row in zip(TIMES_S, ROWS, strict=True)]
    contents_of(path, [RATE_LINE, "time (s),Cz,M2,Event", "0,,,start", *rows[:50], "0.2,,,tone", *rows[50:]])
    recording = open_recording(path, unit="uV")
    assert (recording.eeg_labels, recording.n_samples) == (("Cz", "M2"), N_SAMPLES)
    assert recording.read_markers() == [(0, "start"), (50, "tone")]


@pytest.mark.parametrize("header", ["Cz,M2,Pz", "# Cz,M2", "Cz,M2\nleft,right"])
def test_a_header_that_is_not_used_gets_a_warning(path, header):
    (warning,) = contents_of(path, [header, *ROWS]).warnings
    assert "a.csv:1:" in warning
    assert "If it is the header" in warning


def test_a_header_may_number_its_channels(path):
    rows = [f"{time_s},{row}" for time_s, row in zip(TIMES_S, ROWS, strict=True)]
    contents = contents_of(path, ["time,7,8", *rows])
    assert (labels_of(contents), contents.n_samples) == (["time", "7", "8"], N_SAMPLES)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (["Cz,M2"], ["Cz,M2"]),
        (["Cz,M2"], ["\ufeffCz,M2"]),
        (["Cz,M2"], ["1.5,-", "Cz,M2"]),
        (["# started: Monday 10:05"], ["# started: Tuesday 9:00"]),
        (["Run 1", "% gain 24", "Cz,M2", "uV,uV"], ["", "Run 2", "% gain 24", "Cz,M2", "uV,uV"]),
        ([], ["# 1.25,2.50"]),
    ],
)
@pytest.mark.parametrize("n_first", [100, 400])
def test_pasted_recordings_have_a_join(path, first, second, n_first, monkeypatch):
    monkeypatch.setattr(text_rows, "_BATCH_CHARACTERS", 500)
    contents = contents_of(path, [*first, *ROWS[:n_first], *second, *ROWS[n_first:]])
    assert contents.joins == [n_first]
    np.testing.assert_array_equal(values_of(contents), EEG_UV)


def test_pasted_recordings_must_be_alike(path):
    with pytest.raises(InputError, match=r"a.csv:502: 'ch3' in column 1"):
        contents_of(path, ["ch1,ch2", *ROWS, "ch3,ch4", *ROWS])
    with pytest.raises(InputError, match="a recording at 500 Hz follows one at 250 Hz"):
        contents_of(path, ["%Sample Rate = 250 Hz", *ROWS, "%Sample Rate = 500 Hz", *ROWS])


@pytest.mark.parametrize("tail", ["12.", "12.34,", "12.34,-", "12.34,5", "12.34,56.7", "12.34,56.78\0\0", "\0" * 9000])
def test_a_crash_leaves_the_whole_rows(path, tail):
    contents = contents_of(path, ["Cz,M2", *ROWS, tail], end="")
    np.testing.assert_array_equal(values_of(contents), EEG_UV)
    (warning,) = contents.warnings
    assert "a.csv:502:" in warning


def test_a_whole_file_needs_no_last_line_end(path):
    contents = contents_of(path, ROWS, end="")
    assert (contents.n_samples, contents.warnings) == (N_SAMPLES, [])


@pytest.mark.parametrize("row", ["1.5,2.5,3.5", "1.5,x", "\0\0\0", "Connection lost"])
def test_a_damaged_row_among_samples_is_refused(path, row):
    with pytest.raises(InputError, match=r"a.csv:501: "):
        contents_of(path, [*ROWS, row, *ROWS])


def test_empty_rows_get_a_warning_where_they_may_be_lost_samples(path):
    assert "a.csv:501: 2 empty row(s)" in contents_of(path, [*ROWS, ",", ",", *ROWS, ","]).warnings[0]
    column = list(map(str, EEG_UV[0]))
    assert "a.csv:501: 1 empty row(s)" in contents_of(path, [*column, "", *column]).warnings[0]
    assert contents_of(path, [f"{value}\n" for value in column]).warnings == []


def test_a_note_may_be_in_latin_1_anywhere(path):
    rows = "\n".join([RATE_LINE, "Cz (µV),M2 (µV),note", *ROWS * 20]).encode()
    path.write_bytes(rows + "\n1.25,2.50,Störung\n".encode("latin-1"))
    assert open_recording(path, sample_rate_hz=250).read_markers() == [(20 * N_SAMPLES, "Störung")]


def test_compressed_text_is_read_even_if_cut_short(tmp_path):
    path = tmp_path / "a.tsv.gz"
    packed = gzip.compress("\n".join(["Cz,M2", *ROWS, ""]).replace(",", "\t").encode("utf-16"))
    path.write_bytes(packed)
    np.testing.assert_array_equal(open_recording(path, **STATED).read_uv([0, 1], 0, N_SAMPLES), EEG_UV)
    path.write_bytes(packed[:-300])
    recording = open_recording(path, **STATED)
    assert recording.n_samples > 300
    np.testing.assert_array_equal(recording.read_uv([0, 1], 0, recording.n_samples), EEG_UV[:, : recording.n_samples])
    assert "cut short" in recording.warnings[0]
    path.write_bytes(packed[:-8] + bytes(8))
    with pytest.raises(InputError, match="compressed data are damaged"):
        open_recording(path, **STATED)
