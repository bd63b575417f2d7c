"""The command for an ABR level series from another system."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from assr_rig.cli.common import Json, Unit, finish, plain_errors, settings_from_flags

if TYPE_CHECKING:
    from assr_rig.results.abr import AbrLevel
    from assr_rig.results.recording import AbrFileResults


def abr(
    file: Annotated[Path, typer.Argument(help="A table with columns like time_ms, a_60db_uv, b_60db_uv.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the tables and figures here.")] = None,
    unit: Unit = None,
    vertex: Annotated[
        Literal["auto", "up", "down"], typer.Option(help="Which way the file has a positive vertex.")
    ] = "auto",
    delay_ms: Annotated[float, typer.Option(metavar="MS", help="The earphone's delay, if the times include it.")] = 0,
    frequency_hz: Annotated[float | None, typer.Option(metavar="HZ", help="Of a tone burst. Default: a click.")] = None,
    alpha: Annotated[float | None, typer.Option(help="The false alarm rate at each level. Default: 0.01.")] = None,
    absent_noise_nv: Annotated[
        float | None, typer.Option(metavar="NV", help="The most noise for 'absent'. Default: 25; give 15 for a baby.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Find the threshold and mark the waves of an ABR level series that has two buffers at each level."""
    from assr_rig.workflows.abr_file import AbrFileSettings, judge_abr_file

    with plain_errors(as_json):
        settings = settings_from_flags(
            AbrFileSettings,
            unit=unit,
            vertex=vertex,
            delay_ms=delay_ms,
            frequency_hz=frequency_hz,
            alpha=alpha,
            absent_noise_nv=absent_noise_nv,
        )
        results = judge_abr_file(file, settings, out)
    finish(results, as_json, _show)


def _show(results: "AbrFileResults") -> None:
    from assr_rig.cli.tables import console, table

    out = console()
    for series in results.abr_series:
        titles = (
            f"Level ({series.unit})",
            "Decision",
            "p",
            "Fmp",
            "Noise (nV)",
            "I (ms)",
            "III (ms)",
            "V (ms)",
            "V (nV)",
        )
        out.print(table(titles, map(_cells, series.levels)))
        lines = [f"Inconclusive at {level.level_db:g}: {level.reason}." for level in series.levels if level.reason]
        if any(wave.ambiguous for level in series.levels for wave in level.waves):
            lines.append("? Another peak fits about as well.")
        threshold = "" if series.lowest_present_db is None else f" {series.lowest_present_db:g} {series.unit}"
        lines.append(f"Threshold of {series.name}: {series.status}{threshold}. {series.reason}")
        for line in [*lines, *(f"Caution: {caution}" for caution in series.cautions)]:
            out.print(line, soft_wrap=True)
    for warning in results.warnings:
        out.print(f"Warning: {warning}", soft_wrap=True)
    if results.out:
        out.print(f"Saved in {results.out}", soft_wrap=True)


def _cells(level: "AbrLevel") -> list[str]:
    from assr_rig.results.abr import WAVE_NAMES

    def text(value: float | None, form: str) -> str:
        return "" if value is None else format(value, form)

    cells = [f"{level.level_db:g}", str(level.decision), text(level.p, ".1g"), text(level.fmp, ".1f")]
    cells.append(text(level.noise_nv, ".0f"))
    for wave in map(level.wave, WAVE_NAMES):
        cells.append(f"{wave.latency_ms:.2f}{'?' if wave.ambiguous else ''}" if wave else "")
    wave_v = level.wave("V")
    return [*cells, text(wave_v.amplitude_nv if wave_v else None, ".0f")]
