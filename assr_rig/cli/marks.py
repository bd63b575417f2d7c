"""The command that shows and corrects the marks of an ABR's waves."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from assr_rig.cli.common import Json, finish, plain_errors
from assr_rig.errors import InputError

if TYPE_CHECKING:
    from assr_rig.results.marks import MarkRequest
    from assr_rig.results.session import SessionResults
    from assr_rig.storage.marks import MarkLog


def mark(
    session: Annotated[Path, typer.Argument(help="The folder of an ABR's session.")],
    series: Annotated[str | None, typer.Option(metavar="NAME", help="A series, or the ear that has one.")] = None,
    level: Annotated[float | None, typer.Option(metavar="DB", help="One of its levels.")] = None,
    wave: Annotated[str | None, typer.Option(metavar="I|III|V", help="The wave.")] = None,
    ms: Annotated[float | None, typer.Option(help="Move or add its mark, at this latency.")] = None,
    remove: Annotated[bool, typer.Option("--remove", help="Take its mark away.")] = False,
    restore: Annotated[
        bool, typer.Option("--restore", help="Go back to the software's: for a wave, a level, a series or all.")
    ] = False,
    by: Annotated[str, typer.Option(metavar="NAME", help="Who changes it. Default: your login name.")] = "",
    as_json: Json = False,
) -> None:
    """Correct a mark of an ABR's wave I, III or V. With no option, show the marks and who has changed them."""
    from assr_rig.storage.marks import read_marks
    from assr_rig.storage.session_folder import SessionFolder
    from assr_rig.workflows.marks import abr_results, change_marks, redraw

    with plain_errors(as_json):
        request = _request(series, level, wave, ms, remove=remove, restore=restore)
        folder = SessionFolder.open(session)
        results = change_marks(session, request, by) if request else abr_results(folder)
        if request:
            redraw(session)
        log = read_marks(folder)
    finish(results, as_json, partial(_show, log))


def _request(
    series: str | None, level_db: float | None, wave: str | None, ms: float | None, *, remove: bool, restore: bool
) -> "MarkRequest | None":
    from assr_rig.results.abr import WAVE_NAMES
    from assr_rig.results.marks import MarkRequest

    n_actions = sum([ms is not None, remove, restore])
    if not n_actions and series is None and level_db is None and wave is None:
        return None
    if n_actions != 1:
        raise InputError("Say what to do with the mark: give one of --ms, --remove and --restore.")
    name = next((name for name in WAVE_NAMES if wave and name == wave.upper()), None)
    if wave is not None and name is None:
        raise InputError(f"--wave '{wave}' cannot be marked. Give I, III or V.")
    if restore:
        return MarkRequest("restore", series, level_db, name)
    return MarkRequest("remove" if remove else "set", series, level_db, name, ms)


def _show(log: "MarkLog", results: "SessionResults") -> None:
    from assr_rig.cells.abr import mark_change_table
    from assr_rig.cli.tables import console, show_abr, table

    out = console()
    show_abr(out, results)
    if log.changes:
        out.print(table(*mark_change_table(log.changes)))
    for warning in results.warnings:
        out.print(f"Warning: {warning}", soft_wrap=True)
    if results.simulated:
        out.print("Virtual rig: every figure above is simulated.")
