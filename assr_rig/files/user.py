"""Where a user's own files live unless they choose otherwise."""

import os
from pathlib import Path

import platformdirs


def home() -> Path:
    return Path(os.environ.get("ASSR_RIG_HOME") or platformdirs.user_data_path("assr-rig", appauthor=False))


def sessions_folder() -> Path:
    return home() / "sessions"
