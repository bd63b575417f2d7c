import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from assr_rig.gui.theme import apply_theme
from assr_rig.gui.window import Window
from tests.support.tools import picture


@pytest.fixture(autouse=True)
def light_theme(qapp):
    apply_theme("light")


@pytest.fixture
def click(qtbot):
    """Waits until a button can be pressed, as a person would."""

    def click(button):
        qtbot.waitUntil(lambda: button.isVisible() and button.isEnabled(), timeout=60_000)
        qtbot.mouseClick(button, Qt.MouseButton.LeftButton)

    return click


@pytest.fixture
def window(qtbot):
    made = Window()
    qtbot.addWidget(made)
    made.resize(1366, 700)  # a 1366 × 768 screen, less its title bar and task bar
    made.show()
    return made


@pytest.fixture
def on(qtbot, window):
    """Waits until a page is in view with nothing left to do, and checks that it fits a small screen."""

    def on(page, name=None):
        qtbot.waitUntil(lambda: window.pages.currentWidget() is page and not page.worker.busy, timeout=90_000)
        if name:
            picture(window, name, sizes=[(1920, 1010), (1366, 700)])
        assert window.minimumSizeHint().width() <= 1366
        assert window.minimumSizeHint().height() <= 700

    return on


@pytest.fixture
def choose_file(monkeypatch):
    def choose(path):
        for name in ("getSaveFileName", "getOpenFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))

    return choose
