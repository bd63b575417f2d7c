"""The report of a session that is no hearing test or screening. Its first page stands alone."""

from dataclasses import replace

from assr_rig.analysis.figures.charts import chart
from assr_rig.cells.responses import (
    AMPLITUDE,
    CHANNEL,
    CONDITION,
    DECISION,
    EAR,
    LEVEL,
    NOISE,
    STIMULUS,
    response_table,
)
from assr_rig.report import blocks, evidence
from assr_rig.report.blocks import Block, paragraph
from assr_rig.report.levels import level_marks
from assr_rig.report.pdf import OnePage, Pdf
from assr_rig.report.recorded import Recorded, calibration_text

_TITLE = "Auditory steady-state response report"
# These are what fits on the first page.
_MOST_ROWS = 10
_MOST_REMARKS = 4
_LONGEST_REMARK = 260
_LONGEST_TITLE = 120
_LEAST_SCALE = 0.85
"""Type that is made smaller than this is hard to read."""

_COLUMNS = (
    CONDITION,
    STIMULUS,
    EAR,
    LEVEL,
    CHANNEL,
    DECISION,
    AMPLITUDE,
    NOISE,
)


def study_report(session: Recorded) -> Pdf:
    header = session.folder.header
    results = session.results
    when = f"{header.started_at:%Y-%m-%d %H:%M}"
    pdf = Pdf(_TITLE, session.folder.patient_id, f"{when} · SIMULATED" if results.simulated else when)
    later_tables = session.tables
    outcome = []
    if results.current_responses:
        outcome = _decisions(session)
    elif session.tables:
        outcome = [paragraph(session.tables[0].title, "heading"), *evidence.analysis_blocks(session.tables[0])]
        later_tables = session.tables[1:]
    shortened = [blocks.shortened(remark, _LONGEST_REMARK) for remark in session.remarks[:_MOST_REMARKS]]
    page = OnePage([*_summary(session), *outcome, *_remarks(session, shortened)])
    if page.scale < _LEAST_SCALE and session.tables and not results.current_responses:
        later_tables = session.tables
        figure = blocks.picture(chart(session.tables[0]))
        page = OnePage([*_summary(session), figure, *_remarks(session, shortened)])
    pdf.add(page)
    pdf.new_page()
    if shortened != session.remarks:
        evidence.add_remarks(pdf, session, "All warnings and notes")
    if results.age:
        evidence.add_age(pdf, results.age)
    evidence.add_set_up(pdf, session)
    for table in later_tables:
        evidence.add_analysis(pdf, table)
    evidence.add_each_response(pdf, session)
    return pdf


def _summary(session: Recorded) -> list[Block]:
    header = session.folder.header
    protocol = session.plan.protocol
    title = blocks.shortened(protocol.title, _LONGEST_TITLE)
    named = [
        ("Subject", session.folder.patient_id),
        ("Date, operator", f"{header.started_at:%Y-%m-%d %H:%M}, {header.operator or 'operator not named'}"),
        ("Protocol", f"{protocol.name}: {title}" if title else protocol.name),
        ("Session", f"{session.status}; {session.quality}"),
        ("Calibration", calibration_text(session.calibration)),
    ]
    banner = [blocks.simulated_banner()] if session.results.simulated else []
    return [paragraph(_TITLE, "title"), *banner, blocks.facts(named)]


def _decisions(session: Recorded) -> list[Block]:
    protocol = session.plan.protocol
    responses = session.results.current_responses
    if session.tables:
        shown = [blocks.picture(chart(replace(session.tables[0], drawn=session.tables[0].drawn[:2])))]
    else:
        shown = evidence.amplitudes(session)
    tests = responses
    if session.combines_channels:  # its channels share one test
        tests = [test for mark in level_marks(responses, ()) for test in mark.tests]
    decisions = [test.decision for test in tests]
    counts = ", ".join(f"{decisions.count(kind)} {kind}" for kind in ("present", "absent", "inconclusive"))
    if protocol.multichannel:
        counts += f" while recording, in {protocol.eeg.channels[0]}"
    shown.append(paragraph(f"{counts}.", "label"))
    if len(responses) <= _MOST_ROWS:
        shown.append(blocks.table(*response_table(responses, _COLUMNS)))
    return [*shown, paragraph(session.meaning, "small")]


def _remarks(session: Recorded, shortened: list[str]) -> list[Block]:
    shown = [paragraph("Warnings and notes", "heading")]
    shown += [paragraph(remark, "small") for remark in shortened or ["None."]]
    if shortened != session.remarks:
        shown.append(paragraph(f"All {len(session.remarks)} are given in full on the next page.", "small head"))
    return shown
