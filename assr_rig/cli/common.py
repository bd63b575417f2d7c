"""What all commands share: their options, their output and their exit status."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from datetime import date
from types import ModuleType
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from assr_rig.errors import InputError, RigError

if TYPE_CHECKING:
    from assr_rig.results.base import Result
    from assr_rig.schema import Model

Shown = TypeVar("Shown", bound="Result")
Settings = TypeVar("Settings", bound="Model")

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object; progress goes to standard error.")]
ProtocolName = Annotated[str, typer.Argument(metavar="PROTOCOL", help="A protocol file, or the name of a shipped one.")]
SampleRate = Annotated[float | None, typer.Option(metavar="HZ", help="For a file that gives none, or a wrong one.")]
Unit = Annotated[str | None, typer.Option(help="nV, uV, mV or V, for a file that gives none, or a wrong one.")]
Stream = Annotated[str | None, typer.Option(metavar="NAME", help="Which XDF stream or MATLAB variable is the EEG.")]
RIG_HELP = "A rig file, or the name of a shipped one such as 'virtual'."


@contextmanager
def plain_errors(as_json: bool = False) -> Iterator[None]:
    """With `as_json`, whatever is printed meanwhile, as by a plug-in, goes to standard error."""
    try:
        with redirect_stdout(sys.stderr) if as_json else nullcontext():
            yield
    except (InputError, RigError) as error:
        typer.echo(str(error), err=True)
        if as_json:
            print_json({"format": 1, "errors": [str(message) for message in error.args]})
        raise typer.Exit(2 if isinstance(error, InputError) else 1) from None


def settings_from_flags(settings_type: type[Settings], **flags: Any) -> Settings:
    """A flag that is `None` keeps its default."""
    from pydantic import ValidationError

    try:
        return settings_type(**{key: value for key, value in flags.items() if value is not None})
    except ValidationError as error:
        raise InputError(
            *(
                f"--{str(e['loc'][0]).replace('_', '-')} {e['input']}: {e['msg'].replace('Input', 'it')}."
                for e in error.errors()
            )
        ) from None


def print_json(result: dict[str, Any]) -> None:
    typer.echo(json.dumps(result, indent=2, allow_nan=False))


def finish(result: Shown, as_json: bool, show: Callable[[Shown], None], status: int = 0) -> None:
    if as_json:
        print_json(result.to_json())
    else:
        show(result)
    raise typer.Exit(status)


def has_display() -> bool:
    if sys.platform != "linux":
        return "SSH_CONNECTION" not in os.environ
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def load_gui() -> ModuleType:
    if not (has_display() or os.environ.get("QT_QPA_PLATFORM")):
        raise InputError("There is no display for the window. Try 'assr-rig demo', or see 'assr-rig --help'.")
    try:
        from assr_rig.gui import app
    except ImportError as error:
        raise RigError(f"Qt cannot be loaded ({error}). Install the system packages that the README lists.") from None
    return app


def birth_date(text: str | None) -> date | None:
    try:
        return date.fromisoformat(text) if text else None
    except ValueError:
        raise InputError(f"--born {text!r} is not a date. Give it as YYYY-MM-DD.") from None
