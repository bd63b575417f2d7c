"""A session's patient: how they get into the register, and where their name never goes."""

import json
import re
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import pytest

from assr_rig.errors import InputError
from assr_rig.hardware.events import Note, Stop
from assr_rig.results.patient import Patient
from assr_rig.session import runner
from assr_rig.session.operator import Operator
from assr_rig.session.patient import enrol
from assr_rig.session.request import Request
from assr_rig.storage.patients import Register
from assr_rig.storage.session_folder import SessionFolder
from tests.support.sessions import contents, stored_session
from tests.support.studies import read_csv
from tests.support.tools import cli, tone, write_protocol

BORN = date.today() - timedelta(days=37)
ZOE = Patient(id="P1", name="Zoë Lindqvist", born=BORN, gestation_weeks=38, notes="Mother is Greta.")


@pytest.fixture
def run(tmp_path):
    protocol = write_protocol(tmp_path, [tone()], detection={"stop": "fixed", "max_s": 4})

    def run(subject="P1", events=(), **request):
        operator = Operator()
        for event in events:
            operator.send(event)
        return runner.run_session(Request(protocol, "virtual", subject, tmp_path / "out", seed=1, **request), operator)

    return run


def patient_of(results):
    return SessionFolder.open(Path(results.session)).read_patient()


def test_a_run_adds_to_the_record_and_erases_none_of_it(run):
    register = Register()
    register.add(Patient(id="P1", name=ZOE.name, notes=ZOE.notes))
    results = run(patient=Patient(id="P1", born=BORN, gestation_weeks=38))
    assert register.search("") == [ZOE] == [patient_of(results)]
    assert [str(folder.path) for folder in register.sessions("P1")] == [results.session]


def test_a_run_with_an_id_alone_is_registered_and_has_no_patient_file(run):
    assert not Path(run("S01").session, "patient.json").exists()
    assert Register().search("") == [Patient(id="S01")]


def test_a_refused_run_registers_nobody(run, tmp_path):
    with pytest.raises(InputError, match="contains the patient's date of birth"):
        run(f"{BORN:%y%m%d}", patient=Patient(id=f"{BORN:%y%m%d}", born=BORN))
    assert (Register().ids(), (tmp_path / "out").exists()) == ([], False)


def test_a_register_that_cannot_be_written_does_not_stop_a_session(run, home):
    home.write_text("a file where its folder should be")
    results = run(patient=ZOE)
    assert (results.status, patient_of(results)) == ("completed", ZOE)
    assert any("register of patients could not be used" in warning for warning in results.warnings)


@pytest.mark.parametrize(
    ("given", "message"), [(None, "Give --born"), (Patient(id="P1", born=date(2020, 1, 1)), "another date of birth")]
)
def test_a_registered_child_is_not_tested_as_someone_older(tmp_path, given, message):
    Register().add(ZOE)
    request = Request("-", "-", "P1", tmp_path / "out", patient=given)
    with pytest.raises(InputError, match=message):
        enrol(request, simulated=False)
    assert message in enrol(request, simulated=True).warnings[0]
    assert Register().get("P1") == ZOE


def test_a_registered_preterm_baby_is_not_tested_as_born_at_term(tmp_path):
    born = date.today() - timedelta(weeks=20)
    Register().add(Patient(id="P1", born=born, gestation_weeks=28))
    with pytest.raises(InputError, match="--gestation-weeks"):
        enrol(Request("-", "-", "P1", tmp_path / "out", patient=Patient(id="P1", born=born)), simulated=False)


def test_a_simulations_date_of_birth_is_not_taken_for_the_next_subject_of_that_id(tmp_path):
    stored_session(tmp_path / "out", "S01", Patient(id="S01", born=BORN), simulated=True)
    enrolment = enrol(Request("-", "-", "S01", tmp_path / "out"), simulated=False)
    assert (enrolment.record, enrolment.warnings) == (None, ())


@pytest.mark.parametrize("subject", ["p1", "P2"])
def test_an_id_that_may_be_a_known_patients_warns(tmp_path, subject):
    stored_session(tmp_path / "out", "P2", Patient(id="P1"))
    (warning,) = enrol(Request("-", "-", subject, tmp_path / "out"), simulated=False).warnings
    assert "does not share a visit or a noise dose with 'P1'" in warning


def test_a_merged_patients_session_is_continued_by_either_id_until_the_old_one_is_anothers(run):
    stopped = Path(run("P2", [Stop()]).session)
    register = Register()
    register.add(Patient(id="P1", name=ZOE.name))
    register.merge("P1", "P2")
    for subject in ("P1", "P2"):
        results = run(subject, continues=stopped)
        assert (results.status, results.subject, patient_of(results).name) == ("completed", "P1", ZOE.name)
    register.add(Patient(id="P2"))
    with pytest.raises(InputError, match="is of 'P1', not 'P2'"):
        run("P2", continues=stopped)


def giveaways(files):
    """The files whose name or bytes hold any of the patient's details."""
    words = ["Zoë", "Lindqvist", "Greta", "age_days", "gestation"]
    words += [f"{BORN:{form}}" for form in ("%Y-%m-%d", "%Y%m%d", "%d.%m.%Y", "%d/%m/%Y")]
    spellings = [word.encode(encoding) for word in words for encoding in ("utf-8", "cp1252", "utf-16-le")]
    spellings += [json.dumps(word).strip('"').encode() for word in words]
    pattern = re.compile(b"|".join(map(re.escape, spellings)), re.IGNORECASE)
    return {name for name, content in files.items() if pattern.search(name.encode()) or pattern.search(content)}


def exports_of(session, folder):
    """With all that the commands print."""
    printed = cli("export", session, "--csv", folder / "results.csv", "--bids", folder / "bids").output
    printed += cli("group", session, "--out", folder / "group", "--json").output
    return contents(folder) | {"printed": printed.encode()}


def test_no_log_result_or_export_holds_a_name_or_a_date_of_birth(run, tmp_path, monkeypatch):
    markers = []
    virtual_devices = runner.virtual_devices

    def with_marker_outlet(*arguments, **options):
        devices = virtual_devices(*arguments, **options)
        return replace(devices, announce=lambda frame, text: markers.append(text))

    monkeypatch.setattr(runner, "virtual_devices", with_marker_outlet)
    note = Note(f"Zoë LINDQVIST, born {BORN:%d.%m.%Y}, is asleep")
    stopped = run(patient=ZOE, events=[note, Stop()])
    session = Path(run(patient=ZOE, events=[note], continues=Path(stopped.session)).session)

    assert markers
    stored = contents(tmp_path / "out") | {"markers": str(markers).encode()}
    assert {Path(name).name for name in giveaways(stored)} == {"patient.json"}
    exported = exports_of(session, tmp_path / "exports")
    assert giveaways(exported) == set()
    assert not {Path(name).name for name in exported} & {"patient.json", "fitting.json"}
    notes = [row["note"] for row in read_csv(tmp_path / "exports" / "results.csv") if "note" in row]
    assert notes == ["[name] [name], born [date of birth], is asleep"] * 2


def test_exports_drop_a_name_that_was_registered_only_afterwards(run, tmp_path):
    session = Path(run("zlindqvist", [Note("Zoë woke")]).session)
    Register().correct("zlindqvist", ZOE)
    exported = exports_of(session, tmp_path / "exports")
    assert giveaways(exported) == set()
    assert "bids/sub-P1/ses-01/sub-P1_ses-01_scans.tsv" in exported
    assert {row["subject"] for row in read_csv(tmp_path / "exports" / "results.csv")} == {"P1"}
