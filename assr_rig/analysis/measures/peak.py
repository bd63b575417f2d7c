"""A peak of the average waveform, such as the cortical P1."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from scipy import signal

from assr_rig.analysis.measures.rows import column_names, columns, curve_rows, thinned
from assr_rig.analysis.registry import register_sweep_analysis
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.detection.shape import ShapeTest, time_bins
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.protocol.fields import Window
from assr_rig.results.table import Row, Table
from assr_rig.schema import AnyCase

_SHOWN_STEP_S = 0.002
"""A judgement: fine enough to draw a cortical response, which lies under 30 Hz, in a small table."""


class Peak(OnSweeps):
    kind: Literal["peak"] = "peak"
    search_s: Window = (0.04, 0.1)
    sign: Annotated[Literal["positive", "negative"], AnyCase] = "positive"


@dataclass(frozen=True)
class FoundPeak:
    amplitude_uv: float
    latency_ms: float


@dataclass(frozen=True)
class Waveform:
    """One channel's average, against its mean before the onset."""

    channel: str
    average_uv: Array
    p: float | None
    """Of the whole waveform, once there are enough sweeps to test it."""


@register_sweep_analysis(Peak)
def peak(trials: TrialSet, settings: Peak, name: str) -> list[Table]:
    peak_rows: list[Row] = []
    waveform_rows: list[Row] = []
    for sweeps in trials.each(settings):
        shown = thinned(sweeps.step_s, _SHOWN_STEP_S)
        shown_ms = 1000 * sweeps.times_s[shown]
        for waveform in _waveforms(sweeps):
            found = largest_peak(sweeps.times_s, waveform.average_uv, settings)
            labels = sweeps.about(waveform.channel)
            peak_rows.append(labels | {"n_sweeps": len(sweeps.samples_uv), "p": waveform.p} | columns(found))
            waveform_rows += curve_rows(labels, time_ms=shown_ms, average_uv=waveform.average_uv[shown])
    return [_peak_table(peak_rows, settings, name), _waveform_table(waveform_rows, name)]


def largest_peak(times_s: Array, average_uv: Array, settings: Peak) -> FoundPeak | None:
    """Only a turning point counts, so a slope that runs through the search window has none."""
    upright_uv = average_uv if settings.sign == "positive" else -average_uv
    first_s, last_s = settings.search_s
    tops, _ = signal.find_peaks(upright_uv)
    tops = tops[(times_s[tops] >= first_s) & (times_s[tops] <= last_s)]
    if not tops.size:
        return None
    largest = tops[np.argmax(upright_uv[tops])]
    return FoundPeak(amplitude_uv=average_uv[largest], latency_ms=1000 * times_s[largest])


def _waveforms(sweeps: Sweeps) -> list[Waveform]:
    samples_uv = sweeps.samples_uv
    baseline = sweeps.times_s < 0
    if baseline.any():
        samples_uv = samples_uv - samples_uv[..., baseline].mean(axis=2, keepdims=True)
    test = ShapeTest(len(sweeps.channels), time_bins(sweeps.times_s))
    for sweep_uv in samples_uv:
        test.add(sweep_uv)
    p_values = test.p()
    averages_uv = samples_uv.mean(axis=0)
    return [
        Waveform(channel, averages_uv[index], None if p_values is None else p_values[index])
        for index, channel in enumerate(sweeps.channels)
    ]


def _peak_table(rows: list[Row], settings: Peak, name: str) -> Table:
    first_s, last_s = settings.search_s
    return Table(
        name,
        f"The {settings.sign} peak from {1000 * first_s:g} to {1000 * last_s:g} ms",
        rows,
        measures=("n_sweeps", "p", *column_names(FoundPeak)),
        drawn=column_names(FoundPeak),
        remark="Against the mean before the onset. p is for the whole waveform, by Hotelling's T².",
    )


def _waveform_table(rows: list[Row], name: str) -> Table:
    return Table(
        f"{name}-curves",
        "The average",
        rows,
        measures=("average_uv",),
        drawn=("average_uv",),
        x="time_ms",
        curve=True,
    )
