"""Many sessions in; tables, statistics, figures and one page across subjects out."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from assr_rig.analysis.group.cohort import Group
from assr_rig.analysis.group.means import MEANS_METHOD
from assr_rig.analysis.measures.group_growth import group_growth_tables
from assr_rig.analysis.pages.inputs import GroupPage, GroupSection, Setup
from assr_rig.analysis.pages.writing import write_group_page
from assr_rig.analysis.suite import printed_rows, save_tables
from assr_rig.files.text import safe_name
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.progress import Progress, ignore_progress
from assr_rig.protocol.factor_units import factor_units
from assr_rig.protocol.model import Protocol
from assr_rig.results.group import GroupResults, ProtocolGroup
from assr_rig.results.table import SUBJECT, Row, Table
from assr_rig.session.plan import stored_plan, stored_setup
from assr_rig.session.plugins import plugin_changes
from assr_rig.storage.anonymous import anonymous_path
from assr_rig.storage.csv_export import write_csv
from assr_rig.storage.table_files import replace_tables
from assr_rig.workflows.group_members import find_members, tables_of
from assr_rig.workflows.reanalysis import with_epochs_of
from assr_rig.workflows.session_tables import Member, SessionTables

_READING_SHARE = 0.8
"""Of the progress bar. The rest is for the statistics and the figures."""


@dataclass
class _Sessions:
    """Those of one protocol."""

    recorded: Protocol
    """As the first of them was."""
    given: Protocol | None
    differ: bool = False
    setups: list[Setup] = field(default_factory=list)
    exclusions: list[Row] = field(default_factory=list)
    subjects_by_warning: dict[str, list[str]] = field(default_factory=dict)

    @property
    def protocol(self) -> Protocol:
        return self.given or self.recorded


def group_sessions(
    paths: Sequence[Path], out: Path, on_progress: Progress = ignore_progress, protocols: Sequence[str | Path] = ()
) -> GroupResults:
    """`protocols` take the place of the sessions' own, which are analysed afresh."""
    members = find_members(paths, protocols)
    group = Group({}, {})
    by_protocol: dict[str, _Sessions] = {}
    n_simulated = 0
    for number, (member, session) in enumerate(zip(members, tables_of(members), strict=True), 1):
        on_progress(_READING_SHARE * number / len(members))
        _add_session(group, by_protocol, member, session)
        if session.simulated:
            n_simulated += 1
    if 0 < n_simulated < len(members):
        group.warnings.append("Simulated and real sessions are mixed here.")
    simulated = n_simulated > 0
    _answer_to_old_names(group, by_protocol)
    sections = {name: _section(group, sessions, out, simulated=simulated) for name, sessions in by_protocol.items()}
    missing_path = out / "missing.csv"
    write_csv(missing_path, group.missing)
    if group.missing:
        group.warnings.append(f"{len(group.missing)} cell(s) have no usable value; {missing_path} lists them.")
    warnings = tuple(dict.fromkeys(group.warnings))
    page = write_group_page(GroupPage(list(sections.values()), group.missing, warnings), out)
    return GroupResults(
        out=str(out),
        page=str(page),
        simulated=simulated,
        protocols={
            name: ProtocolGroup(subjects=tuple(section.subjects), tables=printed_rows(section.tables))
            for name, section in sections.items()
        },
        missing=tuple(group.missing),
        warnings=warnings,
    )


def _add_session(group: Group, by_protocol: dict[str, _Sessions], member: Member, session: SessionTables) -> None:
    folder = member.folder
    plan = stored_plan(folder)
    subject = folder.read_patient().id
    place = anonymous_path(folder, str(folder.path))
    given = with_epochs_of(plan.protocol, member.given.protocol) if member.given else None
    name = (given or plan.protocol).name
    sessions = by_protocol.setdefault(name, _Sessions(plan.protocol, given))
    if _differs(plan.protocol, sessions):
        sessions.differ = True
        group.warnings.append(f"{place}: its '{name}' differs from the first session's, but was pooled with it.")
    if session.status != "completed":
        group.warnings.append(f"{place}: this session was {session.status}.")
    sessions.setups.append(stored_setup(folder, plan))
    sessions.exclusions += [{SUBJECT: subject} | count.row() for count in session.analysed.counts]
    for warning in [*session.analysed.warnings, *plugin_changes(folder.header.plugins)]:
        sessions.subjects_by_warning.setdefault(warning, []).append(subject)
    _join(group, name, subject, session.analysed.tables)


def _differs(recorded: Protocol, sessions: _Sessions) -> bool:
    """Analyses and statistics do not count where others take their place."""
    if sessions.given:
        recorded = recorded.model_copy(
            update={"analyses": sessions.recorded.analyses, "group": sessions.recorded.group}
        )
    return recorded != sessions.recorded


def _join(group: Group, protocol: str, subject: str, tables: list[Table]) -> None:
    subjects = group.subjects.setdefault(protocol, [])
    if subject in subjects:
        group.warnings.append(
            f"'{subject}' has several sessions of '{protocol}'. They are averaged, and count as one subject."
        )
    else:
        subjects.append(subject)
    for table in tables:
        pooled = group.tables.get((protocol, table.name))
        own_rows = [{SUBJECT: subject, **row} for row in table.rows]
        # A remark that tells of one subject is not true of the group.
        remark = table.remark if pooled is None or pooled.remark == table.remark else ""
        joined = replace(table, rows=own_rows, remark=remark, keys=[], warnings=())
        if pooled and tuple(pooled.measures) == tuple(table.measures):  # tidying a map's rows again would take long
            joined.rows[:0] = pooled.rows
            joined.keys[:] = dict.fromkeys([*pooled.keys, *joined.keys])
        elif pooled:
            joined = replace(joined, rows=pooled.rows + own_rows, keys=[])
        group.tables[protocol, table.name] = joined


def _answer_to_old_names(group: Group, by_protocol: dict[str, _Sessions]) -> None:
    """A statistic's `against` may know a renamed copy of a protocol by the name that its sessions have."""
    for (name, table_name), table in list(group.tables.items()):
        old_name = by_protocol[name].recorded.name
        if old_name not in by_protocol:
            group.tables[old_name, table_name] = table


def _section(group: Group, sessions: _Sessions, out: Path, *, simulated: bool) -> GroupSection:
    """Writes every subject's rows, and the means and statistics with their figures."""
    protocol = sessions.protocol
    name = protocol.name
    for warning, subjects in sessions.subjects_by_warning.items():
        group.warnings.append(f"{name}, {', '.join(dict.fromkeys(subjects))}: {warning}")
    pooled = [table for (owner, _), table in group.tables.items() if owner == name]
    undrawn = [replace(table, drawn=()) for table in pooled]
    means = [group.means(name, table) for table in pooled]
    fits = [replace(table, units=factor_units(protocol)) for table in group_growth_tables(protocol.analyses, pooled)]
    group.warnings += [f"{name}: {warning}" for table in fits for warning in table.warnings]
    statistics = [table for table in fits if table.rows] + group.statistics(name, protocol.group)
    subfolder = safe_name(name)
    replace_tables(out / subfolder, [table.name for table in undrawn + means + statistics])
    save_tables(undrawn + statistics, out / subfolder, simulated=simulated)
    for table, people in zip(means, pooled, strict=True):
        save_tables([table], out / subfolder, simulated=simulated, people=people)
    return GroupSection(
        study=paradigm_of(sessions.recorded).study,
        subfolder=subfolder,
        subjects=group.subjects[name],
        setups=sessions.setups,
        tables=means + statistics,
        pooled=undrawn,
        exclusions=sessions.exclusions,
        reanalysed_as=paradigm_of(sessions.given).study if sessions.given else None,
        means_method=MEANS_METHOD,
        protocols_differ=sessions.differ,
    )
