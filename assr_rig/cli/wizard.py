"""The calibration wizard and the daily check in the terminal."""

from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np
import typer

from assr_rig.calibration.review import COLUMNS, Review, timing_text
from assr_rig.cli.progress import progress_bar
from assr_rig.cli.tables import console, table
from assr_rig.errors import InputError, RigError
from assr_rig.hardware.rig_file import RigFile
from assr_rig.schema import EarName
from assr_rig.technician import daily
from assr_rig.technician.microphone import Microphone
from assr_rig.technician.timing_check import Loopback
from assr_rig.technician.wizard import GUIDANCE, STEP_DB, Point, QueriedError, Stage, Wizard, parse_decibels

T = TypeVar("T")


class _BackError(Exception):
    pass


def _ask(question: str, default: str = "") -> str:
    answer = str(typer.prompt(question, default=default, show_default=bool(default))).strip()
    if answer.lower() in ("b", "back"):
        raise _BackError
    if answer.lower() in ("q", "quit"):
        raise typer.Abort
    return answer


def _pick(question: str, options: Sequence[T], current: object, label: Callable[[T], str] = str) -> T:
    if not options:
        raise RigError(f"{question}: none was found. Plug one in and start again.")
    for n, option in enumerate(options, 1):
        typer.echo(f"  {n}. {label(option)}")
    default = str(options.index(current) + 1) if current in options else ""
    while not ((answer := _ask(question, default)).isdecimal() and 1 <= int(answer) <= len(options)):
        typer.echo(f"Type a number from 1 to {len(options)}.")
    return options[int(answer) - 1]


def _channel(question: str, default: int) -> int:
    while not ((answer := _ask(question, str(default))).isdecimal() and 1 <= int(answer) <= 128):
        typer.echo("Type a channel number, from 1.")
    return int(answer)


def _yes(question: str, default: str) -> bool:
    while (answer := _ask(f"{question} (y/n)", default).lower()) not in ("y", "yes", "n", "no"):
        typer.echo("Type y or n.")
    return answer.startswith("y")


def _setup(wizard: Wizard) -> None:
    now, transducers = wizard.choices, wizard.transducers()
    card = _pick("Sound card", wizard.cards("output"), now.card)
    name = _pick("Transducer", list(transducers), now.transducer, lambda name: transducers[name].title or name)
    couplers = transducers[name].couplers
    coupler = _pick("Coupler", list(couplers), now.coupler, lambda one: f"{one} (dB HL table: {couplers[one].status})")
    wizard.choose(
        card=card, transducer=name, coupler=coupler, method=_pick("Measure with", ["meter", "microphone"], now.method)
    )
    if wizard.choices.method == "microphone":
        microphone = _pick("Microphone input", wizard.cards("input"), now.microphone or card)
        wizard.choose(microphone=microphone, microphone_channel=_channel("Its channel", now.microphone_channel))
    wizard.choose(
        operator=_ask("Your name", now.operator), instrument=_ask("Instrument and serial number", now.instrument)
    )


def _ears(wizard: Wizard) -> None:
    while unconfirmed := [ear for ear in wizard.ears if ear not in wizard.work.confirmed]:
        point, change_db, answer = Point(unconfirmed[0], 1000.0), 0.0, ""
        while answer not in ("l", "r"):
            wizard.play(point, change_db)
            answer = _ask(f"Playing {point.ear}. Which earphone sounds? (l, r, or + for louder)").lower()[:1]
            change_db = STEP_DB * (answer == "+")
        heard_in: EarName = "right" if answer == "r" else "left"
        typer.echo(wizard.confirm_ear(point.ear, heard_in) or f"The {point.ear} earphone is confirmed.")


def _by_meter(wizard: Wizard, stage: Stage) -> None:
    n, change_db, ear = 0, 0.0, None
    typer.echo("Type the reading; + or - changes the tone by 5 dB, and Enter keeps a reading already made.")
    while n < len(points := wizard.points(stage)):
        point = points[n]
        try:
            if point.ear != ear:
                wizard.quiet()
                _ask(f"Put the {point.ear} earphone in the coupler and press Enter")
                ear = point.ear
            wizard.play(point, change_db)
            old, shown = wizard.reading(point), wizard.bench.meter_db_spl(point.ear)
            notes = [
                f"{wizard.output_dbfs(point):g} dBFS",
                old and f"had {old.measured_db_spl:g} at {old.output_dbfs:g} dBFS",
                shown and f"virtual meter {shown}",
            ]
            answer = _ask(f"{point} ({', '.join(filter(None, notes))})")  # type: ignore[arg-type]
            change_db = {"+": STEP_DB, "-": -STEP_DB}.get(answer, 0.0)
            n += not change_db and (bool(old and not answer) or _enter(wizard, point, answer))
        except _BackError:
            if n == 0:
                raise
            n -= 1


def _enter(wizard: Wizard, point: Point, answer: str) -> bool:
    try:
        wizard.enter(point, answer)
    except InputError as error:
        typer.echo(str(error))
        if not (isinstance(error, QueriedError) and _yes("Keep it all the same?", "n")):
            return False
        wizard.enter(point, answer, insist=True)
    return True


def _measure(wizard: Wizard, stage: Stage) -> None:
    if wizard.choices.method == "meter":
        _by_meter(wizard, stage)
    elif stage == "response" and (wizard.unmeasured(stage) or _yes("Measure again?", "n")):
        microphone = Microphone(
            wizard,
            parse_decibels(_ask("Put the calibrator on the microphone, switch it on, and give its dB SPL", "94")),
        )
        for ear in wizard.ears:
            _ask(f"Put the {ear} earphone in the coupler and press Enter")
            with progress_bar(f"Measuring the {ear} earphone") as on_progress:
                doubts = microphone.measure(ear, on_progress)
            typer.echo("\n".join(doubts) or f"The {ear} earphone is measured.")
    elif stage == "linearity" and not _yes("It was measured with the response. Go on?", "y"):
        raise _BackError


def _timing(wizard: Wizard) -> None:
    routes = ["skip", "into an EEG channel", "into a sound card's input"]
    if (route := _pick("Loopback", routes, "skip")) == "skip":
        return
    loop = partial(
        Loopback, _pick("From which output", wizard.ears, "left"), _yes("Through the earphone and a microphone?", "n")
    )
    if route == routes[1]:
        loopback = loop(_ask("EEG channel", "LOOP" if wizard.rig_file.rig.virtual else ""))
    else:
        card = _pick("Input", wizard.cards("input"), wizard.choices.card)
        loopback = loop(None, card, _channel("Channel with the sound", 1), _channel("Channel with the sync signal", 2))
    with progress_bar("Timing") as on_progress:
        timing = wizard.check_timing(loopback, on_progress)
    counts, edges = np.histogram(timing.delays_ms, 10)
    for count, edge in zip(counts, edges, strict=False):
        typer.echo(f"{edge:9.3f} ms {'#' * round(40 * count / counts.max())} {count}")
    typer.echo(f"Timing: {timing_text(timing)}.")


def show_review(review: Review) -> None:
    out = console()
    out.print(table(COLUMNS, review.rows))
    for name, text in [*review.facts, *(("Caution", caution) for caution in review.cautions)]:
        out.print(f"{name}: {text}", soft_wrap=True)


def _review(wizard: Wizard) -> None:
    if obstacles := wizard.obstacles():
        _ask("\n".join([*obstacles, "Press Enter to go back"]))
        raise _BackError
    show_review(wizard.review())
    if not _yes("Save?", "y"):
        raise typer.Abort


def run_wizard(rig_file: RigFile) -> Path | None:
    """Where the calibration was saved, or `None` if it was left for later."""
    steps: dict[str, Callable[[Wizard], None]] = {
        "setup": _setup,
        "ears": _ears,
        "response": partial(_measure, stage="response"),
        "linearity": partial(_measure, stage="linearity"),
        "timing": _timing,
        "review": _review,
    }
    with closing(Wizard(rig_file)) as wizard:
        typer.echo("At any question, b goes back and q quits. What you have measured is kept.")
        n, names = 0, list(steps)
        try:
            if wizard.resumed_from and not typer.confirm(
                f"Go on with the readings of {wizard.resumed_from:%Y-%m-%d %H:%M}?", True
            ):
                wizard.start_afresh()
            while n < len(names):
                typer.echo(f"\nStep {n + 1} of {len(names)}: {names[n]}. {GUIDANCE[names[n]]}")
                try:
                    steps[names[n]](wizard)
                    n += 1
                except _BackError:
                    n = max(n - 1, 0)
                    if names[n] == "ears":
                        wizard.note(confirmed=())
                except (InputError, RigError) as error:
                    wizard.close()
                    typer.echo(str(error))
                    n -= not typer.confirm("Try this step again?", True, abort=n == 0)
                wizard.quiet()
        except typer.Abort:
            typer.echo("\nNot saved. Run the wizard again to go on from here.")
            return None
        return wizard.save()


def run_daily_check(rig_file: RigFile) -> bool:
    with closing(daily.DailyCheck(rig_file)) as check:
        typer.echo(daily.GUIDANCE)
        for point in check.points:
            check.play(point)
            while True:
                answer = str(typer.prompt(f"{point}: right? (y, n, or the meter's reading)")).strip().lower()
                try:
                    check.answer(point, {"y": True, "yes": True, "n": False, "no": False}.get(answer, answer))
                    break
                except InputError as error:
                    typer.echo(str(error))
        failures = check.finish()
    typer.echo("\n".join([*failures, daily.FAILED]) if failures else "The daily check is passed.")
    return not failures
