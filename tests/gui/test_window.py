import csv

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from assr_rig.gui.plots import EegPlot
from assr_rig.gui.theme import theme
from assr_rig.gui.window import Window
from assr_rig.session.snapshot import Trace
from tests.support.eeg_files import write_brainvision
from tests.support.tools import SAMPLES, cli, cli_json, picture, wait_for, write_protocol

NAME = "=Zoë <b>../Иван 李"
NOTE = "=1+1 <i>woke</i> & 哭了"


def until(qtbot, condition):
    qtbot.waitUntil(lambda: bool(condition()), timeout=90_000)


def start_session(click, on, register, window):
    register()
    window.start.strip.speed.pick(40)
    click(window.start.start_button)
    click(window.check.sound_button)
    on(window.running)


def test_from_first_launch_through_an_audiogram_to_the_report(
    qtbot, click, on, register, window, choose_file, home, tmp_path
):
    """test_visit.py has tests that run to their end."""
    start, page = window.start, window.running
    on(window.welcome, "welcome")
    click(window.welcome.virtual_button)
    on(start, "start-nobody")
    assert not start.start_button.isEnabled()
    assert "register a patient" in start.hint.text()
    register(NAME)
    start.strip.operator.setText("<b>Ada")
    assert "chirps" in start.description.text()
    assert window.virtual.isVisible()
    click(start.start_button)

    until(qtbot, lambda: window.check.sound_button.isEnabled() and window.check.expected.text())
    on(window.check, "check")
    assert [window.check.table.item(n, 0).text() for n in range(3)] == ["Cz", "M1", "M2"]
    assert page.results.test_time_s == 0
    click(window.check.sound_button)
    on(page)
    click(page.controls.pause_button)
    until(qtbot, lambda: "PAUSED" in page.heading.title.text())
    click(page.controls.pause_button)
    until(qtbot, lambda: "PAUSED" not in page.heading.title.text())
    page.controls.note.setText(NOTE)
    qtbot.keyClick(page.controls.note, Qt.Key.Key_Return)
    until(qtbot, lambda: page.results.notes and page.results.test_time_s > 20)
    qtbot.keyClick(page.controls.note, Qt.Key.Key_Escape)
    until(qtbot, lambda: page.snapshot.paused and not any(one.display.live for one in page.results.responses))
    assert NAME in page.heading.patient.text()
    on(page, "paused")
    click(window.stop_button)
    until(qtbot, lambda: window.session is None)
    on(page, "finished")
    finished = page.results
    assert finished.status == "stopped"

    click(window.tabs[window.library])
    on(window.library, "library")
    window.library.search.setText("nobody")
    assert window.library.table.rowCount() == 0
    window.library.search.setText("иван woke")
    click(window.library.open_button)
    on(page)
    assert page.results.thresholds == finished.thresholds
    window.look.pick("dark")
    on(page, "dark")
    choose_file(tmp_path / "r.pdf")
    click(page.afterwards.report_button)
    click(page.afterwards.dialog.save_button)
    until(qtbot, lambda: str(tmp_path / "r.pdf") in page.notice.text())
    choose_file(tmp_path / "r.csv")
    click(page.afterwards.csv_button)
    on(page)
    assert str(tmp_path / "r.csv") in page.notice.text()
    first_page = " ".join(PdfReader(tmp_path / "r.pdf").pages[0].extract_text().split())
    for text in (NAME, NOTE, "<b>Ada", "SIMULATED", "90 % interval", "Not a certified medical device"):
        assert text in first_page
    with (tmp_path / "r.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert {row["subject"] for row in rows} == {f"'{NAME}"}
    assert [row["note"] for row in rows if row["note"]] == [f"'{NOTE}"]
    assert [path.parent.parent.parent for path in home.rglob("session.json")] == [home / "sessions"]

    window.close()
    again = Window()
    qtbot.addWidget(again)
    assert (again.look.value, again.start.strip.operator.text()) == ("dark", "<b>Ada")


def test_a_stopped_session_is_continued_and_compared(qtbot, click, on, register, window, tmp_path):
    page = window.running
    on(window.welcome)
    window.settings.setValue("protocol", str(write_protocol(tmp_path, detection={"stop": "fixed", "max_s": 240})))
    click(window.welcome.virtual_button)
    start_session(click, on, register, window)
    until(qtbot, lambda: page.results.test_time_s > 20)
    page.responses.grid.setCurrentCell(0, 1)
    click(page.controls.buttons["repeat"])
    until(qtbot, lambda: page.results.notes)
    click(window.stop_button)
    click(page.afterwards.continue_button)
    stopped = page.results
    assert stopped.status == "stopped"
    assert stopped.notes[0].action == "left-2k: repeat"
    click(window.check.sound_button)
    until(qtbot, lambda: window.session is None)
    on(page)
    page.afterwards.others.setCurrentIndex(1)
    on(page, "steady")
    assert page.results.status == "completed"
    assert page.responses.table.horizontalHeaderItem(page.responses.table.columnCount() - 1).text() == "Earlier"
    assert cli_json("analyze", page.results.session)["test_time_s"] == page.results.test_time_s


def test_the_editor_marks_an_error_saves_a_copy_and_dry_runs(qtbot, click, on, window, choose_file, tmp_path):
    editor = window.editor
    on(window.welcome)
    click(window.tabs[editor])
    until(qtbot, lambda: editor.table.rowCount() == 8)
    on(editor, "editor-chirps")
    text = (SAMPLES / "format-1" / "factorial.yaml").read_text()
    editor.edit.setPlainText(text.replace("max_s", "max_secs"))
    until(qtbot, lambda: editor.edit.marked == {7})
    on(editor, "editor-error")
    assert "Did you mean 'max_s'" in editor.problems.item(0).text()
    assert not editor.run_button.isEnabled()
    editor.edit.setPlainText(text)
    until(qtbot, lambda: editor.table.rowCount() == 4 and not editor.worker.busy)
    khz, levels_db = editor.spectrum.listDataItems()[0].getData()
    assert (khz[levels_db.argmax()], levels_db.max()) == pytest.approx((0.503, 70 - 1.76), abs=0.02)
    choose_file(tmp_path / "mine.yaml")
    click(editor.save_button)
    assert (tmp_path / "mine.yaml").read_text() == text
    click(editor.run_button)
    until(qtbot, lambda: window.session is None)
    on(window.running, "dry-run")
    assert window.running.responses.grid.rowCount() == 8


def test_someone_elses_recording(click, on, window, tmp_path):
    page, times_s = window.recording, np.arange(10_000) / 250
    np.savetxt(
        tmp_path / "eeg.txt", np.random.default_rng(0).normal(0, 3, times_s.size) + np.sin(2 * np.pi * 40.5 * times_s)
    )
    on(window.welcome)
    click(window.tabs[page])
    page.file.setText(str(tmp_path / "eeg.txt"))
    page.fields["rate"].setText("40,5 43")
    click(page.run_button)
    on(page)
    assert "State it with 'Sample rate (Hz)'" in page.notice.text()
    page.fields["sample-rate-hz"].setText("250")
    page.fields["unit"].setText("uV")
    click(page.run_button)
    on(page, "recording")
    assert [page.table.item(0, n).text() for n in (1, 2)] == ["40.5", "present"]
    assert [one.amplitude_nv for one in page.results.responses] == pytest.approx([1000, 0], abs=200)


def test_a_broken_recording_says_what_was_left_out_in_the_pages_own_words(click, on, window, tmp_path):
    page, times_s = window.recording, np.arange(10_000) / 250
    eeg_uv = np.random.default_rng(0).normal(0, 3, times_s.size) + np.sin(2 * np.pi * 40 * times_s)
    pause = [("New Segment", "", 4000)]
    path = write_brainvision(tmp_path / "a.vhdr", {"Cz": eeg_uv, "ECG": eeg_uv}, 250, markers=pause)
    on(window.welcome)
    click(window.tabs[page])
    page.file.setText(str(path))
    page.fields["rate"].setText("40 43")
    click(page.run_button)
    on(page, "recording-broken")
    assert [one.decision for one in page.results.responses] == ["present", "inconclusive"]
    assert "with 'From (s)' and 'To (s)': 0.0 to 16.0 s" in page.notice.text()
    assert "ECG" in page.notice.text()


def test_a_curve_is_really_painted_and_survives_many_updates(qtbot):  # pyqtgraph#3323 and #3390
    plot, wave = EegPlot(), 20 * np.sin(np.arange(2000) / 50)[None]
    qtbot.addWidget(plot)
    plot.resize(400, 200)
    plot.show()
    for _ in range(10_000):
        plot.show_trace(Trace(("Cz",), wave, 250, []))
    plot.show_trace(Trace(("Cz",), wave, 250, [(-2, -1)]))
    image = plot.grab().toImage()
    inked = [x for x in range(100, 300) if any(image.pixelColor(x, y) == QColor(theme().ink) for y in range(40, 140))]
    assert len(inked) > 180
    assert plot.shades.opts["x0"].tolist() == [-2]


@pytest.mark.realtime
def test_a_real_rig_is_set_up_run_and_silenced_from_the_window(booth, qtbot, click, on, register, window, home):
    booth.listen()
    on(window.welcome)
    window.settings.setValue("protocol", str(write_protocol(booth.folder, detection={"stop": "fixed", "max_s": 200})))
    click(window.welcome.real_button)
    dialog = window.rigs.dialog
    until(qtbot, dialog.save_button.isEnabled)
    dialog.card.pick(next(card for card in dialog._found.cards if card.device == "pulse"))
    dialog.port.setEditText(booth.port)
    assert (dialog.stream.value, dialog.back.value) == ("BoothAmp", ("trigger_channel", "TRIG"))
    picture(dialog, "new-rig")
    click(dialog.save_button)
    on(window.rigs, "rig-uncalibrated")
    assert "Not calibrated" in window.rigs.state.text()
    click(window.tabs[window.start])
    on(window.start, "start-uncalibrated")
    assert "alibrat" in window.start.problems.text()
    assert not window.start.start_button.isEnabled()
    cli("calibrate", "--rig", "booth", "--readings", SAMPLES / "readings.csv", "--coupler", "ha-2")
    click(window.tabs[window.start])
    start_session(click, on, register, window)
    assert not window.virtual.isVisible()

    booth.wait_for_sound()
    wait_for(lambda: np.count_nonzero(booth.heard()[:, 1]) > 5.5 * 48_000)  # which blocks the window for 5 s
    right = booth.heard()[:, 1]
    seconds = right[np.flatnonzero(right)[0] + 9600 :][: 5 * 48_000].reshape(5, -1)
    assert np.array_equal(seconds[1:], seconds[:-1])
    until(qtbot, lambda: (window.running.results.responses[0].f_ratio or 0) > 20)
    qtbot.keyClick(window, Qt.Key.Key_Escape)
    until(qtbot, lambda: not booth.heard()[-24_000:].any())
    click(window.running.controls.pause_button)
    until(qtbot, lambda: booth.heard()[-4800:].any())
    click(window.stop_button)
    until(qtbot, lambda: window.session is None)
    assert window.running.results.status == "stopped"
    assert window.running.results.responses[0].amplitude_nv == pytest.approx(1000, rel=0.25)
