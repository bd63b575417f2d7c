"""An ABR in the window: while it runs, its marks afterwards, and the history."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from assr_rig.hardware.events import Override
from assr_rig.progress import ignore_progress
from assr_rig.results.patient import Patient
from assr_rig.session.replay import reopen
from assr_rig.storage.marks import read_marks
from assr_rig.storage.patients import Register
from assr_rig.storage.session_folder import SessionFolder
from tests.report.visits import store
from tests.support.abr_visits import NORMAL, abr
from tests.support.results import snapshot
from tests.support.tools import write_virtual_rig
from tests.support.visits import air
from tests.support.window import click_entry, texts_in, tick
from tests.support.window import store as store_today

ADULT = Patient(id="B1")
LEFT_BUTTON = Qt.MouseButton.LeftButton


def marks(page, row):
    return {wave.name: (wave.latency_ms, wave.marked_by) for wave in page.results.abr_series[0].levels[row].waves}


@pytest.fixture
def reviewed(window, on, tmp_path):
    store(tmp_path, "09:00", air("n", "n"), ADULT, age=None)
    path = store(tmp_path, "10:00", abr(NORMAL, "80-m 80-c"), ADULT, age=None)
    window.settings.setValue("operator", "Operator B")
    window._review(reopen(path, ignore_progress))
    on(window.running)
    return window.running


def test_the_start_page_offers_its_ears_and_refuses_a_poor_rig(qtbot, click, on, window, open_patient, begun, tmp_path):
    Register().add(ADULT)
    start = window.start
    open_patient(start, ADULT.id)
    click_entry(qtbot, start.tests, "click-abr")
    on(start, "abr-start")
    tick(qtbot, start.choices.ears["left"])
    click(start.start_button)
    on(start)
    assert [(request.protocol, request.choices.ears) for request in begun] == [("click-abr", ("right",))]
    window.settings.setValue("rig", str(write_virtual_rig(tmp_path, sync="timestamps")))
    open_patient(start, ADULT.id)
    assert "an ABR needs" in start.problems.text()
    assert not start.start_button.isEnabled()


def test_the_stack_grows_and_the_controls_act_on_the_level_being_averaged(qtbot, click, on, window):
    page = window.running
    sent = []
    page.sent.connect(sent.append)
    page.begin(running=True)
    window.go_to(page)
    view = page.responses.abr
    for right, left in (("80.", ""), (NORMAL, "80+ 60+ 40.")):
        page.show_snapshot(replace(snapshot(abr(right, left, status="interrupted")), sets_levels=False))
        assert [len(stack.series.levels) for stack in view.stacks] == [len(right.split()), len(left.split())]
    on(page, "abr-running")
    for text in ("Right: threshold 20 dB nHL", "Left: testing", "40 dB nHL: averaging, Fmp 1.1, residual noise 15 nV"):
        assert text in texts_in(page)
    qtbot.mouseClick(view.stacks[0], LEFT_BUTTON, pos=view.stacks[0].place_of(0, 5.6).toPoint())
    assert "(5.20\N{NON-BREAKING HYPHEN}6.10)" in view.facts.text()
    qtbot.keyClick(view.stacks[0], Qt.Key.Key_5)
    assert not (view.mark_buttons["V"].isVisible() or page.worker.busy)
    click(page.controls.buttons["extend"])
    click(page.controls.buttons["skip"])
    assert sent == [Override("click-left", "extend"), Override("click-left", "skip")]


def test_a_mark_is_dragged_added_removed_and_restored_by_the_mouse(qtbot, click, on, reviewed):
    view = reviewed.responses.abr
    stack = view.stacks[0]
    software = marks(reviewed, 0)
    qtbot.waitUntil(lambda: "Auditory neuropathy is in question" in texts_in(reviewed.summary))
    at_v = stack.place_of(0, software["V"][0]).toPoint()
    qtbot.mouseClick(stack, LEFT_BUTTON, pos=at_v)
    assert not reviewed.worker.busy, "a click moves nothing"
    qtbot.mousePress(stack, LEFT_BUTTON, pos=at_v)
    qtbot.mouseMove(stack, stack.place_of(0, 6.4).toPoint())
    qtbot.mouseRelease(stack, LEFT_BUTTON, pos=stack.place_of(0, 6.4).toPoint())
    on(reviewed, "abr-marked")
    assert marks(reviewed, 0)["V"] == (pytest.approx(6.4, abs=0.06), "operator")
    qtbot.waitUntil(lambda: "Late: V, I-V at 80 dB nHL" in texts_in(reviewed.summary))
    click(view.remove_button)
    on(reviewed)
    assert "V" not in marks(reviewed, 0)
    click(view.restore_button)
    on(reviewed)
    assert marks(reviewed, 0) == software
    qtbot.mouseClick(stack, LEFT_BUTTON, pos=stack.place_of(2, 4.5).toPoint())
    click(view.mark_buttons["III"])
    on(reviewed)
    assert marks(reviewed, 2)["III"] == (pytest.approx(4.5, abs=0.06), "operator")
    log = read_marks(SessionFolder.open(reviewed.afterwards._folder))
    assert [(change.action, change.by) for change in log.changes] == [
        (action, "Operator B") for action in ("set", "remove", "restore", "set")
    ]
    click(reviewed.responses.tabs["latencies"])
    on(reviewed, "abr-latencies")
    assert "by the operator. The software had none." in texts_in(reviewed)


def test_a_mark_is_changed_by_the_keyboard_and_a_wrong_one_refused(qtbot, on, reviewed):
    view = reviewed.responses.abr
    stack = view.stacks[0]
    software_ms, _ = marks(reviewed, 1)["V"]
    qtbot.waitUntil(reviewed.isActiveWindow)
    stack.setFocus(Qt.FocusReason.TabFocusReason)
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Right, Qt.Key.Key_Right, Qt.Key.Key_5):
        qtbot.keyClick(stack, key)
    on(reviewed)
    assert marks(reviewed, 1)["V"] == (pytest.approx(software_ms + 0.1), "operator")
    qtbot.keyClick(stack, Qt.Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
    qtbot.keyClick(stack, Qt.Key.Key_1)
    on(reviewed)
    assert "must come before wave" in reviewed.notice.text()
    qtbot.keyClick(stack, Qt.Key.Key_Left, Qt.KeyboardModifier.ControlModifier)
    qtbot.keyClick(stack, Qt.Key.Key_Delete)
    on(reviewed)
    assert "V" not in marks(reviewed, 1)
    qtbot.mouseClick(view.stacks[1], LEFT_BUTTON, pos=view.stacks[1].place_of(0, 5).toPoint())
    assert not view.mark_buttons["V"].isEnabled(), "an absent level takes no mark"
    tick(qtbot, view.polarities)
    on(reviewed, "abr-polarities")
    assert "rarefaction" in view.key.text()


def test_the_history_shows_a_visits_abr(qtbot, on, window, open_patient):
    Register().add(ADULT)
    store_today(window.settings.out, ADULT, abr(NORMAL, "80+ 60+ 50-"))
    history = window.history
    open_patient(history, ADULT.id)
    on(history, "abr-history")
    assert (history.abr.isVisible(), history.audiogram.isVisible()) == (True, False)
    for text in ("Left: threshold 60 dB nHL", "nothing about single frequencies"):
        assert text in texts_in(history)
    store_today(window.settings.out, ADULT, air("n", "55"))
    open_patient(history, ADULT.id)
    assert (history.abr.isVisible(), history.audiogram.isVisible()) == (False, True)
    tick(qtbot, history.abr_tick)
    assert history.abr.isVisible()
    qtbot.waitUntil(lambda: "That agrees with the ASSR" in texts_in(history))
