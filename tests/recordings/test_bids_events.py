"""Events from the table beside a BIDS recording."""

import numpy as np
import pytest

from assr_rig.recordings.open_recording import open_recording
from tests.support.eeg_files import write_brainvision, write_edf

EEG_UV = np.random.default_rng(0).normal(0, 5, 5000)


def opened(folder, table, markers=(), encoding="utf-8"):
    (folder / "sub-1_task-a_events.tsv").write_bytes(table.replace(";", "\t").encode(encoding))
    return open_recording(write_brainvision(folder / "sub-1_task-a_eeg.vhdr", {"Cz": EEG_UV}, 250, markers=markers))


def events(recording):
    return [marker for marker in recording.read_markers() if marker.sample]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_event_answers_to_its_value_and_its_name(tmp_path, encoding):
    table = "onset;duration;trial_type;value\r\n2,001;n/a;tön;7.0\r\nn/a;0;lost;7\r\n4;1;n/a;8\r\n\r\n"
    assert events(opened(tmp_path, table, encoding=encoding)) == [(500.25, "7.0"), (500.25, "tön"), (1000, "8")]


def test_a_stray_quotation_mark_swallows_no_row(tmp_path):
    table = 'onset;note;value\n2;"so;1\n4;"a;b";2\n6;said";3\n'
    assert events(opened(tmp_path, table)) == [(500, "1"), (1000, "2"), (1500, "3")]


def test_the_table_gives_finer_times_to_the_recordings_own_markers(tmp_path):
    recording = opened(tmp_path, "onset;value\n2.0015;7\n", [("Stimulus", "S  7", 500)])
    assert events(recording) == [(500.38, "7")]


def test_codes_that_a_converter_renumbered_do_not_mix_with_the_recordings(tmp_path):
    table = "onset;trial_type;value\n2;control;2\n4;tone;1\n"
    recording = opened(tmp_path, table, [("Stimulus", "S  1", 500), ("Stimulus", "S  5", 1000)])
    assert [sample for sample, code in events(recording) if code == "1"] == [500]
    assert "disagree on code(s) 1" in recording.read_events().notes[0]


def test_a_boundary_in_the_table_is_a_break(tmp_path):
    (tmp_path / "sub-1_events.tsv").write_text("onset\tduration\ttrial_type\n8\tn/a\tboundary\n")
    recording = open_recording(write_edf(tmp_path / "sub-1_eeg.edf", {"Cz": EEG_UV}, 250))
    assert [segment.start for segment in recording.segments] == [0, 2000]


@pytest.mark.parametrize(
    ("table", "problem"), [("onset,value\n1,2\n", ":1: there is no column"), ("onset;value\nsoon;2\n", ":2: 'soon'")]
)
def test_a_table_that_cannot_be_read_costs_only_its_events(tmp_path, table, problem):
    (warning,) = opened(tmp_path, table).warnings
    assert f"events.tsv{problem}" in warning


def test_onsets_in_another_unit_are_said_to_lie_outside(tmp_path):
    found = opened(tmp_path, "onset;value\n2000;7\n4000;7\n").read_events()
    assert "2 marker(s) lie outside the EEG" in found.why_missing(["7"])
