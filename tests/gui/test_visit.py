"""A baby's whole visit, by the mouse and the keyboard alone."""

from datetime import date, timedelta

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt

from assr_rig.files.shipped import find, own_folder
from assr_rig.wording import gap_size_text
from tests.support.tools import picture
from tests.support.window import choose_option, click_entry, is_idle, texts_in, tick

pytestmark = pytest.mark.slow
_SESSION_MS = 280_000


@pytest.fixture
def run_to_the_end(qtbot, click, on, window):
    # Noted as the page comes up, since at this speed a screening is over within a second.
    is_named = {}
    window.pages.currentChanged.connect(lambda _: is_named.update({window.page: window.bar.name.isVisible()}))

    def run_to_the_end(name):
        is_named.clear()
        qtbot.waitUntil(lambda: window.check.sound_button.isVisible(), timeout=60_000)
        assert (window.bar.name.text(), window.bar.age.text()) == ("Ada Example", "5 weeks")
        reminder = window.reminder.text()
        click(window.check.sound_button)
        on(window.running)
        assert is_named[window.running]
        qtbot.waitUntil(lambda: window.session is None, timeout=_SESSION_MS)
        on(window.running, f"visit-{name}")
        return reminder

    return run_to_the_end


def step_button(window, kind):
    steps = window.running.summary.step_buttons
    return next(button for button, step in steps.items() if step.kind == kind and "right" in step.choices.ears)


@pytest.mark.timeout(600)
def test_a_baby_with_a_conductive_loss_is_registered_screened_measured_and_reported(
    qtbot, click, on, window, run_to_the_end, choose_file, home, tmp_path
):
    start = window.start
    listener = own_folder("listener") / "asleep.yaml"  # so soundly that no seed leaves a threshold unfinished
    listener.parent.mkdir(parents=True)
    listener.write_text(find("listener", "baby-conductive").read_text() + "noise_scale: 0.3\n")
    on(window.welcome)
    click(window.welcome.virtual_button)
    on(start)
    qtbot.keyClicks(start.patients.finder.search, "H-204")
    qtbot.keyClick(start.patients.finder.search, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: start.patients.dialog is not None)
    form = start.patients.dialog
    qtbot.keyClicks(form.name, "Ada Example")
    qtbot.keyClicks(form.born, str(date.today() - timedelta(days=37)))
    qtbot.keyClick(form.born, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: window.current.patient is not None, timeout=60_000)
    on(start)
    choose_option(qtbot, start.strip.listener, listener)
    choose_option(qtbot, start.strip.speed, 40)

    click_entry(qtbot, start.tests, "screening-80hz")
    tick(qtbot, start.choices.ears["left"])
    click(start.start_button)
    run_to_the_end("screening")
    assert window.running.results.findings.outcome == {"right": "refer"}

    click(step_button(window, "air"))
    assert not run_to_the_end("air")
    click(step_button(window, "bone"))
    assert "vibrator" in run_to_the_end("bone")

    click(window.tabs[start])
    on(start, "visit-start")
    qtbot.waitUntil(lambda: "Right ear: refer." in texts_in(start.today))
    assert start.strip.listener.value == listener

    click(window.tabs[window.history])
    on(window.history, "visit-history")
    assert {threshold.conduction for threshold in window.history.audiogram.thresholds} == {"air", "bone"}
    gaps = [gap for gap in window.history.audiogram.gaps if gap.ear == "right"]
    assert gaps
    choose_file(tmp_path / "report.pdf")
    click(window.history.report_button)
    qtbot.waitUntil(lambda: is_idle(window), timeout=60_000)
    picture(window.history.dialog, "visit-report-dialog")
    click(window.history.dialog.save_button)
    qtbot.waitUntil(lambda: "report.pdf" in window.history.notice.text(), timeout=90_000)
    first_page = " ".join(PdfReader(tmp_path / "report.pdf").pages[0].extract_text().split())
    for text in ("Ada Example", "5 weeks", "refer", "There is an air-bone gap at"):
        assert text in first_page
    assert "conductive hearing loss" in first_page.lower()
    for gap in gaps:
        assert gap_size_text(gap) in first_page
    assert not any("Ada" in str(path) for path in (home / "sessions").rglob("*"))
