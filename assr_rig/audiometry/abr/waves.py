"""Marks waves I, III and V on a level series, takes an operator's corrections, and judges the latencies."""

import math
from collections.abc import Iterable
from itertools import combinations
from typing import cast

from assr_rig.audiometry.abr.early_waves import wave_i, wave_iii
from assr_rig.audiometry.abr.wave_v import Peak, followed, peaks_for_v
from assr_rig.audiometry.abr.waveform import Bounds, Waveform, bounds_for, can_be_read
from assr_rig.errors import InputError, suggest
from assr_rig.results.abr import WAVE_NAMES, AbrLevel, AbrSeries, Latency, LatencyFinding, LatencyName, Wave, WaveName

_SAME_LEVEL_DB = 0.01
_LATENCY_DECIMALS = 2
_MOST_EARLIER_MS = 0.3
"""A judgement: noise moves a peak by less than this."""


def marked(series: AbrSeries) -> AbrSeries:
    """Only a level that is present gets marks. An operator's marks stay, and guide the others. No norm is consulted."""
    bounds = bounds_for(series)
    waveforms = {
        number: Waveform.of(level.traces, bounds.width)
        for number, level in enumerate(series.levels)
        if level.traces and _may_be_marked(level)
    }
    v_peaks = _v_peaks(series, waveforms, bounds)
    waves: dict[int, list[Wave]] = {}
    for number in _loudest_first(series, waveforms):
        found = _waves(series.levels[number], waveforms[number], bounds, v_peaks.get(number))
        louder = list(waves.values())
        waves[number] = [wave for wave in found if _is_borne_out(wave, louder)]
    levels = tuple(_with_waves(level, waves.get(number, [])) for number, level in enumerate(series.levels))
    return series.model_copy(update={"levels": levels})


def corrected(series: AbrSeries, level_db: float, wave: WaveName, latency_ms: float | None) -> AbrSeries:
    """With the operator's mark exactly where it was put, or with the mark removed. No other mark moves."""
    if wave not in WAVE_NAMES:
        raise InputError(f"There is no wave '{wave}' to mark. {suggest(str(wave), WAVE_NAMES)}")
    level = _level_to_correct(series, level_db)
    waves = [other for other in level.waves if other.name != wave]
    if latency_ms is not None:
        waves.append(_operators_wave(series, level, wave, latency_ms))
    levels = tuple(_with_waves(level, waves) if other is level else other for other in series.levels)
    return series.model_copy(update={"levels": levels})


def _may_be_marked(level: AbrLevel) -> bool:
    return level.decision == "present" and not level.clamped and can_be_read(level.traces)


def _loudest_first(series: AbrSeries, numbers: Iterable[int]) -> list[int]:
    return sorted(numbers, key=lambda number: -series.levels[number].level_db)


def _is_borne_out(wave: Wave, louder: list[list[Wave]]) -> bool:
    """Waves I and III fade and come later as level falls. A peak that does otherwise is noise."""
    if wave.name == "V" or wave.marked_by == "operator" or not louder:
        return True
    sure_ms = [
        other.latency_ms for waves in louder for other in waves if other.name == wave.name and not other.ambiguous
    ]
    if sure_ms and wave.latency_ms < sure_ms[-1] - _MOST_EARLIER_MS:
        return False
    return not wave.ambiguous or any(other.name == wave.name for other in louder[-1])


def _operators(level: AbrLevel, name: WaveName) -> Wave | None:
    wave = level.wave(name)
    return wave if wave and wave.marked_by == "operator" else None


def _v_peaks(series: AbrSeries, waveforms: dict[int, Waveform], bounds: Bounds) -> dict[int, Peak]:
    """By the level's place in the series."""
    offered = {}
    for number in _loudest_first(series, waveforms):
        fixed = _operators(series.levels[number], "V")
        peaks = [Peak(fixed.latency_ms)] if fixed else peaks_for_v(waveforms[number], bounds)
        if peaks:
            offered[number] = peaks
    chosen = followed([(series.levels[number].level_db, peaks) for number, peaks in offered.items()], bounds.width)
    return dict(zip(offered, chosen, strict=True))


def _waves(level: AbrLevel, waveform: Waveform, bounds: Bounds, v_peak: Peak | None) -> list[Wave]:
    v = _operators(level, "V") or _softwares("V", v_peak, waveform)
    iii = _operators(level, "III")
    i = _operators(level, "I")
    if bounds.has_early_waves:
        iii = iii or _softwares("III", wave_iii(waveform, bounds, v), waveform)
        i = i or _softwares("I", wave_i(waveform, iii, v), waveform)
    waves = [wave for wave in (i, iii, v) if wave]
    by_operator = [wave for wave in waves if wave.marked_by == "operator"]
    return [wave for wave in waves if wave in by_operator or not _out_of_order(wave.name, wave.latency_ms, by_operator)]


def _softwares(name: WaveName, peak: Peak | None, waveform: Waveform) -> Wave | None:
    if peak is None:
        return None
    return Wave(
        name=name,
        latency_ms=round(peak.latency_ms, _LATENCY_DECIMALS),
        amplitude_nv=_amplitude_nv(name, peak.latency_ms, waveform),
        ambiguous=peak.in_doubt,
    )


def _amplitude_nv(name: WaveName, latency_ms: float, waveform: Waveform) -> float | None:
    """`None` where the trace does not fall after the mark."""
    return round(waveform.fall_nv(waveform.index(latency_ms), is_wave_v=name == "V"), 1) or None


def _level_to_correct(series: AbrSeries, level_db: float) -> AbrLevel:
    """Of a level that was recorded more than once, the last recording that is present."""
    matching = [level for level in series.levels if abs(level.level_db - level_db) < _SAME_LEVEL_DB]
    if not matching:
        recorded = dict.fromkeys(f"{level.level_db:g}" for level in series.levels)
        raise InputError(f"'{series.name}' has no level of {level_db:g} {series.unit}. {suggest('', recorded)}")
    return max(reversed(matching), key=lambda level: (_may_be_marked(level), not level.clamped))


def _operators_wave(series: AbrSeries, level: AbrLevel, name: WaveName, latency_ms: float) -> Wave:
    where = f"Wave {name} at {level.level_db:g} {series.unit}"
    if level.traces is None or not can_be_read(level.traces):
        raise InputError(f"{where} cannot be marked: that level has no trace.")
    if not _may_be_marked(level):
        state = "a control with the tube clamped" if level.clamped else level.decision or "still being averaged"
        raise InputError(f"{where} cannot be marked: that level is {state}. Mark a level whose response is present.")
    first_ms = max(level.traces.first_ms, 0)
    last_ms = level.traces.times_ms[-1]
    if not (math.isfinite(latency_ms) and first_ms <= latency_ms <= last_ms):
        raise InputError(
            f"{where} cannot be at {latency_ms:g} ms, which is outside the trace. "
            f"Give a latency from {first_ms:g} to {last_ms:.2f} ms."
        )
    latency_ms = round(latency_ms, _LATENCY_DECIMALS)
    if other := _out_of_order(name, latency_ms, level.waves):
        side = "before" if WAVE_NAMES.index(name) < WAVE_NAMES.index(other.name) else "after"
        raise InputError(
            f"{where} cannot be at {latency_ms:g} ms: it must come {side} wave {other.name}, at "
            f"{other.latency_ms:g} ms. Move or remove that mark first."
        )
    waveform = Waveform.of(level.traces, bounds_for(series).width)
    amplitude_nv = _amplitude_nv(name, latency_ms, waveform)
    return Wave(name=name, latency_ms=latency_ms, amplitude_nv=amplitude_nv, marked_by="operator")


def _out_of_order(name: WaveName, latency_ms: float, others: Iterable[Wave]) -> Wave | None:
    """The first of the other waves that this one would be on the wrong side of."""
    for other in others:
        places_later = WAVE_NAMES.index(name) - WAVE_NAMES.index(other.name)
        if places_later and places_later * (latency_ms - other.latency_ms) <= 0:
            return other
    return None


def _with_waves(level: AbrLevel, waves: Iterable[Wave]) -> AbrLevel:
    ordered = tuple(sorted(waves, key=lambda wave: WAVE_NAMES.index(wave.name)))
    latencies = [_latency(level, wave.name, wave.latency_ms, in_doubt=wave.ambiguous) for wave in ordered]
    for earlier, later in sorted(combinations(ordered, 2), key=lambda pair: (pair[0].name, pair[1].name) == ("I", "V")):
        name = cast(LatencyName, f"{earlier.name}-{later.name}")
        interval_ms = round(later.latency_ms - earlier.latency_ms, _LATENCY_DECIMALS)
        latencies.append(_latency(level, name, interval_ms, in_doubt=earlier.ambiguous or later.ambiguous))
    return level.model_copy(update={"waves": ordered, "latencies": tuple(latencies)})


def _latency(level: AbrLevel, name: LatencyName, latency_ms: float, *, in_doubt: bool) -> Latency:
    normal = next((normal for normal in level.norms if normal.name == name), None)
    finding: LatencyFinding | None
    if normal is None or in_doubt:
        finding = None
    elif latency_ms < normal.low_ms:
        finding = "early"
    elif latency_ms > normal.high_ms:
        finding = "late"
    else:
        finding = "normal"
    return Latency(name=name, latency_ms=latency_ms, finding=finding)
