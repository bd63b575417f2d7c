"""The noise dose that a subject brings to a session."""

from contextlib import suppress
from datetime import date

from assr_rig.errors import InputError, RigError
from assr_rig.hardware.events import Dose
from assr_rig.schema import EarName
from assr_rig.session.request import Request
from assr_rig.storage.session_folder import SessionFolder, subject_sessions

_NONE = Dose(0.0, 0.0)


def dose_today(request: Request) -> dict[EarName, float]:
    """What this subject's ears have had in today's earlier sessions, each of which counted on from those before."""
    doses = [_NONE]
    for folder in subject_sessions(request.out, request.subject):
        if folder.header.started_at.astimezone().date() == date.today():
            doses.append(_dose_after(folder))
    left = max(dose.left for dose in doses)
    right = max(dose.right for dose in doses)
    if max(left, right) >= 1:
        raise InputError(f"subject '{request.subject}' has had a whole daily noise dose today. Go on another day.")
    return {"left": left, "right": right}


def _dose_after(folder: SessionFolder) -> Dose:
    outline = folder.read_outline()
    if outline.simulated:
        return _NONE
    percent = outline.dose_percent
    if percent and percent.model_fields_set:
        return Dose(percent.left / 100, percent.right / 100)
    dose = _NONE
    with suppress(InputError, RigError):
        for event in folder.events():  # after a crash, only the log knows
            if isinstance(event, Dose):
                dose = event
    return dose
