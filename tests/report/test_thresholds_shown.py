"""The terminal, the report and the export say why each threshold is what it is."""

import json
import shutil

import pytest
from pypdf import PdfReader

from assr_rig.cells.thresholds import threshold_cells
from assr_rig.cli.tables import show_results
from assr_rig.report.levels import level_marks
from assr_rig.report.strokes import strokes
from tests.support.pdf import pdf_text
from tests.support.results import DILEMMA, estimated, mixed_audiogram, response, session_results, threshold
from tests.support.studies import read_csv
from tests.support.tools import SAMPLES, cli

UNFINISHED = "Unfinished: right 4000 Hz; left 4000 Hz."


@pytest.fixture
def session(tmp_path):
    folder = shutil.copytree(SAMPLES / "format-1" / "descending-threshold-session", tmp_path / "session")
    (folder / "results.json").write_text(json.dumps(mixed_audiogram().to_json()))
    return folder


def test_the_terminal_has_the_grid_the_levels_the_reasons_and_what_is_unfinished(capsys):
    show_results(mixed_audiogram())
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    for line in (
        "20 (+)",
        "40 . . . . . . . .",
        "55 [+] +?",
        "70 [-m]",
        "left 500 80 80 70 60",
        "right 500 15 dB HL -10 to 25 normal measured",
        "left 500 70 dB HL 55 to 80 raised measured, masked",
        "left? 1000 75 dB HL 60 to 85 raised measured, not ear-specific",
        "left 4000 none so far above 55 raised provisional",
        "right 500, 1000 Hz: It responds at its normal level.",
        f"left 1000 Hz: {DILEMMA}",
        UNFINISHED,
    ):
        assert line in lines
    assert any(line.startswith("Ended with 2 of 8 thresholds unfinished after 10 min") for line in lines)
    assert not any("Completed" in line for line in lines)


def test_a_search_that_finished_is_completed(capsys):
    show_results(session_results(thresholds=[threshold("left", 500, **estimated(40, 50, 40))]))
    printed = capsys.readouterr().out
    assert "Completed after" in printed
    assert "nfinished" not in printed


def test_the_reports_first_page_has_the_caveats_and_the_next_the_reasons(session, tmp_path):
    cli("report", session, "--out", tmp_path / "r.pdf")
    first_page = " ".join(PdfReader(tmp_path / "r.pdf").pages[0].extract_text().split())
    for text in (
        "ended with 2 of 8 thresholds unfinished",
        UNFINISHED,
        "Not ear-specific: left 1000 Hz.",
        "Warnings and notes",
    ):
        assert text in first_page
    assert "completed" not in first_page
    for text in (DILEMMA, "absent at 45 <dB HL>", "present (unconfirmed)", "masker 75 dB HL"):
        assert text in pdf_text(tmp_path / "r.pdf")


def test_the_export_has_what_each_threshold_rests_on(session, tmp_path):
    cli("export", session, "--csv", tmp_path / "r.csv")
    rows = {row["stimulus"]: row for row in read_csv(tmp_path / "r.csv") if row["row"] == "threshold"}
    keys = ("finding", "ear_specific", "highest_absent_db_hl", "masker_db_hl", "reason")
    assert [rows["left-0.5k"][key] for key in keys] == ["raised", "True", 70, 60, "It holds with masking."]
    assert (rows["left-1k"]["ear_specific"], rows["left-1k"]["masking_note"]) == ("False", DILEMMA)


@pytest.mark.parametrize("ear", ["left", "right"])
@pytest.mark.parametrize("values", [{}, {"low_db_hl": 55}, {"estimated_db_hl": 70, "low_db_hl": 40, "high_db_hl": 110}])
def test_with_no_response_so_far_there_is_no_number(ear, values):
    """The last is as the first release stored it."""
    so_far = threshold(ear, 1000, "provisional", **values)
    assert not list(strokes([so_far]))
    assert threshold_cells(so_far).estimate == "none so far"


@pytest.mark.parametrize("ear", ["left", "right"])
@pytest.mark.parametrize("conduction", ["air", "bone"])
def test_a_threshold_that_is_not_ear_specific_has_a_symbol_of_its_own_and_no_line(ear, conduction):
    def symbol(**values):
        one = threshold(ear, 1000, conduction=conduction, **estimated(50, 60, 50), **values)
        drawn = list(strokes([threshold(ear, 500, conduction=conduction, **estimated(50, 60, 50)), one]))
        return [stroke.octaves.tolist() for stroke in drawn], "line" in [stroke.kind for stroke in drawn]

    doubtful, joined = symbol(masked=True, ear_specific=False)
    assert not joined
    assert doubtful not in (symbol(masked=True)[0], symbol(masked=False)[0])
    assert symbol(masked=True)[1] == (conduction == "air")


@pytest.mark.parametrize(
    ("decisions", "outcome"),
    [(("absent", "present"), "present"), (("absent", "inconclusive"), "undecided"), (("absent", "absent"), "absent")],
)
def test_one_channel_can_show_a_response_but_it_takes_all_to_rule_one_out(decisions, outcome):
    rows = [response("left", 50, decision, channel=f"Cz-M{number}") for number, decision in enumerate(decisions, 1)]
    assert [mark.outcome for mark in level_marks(rows, [])] == [outcome]


def test_a_short_test_is_only_called_brief_in_a_search():
    rows = [response("left", 50, "inconclusive", averaged_s=10)]
    outcomes = [level_marks(rows, thresholds)[0].outcome for thresholds in ([], [threshold("left", 1000, "untested")])]
    assert outcomes == ["undecided", "brief"]
