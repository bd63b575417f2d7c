"""The window. Views draw snapshots and send events; they decide nothing."""

import os

# pyqtgraph would take PyQt6 where both are installed.
os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
