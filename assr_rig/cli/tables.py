"""Results and progress in the terminal."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console, Group
from rich.live import Live
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from assr_rig.wording import THRESHOLD_COLUMNS, clock_text, minutes_text, response_table, table_cells, threshold_cells

if TYPE_CHECKING:
    from assr_rig.session.snapshot import Snapshot

_STYLES = {"present": "bold green", "absent": "bold", "inconclusive": "yellow"}
_PRINTED_ROWS = 24


def console(*, stderr: bool = False) -> Console:
    """Users' text is never markup, and output to a file is never squeezed into 80 columns."""
    stream = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="replace")
    return Console(file=stream, markup=False, highlight=False, emoji=False, width=None if stream.isatty() else 200)


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    made = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, padding=(0, 1, 0, 0))
    for title in columns:
        made.add_column(Text(title), overflow="fold")
    for row in rows:
        made.add_row(*(Text(str(cell), style=_STYLES.get(str(cell), "")) for cell in row))
    return made


def show_results(results: dict[str, Any]) -> None:
    out, responses = console(), results["responses"]
    if responses:
        out.print(table(*response_table(responses)))
    for name, rows in results.get("analyses", {}).items():
        out.print(f"{name}: {len(rows)} rows, in {name}.csv")
        if len(rows) <= _PRINTED_ROWS:
            out.print(table(*table_cells(rows)))
    if "thresholds" in results:
        out.print(table(THRESHOLD_COLUMNS, map(threshold_cells, results["thresholds"])))
        responses = [row for row in responses if "epochs" in row.get("reason", "")]  # most levels are left undecided
    reasons: dict[str, list[str]] = {}
    for row in responses:
        if "reason" in row:
            name = row.get("stimulus") or f"{row['rate_hz']:g} Hz at {row['channel']}"
            reasons.setdefault(row["reason"], []).append(name)
    lines = [f"Inconclusive ({', '.join(dict.fromkeys(names))}): {reason}." for reason, names in reasons.items()]
    if any(row.get("amplitude_inflated") for row in responses):
        lines.append("* Found near its boundary, so chance has probably raised the amplitude.")
    lines += [f"Warning: {warning}" for warning in results["warnings"]]
    clock = f" {clock_text(results['clock'])}." if "clock" in results else ""
    lines.append(f"{results['status'].capitalize()} after {minutes_text(results['test_time_s'])}.{clock}")
    if results.get("simulated"):
        lines.append("Virtual rig: every figure above is simulated.")
    if saved := results.get("session") or results.get("out"):
        lines.append(f"Saved in {saved}")
    for line in lines:
        out.print(line, soft_wrap=True)


def show_group(found: dict[str, Any]) -> None:
    out = console()
    for name, protocol in found["protocols"].items():
        out.print(f"{name}: {len(protocol['subjects'])} subject(s){', simulated' * found['simulated']}")
        for kind in ("anova", "correlation", "logistic", "regression"):
            if rows := protocol["tables"].get(kind):
                out.print(table(*table_cells(rows)))
    for line in [*(f"Warning: {text}" for text in found["warnings"]), f"Tables and figures are in {found['out']}"]:
        out.print(line, soft_wrap=True)


@contextmanager
def live_progress() -> Iterator[Callable[["Snapshot"], None]]:
    """A live table on a terminal, and a line for each decision in a log."""
    out = console(stderr=True)
    latest: list[Snapshot] = []
    told: set[str] = set()

    def draw() -> Group | Text:  # runs on rich's own thread, so a slow terminal cannot hold up the session
        if not latest:
            return Text("Opening the rig ...")
        snapshot, results = latest[-1], latest[-1].results
        rows = [{"decision": "...", **one} for one in results["responses"] if one["live"]][:24]
        state = f"{minutes_text(results['test_time_s'])}  {snapshot.trouble or snapshot.activity}"
        faults = (Text("At {at_s:.0f} s: {message}".format(**one)) for one in results.get("faults", [])[-3:])
        return Group(
            Text(f"{state}  {clock_text(results['clock'])}  (Ctrl-C ends it)"), *faults, table(*response_table(rows))
        )

    def log(snapshot: "Snapshot") -> None:
        lines = ["At {at_s:.0f} s: {message}".format(**one) for one in snapshot.results.get("faults", [])]
        lines += [snapshot.activity] + [
            "{condition} {stimulus} at {level}, {channel}: {decision} after {decided_at_s:g} s".format(**one)
            for one in snapshot.results["responses"]
            if one.get("decision") in ("present", "absent")
        ]
        for line in lines:
            if line not in told:
                told.add(line)
                out.print(f"[{minutes_text(snapshot.results['test_time_s'])}] {line}", soft_wrap=True)

    def keep(snapshot: "Snapshot") -> None:
        latest[:] = [snapshot]

    if not out.is_terminal:
        yield log
        return
    with Live(console=out, get_renderable=draw, refresh_per_second=2, transient=True):
        yield keep


@contextmanager
def progress_bar(text: str) -> Iterator[Callable[[float], None]]:
    out = console(stderr=True)
    with Progress(console=out, transient=True, disable=not out.is_terminal) as progress:
        task = progress.add_task(text, total=1.0)
        yield lambda share: progress.update(task, completed=share)
