"""Gathers the commands."""

from typing import Annotated

import typer

from assr_rig import __version__
from assr_rig.cli import abr, marks, patients, protocols, recordings, rigs, sessions, visits

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    sessions.demo,
    sessions.run,
    sessions.analyze,
    marks.mark,
    sessions.group,
    visits.visit,
    sessions.report,
    sessions.export,
    recordings.detect,
    abr.abr,
    recordings.replay,
    protocols.check,
    protocols.render,
    protocols.schema,
    rigs.calibrate,
    rigs.doctor,
):
    app.command()(command)
app.add_typer(patients.app, name="patients")


@app.callback(invoke_without_command=True)
def window(
    context: typer.Context, version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False
) -> None:
    """Measure auditory steady-state responses. With no command, open the window.

    Exit status: 0 done, 1 ended early or failed a check, 2 bad input. This is not a certified medical device.
    """
    if version:
        typer.echo(f"assr-rig {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        sessions.open_window()
