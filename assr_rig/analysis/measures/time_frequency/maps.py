"""The map of coherence and power against time and frequency."""

import math
from dataclasses import replace
from itertools import compress

import numpy as np

from assr_rig.analysis.measures.left_out import LeftOut
from assr_rig.analysis.measures.measurable import LEAST_GAIN
from assr_rig.analysis.measures.rows import curve_rows
from assr_rig.analysis.measures.time_frequency.artefact import ArtefactTest, artefact_warning
from assr_rig.analysis.measures.time_frequency.coherence import corrected, unit_phasors
from assr_rig.analysis.measures.time_frequency.power import RAW_COLUMNS, Baseline, baselined_columns, powers_uv2
from assr_rig.analysis.measures.time_frequency.wavelets import ROUNDING, OnWavelets, Transform, holds, window_of
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.arrays import Array
from assr_rig.detection.front_end import USABLE_SHARE
from assr_rig.detection.mains import TOO_CLOSE_HZ, distance_to_mains_hz
from assr_rig.results.table import Row, Table

_MOST_MAPPED_CHANNELS = 4
"""A judgement: more maps than this are not looked at one by one, and make a group's tables slow. They are averaged."""
_STEPS_S = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
_MOST_STEPS = 80
"""Judgements: the map takes the least of these steps that gives no more times than this, which fill a panel."""
_COHERENCE_COLUMNS = ("itpc", "itpc_corrected")
_BESIDE_NOTCH_HZ = 2 * TOO_CLOSE_HZ
"""The notch takes nothing this far from the mains, so the gain there is the band's."""
_HUM_SDS = 5
"""Of a wavelet's spectrum. Hum can be a thousand times the EEG, and at this distance 4 millionths of it pass."""


def frequency_misfit(sweeps: Sweeps, frequency_hz: float) -> str | None:
    """Why the recording cannot be read at this frequency."""
    if frequency_hz > USABLE_SHARE / sweeps.step_s:
        return "the EEG is sampled too slowly for them. Lower frequencies_hz."
    from_mains_hz = float(distance_to_mains_hz(frequency_hz, sweeps.mains_hz or 0))
    probes_hz = np.array([frequency_hz])
    if from_mains_hz < _BESIDE_NOTCH_HZ:
        probes_hz = frequency_hz + np.array([-_BESIDE_NOTCH_HZ, _BESIDE_NOTCH_HZ])
    if sweeps.gain(probes_hz).max() < LEAST_GAIN:
        return "they lie outside the band. Widen band_hz, or narrow frequencies_hz."
    return None


def reads_hum(sweeps: Sweeps, settings: OnWavelets, frequency_hz: float) -> bool:
    """Hum that is left in keeps step with tokens that are evenly spaced, and would pass for a response."""
    from_mains_hz = distance_to_mains_hz(frequency_hz, sweeps.mains_hz)
    return not settings.remove_hum and bool(from_mains_hz < _HUM_SDS * settings.sd_hz(frequency_hz))


def map_rows(sweeps: Sweeps, settings: OnWavelets, baseline: Baseline, left_out: LeftOut) -> list[Row]:
    """The times are round numbers, whatever the sample rate, so that a group's maps share their points."""
    transform = Transform(sweeps.times_s, settings)
    window_s = window_of(sweeps)
    times_s = _round_times_s(sweeps, settings)
    n_channels = len(sweeps.channels)
    is_averaged = n_channels > _MOST_MAPPED_CHANNELS
    names = [f"mean of {n_channels} channels"] if is_averaged else sweeps.channels
    columns = _measures(settings)
    rows_by_name: dict[str, list[Row]] = {name: [] for name in names}
    lost_hz: dict[str, list[float]] = {}
    unbaselined_hz = []
    sounding = transform.part((0, sweeps.condition.duration_s or window_s[1]))
    tested: dict[float, Array] = {}
    for frequency_hz in settings.grid_hz().tolist():
        kept_s = [time_s for time_s in times_s if holds(window_s, settings.needed_s((time_s, time_s), frequency_hz))]
        misfit = frequency_misfit(sweeps, frequency_hz)
        if not kept_s:
            misfit = "their wavelets are longer than the sweep. Widen window_s, or use fewer cycles."
        if misfit:
            lost_hz.setdefault(misfit, []).append(frequency_hz)
            continue
        if baseline.misfit(frequency_hz):
            unbaselined_hz.append(frequency_hz)
        picked = [transform.index(time_s) for time_s in kept_s]
        by_channel = []
        points = []
        for row in range(n_channels):
            coefficients = transform.coefficients(sweeps.samples_uv[:, row], frequency_hz)
            by_channel.append(_values(coefficients, transform, baseline, frequency_hz)[:, picked])
            points.append(transform.tested_points(coefficients[:, sounding], frequency_hz))
        tested[frequency_hz] = np.hstack(points)[:, :: math.ceil(n_channels / _MOST_MAPPED_CHANNELS)]
        values = np.array(by_channel)
        if is_averaged:
            values = values.mean(axis=0, keepdims=True)
        for name, own in zip(names, values, strict=True):
            place = {"time_s": np.array(kept_s), "frequency_hz": np.full(len(kept_s), frequency_hz)}
            rows_by_name[name] += curve_rows(sweeps.about(name), **place, **dict(zip(columns, own, strict=False)))

    for reason, frequencies_hz in lost_hz.items():
        left_out.add(sweeps.condition.name, f"the map leaves out {hertz_text(frequencies_hz)}, since {reason}")
    if unbaselined_hz:
        why = baseline.misfit(unbaselined_hz[0])
        left_out.add(sweeps.condition.name, f"the map has no baseline at {hertz_text(unbaselined_hz)}: {why}")
    artefacts = ArtefactTest(sweeps).found_in(list(tested.values()))
    if artefact_hz := list(compress(tested, artefacts)):
        left_out.add(sweeps.condition.name, artefact_warning(f"at {hertz_text(artefact_hz)} the map holds"))
    return [row for rows in rows_by_name.values() for row in rows]


def hertz_text(frequencies_hz: list[float]) -> str:
    if len(frequencies_hz) == 1:
        return f"{frequencies_hz[0]:g} Hz"
    return f"{len(frequencies_hz)} frequencies from {frequencies_hz[0]:g} to {frequencies_hz[-1]:g} Hz"


def _round_times_s(sweeps: Sweeps, settings: OnWavelets) -> list[float]:
    fitting_s = (step_s for step_s in _STEPS_S if sweeps.span_s / step_s <= _MOST_STEPS + ROUNDING)
    step_s = settings.step_s or next(fitting_s, _STEPS_S[-1])
    first_s, last_s = window_of(sweeps)
    return [number * step_s for number in range(math.ceil(first_s / step_s), math.floor(last_s / step_s) + 1)]


def _measures(settings: OnWavelets) -> tuple[str, ...]:
    return (*_COHERENCE_COLUMNS, *RAW_COLUMNS, *baselined_columns(settings))


def _values(coefficients: Array, transform: Transform, baseline: Baseline, frequency_hz: float) -> Array:
    """(n_measures, n_samples) of one channel, in the order of the columns."""
    itpc = np.abs(unit_phasors(coefficients).mean(axis=0))
    powers = powers_uv2(coefficients)
    return np.vstack(
        [itpc, corrected(itpc, len(coefficients)), powers, baseline.applied(powers, transform, frequency_hz)]
    )


def map_table(rows: list[Row], settings: OnWavelets, name: str) -> Table:
    hum = "A notch takes out the mains" if settings.remove_hum else "Hum is left in, and can look coherent"
    table = Table(
        f"{name}-map",
        "Phase coherence and power",
        rows,
        measures=_measures(settings),
        x="time_s",
        curve=True,
        style="image",
        remark=f"By {settings.wavelets_in_words}. Points too near a sweep's edge are left out. {hum}.",
    )
    baselined = [column for column in baselined_columns(settings) if any(column in row for row in table.rows)]
    return replace(table, drawn=("itpc", *(baselined or RAW_COLUMNS)))
