import json
import math

import pytest
from pypdf import PdfReader

from assr_rig.errors import InputError
from assr_rig.files.clinic import Clinic, clinic_path, read_clinic, write_clinic
from assr_rig.report import evidence
from assr_rig.report.audiogram import Axes, normal_range_db
from assr_rig.report.figures import amplitude_figure
from assr_rig.report.session_report import write_report
from assr_rig.results.session import OperatorNote
from assr_rig.storage.interpretation import INTERPRETATION_FILE, read_interpretation
from assr_rig.workflows.visit import visit_of
from tests.report.visits import BABY, INFANT, RULE, air, bone, screening, store
from tests.support.results import response, threshold
from tests.support.tools import SAMPLES, cli

TYPED = "<b>a</b> &amp; $x$ {0} <para"


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("ASSR_RIG_HOME", str(tmp_path / "home"))


@pytest.fixture
def pdf(tmp_path):
    return tmp_path / "r.pdf"


@pytest.fixture
def without_charts(monkeypatch):
    """They take most of a report's time, and hold no text."""
    monkeypatch.setattr(evidence.blocks, "picture", lambda figure: evidence.paragraph("a chart"))
    monkeypatch.setattr(evidence, "levels_figure", lambda *arguments: None)


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def test_any_session_of_a_visit_gives_one_first_page_with_all_of_it(tmp_path, pdf):
    write_clinic(Clinic("A clinic", "Its street\nIts town"))
    first = store(tmp_path, "10:00", screening())
    store(tmp_path, "10:20", air())
    store(tmp_path, "11:00", bone(), age=INFANT.model_copy(update={"consented": True, "limit_db_hl": 95}))
    cli("report", first, "--out", pdf, "--scale", "bsa")
    texts = pages(pdf)
    for text in (
        "A clinic Its street Its town",
        "SIMULATED",
        "Noor Example Born 2026-01-26 Date 2026-03-02 ID B1 Age 5 weeks",
        "Normal range for the age (infant)",
        "Right air 500 55 40 to 65 raised 65 55 – ≥ 40 dB",
        "bone 500 15 -10 to 25 normal 30 – 47",
        f"Right ear: refer. Left ear: pass. {RULE}",
        "BSA scale",
        "Moderate conductive hearing loss",
        "er-3a in ha-2",
        "Noise dose",
        "consented to levels up to 95 dB HL",
        "An ASSR cannot diagnose or exclude auditory neuropathy",
        "Signature",
    ):
        assert text in texts[0]
    assert "Evidence, session 1 of 3" in texts[1]
    assert " ".join(texts).count("50, 45, 40, 40 dB HL one source A paper") == 3
    for number, text in enumerate(texts, 1):
        assert f"B1 2026-03-02 · SIMULATED · page {number} of {len(texts)}" in text
    assert not any("Noor" in str(value) or "B1" in str(value) for value in PdfReader(pdf).metadata.values())


def test_a_screening_alone_has_its_outcome_and_no_audiogram(tmp_path, pdf, without_charts):
    write_report(store(tmp_path, "10:00", screening()), pdf)
    first = pages(pdf)[0]
    assert first.startswith("Hearing screening report")  # no clinic is made up
    for text in ("Right ear: refer No response at four frequencies.", RULE, "auditory neuropathy", "Signature"):
        assert text in first
    assert "at most 1 in 250 ears" in first
    assert "Frequency (Hz)" not in first


def test_one_session_alone_says_so_and_leaves_the_visits_interpretation(tmp_path, pdf, without_charts):
    session = store(tmp_path, "10:00", air())
    store(tmp_path, "11:00", bone())
    write_report(session, pdf, interpretation="Of the visit.")
    cli("report", session, "--out", pdf, "--session-only")
    assert "The rest of the visit is left out" in pages(pdf)[0]
    assert not any(text in " ".join(pages(pdf)) for text in ("conductive", "Of the visit."))
    write_report(session, pdf, session_only=True, interpretation="Of air alone.")
    assert "Of air alone." in pages(pdf)[0]
    assert read_interpretation(visit_of(session)).text == "Of the visit."


def test_an_interpretation_is_kept_until_a_later_session_outdates_it(tmp_path, pdf, without_charts):
    session = store(tmp_path, "10:00", air())
    cli("report", session, "--out", pdf, "--interpretation", TYPED, "--signer", "Signer A", "--scale", "ASHA")
    assert write_report(session, pdf) == []
    first, second, *_ = pages(pdf)
    assert "Interpretation written by Signer A" in first
    assert f"(ASHA scale) {TYPED}" in first
    assert "hearing loss" not in first
    assert "Moderate hearing loss" in second

    store(tmp_path, "11:00", bone())
    assert "does not cover the session of 11:00" in cli("report", session, "--out", pdf).output
    first, second, *_ = pages(pdf)
    assert "does not cover the session of 11:00" in first
    assert "Suggested degree and type (ASHA scale" in first
    assert TYPED not in first
    assert TYPED in second
    assert read_interpretation(visit_of(session)).text == ""

    assert write_report(session, pdf, interpretation="") == []
    assert TYPED not in " ".join(pages(pdf))


def test_changed_results_outdate_an_interpretation_and_a_damaged_one_is_named(tmp_path, pdf, without_charts):
    session = store(tmp_path, "10:00", air())
    write_report(session, pdf, interpretation="Mine.")
    results = json.loads((session / "results.json").read_text())
    results["thresholds"][0]["estimated_db_hl"] = 60
    (session / "results.json").write_text(json.dumps(results))
    assert "was for other results" in write_report(session, pdf)[0]
    (session / INTERPRETATION_FILE).write_text("{")
    assert f"{INTERPRETATION_FILE}: is damaged" in cli("report", session, "--out", pdf, status=2).output


def test_what_has_no_room_on_the_first_page_follows_it_whole(tmp_path, pdf, without_charts):
    write_clinic(Clinic(TYPED, "w" * 200))
    notes = tuple(OperatorNote(at_s=number, note=f"{TYPED} {'word ' * 80}end{number}") for number in range(12))
    patient = BABY.model_copy(update={"name": TYPED, "notes": "line\n" * 90})
    store(tmp_path, "10:00", air().model_copy(update={"notes": notes}), patient)
    session = store(tmp_path, "11:00", bone(), patient)
    write_report(session, pdf, interpretation="A line.\n" * 99 + "The last line.")
    first, *others = pages(pdf)
    for text in (f"Patient {TYPED}", "≥ 40 dB", "only its beginning", "There are 12.", "Signature"):
        assert text in first
    for text in ("The last line.", "end11"):
        assert text in " ".join(others)


def test_a_bone_tests_warnings_stay_on_the_first_page(tmp_path, pdf, without_charts):
    artefact = "its only responses are at 45 dB or more, where artefact or the vestibule can pass for hearing."
    warnings = tuple(f"'{each.stimulus}': {artefact}" for each in bone().thresholds)
    store(tmp_path, "10:00", screening())
    store(tmp_path, "10:20", air())
    write_report(store(tmp_path, "11:00", bone().with_warnings(*warnings)), pdf)
    assert f"left-2k, left-4k by bone: {artefact}" in pages(pdf)[0]
    assert "given in full" not in pages(pdf)[0]


def test_a_birth_date_given_afterwards_does_not_make_the_norms_an_infants(tmp_path, pdf, without_charts):
    write_report(store(tmp_path, "10:00", air(), age=None), pdf)
    for text in ("Normal range of an adult", "was not judged by an infant's norms"):
        assert text in pages(pdf)[0]


def test_a_small_p_that_is_inconclusive_has_its_reason_under_it(tmp_path, pdf, without_charts):
    undecided = (
        response("left", 20, "inconclusive", p=0.004, reason="there may be a response"),
        response("left", 25, "inconclusive", p=0.03),
        response("left", 35, "inconclusive", p=0.6, reason="nobody wonders"),
    )
    write_report(store(tmp_path, "10:00", air().model_copy(update={"responses": undecided})), pdf)
    text = " ".join(pages(pdf))
    assert "0.004 ↳ Inconclusive because there may be a response." in text
    assert "0.03 ↳ Inconclusive because the evidence did not reach the boundary" in text
    assert "nobody wonders" not in text


def test_a_listening_task_has_no_eeg_and_no_interpretation(pdf, without_charts):
    session = SAMPLES / "format-1" / "rating-session"
    write_report(session, pdf)
    assert "EEG None was recorded" in " ".join(pages(pdf))
    assert "has no thresholds" in cli("report", session, "--out", pdf, "--interpretation", "x", status=2).output


def test_20_db_is_as_long_as_an_octave_and_every_symbol_is_on_the_chart():
    axes = Axes.around([threshold("left", 125, "no response", no_response_at_db_hl=120)])
    assert axes.y(20) - axes.y(40) == pytest.approx(axes.x(11) - axes.x(10))
    assert axes.y(130) > 0
    assert axes.first_octave < math.log2(125)


def test_the_normal_range_is_that_of_air_and_only_in_hearing_level():
    by_air = threshold("left", 500, normal_up_to_db_hl=35)
    by_bone = threshold("left", 500, conduction="bone", normal_up_to_db_hl=20)
    assert normal_range_db([by_air, by_bone]) == {500: 35}
    assert normal_range_db([threshold("left", 500, unit="dB SPL")]) == {}


@pytest.mark.parametrize(("combined", "signs"), [(True, "+"), (False, "+ ?")])
def test_the_bars_have_one_entry_for_each_sound(combined, signs):
    channels = [response("left", 50, "present"), response("left", 50, "inconclusive", channel="Cz-M1")]
    labels = amplitude_figure(channels, combined=combined).axes[0].get_xticklabels()
    assert [label.get_text() for label in labels] == [f"L 1000\n85 Hz\n{signs}"]


@pytest.mark.parametrize("text", ["a: [b] #c", '"x" \\ 李 😀', "one\ntwo\u200f", "null", ""])
def test_the_clinic_reads_back_as_it_was_typed(text):
    write_clinic(Clinic(text, text))
    assert read_clinic() == Clinic(text, text)


def test_a_clinic_that_cannot_be_used_is_refused():
    with pytest.raises(InputError, match="room for 8"):
        write_clinic(Clinic("A", "line\n" * 20))
    write_clinic(Clinic())
    clinic_path().write_text("nam: A\n")
    with pytest.raises(InputError, match=r"clinic.yaml:1: unknown key 'nam'"):
        read_clinic()
