"""The report of a visit: the page to sign, what it had no room for, and then each session's evidence."""

from assr_rig.report import abr, authorship, evidence
from assr_rig.report.contents import Contents
from assr_rig.report.pdf import Pdf
from assr_rig.report.recorded import Recorded
from assr_rig.report.visit_page import Room, first_page, opening, result_table


def visit_report(contents: Contents) -> Pdf:
    visit = contents.visit
    day = f"{visit.day:%Y-%m-%d}"
    pdf = Pdf(contents.title, visit.patient.id, f"{day} · SIMULATED" if visit.simulated else day)
    page, room = first_page(contents)
    pdf.add(page)
    pdf.new_page()
    _add_the_rest(pdf, contents, room)
    for number, session in enumerate(contents.sessions, 1):
        if number > 1:
            pdf.new_page()
        pdf.heading(f"Evidence, session {number} of {len(contents.sessions)}", "part")
        _add_session(pdf, session)
    return pdf


def _add_the_rest(pdf: Pdf, contents: Contents, room: Room) -> None:
    visit = contents.visit
    if not room.has_table:
        pdf.heading("Results of the visit")
        pdf.add(*result_table(contents))
    if written := contents.written:
        if opening(written.text, room) != written.text:
            pdf.heading(authorship.interpretation_heading(written, visit))
            pdf.text(written.text)
        pdf.heading("The software's suggestion, which the clinician's text replaces")
        pdf.add(authorship.suggestion(visit))
    if outdated := contents.outdated:
        pdf.heading("An earlier interpretation, which is not of this report")
        pdf.text(authorship.outdated_text(outdated, visit), "strong")
        pdf.text(outdated.text)
    if len(visit.cautions) > room.n_cautions:
        pdf.heading("All cautions")
        for caution in visit.cautions:
            pdf.text(caution, "small")
    named = []
    if visit.thresholds:
        named.append(("Scale", authorship.scale_grades(visit)))
    if visit.next_steps:
        named.append(("Suggested next", "\n".join(f"{step.title}. {step.reason}" for step in visit.next_steps)))
    if visit.patient.notes.strip():
        named.append(("Patient's notes", visit.patient.notes.strip()))
    if named:
        pdf.heading("About the visit")
        pdf.facts(named)


def _add_session(pdf: Pdf, session: Recorded) -> None:
    header = session.folder.header
    protocol = session.plan.protocol
    results = session.results
    pdf.facts(
        [
            ("Protocol", f"{protocol.name}: {protocol.title}" if protocol.title else protocol.name),
            ("Started, operator", f"{header.started_at:%Y-%m-%d %H:%M}, {header.operator or 'operator not named'}"),
            ("Session", session.status),
        ]
    )
    evidence.add_remarks(pdf, session)
    if results.findings.outcome:
        evidence.add_screening(pdf, session)
    if results.abr_series:
        abr.add_evidence(pdf, session)
    if results.thresholds:
        evidence.add_thresholds(pdf, session)
    elif results.current_responses:
        pdf.heading("Amplitudes")
        pdf.add(*evidence.amplitudes(session, height_inches=2.6))
        pdf.text(session.meaning, "small")
    if results.age:
        evidence.add_age(pdf, results.age)
    evidence.add_set_up(pdf, session)
    for table in session.tables:
        if not (results.abr_series and abr.repeats_evidence(table)):
            evidence.add_analysis(pdf, table)
    evidence.add_each_response(pdf, session)
