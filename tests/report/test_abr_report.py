"""An ABR on the page to sign, and its evidence."""

import pytest
from pypdf import PdfReader

from assr_rig.report import abr as abr_pages
from assr_rig.report import evidence
from assr_rig.results.patient import Patient
from tests.report.visits import air, screening, store
from tests.support.abr_visits import NORMAL, abr
from tests.support.tools import cli

ADULT = Patient(id="B1")


@pytest.fixture
def without_charts(monkeypatch):
    monkeypatch.setattr(evidence.blocks, "picture", lambda figure: evidence.paragraph("a chart"))
    monkeypatch.setattr(evidence, "levels_figure", lambda *arguments: None)
    monkeypatch.setattr(abr_pages, "_stacks", lambda *arguments: None)


def report(session, *words):
    """The first page, and the rest."""
    path = session.parent / "r.pdf"
    cli("report", session, "--out", path, *words)
    first, *rest = (" ".join(page.extract_text().split()) for page in PdfReader(path).pages)
    return first, " ".join(rest)


def test_a_visit_with_only_an_abr_has_its_stacks_and_the_operators_marks(tmp_path):
    session = store(tmp_path, "10:00", abr(NORMAL, ""), ADULT, age=None)
    cli("mark", session, "--series", "right", "--level", 80, "--wave", "V", "--ms", 6.4, "--by", "Dr Example")
    first, rest = report(session)
    for text in (
        "Hearing test report Auditory brainstem response (ABR)",
        "threshold 20 dB nHL",
        "6.40* late",
        "* Marked by the operator",
        "left click not tested",
        "nothing about single frequencies",
        "Signature",
    ):
        assert text in first
    assert "screening" not in first.lower()
    for text in ("Each level", "(5.20-6.10)", "Rarefaction and condensation", "The software had 5.", "Dr Example"):
        assert text in rest


def test_the_question_of_neuropathy_stays_on_the_first_page_under_a_clinicians_words(tmp_path, without_charts):
    store(tmp_path, "09:00", screening(), ADULT, age=None)
    store(tmp_path, "09:30", air(), ADULT, age=None)
    store(tmp_path, "10:00", abr("80+ 60+ 50-", "80?"), ADULT, age=None)
    session = store(tmp_path, "10:30", abr(left="80-m 80-c"), ADULT, age=None)
    first, rest = report(session)
    assert "ithin normal limits" not in first
    assert "This rule is a judgement" in first + rest
    assert "Evidence, session 4 of 4" in rest
    first, _ = report(session, "--interpretation", "My own words. " * 300)
    assert "Left ear: auditory neuropathy is in question" in first


def test_a_mark_outdates_the_interpretation(tmp_path, without_charts):
    session = store(tmp_path, "10:00", abr(NORMAL), ADULT, age=None)
    assert "My own words" in report(session, "--interpretation", "My own words")[0]
    cli("mark", session, "--level", 60, "--wave", "V", "--remove")
    first, rest = report(session)
    assert ("My own words" in first, "My own words" in rest) == (False, True)
    assert "was for other results or marks" in first
