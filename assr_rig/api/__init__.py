"""The public Python interface: run sessions, open them, and analyse MNE objects or arrays.

Arrays are in µV and need `sample_rate_hz`; MNE objects are in their own units. Bad input raises `InputError`, and a
device that is missing or busy raises `RigError`.
"""

from assr_rig.api.analysing import abr_series, analyze, clean, detect, epochs, harmonics, transfer_function
from assr_rig.api.grouping import group
from assr_rig.api.running import run
from assr_rig.api.session import Session, open_session
from assr_rig.api.watcher import Progress
from assr_rig.errors import InputError, RigError
from assr_rig.results.question import Question

__all__ = [
    "InputError",
    "Progress",
    "Question",
    "RigError",
    "Session",
    "abr_series",
    "analyze",
    "clean",
    "detect",
    "epochs",
    "group",
    "harmonics",
    "open_session",
    "run",
    "transfer_function",
]
