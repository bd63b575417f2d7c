"""Commands for the technician."""

from pathlib import Path
from typing import Annotated

import typer

from assr_rig.cli.common import RIG_HELP, plain_errors


def calibrate(
    rig: Annotated[str, typer.Option(help=RIG_HELP)],
    readings: Annotated[Path, typer.Option(metavar="CSV", help="Sound level meter readings.")],
    coupler: Annotated[str, typer.Option(help="The coupler that they were measured in, such as ha-2.")],
) -> None:
    """Write a rig's calibration file."""
    from assr_rig.calibration.readings import read_readings
    from assr_rig.hardware.rig_file import load_rig

    with plain_errors():
        rig_file = load_rig(rig)
        kept = rig_file.save_calibration(read_readings(readings), coupler)
    typer.echo(f"Wrote {rig_file.calibration_path}" + (f"; the one before is kept as {kept}" if kept else ""))
