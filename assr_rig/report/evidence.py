"""The pages behind the first: what one session's results rest on. A visit and a study share them."""

from dataclasses import replace

from assr_rig.analysis.figures.charts import chart
from assr_rig.audiometry.verdict import PRESENT_WITHIN_DB
from assr_rig.calibration.review import timing_text
from assr_rig.cells.analyses import table_cells
from assr_rig.cells.thresholds import threshold_table
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.report import blocks
from assr_rig.report.blocks import Block, paragraph
from assr_rig.report.figures import amplitude_caption, amplitude_figure, levels_figure
from assr_rig.report.pdf import Pdf
from assr_rig.report.recorded import Recorded, calibration_text, rule_text
from assr_rig.report.response_rows import flaw_notes, key_text, response_rows
from assr_rig.results.patient import AgeApplied
from assr_rig.results.table import Table
from assr_rig.schema import Model
from assr_rig.wording import clock_text, dose_text, threshold_reasons

# These are what fits on a page of an analysis.
_PRINTED_ROWS = 40
_PRINTED_COLUMNS = 13
_NAMED_CHANNELS = 20


def add_remarks(pdf: Pdf, session: Recorded, heading: str = "Warnings and notes") -> None:
    if session.remarks:
        pdf.heading(heading)
    for remark in session.remarks:
        pdf.text(remark, "small")


def add_thresholds(pdf: Pdf, session: Recorded) -> None:
    thresholds = session.results.thresholds
    pdf.heading("Levels tried")
    pdf.figure(levels_figure(thresholds, session.results.current_responses))
    pdf.text(session.meaning, "small")
    pdf.heading("This session's thresholds")
    pdf.table(*threshold_table(thresholds))
    if correction := session.plan.correction:
        pdf.text(
            f"Estimates are ASSR thresholds after the correction table '{correction.name}' ({correction.status}). "
            f"A measured one is never put more than {PRESENT_WITHIN_DB:g} dB under the lowest present.",
            "small",
        )
    if reasons := threshold_reasons(thresholds):
        pdf.heading("What each threshold rests on")
        pdf.facts(reasons)


def amplitudes(session: Recorded, height_inches: float = 3.0) -> list[Block]:
    responses = session.results.current_responses
    combined = session.combines_channels
    return [
        blocks.picture(amplitude_figure(responses, combined=combined, height_inches=height_inches)),
        paragraph(amplitude_caption(responses, combined=combined), "small"),
    ]


def add_screening(pdf: Pdf, session: Recorded) -> None:
    findings = session.results.findings
    reasons = findings.screening.reasons if findings.screening else {}
    named = [
        (f"{ear.capitalize()} ear", f"{outcome.capitalize()}. {reasons.get(ear, '')}")
        for ear, outcome in sorted(findings.outcome.items(), reverse=True)
    ]
    if findings.screening:
        named.append(("Rule", rule_text(findings.screening)))
    pdf.heading("This session's outcome")
    pdf.facts(named)


def add_age(pdf: Pdf, age: AgeApplied) -> None:
    pdf.heading(f"What the age selected ({age.group})")
    if age.selected:
        rows = [(each.what, each.value, each.status, each.source) for each in age.selected]
        pdf.add(blocks.table(("What", "Value", "Status", "Source"), rows, widths_mm=(33, 45, 20, 80)))
    pdf.text(limit_text(age), "strong" if age.consented else "small")


def limit_text(age: AgeApplied) -> str:
    if age.limit_db_hl is None:
        return "Only the protocol and the rig limited the level."
    if age.consented:
        return f"The operator consented to levels up to {age.limit_db_hl:g} dB HL, above the limit for this age."
    return f"Levels were limited to {age.limit_db_hl:g} dB HL. No consent to louder levels was given."


def add_set_up(pdf: Pdf, session: Recorded) -> None:
    header = session.folder.header
    plan = session.plan
    calibration = session.calibration
    chain = calibration.valid_for
    named = []
    if session.results.clock.has_eeg:
        channels = plan.protocol.eeg.channels
        listed = ", ".join(channels[:_NAMED_CHANNELS])
        if len(channels) > _NAMED_CHANNELS:
            listed += f" and {len(channels) - _NAMED_CHANNELS} more"
        named += [
            ("EEG", f"{listed or 'The channels'} of {header.eeg.name}, {header.eeg.sample_rate_hz:g} Hz"),
            ("Quality", session.quality),
            ("Clock", clock_text(session.results.clock)),
        ]
    else:
        named.append(("EEG", "None was recorded"))
    settings = paradigm_of(plan.protocol).reported_settings
    named += [
        ("Noise dose", f"{dose_text(session.results.dose_percent)} of the daily limit, by the end of this session"),
        ("Settings", _settings_text(settings)),
        ("Rig", f"{plan.rig.name}: {chain.device} ({chain.host_api}) at {chain.sample_rate_hz} Hz"),
    ]
    for use, used in session.calibrations():
        named.append(("Calibrated", f"For {use}: {calibration_text(used)}, by {used.operator or 'someone not named'}"))
    named += [("Instrument", calibration.instrument or "not named"), ("Timing", timing_text(calibration.timing))]
    if plan.correction:
        named.append(("Correction", " ".join(plan.correction.source.split())))
    software = f"assr-rig {header.version}, seed {header.seed}, in the folder {session.folder.path.name}"
    named.append(("Recorded with", software))
    pdf.heading("Recording and set-up")
    pdf.facts(named)


def _settings_text(settings: Model) -> str:
    """A table among them, such as an ABR's norms, is only counted."""
    texts = []
    for key, value in settings:
        if isinstance(value, tuple) and any(isinstance(entry, Model) for entry in value):
            texts.append(f"{key} ({len(value)} entries)")
        elif value not in (None, (), {}):
            texts.append(f"{key} {value}")
    return ", ".join(texts)


def analysis_blocks(table: Table) -> list[Block]:
    shown = [blocks.picture(chart(replace(table, title="")))]
    fits = len(table.rows) <= _PRINTED_ROWS and len(table.keys) + len(table.measures) <= _PRINTED_COLUMNS
    if table.rows and fits and not table.curve:
        shown.append(blocks.table(*table_cells(table.rows, table.units)))
    where = f"The whole table is analyses/{table.name}.csv in the session's folder."
    return [*shown, paragraph(f"{table.remark} {where}".strip(), "small")]


def add_analysis(pdf: Pdf, table: Table) -> None:
    pdf.heading(table.title)
    pdf.add(*analysis_blocks(table))


def add_each_response(pdf: Pdf, session: Recorded) -> None:
    responses = list(session.results.responses)
    if not responses:
        return
    if session.results.thresholds:  # a search's tests are looked up by stimulus and level, not by time
        names = list(dict.fromkeys(response.stimulus for response in responses))
        responses.sort(key=lambda response: (names.index(response.stimulus), response.level_db))
    pdf.heading("Each response")
    pdf.heading(key_text(responses), "small")
    pdf.add(response_rows(responses, combined=session.combines_channels))
    for note in flaw_notes(responses):
        pdf.text(note, "small")
