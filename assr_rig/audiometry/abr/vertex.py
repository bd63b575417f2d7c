"""Which way up a series from elsewhere is."""

from assr_rig.audiometry.abr.wave_v import peaks_for_v
from assr_rig.audiometry.abr.waveform import Waveform, bounds_for
from assr_rig.results.abr import AbrSeries, Traces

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
