"""Commands that look at a protocol without running it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from assr_rig.cli.common import RIG_HELP, Json, ProtocolName, finish, plain_errors

if TYPE_CHECKING:
    from assr_rig.workflows.check import ProtocolSummary


def check(
    protocol: ProtocolName, rig: Annotated[str | None, typer.Option(help=RIG_HELP)] = None, as_json: Json = False
) -> None:
    """List a protocol's errors, warnings, conditions and duration."""
    from assr_rig.paradigms.loader import load_protocol
    from assr_rig.workflows.check import summarise

    with plain_errors(as_json):
        summary = summarise(load_protocol(protocol), rig)
    for error in summary.errors:
        typer.echo(error, err=True)
    finish(summary, as_json, _show, 2 if summary.errors else 0)


def render(
    protocol: ProtocolName,
    out: Annotated[Path, typer.Option(help="The folder for the WAV files.")],
    seconds: Annotated[float, typer.Option(help="The length of each.")] = 10.0,
) -> None:
    """Write one stereo WAV file for each condition, at the virtual rig's calibration."""
    from assr_rig.paradigms.loader import load_protocol
    from assr_rig.workflows.render import render_protocol

    with plain_errors():
        for path in render_protocol(load_protocol(protocol), out, seconds):
            typer.echo(path)


def _show(summary: "ProtocolSummary") -> None:
    from assr_rig.cells.text_table import STIMULUS_TITLES
    from assr_rig.cli.tables import console, table

    out = console()
    out.print(f"{summary.protocol}: {summary.title}" if summary.title else summary.protocol)
    out.print(table(STIMULUS_TITLES, summary.stimulus_rows()))
    for warning in summary.warnings:
        out.print(f"Warning: {warning}", soft_wrap=True)
    counts = f"{len(summary.errors)} error(s), {len(summary.warnings)} warning(s)."
    out.print(f"{len(summary.conditions)} condition(s) × {summary.repeats}. {summary.duration} {counts}")


def schema() -> None:
    """Print the JSON Schema of a protocol, for editors."""
    from assr_rig.paradigms.json_schema import protocol_schema

    typer.echo(protocol_schema(), nl=False)
