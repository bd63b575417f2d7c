"""Starts Qt."""

import signal
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QApplication

from assr_rig.gui.settings import Settings
from assr_rig.gui.theme import apply_theme
from assr_rig.gui.window import Window
from assr_rig.session.request import Request

if TYPE_CHECKING:
    from assr_rig.hardware.rig_file import RigFile


def _application() -> QApplication:
    application = QApplication(["assr-rig"])
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # the engine notices that the window has gone, and closes the record
    apply_theme(Settings().text("look"))
    return application


def run_wizard(rig_file: "RigFile") -> Path | None:
    from assr_rig.gui.calibration.dialogs import CalibrationWizard

    _application()
    return rig_file.calibration_path if CalibrationWizard(rig_file).exec() else None


def run_daily_check(rig_file: "RigFile") -> bool:
    from assr_rig.gui.calibration.dialogs import DailyCheckDialog

    _application()
    dialog = DailyCheckDialog(rig_file)
    dialog.exec()
    return dialog.passed


def run_window(request: Request | None = None) -> int:
    """With a request, the session starts at once."""
    application, window = _application(), Window()
    window.show()
    if request:
        window.begin(request)
    return application.exec()
