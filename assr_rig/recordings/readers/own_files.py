"""Knows this program's own files, whose annotations give each sound's arrival at the ear."""

import re
from pathlib import Path

_SESSION_DATA_FILE = "eeg.eeg"
_SESSION_HEADER_FILE = "session.json"
_SESSION_RESULTS_FILE = "results.json"
_SIMULATED = re.compile(rb'"[Ss]imulated":\s*(true|false)')
_OUR_SIDECAR = re.compile(rb'"SoftwareVersions":\s*"assr-rig ')


def is_our_own(data_path: Path) -> bool:
    """A session's EEG file, or its BIDS export."""
    if data_path.name == _SESSION_DATA_FILE and data_path.with_name(_SESSION_HEADER_FILE).is_file():
        return True
    try:
        return _OUR_SIDECAR.search(data_path.with_suffix(".json").read_bytes()) is not None
    except OSError:
        return False


def is_simulated(data_path: Path) -> bool | None:
    """As a session's results or an export's sidecar say, if either is there."""
    for path in (data_path.with_suffix(".json"), data_path.with_name(_SESSION_RESULTS_FILE)):
        if path.is_file() and (stated := _SIMULATED.search(path.read_bytes())):
            return stated[1] == b"true"
    return None
