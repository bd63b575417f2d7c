"""Whether a series from elsewhere looks like an ABR, and which way up it is."""

from assr_rig.audiometry.abr.wave_v import peaks_for_v
from assr_rig.audiometry.abr.waveform import Waveform, bounds_for
from assr_rig.results.abr import AbrSeries, Traces

_LEAST_SPAN_DB = 25.0
_LEAST_SHIFT_MS = 0.1
"""Over that span, wave V moves by 0.3 ms or more. An electrical artefact does not move."""
_LOUDEST_LEVELS = 5
"""Softer levels have a slow wave, which looks much the same either way up."""


def inverted(series: AbrSeries) -> AbrSeries:
    levels = [
        level.model_copy(update={"traces": _negated(level.traces)}) if level.traces else level
        for level in series.levels
    ]
    return series.model_copy(update={"levels": tuple(levels)})


def _negated(traces: Traces) -> Traces:
    return traces.model_copy(
        update={"a_nv": tuple(-value for value in traces.a_nv), "b_nv": tuple(-value for value in traces.b_nv)}
    )


def wave_v_size_nv(series: AbrSeries) -> float:
    """Summed over the loudest levels. It is larger with the vertex up, since a trace falls further than it rises."""
    bounds = bounds_for(series)
    present = [level.traces for level in series.levels if level.traces and level.decision == "present"]
    total_nv = 0.0
    for traces in present[:_LOUDEST_LEVELS]:
        peaks = peaks_for_v(Waveform.of(traces, bounds.width), bounds)
        total_nv += max((peak.size_nv for peak in peaks), default=0)
    return total_nv


def doubts(series: AbrSeries) -> list[str]:
    """Of a marked series: signs that what repeats in its buffers is not from the brainstem."""
    waves = [(level.level_db, level.wave("V")) for level in series.levels]
    marks = [(level_db, wave.latency_ms) for level_db, wave in waves if wave and not wave.ambiguous]
    if not marks:
        if any(level.decision == "present" for level in series.levels):
            return ["The buffers agree, but no clear wave V was found. What they share may be an artefact."]
        return []
    loudest_db, earliest_ms = max(marks)
    softest_db, latest_ms = min(marks)
    if loudest_db - softest_db >= _LEAST_SPAN_DB and latest_ms - earliest_ms < _LEAST_SHIFT_MS:
        return [f"Wave V is no later at {softest_db:g} dB than at {loudest_db:g}, so it may be an artefact."]
    return []
