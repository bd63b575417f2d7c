"""Correcting an ABR's marks from the command line, in sessions made by hand."""

import csv
import json
from pathlib import Path

import pytest

from assr_rig.analysis.figures import charts
from assr_rig.results.patient import Patient
from assr_rig.session.corrections import with_stored_corrections
from assr_rig.storage.interpretation import Interpretation, read_interpretation, write_interpretation
from assr_rig.storage.marks import MARKS_FILE
from assr_rig.storage.session_folder import SessionFolder
from assr_rig.workflows.visit import visit_of
from tests.report.visits import store
from tests.support.abr_visits import NORMAL, abr
from tests.support.sessions import contents
from tests.support.tools import cli, cli_json, run_virtual, write_yaml
from tests.support.visits import air

ADULT = Patient(id="B1")
RIGHT_80 = ("--series", "right", "--level", 80)


@pytest.fixture
def session(tmp_path):
    return store(tmp_path, "10:00", abr(NORMAL, "80-m"), ADULT, age=None)


def stored(session):
    return SessionFolder.open(session).read_results()


def test_a_change_is_logged_exported_and_undone(session, tmp_path):
    before = stored(session)
    software_ms = before.abr_series[0].levels[0].wave("V").latency_ms
    printed = cli_json("mark", session, *RIGHT_80, "--wave", "v", "--ms", 6.4, "--by", "Dr Example")
    assert printed == json.loads((session / "results.json").read_text(encoding="utf-8"))
    assert printed["abr_corrections"] == [
        {"series": "click-right", "level_db": 80, "wave": "V", "latency_ms": 6.4, "software_ms": software_ms}
    ]
    cli("mark", session, *RIGHT_80, "--wave", "I", "--remove")
    text = cli("mark", session).output
    for phrase in ("6.40* late (5.20-6.10)", "Dr Example", "wave I: removed by the operator", "threshold 20 dB nHL"):
        assert phrase in text
    assert "Left ear: auditory neuropathy is in question" in text
    assert "6.40* late" in cli("visit", session).output

    cli("export", session, "--csv", tmp_path / "all.csv")
    exported = (tmp_path / "all.csv").read_text(encoding="utf-8-sig")
    rows = [row for row in csv.DictReader(exported.splitlines()) if row["marked_by"] == "operator"]
    assert [(row["row"], row["wave"], row["latency_ms"], row["finding"]) for row in rows] == [
        ("abr_wave", "V", "6.4", "late")
    ]
    assert "Dr Example" not in exported + json.dumps(printed)

    cli("mark", session, "--restore")
    assert stored(session).findings == before.findings
    assert len(json.loads((session / MARKS_FILE).read_text())["changes"]) == 4


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--level 80 --wave V --ms 6", "Give --series, one of: click-right, click-left"),
        ("--series klick-right --level 80 --wave V --ms 6", "click-right"),
        ("--series right --level 70 --wave V --ms 6", "no level of 70"),
        ("--series right --level 80 --wave II --ms 3", "Give I, III or V"),
        ("--series right --level 80 --wave V --ms 60", "outside the trace"),
        ("--series right --level 80 --wave V --ms nan", "outside the trace"),
        ("--series right --level 80 --wave V --ms 2", "must come after wave III"),
        ("--series right --level 10 --wave V --ms 8", "that level is absent"),
        ("--series right --level 20 --wave I --remove", "no mark of wave I"),
        ("--series right --level 80 --wave V", "one of --ms, --remove and --restore"),
        ("--series right --level 80 --wave V --ms 6 --remove", "one of --ms, --remove and --restore"),
        ("--series right --ms 6", "Give --level and --wave"),
        ("--restore", "nothing to restore"),
    ],
)
def test_a_bad_change_is_refused_and_writes_nothing(session, words, message):
    before = contents(session)
    assert message in cli("mark", session, *words.split(), status=2).output
    assert contents(session) == before


def test_a_session_with_no_abr_or_a_damaged_log_is_refused(session, tmp_path):
    assert "has no ABR" in cli("mark", store(tmp_path, "11:00", air("n")), status=2).output
    (session / MARKS_FILE).write_text("{")
    assert "is damaged" in cli("mark", session, *RIGHT_80, "--wave", "V", "--ms", 6, status=2).output
    software = stored(session).findings
    findings, warnings = with_stored_corrections(software, SessionFolder.open(session))
    assert (findings, "is damaged" in warnings[0]) == (software, True)


def test_marks_that_pass_each_other_are_kept_and_none_is_restored_out_of_order(session):
    for wave, latency_ms in (("V", 8), ("III", 6.5), ("V", 8.2)):
        cli("mark", session, *RIGHT_80, "--wave", wave, "--ms", latency_ms)
    assert "wrong side" in cli("mark", session, *RIGHT_80, "--wave", "V", "--restore", status=2).output
    assert [wave.latency_ms for wave in stored(session).abr_series[0].levels[0].waves][1:] == [6.5, 8.2]


def test_a_mark_holds_only_for_the_average_that_it_was_put_on(session):
    software = stored(session).findings
    cli("mark", session, *RIGHT_80, "--wave", "V", "--ms", 6)
    folder = SessionFolder.open(session)
    assert with_stored_corrections(software, folder) == (stored(session).findings, [])
    right, left = software.abr_series
    longer = right.model_copy(update={"levels": (right.levels[0].model_copy(update={"n_sweeps": 3000}),)})
    other = software.model_copy(update={"abr_series": (longer, left)})
    findings, warnings = with_stored_corrections(other, folder)
    assert (findings, "that average has since changed" in warnings[0]) == (other, True)


def test_an_interpretation_is_outdated_by_a_mark_and_by_a_further_abr(session, tmp_path):
    write_interpretation(visit_of(session), Interpretation("Mine"))
    cli("mark", session, *RIGHT_80, "--wave", "V", "--ms", 5.9)
    assert read_interpretation(visit_of(session)).text == ""
    cli("mark", session, "--restore")
    assert read_interpretation(visit_of(session)).text == "Mine"
    store(tmp_path, "11:00", abr(left="80-m 80-c"), ADULT, age=None)
    assert read_interpretation(visit_of(session)).text == ""


def test_the_visit_prints_its_abrs_without_their_traces(session, tmp_path):
    store(tmp_path, "09:00", air("n", "n"), ADULT, age=None)
    printed = cli_json("visit", session)
    assert [(own["agreement"], own["neuropathy_signs"]) for own in printed["abrs"]] == [
        ("agrees", []),
        ("ABR worse", ["microphonic", "thresholds"]),
    ]
    assert "a_nv" not in json.dumps(printed)
    text = cli("visit", session).output
    for phrase in ("Caution: Left ear: auditory neuropathy is in question", "This rule is a judgement"):
        assert phrase in text


@pytest.mark.slow
def test_a_mark_reaches_the_tables_without_the_eeg_and_outlasts_a_replay(tmp_path, monkeypatch):
    monkeypatch.setattr(charts, "save_table", lambda *arguments: None)  # the figures take most of the time
    click = {"name": "click", "ear": "right", "level": "70 dB nHL", "carrier": {"kind": "click", "width_ms": 0.1}}
    protocol = write_yaml(
        tmp_path / "short.yaml",
        name="short",
        paradigm="abr",
        eeg={"channels": ["Cz-M2"], "sample_rate_hz": 8000},
        conditions=[{"name": "loud", "stimuli": [click | {"envelope": {"kind": "jittered", "rate_hz": 39.1}}]}],
        analyses=[{"kind": "abr"}],
        abr={"search": "all", "count": 800},
    )
    software = run_virtual(tmp_path, protocol, noise_scale=0.2)
    session = Path(software["session"])
    (session / "eeg.eeg").rename(tmp_path / "eeg.eeg")
    marked = cli_json("mark", session, "--level", 70, "--wave", "V", "--ms", 6.25)
    (tmp_path / "eeg.eeg").rename(session / "eeg.eeg")
    by_operator = [row for row in marked["analyses"]["abr-waves"] if row["mark"] == "operator"]
    assert [(row["wave"], row["latency_ms"]) for row in by_operator] == [("V", 6.25)]
    assert "6.25" in (session / "analyses" / "index.html").read_text(encoding="utf-8")
    assert "6.25" in json.dumps(cli_json("group", session, "--out", tmp_path / "group"))
    assert cli_json("analyze", session) == marked
    (session / MARKS_FILE).unlink()
    assert cli_json("mark", session, "--level", 70, "--wave", "V", "--ms", 6.3)["abr_corrections"] == [
        marked["abr_corrections"][0] | {"latency_ms": 6.3}
    ]
    assert cli_json("mark", session, "--restore") == software
