"""Results in the terminal."""

import sys
from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from assr_rig.audiometry.abr_summary import neuropathy_cautions
from assr_rig.audiometry.visit_abr import session_abrs
from assr_rig.cells.abr import LATENCY_KEY, abr_latency_table, abr_level_table, norm_statuses
from assr_rig.cells.analyses import table_cells
from assr_rig.cells.responses import left_out_lines, response_key, response_table
from assr_rig.cells.text_table import TextTable
from assr_rig.cells.thresholds import EVIDENCE_FIELDS, OUTCOME_FIELDS, threshold_cells, threshold_table
from assr_rig.report.levels import LevelMark, Outcome, level_marks
from assr_rig.results.group import GroupResults
from assr_rig.results.recording import AnalysisResults, DetectionResults
from assr_rig.results.responses import ChannelResponse, StimulusResponse
from assr_rig.results.session import SessionResults
from assr_rig.results.table import Row
from assr_rig.results.tidy import Results
from assr_rig.wording import (
    abr_result_text,
    age_applied_text,
    clock_text,
    correction_text,
    minutes_text,
    outcome_text,
    status_text,
    threshold_caveats,
    threshold_reasons,
)

_STYLES = {"present": "bold green", "absent": "bold", "inconclusive": "yellow"}
PRINTED_ROWS = 24
"""What a small terminal shows at once."""
_PRINTED_STATISTICS = ("anova", "t-test", "deviation", "correlation", "logistic", "likelihood-ratio", "regression")
_FILE_WIDTH = 200
_SIGNS: dict[Outcome, str] = {
    "present": "+",
    "unconfirmed": "+?",
    "not counted": "(+)",
    "absent": "-",
    "undecided": "?",
    "brief": ".",
}
_GRID_KEY = (
    "+ present, - absent, [ ] the threshold rests on it, m masked, +? unconfirmed, (+) not counted, ? undecided, "
    ". brief visit"
)


def console(*, stderr: bool = False) -> Console:
    """Users' text is never markup, and output to a file is never squeezed into 80 columns."""
    stream = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="replace")
    width = None if stream.isatty() else _FILE_WIDTH
    return Console(file=stream, markup=False, highlight=False, emoji=False, width=width)


def table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    made = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, padding=(0, 1, 0, 0))
    for title in titles:
        made.add_column(Text(title), overflow="fold")
    for row in rows:
        made.add_row(*(Text(str(cell), style=_STYLES.get(str(cell), "")) for cell in row))
    return made


def show_results(results: Results) -> None:
    out = console()
    explained: Sequence[ChannelResponse] = results.responses
    searched = isinstance(results, SessionResults) and bool(results.thresholds)
    listed: list[ChannelResponse] = list(results.responses)
    if searched:  # a search leaves many levels undecided. The grid shows them, and they need no word
        listed = [response for response in results.responses if response.decision in ("present", "absent")]
        explained = listed + [response for response in results.responses if response.spoilt_by_flaws]
    if listed:
        out.print(table(*response_table(listed)))
    if not isinstance(results, DetectionResults):
        has_abr = isinstance(results, SessionResults) and bool(results.abr_series)
        _show_analyses(out, results.analyses or {}, with_rows=not has_abr)  # an ABR's would repeat its own tables
    if isinstance(results, SessionResults) and results.abr_series:
        show_abr(out, results)
    if isinstance(results, SessionResults) and searched:
        _show_thresholds(out, results)
    for line in [*_remarks(explained), *_closing_lines(results)]:
        out.print(line, soft_wrap=True)


def _show_thresholds(out: Console, results: SessionResults) -> None:
    out.print(table(*_level_grid(results)))
    out.print(_GRID_KEY, soft_wrap=True)
    for fields in (EVIDENCE_FIELDS, OUTCOME_FIELDS):
        out.print(table(*threshold_table(results.thresholds, fields)))
    for names, reason in threshold_reasons(results.thresholds):
        out.print(f"{names}: {reason}", soft_wrap=True)


def show_abr(out: Console, results: SessionResults) -> None:
    all_series = results.abr_series
    levels = abr_level_table(all_series)
    latencies = abr_latency_table(all_series)
    if levels.rows:
        out.print(table(*levels))
    if latencies.rows:
        out.print(table(*latencies))
        out.print(f"{LATENCY_KEY} {norm_statuses(all_series)}", soft_wrap=True)
    for correction in results.findings.abr_corrections:
        out.print(correction_text(correction), soft_wrap=True)
    for series in all_series:
        out.print(abr_result_text(series), soft_wrap=True)
        for caution in series.cautions:
            if not any(caution in warning for warning in results.warnings):
                out.print(f"  Caution: {caution}", soft_wrap=True)
    for caution in neuropathy_cautions(session_abrs(results)):
        out.print(f"Caution: {caution}", soft_wrap=True)


def _level_grid(results: SessionResults) -> TextTable:
    marks = level_marks(results.current_responses, results.thresholds)
    signs = {(mark.response.level_db, mark.response.stimulus): _sign(mark) for mark in marks}
    rows = [
        (f"{level_db:g}", *(signs.get((level_db, threshold.stimulus), "") for threshold in results.thresholds))
        for level_db in sorted({level_db for level_db, _ in signs})
    ]
    titles = [f"{cells.ear}\n{cells.frequency}" for cells in map(threshold_cells, results.thresholds)]
    return TextTable((results.thresholds[0].unit, *titles), rows)


def _sign(mark: LevelMark) -> str:
    sign = _SIGNS[mark.outcome]
    if mark.response.masked and mark.outcome != "brief":
        sign += "m"
    return f"[{sign}]" if mark.bounds_threshold else f" {sign}"


def _show_analyses(out: Console, analyses: dict[str, list[Row]], *, with_rows: bool) -> None:
    for name, rows in analyses.items():
        out.print(f"{name}: {len(rows)} rows, in {name}.csv")
        if with_rows and len(rows) <= PRINTED_ROWS:
            out.print(table(*table_cells(rows)))


def _remarks(responses: Sequence[ChannelResponse]) -> Iterator[str]:
    names_by_reason: dict[str, list[str]] = {}
    for response in responses:
        if response.reason:
            names_by_reason.setdefault(response.reason, []).append(_name(response))
    for reason, names in names_by_reason.items():
        yield f"Inconclusive ({', '.join(dict.fromkeys(names))}): {reason}."
    yield from response_key(responses)


def _name(response: ChannelResponse) -> str:
    if isinstance(response, StimulusResponse):
        return response.stimulus
    return f"{response.rate_hz:g} Hz at {response.channel}"


def _closing_lines(results: Results) -> Iterator[str]:
    if isinstance(results, DetectionResults):
        yield from left_out_lines(results.left_out)
    for warning in results.warnings:
        yield f"Warning: {warning}"
    thresholds = results.thresholds if isinstance(results, SessionResults) else ()
    yield from threshold_caveats(thresholds)
    if isinstance(results, SessionResults):
        yield from _age_lines(results)
        yield from _screening_lines(results)
    abr_series = results.abr_series if isinstance(results, SessionResults) else ()
    status = status_text(results.status, thresholds, abr_series)
    ending = f"{status.capitalize()} after {minutes_text(results.test_time_s)}."
    if isinstance(results, SessionResults):
        yield f"{ending} {clock_text(results.clock)}."
        if results.simulated:
            yield "Virtual rig: every figure above is simulated."
        yield f"Saved in {results.session}"
    else:
        yield ending
    if isinstance(results, AnalysisResults):
        if results.simulated:
            yield "Virtual rig: every figure above is simulated."
        yield f"Saved in {results.out}"


def _age_lines(results: SessionResults) -> Iterator[str]:
    if results.age:
        yield age_applied_text(results.age)
        for selected in results.age.selected:
            yield f"  {selected.what}: {selected.value} ({selected.status})"


def _screening_lines(results: SessionResults) -> Iterator[str]:
    screening = results.findings.screening
    if screening:
        yield screening.rule
        yield f"By this rule, the chance that an ear with no response passes is at most {screening.deaf_pass_chance:g}."
    for ear, outcome in sorted(results.findings.outcome.items(), reverse=True):
        reason = screening.reasons.get(ear, "") if screening else ""
        yield f"{outcome_text({ear: outcome})} {reason}".strip()


def show_group(results: GroupResults) -> None:
    out = console()
    simulated = ", simulated" if results.simulated else ""
    for name, group in results.protocols.items():
        out.print(f"{name}: {len(group.subjects)} subject(s){simulated}")
        for kind in _PRINTED_STATISTICS:
            if rows := group.tables.get(kind):
                out.print(table(*table_cells(rows)))
    for warning in results.warnings:
        out.print(f"Warning: {warning}", soft_wrap=True)
    out.print(f"Tables and figures are in {results.out}. Open {results.page} to see them all.", soft_wrap=True)
