"""Progress in the terminal, on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress
from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from assr_rig.cells.abr import abr_decision, abr_level_table
from assr_rig.cells.responses import level_text, response_table
from assr_rig.cli.tables import PRINTED_ROWS, console, table
from assr_rig.progress import Progress
from assr_rig.results.rig_state import LoggedFault
from assr_rig.session.snapshot import Snapshot
from assr_rig.wording import abr_level_name, clock_text, minutes_text, status_text

_SHOWN_FAULTS = 3


def _fault_text(fault: LoggedFault) -> str:
    return f"At {fault.at_s:.0f} s: {fault.message}"


class _LiveTable:
    def __init__(self) -> None:
        self._latest: Snapshot | None = None

    def show(self, snapshot: Snapshot) -> None:
        self._latest = snapshot

    def draw(self) -> Group | Text:
        """Runs on rich's own thread, so a slow terminal cannot hold up the session."""
        snapshot = self._latest
        if snapshot is None:
            return Text("Opening the rig ...")
        results = snapshot.results
        state = f"{minutes_text(results.test_time_s)}  {snapshot.trouble or snapshot.activity}"
        playing = [response for response in results.responses if response.display.live]
        titles, rows = response_table(playing[:PRINTED_ROWS])
        if results.abr_series:
            titles, rows = abr_level_table(results.abr_series)
        return Group(
            Text(f"{state}  {clock_text(results.clock)}  (Ctrl-C ends it)"),
            *(Text(_fault_text(fault)) for fault in results.faults[-_SHOWN_FAULTS:]),
            table(titles, rows[-PRINTED_ROWS:]),
        )


class _Log:
    def __init__(self, out: Console) -> None:
        self._out = out
        self._told: set[str] = set()

    def show(self, snapshot: Snapshot) -> None:
        results = snapshot.results
        has_ended = snapshot.activity == results.status
        activity = (
            status_text(results.status, results.thresholds, results.abr_series) if has_ended else snapshot.activity
        )
        lines = [*map(_fault_text, results.faults), activity]
        for response in results.responses:
            if response.decision in ("present", "absent"):
                lines.append(
                    f"{response.condition} {response.stimulus} at {level_text(response)}, {response.channel}: "
                    f"{response.decision} after {response.decided_at_s:g} s"
                )
        for series in results.abr_series:
            for level in series.levels:
                if level.decision:
                    sweeps = f" after {level.n_sweeps} sweeps" if level.n_sweeps else ""
                    lines.append(f"{abr_level_name(series, level)}: {abr_decision(level)}{sweeps}")
        for line in lines:
            if line not in self._told:
                self._told.add(line)
                self._out.print(f"[{minutes_text(results.test_time_s)}] {line}", soft_wrap=True)


@contextmanager
def live_progress() -> Iterator[Callable[[Snapshot], None]]:
    """A live table on a terminal, and a line for each decision in a log."""
    out = console(stderr=True)
    if not out.is_terminal:
        yield _Log(out).show
        return
    live_table = _LiveTable()
    with Live(console=out, get_renderable=live_table.draw, refresh_per_second=2, transient=True):
        yield live_table.show


@contextmanager
def progress_bar(text: str) -> Iterator[Progress]:
    out = console(stderr=True)
    with progress.Progress(console=out, transient=True, disable=not out.is_terminal) as bar:
        task = bar.add_task(text, total=1.0)
        yield lambda share: bar.update(task, completed=share)
