import pytest
from PySide6.QtCore import Qt

from assr_rig.gui.theme import apply_theme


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
