"""Commands that run a session or go back to one."""

import signal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from assr_rig.cli.common import RIG_HELP, Json, ProtocolName, finish, has_display, load_gui, plain_errors

if TYPE_CHECKING:
    from assr_rig.session.setup import Request

_DEMO_SPEED = 10.0


def run(
    protocol: ProtocolName,
    rig: Annotated[str, typer.Option(help=RIG_HELP)],
    subject: Annotated[str, typer.Option(help="The subject's ID.")],
    out: Annotated[Path, typer.Option(help="The session is saved in OUT/SUBJECT/TIME.")],
    listener: Annotated[Path | None, typer.Option(help="Who the virtual rig tests.")] = None,
    seed: Annotated[int | None, typer.Option(help="Fixes the order, the noises and the simulation.")] = None,
    realtime: Annotated[bool, typer.Option("--realtime", help="Run a virtual rig at true speed.")] = False,
    allow_loud: Annotated[bool, typer.Option("--allow-loud", help="Confirm levels above 100 dB HL.")] = False,
    operator: Annotated[str, typer.Option(help="Who runs the session, for the report.")] = "",
    as_json: Json = False,
) -> None:
    """Run one session, with no prompts."""
    from assr_rig.session.setup import Request

    speed = 1.0 if realtime else None
    _run_in_terminal(Request(protocol, rig, subject, out, listener, seed, speed, allow_loud, operator), as_json)


def demo(
    out: Annotated[Path | None, typer.Option(help="Where to save the session.")] = None,
    terminal: Annotated[bool, typer.Option("--terminal", help="Stay out of the window.")] = False,
    as_json: Json = False,
) -> None:
    """Run a session on the virtual rig: in the window, or in the terminal where there is no display."""
    from assr_rig.files.shipped import find
    from assr_rig.files.user import sessions_folder
    from assr_rig.session.setup import Request

    windowed = has_display() and not (terminal or as_json)
    listener, speed = find("listener", "one-sided-loss"), _DEMO_SPEED if windowed else None
    request = Request("audiogram-80hz", "virtual", "demo", out or sessions_folder(), listener, speed=speed)
    if windowed:
        open_window(request)
    else:
        _run_in_terminal(request, as_json)


def analyze(session: Annotated[Path, typer.Argument(help="A session folder.")], as_json: Json = False) -> None:
    """Recompute a session's results from its raw recording."""
    from assr_rig.cli.tables import show_results
    from assr_rig.session.replay import analyze_session

    with plain_errors(as_json):
        finish(analyze_session(session), as_json, show_results)


def open_window(request: "Request | None" = None) -> None:
    with plain_errors():
        raise typer.Exit(load_gui().run_window(request))


def _run_in_terminal(request: "Request", as_json: bool) -> None:
    from assr_rig.cli.tables import live_progress, show_results
    from assr_rig.hardware.events import Fault
    from assr_rig.session.runner import Operator, run_session

    with plain_errors(as_json), live_progress() as show:
        operator = Operator(show)
        causes = {"SIGINT": "Ctrl-C", "SIGTERM": "SIGTERM", "SIGHUP": "the closing of its terminal"}
        handlers = {
            number: signal.signal(number, lambda *_, by=cause: operator.send(Fault(f"The session was ended by {by}.")))
            for name, cause in causes.items()
            if (number := getattr(signal, name, None)) and signal.getsignal(number) is not signal.SIG_IGN
        }
        try:
            results = run_session(request, operator)
        finally:
            for number, handler in handlers.items():
                signal.signal(number, handler)
    finish(results, as_json, show_results, 0 if results["status"] == "completed" else 1)
