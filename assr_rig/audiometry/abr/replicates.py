"""Decides each level of a series of which only the two buffers are known, as in a file from another system."""

from typing import Annotated

import numpy as np
from pydantic import Field

from assr_rig.arrays import Array
from assr_rig.audiometry.abr.buffer_window import BufferWindow, window_for
from assr_rig.audiometry.abr.waveform import Bounds, bounds_for
from assr_rig.detection.two_buffers import BufferPair, Whitened, whitened
from assr_rig.results.abr import AbrLevel, AbrSeries
from assr_rig.schema import Decision, Model

_SHIFT_MS_PER_DB = 0.04
"""How much later a louder level's response is expected. Only the test's power depends on it."""
_TO_TROUGH_MS = 2.0
"""From a late wave V. Near threshold, the fall to its trough is most of the response."""
_LEAST_FMP = 2.25
"""The criterion of the UK's newborn programme. A smaller response can hardly be seen."""
_CERTAIN_P = 1e-6
"""A judgement: a response this sure counts even so, since drift or hiss can lower Fmp without hiding it."""
_HINT_P = 0.05
"""A level is not called absent while it looks this much like a response."""
_LEAST_NOISE_NV = 1.0
"""A million sweeps of quiet EEG would leave more."""


class ReplicateRule(Model):
    alpha: Annotated[float, Field(ge=1e-4, le=0.1)] = 0.01
    absent_noise_nv: Annotated[float, Field(ge=5, le=100)] = 25.0
    """The most noise for an absent. A wave V ten times as large, as an adult's is at 20 dB nHL, would show."""


def decided(series: AbrSeries, rule: ReplicateRule) -> AbrSeries:
    """The levels come loudest first, and share a sample rate. One with no traces is inconclusive."""
    bounds = bounds_for(series)
    window = window_for(series, bounds)
    flaws = [_flaw(level, window) for level in series.levels]
    usable = [level.traces for level, flaw in zip(series.levels, flaws, strict=True) if level.traces and not flaw]
    pairs = [BufferPair(np.array(traces.a_nv), np.array(traces.b_nv), window.start_in(traces)) for traces in usable]
    tests = iter(whitened(pairs, window.n_samples, window.step_ms) if pairs else [])
    levels: list[AbrLevel] = []
    for level, flaw in zip(series.levels, flaws, strict=True):
        if flaw:
            levels.append(level.model_copy(update={"decision": "inconclusive", "reason": flaw}))
        else:
            p = _p(next(tests), _expected_nv(levels, level.level_db, window))
            levels.append(_decided(level, p, window, bounds, rule))
    return series.model_copy(update={"levels": tuple(levels)})


def _flaw(level: AbrLevel, window: BufferWindow) -> str | None:
    traces = level.traces
    if traces is None:
        return level.reason or "there are no buffers"
    if not window.lies_in(traces):
        return f"the trace does not cover {window.first_ms:g} to {window.times_ms[-1]:.0f} ms"
    a_nv = np.array(traces.a_nv)[window.of(traces)]
    b_nv = np.array(traces.b_nv)[window.of(traces)]
    if not (np.ptp(a_nv) and np.ptp(b_nv)):
        return "a buffer is flat"
    if np.std(a_nv - b_nv) / 2 < _LEAST_NOISE_NV:
        return "the buffers differ too little to be two recordings: one is a copy, or the unit is wrong"
    return None


def _expected_nv(louder: list[AbrLevel], level_db: float, window: BufferWindow) -> Array | None:
    """The response at the nearest louder level that has one, as it would be at this level."""
    for level in reversed(louder):
        if level.decision == "present" and level.traces:
            shift_ms = _SHIFT_MS_PER_DB * (level.level_db - level_db)
            return np.asarray(np.interp(window.times_ms - shift_ms, level.traces.times_ms, level.traces.mean_nv))
    return None


def _p(test: Whitened, expected_nv: Array | None) -> float:
    if expected_nv is None:
        return test.p_of_any_shape()
    return min(2 * min(test.p_of_any_shape(), test.p_of_shape(expected_nv)), 1.0)  # Bonferroni's, for two tests


def _decided(level: AbrLevel, p: float, window: BufferWindow, bounds: Bounds, rule: ReplicateRule) -> AbrLevel:
    assert level.traces
    half_difference_nv = (np.array(level.traces.a_nv) - np.array(level.traces.b_nv)) / 2
    noise_nv = float(np.std(half_difference_nv[window.of(level.traces)]))
    fmp = float(np.var(level.traces.mean_nv[window.of(level.traces)])) / noise_nv**2
    decision: Decision = "inconclusive"
    reason = None
    if p <= _CERTAIN_P or (p <= rule.alpha and fmp >= _LEAST_FMP):
        decision = "present"
    elif p <= max(_HINT_P, rule.alpha):
        reason = "there may be a response, but it is too small beside the noise"
    elif noise_nv > rule.absent_noise_nv:
        reason = f"the noise is over {rule.absent_noise_nv:g} nV, and could hide a response"
    elif window.times_ms[-1] < bounds.muscle_from_ms + _TO_TROUGH_MS - 2 * window.step_ms:
        reason = "the trace ends before a late wave V would have fallen"
    else:
        decision = "absent"
    found = {"decision": decision, "reason": reason, "p": p, "alpha": rule.alpha, "fmp": fmp, "noise_nv": noise_nv}
    return level.model_copy(update=found)
