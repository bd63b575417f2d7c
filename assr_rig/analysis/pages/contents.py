"""What each kind of page holds, in the order in which it is shown."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from assr_rig import wording
from assr_rig.analysis.pages.exclusions import missing_tables, sweep_tables
from assr_rig.analysis.pages.exhibits import Exhibit, link, saved_exhibit, saved_files, unsaved_exhibit
from assr_rig.analysis.pages.grid import Column, Grid
from assr_rig.analysis.pages.inputs import GroupPage, GroupSection, RecordingPage, SessionPage, Study
from assr_rig.analysis.pages.methods import Paragraph, group_methods, recording_methods, session_methods
from assr_rig.analysis.pages.paths import file_name, without_folders
from assr_rig.analysis.pages.prose import listed
from assr_rig.analysis.pages.stimuli import condition_text
from assr_rig.cells.responses import response_table
from assr_rig.protocol.factor_units import factor_units
from assr_rig.protocol.model import Protocol
from assr_rig.results.session import SessionResults
from assr_rig.results.table import Table
from assr_rig.storage.identifiers import concealed

_ALL_SIMULATED = "SIMULATED. These data come from a virtual listener, and not from a person."
_SOME_SIMULATED = "Partly SIMULATED. Some of these sessions come from a virtual listener, and not from a person."
_HEARING_TEST = "These are not the thresholds or the outcome of the hearing test, which 'assr-rig report' gives."


@dataclass(frozen=True)
class Section:
    """All of one protocol."""

    heading: str
    """Empty on a page that can have only one."""
    facts: Sequence[tuple[str, str]]
    methods: Sequence[Paragraph]
    conditions: Exhibit
    results: Sequence[Exhibit]
    exclusions: Sequence[Exhibit]


@dataclass(frozen=True)
class Contents:
    title: str
    banners: Sequence[str]
    warnings: Sequence[str]
    sections: Sequence[Section]


def session_contents(page: SessionPage, folder: Path) -> Contents:
    protocol = page.study.protocol
    results = page.results
    banners = [_ALL_SIMULATED] if results.simulated else []
    if results.status != "completed":
        banners.append(f"This session was {results.status}, so its results are incomplete.")
    # What the operator wrote is left out: it may say anything of the patient.
    actions = [wording.note_text(note) for note in results.notes if note.note is None]
    faults = [f"At {wording.minutes_text(fault.at_s)}: {fault.message}" for fault in results.faults]
    warnings = [_of_present_id(text, page) for text in (*results.warnings, *faults, *actions)]
    section = Section(
        heading="",
        facts=[
            ("Subject", page.patient.id),
            ("Recorded", f"{page.started_at:%Y-%m-%d %H:%M}, for {wording.minutes_text(results.test_time_s)}"),
            ("Status", wording.status_text(results.status, results.thresholds)),
            ("Protocol", protocol.name),
            ("Rig", page.setup.rig.name),
            ("Seed", str(results.seed)),
        ],
        methods=session_methods(page),
        conditions=_conditions(page.study),
        results=[*_saved(page.tables, folder, "", protocol), *_decisions(results)],
        exclusions=_unsaved(sweep_tables(page.exclusions), protocol),
    )
    title = f"{protocol.title or protocol.name}: {page.patient.id}"
    return Contents(title, banners, _fit_to_pass_on(warnings), [section])


def _of_present_id(text: str, page: SessionPage) -> str:
    """An ID may have been changed for being a name."""
    return concealed(without_folders(text).replace(f"{page.results.subject}/", f"{page.patient.id}/"), page.patient)


def recording_contents(page: RecordingPage, folder: Path) -> Contents:
    protocol = page.study.protocol
    section = Section(
        heading="",
        facts=[("Recording", file_name(page.file)), ("Protocol", protocol.name)],
        methods=recording_methods(page),
        conditions=_conditions(page.study),
        results=_saved(page.tables, folder, "", protocol),
        exclusions=_unsaved(sweep_tables(page.exclusions), protocol),
    )
    title = f"{protocol.title or protocol.name}: {file_name(page.file)}"
    return Contents(title, [_ALL_SIMULATED] if page.simulated else [], _fit_to_pass_on(page.warnings), [section])


def group_contents(page: GroupPage, folder: Path) -> Contents:
    simulated = [setup.rig.virtual is not None for section in page.sections for setup in section.setups]
    banners = []
    if any(simulated):
        banners.append(_ALL_SIMULATED if all(simulated) else _SOME_SIMULATED)
    names = [section.study.protocol.name for section in page.sections]
    title = f"Group results: {listed(names)}" if names else "Group results"
    sections = [_group_section(section, page, folder) for section in page.sections]
    return Contents(title, banners, _fit_to_pass_on(page.warnings), sections)


def _group_section(section: GroupSection, page: GroupPage, folder: Path) -> Section:
    recorded = section.study.protocol
    analysed = (section.reanalysed_as or section.study).protocol
    facts = [
        ("Protocol", recorded.name),
        (f"Subjects ({len(section.subjects)})", ", ".join(section.subjects)),
        ("Rigs", ", ".join(dict.fromkeys(setup.rig.name for setup in section.setups))),
    ]
    if section.reanalysed_as:
        facts.append(("Analysed again with", f"{analysed.name}, from another protocol file"))
    results = _saved(section.tables, folder, section.subfolder, analysed)
    files = [file for table in section.pooled for file in saved_files(table, folder / section.subfolder, [".csv"])]
    if files:
        results.append(Exhibit("Every subject's rows", links=[link(file, folder) for file in files]))
    left_out = [*sweep_tables(section.exclusions), *missing_tables(page.missing, analysed.name)]
    return Section(
        heading=recorded.title or recorded.name,
        facts=facts,
        methods=group_methods(section),
        conditions=_conditions(section.study),
        results=results,
        exclusions=_unsaved(left_out, analysed),
    )


def _fit_to_pass_on(warnings: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(map(without_folders, warnings)))


def _factors(table: Table, protocol: Protocol) -> set[str]:
    """A table of statistics names no measures, so the columns that it was split or picked by count too."""
    varied = {factor for condition in protocol.conditions for factor in condition.vary}
    if table.measures:
        return varied
    return varied | {column for settings in protocol.group for column in (*settings.by, *settings.where)}


def _saved(tables: Sequence[Table], folder: Path, subfolder: str, protocol: Protocol) -> list[Exhibit]:
    return [saved_exhibit(table, folder, subfolder, _factors(table, protocol)) for table in tables]


def _unsaved(tables: Sequence[Table], protocol: Protocol) -> list[Exhibit]:
    units = factor_units(protocol)
    return [unsaved_exhibit(replace(table, units=units), _factors(table, protocol)) for table in tables]


def _conditions(study: Study) -> Exhibit:
    conditions = study.protocol.conditions
    names = Column("condition", [condition.name for condition in conditions])
    sounds = Column("stimulus", [condition_text(study, condition) for condition in conditions])
    return Exhibit("Table of conditions", grid=Grid([names], [sounds]))


def _decisions(results: SessionResults) -> list[Exhibit]:
    if not results.current_responses:
        return []
    titles, rows = response_table(results.current_responses)
    columns = [Column(title, own) for title, own in zip(titles, zip(*rows, strict=True), strict=True)]
    remark = _HEARING_TEST if results.is_hearing_test else ""
    return [Exhibit("Decisions made while recording", remark, grid=Grid(columns, []))]
