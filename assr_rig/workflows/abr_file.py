"""A level series that another system has averaged in; its decisions, waves and threshold out."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from assr_rig.analysis.measures.abr import Abr, abr_tables
from assr_rig.analysis.suite import printed_rows, save_tables
from assr_rig.audiometry.abr.artefact import artefact_doubt, as_possible_artefact
from assr_rig.audiometry.abr.replicates import ReplicateRule, decided
from assr_rig.audiometry.abr.threshold import concluded
from assr_rig.audiometry.abr.vertex import inverted, wave_v_size_nv
from assr_rig.audiometry.abr.waves import marked
from assr_rig.errors import InputError
from assr_rig.recordings.level_series import DIAL, FileLevel, read_level_file
from assr_rig.results.abr import AbrLevel, AbrSeries
from assr_rig.results.recording import AbrFileResults
from assr_rig.schema import EARS
from assr_rig.storage.table_files import replace_tables

_CLEARLY_LARGER = 1.25
"""A judgement: a series is turned over only if its wave V is then this many times as large."""
_NOT_ASSUMED = (
    "A file does not say the masking, the patient's age or the earphone's delay, so the other ear may have answered a "
    "loud sound, and no latency is judged against a norm."
)


class AbrFileSettings(ReplicateRule):
    unit: str | None = None
    """Of the voltages."""
    vertex: Literal["auto", "up", "down"] = "auto"
    """Which way the file has a positive vertex."""
    delay_ms: Annotated[float, Field(ge=-20, le=20)] = 0.0
    """From the file's time zero to when the sound reaches the ear."""
    frequency_hz: Annotated[float, Field(ge=125, le=16_000)] | None = None
    """Of a tone burst, whose wave V is later and wider than a click's."""


def judge_abr_file(path: Path, settings: AbrFileSettings, out: Path | None = None) -> AbrFileResults:
    """With `out`, the tables and their figures are written there."""
    contents = read_level_file(path, settings.unit)
    all_series = judged_series(path, contents.levels, settings)
    tables = [table for table in abr_tables(all_series, Abr(), Abr().table_name) if table.rows]
    if out is not None:
        try:
            replace_tables(out, [table.name for table in tables])
            save_tables(tables, out, simulated=False)
        except OSError as error:
            raise InputError(f"{out}: cannot be written ({error.strerror}). Choose a folder of your own.") from None
    warnings = [*contents.warnings, _NOT_ASSUMED]
    if any(series.unit == DIAL for series in all_series):
        warnings.append("The levels are those of the other system's dial, which need not be dB nHL.")
    return AbrFileResults(
        file=str(path),
        out=None if out is None else str(out),
        abr_series=tuple(all_series),
        warnings=tuple(warnings),
        analyses=printed_rows(tables),
    )


def judged_series(path: Path, file_levels: Sequence[FileLevel], settings: AbrFileSettings) -> list[AbrSeries]:
    by_series: dict[tuple[str, str], list[FileLevel]] = {}
    for level in file_levels:
        by_series.setdefault((level.series, level.unit), []).append(level)
    return [_judged(_series(path, levels, settings), settings) for levels in by_series.values()]


def _series(path: Path, file_levels: Sequence[FileLevel], settings: AbrFileSettings) -> AbrSeries:
    words = file_levels[0].series
    name = words or path.stem
    levels = []
    for level in sorted(file_levels, key=lambda level: -level.level_db):
        traces = level.traces
        if traces:
            traces = traces.model_copy(update={"first_ms": traces.first_ms - settings.delay_ms})
        condition = f"{name}-{level.level_db:g}"
        levels.append(AbrLevel(level_db=level.level_db, condition=condition, traces=traces, reason=level.flaw))
    return AbrSeries(
        name=name,
        ear=next((ear for ear in EARS if ear in words.split()), None),
        carrier="burst" if settings.frequency_hz else None,
        frequency_hz=settings.frequency_hz,
        unit=file_levels[0].unit,
        status="untested",
        levels=tuple(levels),
    )


def _judged(series: AbrSeries, settings: AbrFileSettings) -> AbrSeries:
    series = concluded(marked(_vertex_up(decided(series, settings), settings)))
    doubt = artefact_doubt(series)
    return as_possible_artefact(series, doubt) if doubt else series


def _vertex_up(series: AbrSeries, settings: AbrFileSettings) -> AbrSeries:
    """No decision depends on which way up a series is."""
    if settings.vertex == "up":
        return series
    turned = inverted(series)
    if settings.vertex == "down":
        return turned
    as_given_nv = wave_v_size_nv(series)
    turned_nv = wave_v_size_nv(turned)
    if turned_nv > _CLEARLY_LARGER * as_given_nv:
        return _with_cautions(
            turned, "The traces seem upside down, and were inverted. If they are not, give --vertex up."
        )
    if turned_nv > as_given_nv:
        return _with_cautions(series, "The traces may be upside down. If they are, give --vertex down.")
    return series


def _with_cautions(series: AbrSeries, *cautions: str) -> AbrSeries:
    return series.model_copy(update={"cautions": (*series.cautions, *cautions)})
