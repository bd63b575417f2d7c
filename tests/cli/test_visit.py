"""A visit as it is read from session folders."""

import json
import shutil
from datetime import datetime, timedelta

import pytest

from assr_rig.cli.tables import show_results
from assr_rig.results.patient import Sourced
from assr_rig.results.screening import Screening
from assr_rig.results.session import Findings
from assr_rig.results.tidy import result_rows
from assr_rig.session.case import case_of
from assr_rig.session.request import Request
from assr_rig.storage.patient_file import patient_bytes
from assr_rig.storage.patients import Register
from assr_rig.storage.session_folder import SessionFolder, results_text
from assr_rig.workflows.visit import visit_of, visits_of
from tests.support.ages import aged
from tests.support.sessions import stored_session
from tests.support.tools import SAMPLES, cli, cli_json
from tests.support.visits import BABY, INFANT, air, bone, results, screening

RELEASED = SAMPLES / "format-1"
MORNING = datetime(2026, 3, 10, 9).astimezone()
NOON = MORNING + timedelta(hours=3)


@pytest.fixture
def store(tmp_path):
    sample = SessionFolder.open(RELEASED / "adaptive-threshold-session")

    def stored(minute, own, continues=None):
        started_at = MORNING + timedelta(minutes=minute)
        path = tmp_path / "out" / BABY.id / f"{started_at:%Y-%m-%dT%H%M%S}"
        path.mkdir(parents=True)
        header = sample.header.model_copy(update={"subject": BABY.id, "started_at": started_at})
        (path / "session.json").write_text(header.model_dump_json())
        (path / "patient.json").write_bytes(patient_bytes(BABY))
        shutil.copy(sample.path / "rig.yaml", path)
        if own:
            (path / "results.json").write_text(results_text(own.model_copy(update={"age": INFANT})), encoding="utf-8")
        if continues:
            shutil.copytree(continues, path / "earlier")
        return path

    return stored


def test_the_command_shows_a_conductive_loss_and_never_who_has_it(store):
    first = store(0, screening("refer", "pass"))
    store(10, air("45", "n"))
    store(30, results((), protocol="gap-assr"))
    assert cli_json("visit", first)["next_steps"][0]["choices"] == {
        "ears": ["right"],
        "frequencies_hz": [500, 1000, 2000, 4000],
    }
    store(40, bone("n"))
    printed = cli_json("visit", first, "--scale", "bsa")
    assert (len(printed["sessions"]), printed["scale"], printed["cautions"]) == (4, "BSA", [])
    assert [gap["gap_db"] for gap in printed["gaps"] if gap["significant"]] == [30] * 4
    text = cli("visit", first).output
    for phrase in ("Right ear: refer.", "Moderate conductive hearing loss", "30 dB or more", "simulated"):
        assert phrase in text
    for private in (BABY.name, str(BABY.born), "weeks"):
        assert private not in text + json.dumps(printed)


def test_bad_input_is_refused(store, tmp_path):
    assert "WHO, ASHA, BSA" in cli("visit", store(0, air("n")), "--scale", "ISO", status=2).output
    assert "is not a session folder" in cli_json("visit", tmp_path, status=2)["errors"][0]


def test_other_days_and_real_sessions_are_other_visits(store, tmp_path):
    store(0, air("55"))
    store(5, air("n", simulated=False))
    store(24 * 60, air("70"))
    visits = visits_of(tmp_path / "out", BABY.id)
    assert [(visit.day.day, visit.simulated, len(visit.sessions)) for visit in visits] == [
        (11, True, 1),
        (10, False, 1),
        (10, True, 1),
    ]


def test_a_continued_session_replaces_its_earlier_part(store):
    stopped = store(0, air("60u", "n", status="stopped"))
    assert visit_of(stopped).next_steps[0].continues == stopped
    crashed = store(10, None, continues=stopped)
    visit = visit_of(stopped)
    assert [session.path for session in visit.sessions] == [stopped]
    assert [step.continues for step in visit.next_steps if step.kind == "continue"] == [crashed]
    finished = store(20, air("n", "n"), continues=crashed)
    visit = visit_of(stopped)
    assert ([session.path for session in visit.sessions], visit.cautions) == ([finished], ())
    assert [step.protocol for step in visit.next_steps] == ["click-abr"]


def test_a_session_continued_on_another_day_says_so(store):
    later = store(24 * 60, air("n", "n"), continues=store(0, air("60u", status="stopped")))
    assert "continues one of 2026-03-10" in visit_of(later).cautions[0]


@pytest.mark.parametrize(
    ("name", "content", "caution", "n_sessions"),
    [
        ("results.json", None, "cut short before it saved its results", 1),
        ("results.json", '{"status": "comp', "damaged results.json", 1),
        ("results.json", '{"simulated": true, "thresholds": 3}', "damaged results.json", 1),
        ("session.json", "{", "is damaged, and is not counted", 1),
        ("session.json", None, "is damaged, and is not counted", 1),
        ("patient.json", "{", "may be another patient's, and is not counted", 1),
    ],
)
def test_a_damaged_session_is_named_and_the_rest_stand(store, name, content, caution, n_sessions):
    whole = store(0, air("55", "n"))
    damaged = store(10, bone("n"))
    (damaged / name).unlink()
    if content:
        (damaged / name).write_text(content)
    visit = visit_of(whole)
    assert (visit.patient, len(visit.sessions), visit.ears[0].degree) == (BABY, n_sessions, "moderately severe")
    assert [caution in text and damaged.name in text for text in visit.cautions] == [True]


def test_a_released_session_is_a_visit_in_which_nothing_is_normal():
    visit = visit_of(RELEASED / "adaptive-threshold-session")
    assert [threshold.estimated_db_hl for threshold in visit.thresholds] == [75, 1]
    assert "at least severe at 1000 Hz" in visit.ears[0].text
    assert "Normal hearing has not been shown" in visit.ears[1].text
    assert "first release" in visit.cautions[0]


@pytest.mark.parametrize(("age_days", "n_known"), [(42, 4), (None, 0)])
def test_masking_rests_only_on_thresholds_that_were_judged_for_this_age(tmp_path, age_days, n_known):
    earlier = stored_session(tmp_path, "S01")
    (earlier / "results.json").write_text(results_text(air(left="55", age=INFANT, simulated=False)), encoding="utf-8")
    request = Request("audiogram-bone", "virtual", "S01", tmp_path, patient=aged(age_days) if age_days else None)
    assert len(case_of(request, simulated=False).thresholds) == n_known


def test_a_real_session_of_the_day_in_another_folder_is_named(tmp_path):
    here, there = (stored_session(tmp_path / name, "S01", BABY, at=at) for name, at in (("a", MORNING), ("b", NOON)))
    (here / "results.json").write_text(results_text(air("n", "n", age=INFANT, simulated=False)), encoding="utf-8")
    assert visit_of(here).cautions == ()
    Register().take_in(tmp_path / "b")
    assert [there.name in caution and "another folder" in caution for caution in visit_of(here).cautions] == [True]


def test_a_table_of_results_has_the_outcomes_and_the_age_group():
    rows = result_rows(screening("refer", "pass", age=INFANT))
    outcomes = {row["ear"]: (row["outcome"], row["age_group"]) for row in rows if row["row"] == "outcome"}
    assert outcomes == {"right": ("refer", "infant"), "left": ("pass", "infant")}


def test_the_terminal_shows_a_screenings_outcome_its_rule_and_the_age(capsys):
    rule = Screening(
        rule="Three of four must be present.", deaf_pass_chance=4e-6, reasons={"left": "Absent at 500 Hz."}
    )
    limit = Sourced(what="Highest level", value="80 dB HL", status="local", source="A judgement.")
    findings = Findings(outcome={"left": "refer", "right": "pass"}, screening=rule)
    show_results(results((), findings=findings, age=INFANT.model_copy(update={"selected": (limit,)})))
    text = capsys.readouterr().out
    assert "Right ear: pass.\nLeft ear: refer. Absent at 500 Hz.\n" in text
    for phrase in (rule.rule, "at most 4e-06", "Age group: infant.", "Highest level: 80 dB HL (local)"):
        assert phrase in text
