"""Whether what repeats in a series can be told from an artefact or a microphonic, where neither is known to cancel.

Those only shrink as the level falls. A brainstem's response also comes later, and so changes its shape.
"""

import numpy as np

from assr_rig.audiometry.abr.buffer_window import BufferWindow, window_for
from assr_rig.audiometry.abr.waveform import bounds_for
from assr_rig.detection.two_buffers import BufferPair, whitened
from assr_rig.results.abr import AbrLevel, AbrSeries, Traces

_SPAN_DB = 25.0
"""The latency's slope is fitted to the softest marks that span this much, since the threshold rests on those."""
_LEAST_MS_PER_DB = 0.005
"""A third of the least by which wave V moves."""
_SHAPE_ALPHA = 0.01


def artefact_doubt(series: AbrSeries) -> str | None:
    """Of a marked series: why its response may be an artefact. `None` if it behaves as an ABR, or has none."""
    present = [level for level in series.levels if level.decision == "present" and not level.clamped]
    present.sort(key=lambda level: -level.level_db)
    if not present:
        return None
    marks = _softest_marks(present)
    if not marks:
        return "The buffers agree, but no clear wave V was found. What they share may be an artefact."
    if len(marks) == 1:
        return "Wave V is clear at one level only, so it cannot be told from an artefact by coming later when softer."
    slope_ms_per_db = -np.polyfit(list(marks), list(marks.values()), 1)[0]
    if slope_ms_per_db < _LEAST_MS_PER_DB:
        return f"Wave V is no later at {min(marks):g} dB than at {max(marks):g}, so it may be an artefact."
    if not _changes_shape(present, window_for(series, bounds_for(series))):
        return "Within the noise, the softer traces are only smaller copies of the loudest, as an artefact's are."
    return None


def as_possible_artefact(series: AbrSeries, why: str) -> AbrSeries:
    """Of a series that is concluded. Its response then gives no threshold."""
    found: dict[str, object] = {"cautions": (why, *series.cautions), "artefact_possible": True}
    if series.lowest_present_db is not None:
        found["status"] = "provisional"
    return series.model_copy(update=found)


def _softest_marks(loudest_first: list[AbrLevel]) -> dict[float, float]:
    """The latencies of wave V in ms, by level."""
    marks: dict[float, float] = {}
    for level in reversed(loudest_first):
        wave = level.wave("V")
        if wave and not wave.ambiguous:
            marks[level.level_db] = wave.latency_ms
            if max(marks) - min(marks) >= _SPAN_DB:
                break
    return marks


def _changes_shape(loudest_first: list[AbrLevel], window: BufferWindow) -> bool:
    usable = [level.traces for level in loudest_first if level.traces and window.lies_in(level.traces)]
    remainders = [_less_a_copy(softer, usable[0], window) for softer in usable[1:]]
    if not remainders:
        return False
    least_p = min(test.p_of_any_shape() for test in whitened(remainders, window.n_samples, window.step_ms))
    return least_p * len(remainders) <= _SHAPE_ALPHA


def _less_a_copy(softer: Traces, louder: Traces, window: BufferWindow) -> BufferPair:
    """What is left of each buffer when the louder level's is taken off, at the size that fits best."""
    louder_a_nv = np.interp(softer.times_ms, louder.times_ms, louder.a_nv)
    louder_b_nv = np.interp(softer.times_ms, louder.times_ms, louder.b_nv)
    inside = window.of(softer)
    share = np.polyfit((louder_a_nv + louder_b_nv)[inside] / 2, softer.mean_nv[inside], 1)[0]
    return BufferPair(softer.a_nv - share * louder_a_nv, softer.b_nv - share * louder_b_nv, inside.start)
