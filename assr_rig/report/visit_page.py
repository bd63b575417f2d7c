"""The page that is signed: a whole visit, on one sheet."""

from dataclasses import dataclass

from reportlab.lib import colors
from reportlab.platypus import Spacer

from assr_rig.audiometry.abr_summary import neuropathy_cautions
from assr_rig.report import abr, audiogram, authorship, blocks, evidence, visit_tables
from assr_rig.report.blocks import WIDTH_MM, Block, paragraph
from assr_rig.report.contents import Contents
from assr_rig.report.pdf import OnePage
from assr_rig.report.recorded import calibration_text
from assr_rig.report.remarks import brief_remarks
from assr_rig.wording import (
    ABR_AND_NEUROPATHY,
    ASSR_AND_NEUROPATHY,
    DISCLAIMER,
    dose_text,
    gestation_text,
    outcome_text,
    status_text,
    threshold_names,
)

_BESIDE_MM = WIDTH_MM - audiogram.WIDTH_MM - 4
_LONGEST_REMARK = 320
_LONGEST_LINE = 110
_OF_THRESHOLDS = (
    "The thresholds are estimates from the brain's response, not behavioural thresholds, and are to be confirmed by "
    "behavioural audiometry when that is possible."
)
_OF_ABR = "An ABR is no audiogram: a click is answered by whichever of a wide range of frequencies is heard best."
_OF_SCREENING = (
    "A screening measures no threshold: a pass does not exclude a mild loss, a moderate one or any loss at one "
    "frequency, and a refer is no diagnosis."
)


@dataclass(frozen=True)
class Room:
    """How much the page holds of what can grow without limit. The rest is on the pages that follow."""

    n_remarks: int
    n_interpretation_lines: int = 16
    n_cautions: int = 8
    has_table: bool = True
    has_next_steps: bool = False
    least_scale: float = 0.84
    """Rather than make its type smaller than this, the page leaves more to those that follow."""


_ROOMS = (
    Room(8, has_next_steps=True, least_scale=0.95),
    Room(8),
    Room(4),
    Room(2),
    Room(0),
    Room(0, 8),
    Room(0, 4, 4, least_scale=0.78),
    Room(3, has_table=False),
    Room(0, 4, 4, has_table=False),
)


def first_page(contents: Contents) -> tuple[OnePage, Room]:
    for room in _ROOMS:
        page = OnePage(_top(contents, room), _foot(contents))
        if page.scale >= room.least_scale:
            break
    return page, room


def _top(contents: Contents, room: Room) -> list[Block]:
    visit = contents.visit
    shown = [_letterhead(contents)]
    if visit.simulated:
        shown.append(blocks.simulated_banner())
    shown.append(_patient(contents))
    if contents.is_part:
        shown.append(paragraph("This report is of one session. The rest of the visit is left out.", "strong"))
    if visit.thresholds:
        shown += _audiogram_and_beside(contents)
    elif visit.outcome:
        shown += _screening_alone(contents)
    else:
        shown += [*abr.first_stacks(visit), *_tests_and_equipment(contents)]
    if not room.has_table:
        shown.append(paragraph("The table of results is on the next page.", "strong"))
    else:
        shown += result_table(contents)
    return [*shown, *_interpretation(contents, room), *_cautions(contents, room), *_remarks(contents, room)]


def result_table(contents: Contents) -> list[Block]:
    return [*_assr_table(contents), *abr.result_table(contents.visit)]


def _assr_table(contents: Contents) -> list[Block]:
    if contents.visit.thresholds:
        return visit_tables.threshold_table(contents.visit, contents.corrections)
    screenings = contents.screenings
    if not screenings:
        return []
    meanings = dict.fromkeys(session.meaning for session in screenings.values())
    return [visit_tables.screening_table(screenings), *(paragraph(meaning, "small") for meaning in meanings)]


def _letterhead(contents: Contents) -> Block:
    clinic = contents.clinic
    title = [
        paragraph(contents.title, "name right"),
        paragraph(contents.subtitle, "small right"),
    ]
    rule = [("LINEBELOW", (0, 0), (-1, 0), 0.8, colors.black), ("BOTTOMPADDING", (0, 0), (-1, 0), 3)]
    heading = [paragraph(clinic.name.strip(), "name"), paragraph(clinic.address.strip(), "small")]
    return blocks.grid([[heading, title]], [WIDTH_MM - 62, 62], rule, after_pt=3)


def _patient(contents: Contents) -> Block:
    visit = contents.visit
    patient = visit.patient
    born = f"{patient.born:%Y-%m-%d}" if patient.born else "not given"
    if patient.gestation_weeks is not None:
        born += f", at {gestation_text(patient.gestation_weeks)} weeks"
    operators = dict.fromkeys(filter(None, (session.folder.header.operator for session in contents.sessions)))
    named = [
        [("Patient", patient.name or "name not given"), ("Born", born), ("Date", f"{visit.day:%Y-%m-%d}")],
        [
            ("ID", patient.id),
            ("Age", patient.age_text(visit.day) or "not known"),
            ("Tested by", blocks.shortened(", ".join(operators), _LONGEST_LINE) or "not named"),
        ],
    ]
    cells = [
        [block for name, text in row for block in (paragraph(name, "head"), paragraph(text, "cell"))] for row in named
    ]
    if patient.name:
        cells[0][1] = paragraph(blocks.shortened(patient.name, 300), "patient")
    return blocks.grid(cells, [14, 55, 10, 50, 18, 31], [("VALIGN", (0, 0), (-1, -1), "MIDDLE")], after_pt=2)


def _audiogram_and_beside(contents: Contents) -> list[Block]:
    thresholds = contents.visit.thresholds
    beside = [audiogram.key(thresholds, _normal_for(contents), _BESIDE_MM)]
    if not all(threshold.frequency_hz for threshold in thresholds):
        beside.append(paragraph("Broadband sounds are in the table only.", "small"))
    if contents.visit.outcome:
        beside += [paragraph("Screening", "label"), paragraph(outcome_text(contents.visit.outcome), "head")]
        beside += [paragraph(rule, "small") for rule in contents.screening_rules]
    beside += _tests_and_equipment(contents)
    cells = [[audiogram.audiogram(thresholds), beside]]
    return [blocks.grid(cells, [audiogram.WIDTH_MM + 3, _BESIDE_MM + 1], after_pt=4)]


def _normal_for(contents: Contents) -> str:
    """By the age that the tests were judged with, which a later entry in the register does not change."""
    ages = [session.results.age for session in contents.sessions if session.results.thresholds]
    groups = sorted({age.group if age else "adult" for age in ages})
    has_both = len({threshold.conduction for threshold in contents.visit.thresholds}) > 1
    route = " by air" if has_both else ""
    if not any(ages):
        return f"of an adult{route}; tested with no date of birth"
    return f"for the age ({' and '.join(groups)}){route}"


def _screening_alone(contents: Contents) -> list[Block]:
    screenings = contents.screenings
    boxes = []
    for ear, session in screenings.items():
        screening = session.results.findings.screening
        outcome = paragraph(f"{ear.capitalize()} ear: {contents.visit.outcome[ear]}", "title")
        boxes.append([outcome, paragraph(screening.reasons.get(ear, "") if screening else "", "cell")])
    if len(boxes) == 1:
        other = "Left" if "right" in screenings else "Right"
        boxes.insert(int(other == "Left"), [paragraph(f"{other} ear: not screened", "title")])
    rules: list[blocks.Rule] = [("GRID", (0, 0), (-1, -1), 0.8, colors.black)]
    rules += [(f"{side}PADDING", (0, 0), (-1, -1), 7) for side in ("TOP", "BOTTOM", "LEFT", "RIGHT")]
    return [
        Spacer(1, 6),
        blocks.grid([boxes], [WIDTH_MM / 2] * 2, rules, after_pt=4),
        paragraph("The rule", "label"),
        *(paragraph(rule, "cell") for rule in contents.screening_rules),
        *_tests_and_equipment(contents),
        paragraph("Responses", "label"),
    ]


def _tests_and_equipment(contents: Contents) -> list[Block]:
    shown = [paragraph("Tests", "label")]
    for session in contents.sessions:
        results = session.results
        status = status_text(results.status, results.thresholds, results.abr_series)
        line = f"{session.folder.header.started_at:%H:%M} {blocks.shortened(session.title, _LONGEST_LINE)}: {status}"
        shown.append(paragraph(line, "small"))
    for other in contents.visit.sessions:
        if not other.results.is_hearing_test:
            name = blocks.shortened(other.results.protocol, _LONGEST_LINE)
            shown.append(paragraph(f"{other.started_at:%H:%M} {name}: has a report of its own", "small"))
    uses: dict[str, dict[str, None]] = {}
    for session in contents.sessions:
        for use, calibration in session.calibrations():
            uses.setdefault(calibration_text(calibration), {})[use] = None
    shown.append(paragraph("Calibration and dose", "label"))
    shown += [paragraph(f"{' and '.join(own).capitalize()}: {text}", "small") for text, own in uses.items()]
    shown.append(paragraph(f"Noise dose: {dose_text(contents.visit.dose_percent)} of the daily limit", "small"))
    ages = [session.results.age for session in contents.sessions]
    consents = dict.fromkeys(evidence.limit_text(age) for age in ages if age and age.consented)
    return shown + [paragraph(consent, "small head") for consent in consents]


def _interpretation(contents: Contents, room: Room) -> list[Block]:
    visit = contents.visit
    if contents.written is None:
        shown = [paragraph(authorship.suggestion_heading(visit), "label"), authorship.suggestion(visit)]
        if contents.outdated:
            text = f"{authorship.outdated_text(contents.outdated, visit)} It is on the next page."
            shown.append(paragraph(text, "small head"))
        return shown
    start = opening(contents.written.text, room)
    shown = [paragraph(authorship.interpretation_heading(contents.written, visit), "label"), paragraph(start)]
    if start != contents.written.text:
        shown.append(paragraph("This is only its beginning. The whole text is on the next page.", "strong"))
    return shown


def opening(text: str, room: Room) -> str:
    """As much of a text as the page has room for."""
    return blocks.first_lines(text, room.n_interpretation_lines)


def _cautions(contents: Contents, room: Room) -> list[Block]:
    visit = contents.visit
    lines = []
    for title, chosen in (
        ("Unfinished", [threshold for threshold in visit.thresholds if not threshold.finished]),
        ("Not ear-specific", [threshold for threshold in visit.thresholds if threshold.ear_specific is False]),
    ):
        for conduction in ("air", "bone"):
            if own := [threshold for threshold in chosen if threshold.conduction == conduction]:
                route = " by bone" if conduction == "bone" else ""
                lines.append(f"{title}{route}: {threshold_names(own)}.")
    shown = [paragraph(" ".join(lines), "head")] if lines else []
    urgent = neuropathy_cautions(visit.abrs)
    shown += [paragraph(own, "head" if own in urgent else "small") for own in visit.cautions[: room.n_cautions]]
    if len(visit.cautions) > room.n_cautions:
        shown.append(paragraph(f"All {len(visit.cautions)} cautions are on the next page.", "small head"))
    if visit.next_steps and room.has_next_steps:
        steps = "; ".join(step.title for step in visit.next_steps)
        shown.append(paragraph(f"Not yet done, and suggested by the software: {steps}.", "small"))
    return [paragraph("What is still open", "label"), *shown] if shown else []


def _remarks(contents: Contents, room: Room) -> list[Block]:
    remarks = brief_remarks([session.results for session in contents.sessions])
    if not remarks:
        return [paragraph("Warnings and notes", "label"), paragraph("Nothing further.", "small")]
    shortened = [blocks.shortened(remark, _LONGEST_REMARK) for remark in remarks[: room.n_remarks]]
    shown = [paragraph("Warnings and notes", "label"), *(paragraph(remark, "small") for remark in shortened)]
    if shortened != remarks:
        count = "There is 1. It is" if len(remarks) == 1 else f"There are {len(remarks)}. Each is"
        shown.append(paragraph(f"{count} given in full with its session, on the pages that follow.", "small head"))
    return shown


def _foot(contents: Contents) -> list[Block]:
    visit = contents.visit
    limits = [ABR_AND_NEUROPATHY if visit.abrs else ASSR_AND_NEUROPATHY]
    if visit.thresholds or visit.outcome:
        limits.append(_OF_THRESHOLDS if visit.thresholds else _OF_SCREENING)
    if visit.abrs and not visit.thresholds:
        limits.append(_OF_ABR)
    limits.append(DISCLAIMER)
    entries = [paragraph(contents.signer, "cell"), "", "", "", Spacer(1, 20)]
    labels = [paragraph(text, "small") for text in ("Name and role", "", "Signature", "", "Date")]
    rules: list[blocks.Rule] = [("LINEBELOW", (column, 0), (column, 0), 0.5, colors.black) for column in (0, 2, 4)]
    rules.append(("VALIGN", (0, 0), (-1, 0), "BOTTOM"))
    return [
        paragraph("Limits of the test", "label"),
        paragraph(" ".join(limits), "small"),
        blocks.grid([entries, labels], [68, 5, 68, 5, 32], rules),
    ]
