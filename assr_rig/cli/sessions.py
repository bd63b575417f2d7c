"""Commands that run a session or go back to one."""

import math
import signal
from pathlib import Path
from typing import Annotated

import typer

from assr_rig.cli.common import (
    RIG_HELP,
    Json,
    ProtocolName,
    SampleRate,
    Stream,
    Unit,
    birth_date,
    finish,
    has_display,
    load_gui,
    plain_errors,
)
from assr_rig.errors import InputError
from assr_rig.files.shipped import find
from assr_rig.results.choices import Choices
from assr_rig.results.patient import Patient
from assr_rig.schema import EARS
from assr_rig.session.request import Request

_DEMO_SPEED = 20.0
Session = Annotated[Path, typer.Argument(help="A session folder.")]


def run(
    protocol: ProtocolName,
    rig: Annotated[str, typer.Option(help=RIG_HELP)],
    subject: Annotated[str, typer.Option(help="The subject's ID.")],
    out: Annotated[Path, typer.Option(help="The session is saved in OUT/SUBJECT/TIME.")],
    listener: Annotated[Path | None, typer.Option(help="Who the virtual rig tests: a file or a name.")] = None,
    seed: Annotated[int | None, typer.Option(help="Fixes the order, the noises and the simulation.")] = None,
    realtime: Annotated[bool, typer.Option("--realtime", help="Run a virtual rig at true speed.")] = False,
    allow_loud: Annotated[bool, typer.Option("--allow-loud", help="Confirm levels above 100 dB HL.")] = False,
    operator: Annotated[str, typer.Option(help="Who runs the session, for the report.")] = "",
    continues: Annotated[
        Path | None, typer.Option("--continue", metavar="SESSION", help="Take over an unfinished session.")
    ] = None,
    born: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="The age selects norms and limits. Default: an adult.")
    ] = None,
    gestation_weeks: Annotated[float | None, typer.Option(help="At birth, to correct a preterm baby's age.")] = None,
    max_level_db: Annotated[
        float | None, typer.Option(help="Consent to levels up to this, in dB HL, in place of the age's limit.")
    ] = None,
    ear: Annotated[str | None, typer.Option(metavar="left|right", help="Test only this ear's hearing.")] = None,
    frequency_hz: Annotated[list[float] | None, typer.Option(help="Seek only this threshold. Repeatable.")] = None,
    as_json: Json = False,
) -> None:
    """Run one session, with no prompts."""
    with plain_errors(as_json):
        request = Request(
            protocol=protocol,
            rig=rig,
            subject=subject,
            out=out,
            listener=find("listener", listener) if listener else None,
            seed=seed,
            speed=1.0 if realtime else None,
            allow_loud=allow_loud,
            operator=operator,
            continues=continues,
            patient=_patient(subject, born, gestation_weeks),
            choices=_choices(ear, frequency_hz or []),
            max_level_db=max_level_db,
        )
    _run_in_terminal(request, as_json)


def _patient(subject: str, born: str | None, gestation_weeks: float | None) -> Patient | None:
    from assr_rig.storage.patient_rules import make_patient

    if born is None and gestation_weeks is None:
        return None
    if born == "":  # as from a script's empty variable, which must not make a baby an adult
        raise InputError("--born is empty. Give the date as YYYY-MM-DD, or leave the flag out for an adult.")
    return make_patient(subject, born=birth_date(born), gestation_weeks=gestation_weeks)


def _choices(ear: str | None, frequencies_hz: list[float]) -> Choices:
    if ear is not None and ear.lower() not in EARS:
        raise InputError(f"--ear '{ear}' is not an ear. Give left or right, or leave it out for both.")
    for frequency_hz in frequencies_hz:
        if not 0 < frequency_hz < math.inf:
            raise InputError(f"--frequency-hz {frequency_hz:g} is not a frequency. Give one of the audiogram's.")
    return Choices.model_validate({"ears": [ear] if ear else [], "frequencies_hz": frequencies_hz})


def demo(
    out: Annotated[Path | None, typer.Option(help="Where to save the session.")] = None,
    terminal: Annotated[bool, typer.Option("--terminal", help="Stay out of the window.")] = False,
    as_json: Json = False,
) -> None:
    """Run a session on the virtual rig: in the window, or in the terminal where there is no display."""
    from assr_rig.files.user import sessions_folder

    windowed = has_display() and not (terminal or as_json)
    listener, speed = find("listener", "one-sided-loss"), _DEMO_SPEED if windowed else None
    request = Request("audiogram-80hz", "virtual", "demo", out or sessions_folder(), listener, speed=speed)
    if windowed:
        open_window(request)
    else:
        _run_in_terminal(request, as_json)


def analyze(
    session: Annotated[Path, typer.Argument(help="A session folder; or, with --protocol, someone else's recording.")],
    protocol: Annotated[
        str | None, typer.Option(help="A protocol whose analyses are run in place of the session's.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Where to write those tables and figures.")] = None,
    marker: Annotated[
        list[str] | None,
        typer.Option(metavar="CONDITION=CODE[,INVERTED]", help="Its codes, where they are not the protocol's."),
    ] = None,
    delay_ms: Annotated[float, typer.Option(min=-1000, max=1000, help="From a marker to the sound at the ear.")] = 0.0,
    sample_rate_hz: SampleRate = None,
    unit: Unit = None,
    stream: Stream = None,
    as_json: Json = False,
) -> None:
    """Recompute a session's results from its raw recording, and run its protocol's analyses."""
    from assr_rig.analysis.sweeps.from_markers import parse_markers
    from assr_rig.cli.progress import progress_bar
    from assr_rig.cli.tables import show_results
    from assr_rig.paradigms.loader import load_protocol
    from assr_rig.results.tidy import Results
    from assr_rig.session.replay import analyze_session
    from assr_rig.workflows.analyze_recording import analyze_recording, open_origin

    results: Results
    with plain_errors(as_json), progress_bar("Analysing") as on_progress:
        if not (protocol or out or marker or delay_ms or sample_rate_hz or unit or stream):
            results = analyze_session(session, on_progress)
        elif not protocol:
            raise InputError("Someone else's recording needs both --protocol and --out. A session needs no flag.")
        else:
            codes = parse_markers(marker or ())
            chosen = load_protocol(protocol)
            origin = open_origin(
                session, sample_rate_hz=sample_rate_hz, unit=unit, stream=stream, on_progress=on_progress
            )
            results = analyze_recording(
                origin, chosen.protocol, out, codes, delay_s=delay_ms / 1000, on_progress=on_progress
            )
    finish(results, as_json, show_results)


def report(
    session: Session,
    out: Annotated[Path, typer.Option(metavar="FILE.pdf", help="Where to write it.")],
    session_only: Annotated[bool, typer.Option("--session-only", help="Leave out the visit's other sessions.")] = False,
    scale: Annotated[str | None, typer.Option(help="For the degree of loss: WHO, ASHA or BSA.")] = None,
    interpretation: Annotated[
        str | None,
        typer.Option(metavar="TEXT", help="Your words, in place of the suggested degree and type. They are kept."),
    ] = None,
    signer: Annotated[str | None, typer.Option(metavar="NAME", help="Who interprets and signs it.")] = None,
) -> None:
    """Write the printable report: of the whole visit for a hearing test, a screening or an ABR; else of the session."""
    from assr_rig.report.session_report import write_report

    with plain_errors():
        notices = write_report(
            session,
            _derived(out, ".pdf"),
            session_only=session_only,
            scale=scale,
            interpretation=interpretation,
            signer=signer,
        )
    for notice in notices:
        typer.echo(f"Warning: {notice}", err=True)
    typer.echo(f"Wrote {out}")


def export(
    session: Session,
    bids: Annotated[Path | None, typer.Option(metavar="DIR", help="An EEG-BIDS dataset to make or add to.")] = None,
    label: Annotated[str | None, typer.Option(help="The subject's label in it. Default: a pseudonym.")] = None,
    csv: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="All results, as one tidy table.")] = None,
    visit: Annotated[str | None, typer.Option(help="The visit's label, after ses-. Default: its number.")] = None,
) -> None:
    """Write a session in a standard format."""
    from assr_rig.cli.progress import progress_bar
    from assr_rig.session.replay import results_of
    from assr_rig.storage.anonymous import anonymous_rows
    from assr_rig.storage.csv_export import write_csv
    from assr_rig.storage.session_folder import SessionFolder

    with plain_errors(), progress_bar("Exporting") as on_progress:
        if not (bids or csv):
            raise InputError("Nothing was asked for. Give --bids DIR, --csv FILE.csv, or both.")
        folder = SessionFolder.open(session)
        written = []
        notices = []
        if csv:
            write_csv(_derived(csv, ".csv"), anonymous_rows(folder, results_of(folder)))
            written.append(csv)
        if bids:
            from assr_rig.workflows.export import export_bids

            exported = export_bids(folder, bids, label, on_progress, visit=visit)
            written += exported.written
            notices = exported.notices
    for notice in notices:
        typer.echo(f"Warning: {notice}", err=True)
    for path in written:
        typer.echo(f"Wrote {path}")


def group(
    sessions: Annotated[list[Path], typer.Argument(help="Session folders, or folders that hold them.")],
    out: Annotated[Path, typer.Option(help="Where to write the tables and figures.")],
    protocol: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="Analyse its sessions afresh, by its analyses and group lists. Repeatable."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Statistics and figures across subjects."""
    from assr_rig.cli.progress import progress_bar
    from assr_rig.cli.tables import show_group
    from assr_rig.workflows.group import group_sessions

    with plain_errors(as_json), progress_bar("Analysing") as on_progress:
        found = group_sessions(sessions, out, on_progress, protocol or ())
    finish(found, as_json, show_group)


def _derived(path: Path, suffix: str) -> Path:
    """A slip of the hand must not overwrite a recording."""
    if path.exists() and path.suffix.lower() != suffix:
        raise InputError(f"{path}: exists and is no {suffix} file, so it is left alone. Give another name.")
    return path


def open_window(request: Request | None = None) -> None:
    with plain_errors():
        raise typer.Exit(load_gui().run_window(request))


def _run_in_terminal(request: Request, as_json: bool) -> None:
    from assr_rig.cli.keyboard import Keyboard
    from assr_rig.cli.progress import live_progress
    from assr_rig.cli.tables import show_results
    from assr_rig.hardware.events import Fault
    from assr_rig.session.operator import Operator
    from assr_rig.session.runner import run_session

    with plain_errors(as_json), live_progress() as show:
        operator = Operator()
        operator.show = Keyboard(operator.send, show).show
        causes = {"SIGINT": "Ctrl-C", "SIGTERM": "SIGTERM", "SIGHUP": "the closing of its terminal"}
        handlers = {
            number: signal.signal(number, lambda *_, by=cause: operator.send(Fault(f"The session was ended by {by}.")))
            for name, cause in causes.items()
            if (number := getattr(signal, name, None)) and signal.getsignal(number) is not signal.SIG_IGN
        }

        def restore() -> None:
            for number, handler in handlers.items():
                signal.signal(number, handler)

        operator.on_closed = restore
        try:
            results = run_session(request, operator)
        finally:
            restore()
    finish(results, as_json, show_results, 0 if results.status == "completed" else 1)
