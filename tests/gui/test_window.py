import pytest
from PySide6.QtCore import Qt

from assr_rig.gui.window import Window
from assr_rig.session.setup import Request
from tests.support.tools import write_protocol


@pytest.fixture
def window(qtbot, tmp_path):
    protocol = write_protocol(tmp_path, detection={"stop": "fixed", "max_s": 3000})
    window = Window(Request(protocol, "virtual", "S01", tmp_path / "out", speed=10))
    qtbot.addWidget(window)
    window.show()
    return window


def test_start_shows_live_data_and_stop_ends_the_session(qtbot, window):
    qtbot.mouseClick(window.start_button, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(lambda: len(window.spectrum.marks.points()) == 2, timeout=60_000)
    assert window.eeg.curves[0].getData()[1].std() > 1
    assert window.states.item(1, 0).text() == "left-2k"
    qtbot.mouseClick(window.stop_button, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(window.start_button.isEnabled, timeout=30_000)
    assert "session stopped" in window.status.text()


def test_a_refusal_is_shown_as_a_sentence(qtbot, window):
    window.rig.setCurrentText("nowhere.yaml")
    qtbot.mouseClick(window.start_button, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(window.start_button.isEnabled, timeout=60_000)
    assert "nowhere.yaml: there is no such file" in window.status.text()
