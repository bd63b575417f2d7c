"""Commands for the technician."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from assr_rig.cli.common import RIG_HELP, Json, finish, has_display, load_gui, plain_errors
from assr_rig.errors import InputError

if TYPE_CHECKING:
    from assr_rig.results.doctor import Examination


def calibrate(
    rig: Annotated[str, typer.Option(help=RIG_HELP)],
    readings: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Save these meter readings, with no questions.")
    ] = None,
    coupler: Annotated[str | None, typer.Option(help="The coupler that the readings are from, such as ha-2.")] = None,
    operator: Annotated[str, typer.Option(help="Who took the readings.")] = "",
    instrument: Annotated[str, typer.Option(help="The meter that gave the readings.")] = "",
    terminal: Annotated[bool, typer.Option("--terminal", help="Ask in the terminal, not in a window.")] = False,
    daily: Annotated[bool, typer.Option("--daily", help="The one-minute daily check instead.")] = False,
    certificate: Annotated[
        Path | None, typer.Option(metavar="PDF", help="Write the certificate of the calibration in force.")
    ] = None,
) -> None:
    """Calibrate a rig: by the wizard, or from a file of readings."""
    from assr_rig.calibration.readings import read_readings
    from assr_rig.calibration.review import review
    from assr_rig.cli.wizard import run_daily_check, run_wizard, show_review
    from assr_rig.hardware.rig_file import load_rig

    with plain_errors():
        rig_file, windowed = load_rig(rig), has_display() and not terminal
        if bool(readings) != bool(coupler):
            raise InputError(
                "--readings and --coupler go together, since couplers differ by up to 19 dB. "
                f"For {rig_file.transducer.name}, choose from: {', '.join(rig_file.transducer.couplers)}."
            )
        if readings and coupler:
            previous, reference = rig_file.stored_calibration(), rig_file.reference(coupler, "--coupler")
            about = {"operator": operator, "instrument": instrument, "timing": rig_file.valid_timing(previous)}
            new = rig_file.new_calibration(coupler=coupler.lower(), readings=read_readings(readings), **about)
            kept = rig_file.save_calibration(new)
            show_review(review(new, previous, reference))
            typer.echo(f"Wrote {rig_file.calibration_path}" + (f"; the one before is kept as {kept}" if kept else ""))
        elif daily:
            raise typer.Exit(0 if (load_gui().run_daily_check if windowed else run_daily_check)(rig_file) else 1)
        elif not certificate:
            if not (saved := (load_gui().run_wizard if windowed else run_wizard)(rig_file)):
                raise typer.Exit(1)
            typer.echo(f"Wrote {saved}. For the certificate, run this again with --certificate FILE.pdf.")
        if certificate:
            from assr_rig.report.certificate import write_certificate

            write_certificate(rig_file, certificate)
            typer.echo(f"Wrote {certificate}")


def doctor(rig: Annotated[str | None, typer.Option(help=RIG_HELP)] = None, as_json: Json = False) -> None:
    """List sound cards, LSL streams and serial ports; check a rig end to end."""
    from assr_rig.technician.doctor import examine

    with plain_errors(as_json):
        found = examine(rig)
    finish(found, as_json, _show, 0 if found.ok else 1)


def _show(found: "Examination") -> None:
    from assr_rig.cli.tables import console, table

    out = console()
    lists = (("Sound cards", found.sound_cards), ("LSL streams", found.streams), ("Serial ports", found.ports))
    for title, devices in lists:
        out.print(f"{title}:" if devices else f"{title}: none found")
        if devices:
            rows = [device.to_json() for device in devices]
            out.print(table(list(rows[0]), [list(row.values()) for row in rows]))
    for plugin in found.plugins:
        parts = "; ".join(f"{noun} {', '.join(names)}" for noun, names in plugin.parts.items())
        out.print(f"Plug-in {plugin}: {'not used' if plugin.failure else parts}", soft_wrap=True)
    for check in found.checks:
        out.print(f"{'ok    ' if check.ok else 'FAILED'} {check.name}: {check.detail}", soft_wrap=True)
    for warning in found.warnings:
        out.print(f"Warning: {warning}", soft_wrap=True)
