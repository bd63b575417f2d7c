"""The columns that say which series and level a row is of."""

from collections import Counter
from collections.abc import Iterator, Sequence

from assr_rig.results.abr import AbrLevel, AbrSeries
from assr_rig.results.abr_columns import CLAMPED, CONTROL, EAR, LEVEL, SERIES, UNIT
from assr_rig.results.table import REPEAT, Row


def about_series(series: AbrSeries) -> Row:
    """The unit is among them, so that a group never pools levels of two scales."""
    return {SERIES: series.name, EAR: series.ear, "frequency_hz": series.frequency_hz, UNIT: series.unit}


def levels_of(series: AbrSeries) -> Iterator[tuple[Row, AbrLevel]]:
    """A level that was recorded more than once has its recordings numbered."""
    n_recordings = Counter((level.level_db, level.clamped) for level in series.levels)
    n_so_far: Counter[tuple[float, bool]] = Counter()
    for level in series.levels:
        n_so_far[level.level_db, level.clamped] += 1
        row = about_series(series) | {LEVEL: level.level_db}
        if level.clamped:
            row[CONTROL] = CLAMPED
        if n_recordings[level.level_db, level.clamped] > 1:
            row[REPEAT] = n_so_far[level.level_db, level.clamped]
        yield row, level


def level_units(all_series: Sequence[AbrSeries], *columns: str) -> dict[str, str]:
    """None where the series differ in their unit."""
    units = {series.unit for series in all_series}
    return dict.fromkeys(columns, units.pop()) if len(units) == 1 else {}
