"""Starts Qt."""

import signal
from pathlib import Path

from PySide6.QtWidgets import QApplication

from assr_rig.files.user import sessions_folder
from assr_rig.gui.calibration.dialogs import CalibrationWizard, DailyCheckDialog
from assr_rig.gui.theme import apply_theme
from assr_rig.gui.window import Window
from assr_rig.hardware.rig_file import RigFile
from assr_rig.session.setup import Request


def _application() -> QApplication:
    application = QApplication(["assr-rig"])
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # the engine notices that the window has gone, and closes the record
    apply_theme("system")
    return application


def run_wizard(rig_file: RigFile) -> Path | None:
    _application()
    return rig_file.calibration_path if CalibrationWizard(rig_file).exec() else None


def run_daily_check(rig_file: RigFile) -> bool:
    _application()
    dialog = DailyCheckDialog(rig_file)
    dialog.exec()
    return dialog.passed


def run_window(request: Request | None = None) -> int:
    """With a request, the session starts at once."""
    application = _application()
    window = Window(request or Request("screening-80hz", "virtual", "S01", sessions_folder(), speed=1.0))
    window.resize(1200, 720)
    window.show()
    if request:
        window.start()
    return application.exec()
