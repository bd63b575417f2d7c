"""How the response's amplitude and phase develop during the longest bursts."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from assr_rig.analysis.measures.burst_average import BurstAverage, longest_bursts
from assr_rig.analysis.measures.rows import columns, curve_rows, thinned
from assr_rig.analysis.registry import register_sweep_analysis
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.protocol.fields import Window
from assr_rig.results.table import Row, Table
from assr_rig.schema import Positive

_SHOWN_STEP_S = 0.01
"""A judgement: fine enough to draw what a filter 20 Hz wide lets through, in a small table."""


class Contours(OnSweeps):
    kind: Literal["contours"] = "contours"
    amplitude_width_hz: Positive = 5.0
    phase_width_hz: Positive = 20.0
    steady_s: Window = (0.3, 0.7)


@dataclass(frozen=True)
class Contour:
    """Each array has a value for each point that is drawn."""

    time_ms: Array
    amplitude_nv: Array
    relative_amplitude: Array
    step_relative: Array
    """What the filter makes of a response that starts at full size."""
    phase_shift_deg: Array


@register_sweep_analysis(Contours)
def contours(trials: TrialSet, settings: Contours, name: str) -> list[Table]:
    rows: list[Row] = []
    for burst in longest_bursts(trials, settings, settings.steady_s):
        rows += curve_rows(burst.labels, **columns(_contour(burst, settings)))
    table = Table(
        name,
        "Hilbert contours",
        rows,
        measures=("amplitude_nv", "relative_amplitude", "step_relative", "phase_shift_deg"),
        drawn=("relative_amplitude", "step_relative", "phase_shift_deg"),
        x="time_ms",
        curve=True,
        remark="'step_relative' is what the filter makes of a response that starts at full size.",
    )
    return [table]


def _contour(burst: BurstAverage, settings: Contours) -> Contour:
    amplitude_nv = burst.amplitude_contour_nv(settings.amplitude_width_hz)
    step = burst.contour_of(np.ones(burst.times_s.size), settings.amplitude_width_hz)
    phase_shift_deg = burst.phase_contour_deg(settings.phase_width_hz)
    shown = thinned(burst.step_s, _SHOWN_STEP_S)
    return Contour(
        time_ms=1000 * burst.times_s[shown],
        amplitude_nv=amplitude_nv[shown],
        relative_amplitude=burst.relative(amplitude_nv)[shown],
        step_relative=burst.relative(step)[shown],
        phase_shift_deg=phase_shift_deg[shown],
    )
