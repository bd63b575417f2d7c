"""Results in the terminal."""

import sys
from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from assr_rig.cells import THRESHOLD_TITLES, response_table, table_cells, threshold_cells
from assr_rig.results.group import GroupResults
from assr_rig.results.recording import AnalysisResults, DetectionResults
from assr_rig.results.responses import ChannelResponse, StimulusResponse
from assr_rig.results.session import SessionResults
from assr_rig.results.table import Row
from assr_rig.results.tidy import Results
from assr_rig.wording import clock_text, minutes_text

_STYLES = {"present": "bold green", "absent": "bold", "inconclusive": "yellow"}
PRINTED_ROWS = 24
"""What a small terminal shows at once."""
_PRINTED_STATISTICS = ("anova", "correlation", "logistic", "regression")
_FILE_WIDTH = 200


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
    if results.responses:
        out.print(table(*response_table(results.responses)))
    if not isinstance(results, DetectionResults):
        _show_analyses(out, results.analyses or {})
    if isinstance(results, SessionResults) and results.thresholds:
        out.print(table(THRESHOLD_TITLES, map(threshold_cells, results.thresholds)))
        # A search leaves most levels undecided, and that needs no word.
        explained = [response for response in results.responses if response.spoilt_by_flaws]
    for line in [*_remarks(explained), *_closing_lines(results)]:
        out.print(line, soft_wrap=True)


def _show_analyses(out: Console, analyses: dict[str, list[Row]]) -> None:
    for name, rows in analyses.items():
        out.print(f"{name}: {len(rows)} rows, in {name}.csv")
        if len(rows) <= PRINTED_ROWS:
            out.print(table(*table_cells(rows)))


def _remarks(responses: Sequence[ChannelResponse]) -> Iterator[str]:
    names_by_reason: dict[str, list[str]] = {}
    for response in responses:
        if response.reason:
            names_by_reason.setdefault(response.reason, []).append(_name(response))
    for reason, names in names_by_reason.items():
        yield f"Inconclusive ({', '.join(dict.fromkeys(names))}): {reason}."
    if any(response.amplitude_inflated for response in responses):
        yield "* Found near its boundary, so chance has probably raised the amplitude."


def _name(response: ChannelResponse) -> str:
    if isinstance(response, StimulusResponse):
        return response.stimulus
    return f"{response.rate_hz:g} Hz at {response.channel}"


def _closing_lines(results: Results) -> Iterator[str]:
    for warning in results.warnings:
        yield f"Warning: {warning}"
    ending = f"{results.status.capitalize()} after {minutes_text(results.test_time_s)}."
    if isinstance(results, SessionResults):
        yield f"{ending} {clock_text(results.clock)}."
        if results.simulated:
            yield "Virtual rig: every figure above is simulated."
        yield f"Saved in {results.session}"
    else:
        yield ending
    if isinstance(results, AnalysisResults):
        yield f"Saved in {results.out}"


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
    out.print(f"Tables and figures are in {results.out}", soft_wrap=True)
