"""Whose words stand under "degree and type": the software's suggestion, or a clinician's."""

from assr_rig.audiometry.scales import SCALES
from assr_rig.report.blocks import WIDTH_MM, Block, grid, paragraph
from assr_rig.results.visit import Visit
from assr_rig.storage.interpretation import StoredInterpretation


def scale_text(name: str) -> str:
    scale = SCALES.get(name.upper())
    return f"{scale.name} scale" if scale else f"{name} scale"


def suggestion_heading(visit: Visit) -> str:
    if not visit.thresholds:
        return "What this means (suggested by the software)"
    return f"Suggested degree and type ({scale_text(visit.scale)}; by the software, for the clinician to confirm)"


def suggestion(visit: Visit) -> Block:
    cells = [[paragraph(f"{each.ear.capitalize()} ear", "head"), paragraph(each.text, "cell")] for each in visit.ears]
    return grid(cells or [["", paragraph("Nothing was measured.", "cell")]], [17, WIDTH_MM - 17])


def scale_grades(visit: Visit) -> str:
    scale = SCALES[visit.scale]
    grades = ", ".join(f"{name} from {start_db_hl:g}" for start_db_hl, name in scale.grades)
    return f"{scale.name} is the scale of the {scale.title}: {grades} dB HL, on the average of 0.5, 1, 2 and 4 kHz."


def author_text(written: StoredInterpretation) -> str:
    return f"{written.signer or 'the clinician'}, {written.written_at:%Y-%m-%d %H:%M}"


def interpretation_heading(written: StoredInterpretation, visit: Visit) -> str:
    scale = f" ({scale_text(written.scale or visit.scale)})" if visit.thresholds else ""
    return f"Interpretation written by {author_text(written)}{scale}"


def outdated_text(written: StoredInterpretation, visit: Visit) -> str:
    """Why it is not shown as the visit's interpretation."""
    later = [session for session in visit.sessions if session.started_at not in written.sessions]
    if later:
        times = ", ".join(f"{session.started_at:%H:%M}" for session in later)
        why = f"does not cover the {'session' if len(later) == 1 else 'sessions'} of {times}"
    else:
        why = f"was for other results{' or marks' if visit.abrs else ''} than these"
    return f"An interpretation written by {author_text(written)}, {why}."
