"""Starts Qt."""

import signal

from PySide6.QtWidgets import QApplication

from assr_rig.files.user import sessions_folder
from assr_rig.gui.window import Window
from assr_rig.session.setup import Request


def run_window(request: Request | None = None) -> int:
    """With a request, the session starts at once."""
    application = QApplication(["assr-rig"])
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # the engine notices that the window has gone, and closes the record
    window = Window(request or Request("screening-80hz", "virtual", "S01", sessions_folder(), speed=1.0))
    window.resize(1200, 720)
    window.show()
    if request:
        window.start()
    return application.exec()
