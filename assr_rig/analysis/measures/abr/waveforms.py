"""An ABR's averages as tables: the two buffers of every level, and the two polarities of the loudest."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.interpolate import CubicSpline

from assr_rig.analysis.measures.abr.rows import level_units, levels_of
from assr_rig.analysis.measures.abr.settings import Abr
from assr_rig.arrays import Array
from assr_rig.results.abr import AbrLevel, AbrSeries, Traces
from assr_rig.results.abr_columns import (
    BUFFERS,
    HALF_DIFFERENCE,
    LEVEL,
    MARK,
    NOTE,
    POLARITIES,
    TIME,
    WAVE,
    decision_note,
    mark_of,
)
from assr_rig.results.table import Row, Table

_STEP_MS = 0.05
"""The same at any sample rate, so that a group's waveforms can be averaged. It carries a 4 kHz microphonic."""
_ROUNDING_STEPS = 1e-6
_MEAN = "mean_nv"


def waveform_table(all_series: Sequence[AbrSeries], name: str) -> Table:
    rows = []
    for series in all_series:
        for about, level in levels_of(series):
            if level.traces:
                rows += _buffer_rows(about, level, level.traces)
    return Table(
        f"{name}-waveforms",
        "ABR level series",
        rows,
        measures=(*BUFFERS, _MEAN, NOTE, WAVE, MARK),
        drawn=BUFFERS,
        x=TIME,
        curve=True,
        remark="Vertex positive is up. The two buffers share no sweep. A wave is named in the row nearest to its mark.",
        style="levels",
        units=level_units(all_series, LEVEL),
    )


def polarity_table(all_series: Sequence[AbrSeries], settings: Abr, name: str) -> Table:
    rows = []
    for series in all_series:
        shown_db = _shown_by_polarity_db(series, settings.polarity_levels)
        for about, level in levels_of(series):
            if level.traces and _has_polarities(level) and level.level_db in shown_db:
                rows += _polarity_rows(about, level, level.traces, settings.polarity_until_ms)
    return Table(
        f"{name}-polarities",
        "Rarefaction and condensation apart",
        rows,
        measures=(*POLARITIES, HALF_DIFFERENCE, NOTE),
        drawn=(*POLARITIES, HALF_DIFFERENCE),
        x=TIME,
        curve=True,
        remark=(
            "The cochlear microphonic inverts with the stimulus, and so stays in the half difference. So does the "
            "earphone's artefact: only what is gone with the tube clamped comes from the cochlea."
        ),
        style="levels",
        units=level_units(all_series, LEVEL),
    )


def _has_polarities(level: AbrLevel) -> bool:
    return bool(level.traces and level.traces.rarefaction_nv and level.traces.condensation_nv)


def _shown_by_polarity_db(series: AbrSeries, n_loudest: int) -> set[float]:
    levels = [level for level in series.levels if _has_polarities(level)]
    loudest_db = sorted({level.level_db for level in levels}, reverse=True)[:n_loudest]
    return {*loudest_db, *(level.level_db for level in levels if level.clamped or level.microphonic_nv)}


def _buffer_rows(about: Row, level: AbrLevel, traces: Traces) -> list[Row]:
    times_ms, (a_nv, b_nv) = _on_grid(traces, [traces.a_nv, traces.b_nv], math.inf)
    rows = _rows(about, times_ms, (*BUFFERS, _MEAN), [a_nv, b_nv, (a_nv + b_nv) / 2], decision_note(level))
    for wave in level.waves:
        nearest = int(np.argmin(np.abs(times_ms - wave.latency_ms)))
        rows[nearest] |= {WAVE: wave.name, MARK: mark_of(wave)}
    return rows


def _polarity_rows(about: Row, level: AbrLevel, traces: Traces, until_ms: float) -> list[Row]:
    times_ms, (rarefaction_nv, condensation_nv) = _on_grid(
        traces, [traces.rarefaction_nv, traces.condensation_nv], until_ms
    )
    values_nv = [rarefaction_nv, condensation_nv, (rarefaction_nv - condensation_nv) / 2]
    note = f"inverts: {level.microphonic_nv:.0f} nV" if level.microphonic_nv else "within noise"
    return _rows(about, times_ms, (*POLARITIES, HALF_DIFFERENCE), values_nv, note)


def _on_grid(traces: Traces, values_nv: Sequence[Sequence[float]], until_ms: float) -> tuple[Array, Array]:
    recorded_ms = traces.times_ms
    first = math.ceil(recorded_ms[0] / _STEP_MS - _ROUNDING_STEPS)
    last = math.floor(min(recorded_ms[-1], until_ms) / _STEP_MS + _ROUNDING_STEPS)
    times_ms = np.arange(first, last + 1) * _STEP_MS
    return times_ms, CubicSpline(recorded_ms, values_nv, axis=1)(times_ms)


def _rows(about: Row, times_ms: Array, columns: Sequence[str], values_nv: Sequence[Array], note: str) -> list[Row]:
    rows = [
        about | {TIME: time_ms} | dict(zip(columns, values, strict=True))
        for time_ms, values in zip(times_ms.tolist(), np.transpose(values_nv).tolist(), strict=True)
    ]
    if rows:
        rows[0][NOTE] = note
    return rows
