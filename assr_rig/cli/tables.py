"""Results and progress in the terminal."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console, Group
from rich.live import Live
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from assr_rig.wording import THRESHOLD_COLUMNS, clock_text, minutes_text, threshold_cells

if TYPE_CHECKING:
    from assr_rig.session.monitor import Snapshot

_STYLES = {"present": "bold green", "absent": "bold", "inconclusive": "yellow"}
_RESPONSE_COLUMNS = {
    "condition": ("Condition", "{}"),
    "repeat": ("Run", "{}"),
    "stimulus": ("Stimulus", "{}"),
    "level": ("Level", "{}"),
    "channel": ("Channel", "{}"),
    "rate_hz": ("Rate Hz", "{:.6g}"),
    "decision": ("Decision", "{}"),
    "n_trials": ("Trials", "{:d}"),
    "decided_at_s": ("At s", "{:.0f}"),
    "amplitude_nv": ("Ampl. nV", "{:.1f}"),
    "noise_nv": ("Noise nV", "{:.1f}"),
    "phase_deg": ("Phase °", "{:.0f}"),
    "p": ("p", "{:.2g}"),
}


def console(*, stderr: bool = False) -> Console:
    """Users' text is never markup, and output to a file is never squeezed into 80 columns."""
    stream = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="replace")
    return Console(file=stream, markup=False, highlight=False, emoji=False, width=None if stream.isatty() else 200)


def table(rows: Sequence[dict[str, Any]], columns: dict[str, tuple[str, str]]) -> Table:
    """The columns that any row has."""
    shown = {key: column for key, column in columns.items() if any(key in row for row in rows)}
    made = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, padding=(0, 1, 0, 0))
    for title, form in shown.values():
        made.add_column(title, justify="left" if form == "{}" else "right", overflow="fold")
    for row in rows:
        cells = [form.format(row[key]) if key in row else "" for key, (_, form) in shown.items()]
        made.add_row(*(Text(cell, style=_STYLES.get(cell, "")) for cell in cells))
    return made


def _response_table(responses: Sequence[dict[str, Any]]) -> Table:
    same = [key for key in ("condition", "channel") if len({row.get(key) for row in responses}) == 1]
    named = any("stimulus" in row for row in responses)
    return table(responses, {key: column for key, column in _RESPONSE_COLUMNS.items() if not (named and key in same)})


def show_results(results: dict[str, Any]) -> None:
    out, responses = console(), results["responses"]
    out.print(_response_table(responses))
    if "thresholds" in results:
        out.print(
            table(
                [dict(zip(THRESHOLD_COLUMNS, threshold_cells(one), strict=True)) for one in results["thresholds"]],
                {name: (name, "{}") for name in THRESHOLD_COLUMNS},
            )
        )
        responses = [
            row for row in responses if "epochs" in row.get("reason", "")
        ]  # a search leaves most levels undecided
    reasons: dict[str, list[str]] = {}
    for row in responses:
        if "reason" in row:
            name = row.get("stimulus") or f"{row['rate_hz']:g} Hz at {row['channel']}"
            reasons.setdefault(row["reason"], []).append(name)
    lines = [f"Inconclusive ({', '.join(dict.fromkeys(names))}): {reason}." for reason, names in reasons.items()]
    if any(row.get("amplitude_inflated") for row in responses):
        lines.append("A response found near its boundary reads too large; --json marks those as amplitude_inflated.")
    lines += [f"Warning: {warning}" for warning in results["warnings"]]
    clock = f" {clock_text(results['clock'])}." if "clock" in results else ""
    lines.append(f"{results['status'].capitalize()} after {minutes_text(results['test_time_s'])}.{clock}")
    if results.get("simulated"):
        lines.append("Virtual rig: every figure above is simulated.")
    if "session" in results:
        lines.append(f"Saved in {results['session']}")
    for line in lines:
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
        snapshot = latest[-1]
        rows = [
            {"decision": "...", **outcome.to_json()} for outcome in [one for one in snapshot.outcomes if one.live][:24]
        ]
        state = f"{minutes_text(snapshot.test_time_s)}  {snapshot.activity}  {clock_text(snapshot.clock)}"
        return Group(Text(f"{state}  (Ctrl-C ends it)"), _response_table(rows))

    def log(snapshot: "Snapshot") -> None:
        lines = [snapshot.activity] + [
            f"{one.condition} {one.stimulus.name} at {one.stimulus.level}, {one.response.channel}: "
            f"{one.response.decision} after {one.response.decided_at_s:g} s"
            for one in snapshot.outcomes
            if one.response.decision in ("present", "absent")
        ]
        for line in lines:
            if line not in told:
                told.add(line)
                out.print(f"[{minutes_text(snapshot.test_time_s)}] {line}", soft_wrap=True)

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
