"""A peak of the average waveform, such as the cortical P1."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from scipy import signal, special

from assr_rig.analysis.measures.rows import column_names, columns, curve_rows, thinned
from assr_rig.analysis.measures.turning_points import highest_tops
from assr_rig.analysis.registry import register_sweep_analysis
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.detection.shape import ShapeTest, time_bins
from assr_rig.errors import InputError
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.protocol.fields import Window
from assr_rig.protocol.model import Condition
from assr_rig.results.table import Row, Table
from assr_rig.schema import AnyCase

_SHOWN_STEP_S = 0.002
"""A judgement: fine enough to draw a cortical response, which lies under 30 Hz, in a small table."""
_ALPHA = 0.05
"""The customary level, for the peak against noise, for its rivals, and for its intervals."""
_DRAWS = 999
"""A judgement: with the average itself that makes 1000, of which 25 lie beyond each end of an interval."""
_SEED = 0
"""Fixed, so that the same sweeps always give the same result."""


class Peak(OnSweeps):
    kind: Literal["peak"] = "peak"
    search_s: Window = (0.04, 0.1)
    sign: Annotated[Literal["positive", "negative"], AnyCase] = "positive"

    @property
    def method(self) -> str:
        first_s, last_s = self.search_s
        return (
            f"The largest {self.sign} turning point of the average from {1000 * first_s:g} to {1000 * last_s:g} ms was "
            "measured against the mean before the onset, and placed between samples by a parabola. Its latency was "
            f"marked as ambiguous where noise alone gave as large a peak, or noise moved it to another, in over "
            f"{100 * _ALPHA:g} % of {_DRAWS} averages whose sweeps were given random signs."
        )


@dataclass(frozen=True)
class FoundPeak:
    amplitude_uv: float
    latency_ms: float
    latency_ms_ambiguous: bool
    peak_p: float | None = None
    """How often noise alone has as large a peak. This and the intervals need more than one sweep."""
    amplitude_uv_low: float | None = None
    amplitude_uv_high: float | None = None
    latency_ms_low: float | None = None
    latency_ms_high: float | None = None


@dataclass(frozen=True)
class Waveform:
    """One channel, against its mean before the onset."""

    channel: str
    each_sweep_uv: Array
    p: float | None
    """Of the whole waveform, once there are enough sweeps to test it."""


@register_sweep_analysis(Peak)
def peak(trials: TrialSet, settings: Peak, name: str) -> list[Table]:
    conditions, warnings = _searchable(trials, settings, name)
    peak_rows: list[Row] = []
    waveform_rows: list[Row] = []
    baselined = True
    for sweeps in trials.each(settings, conditions):
        baselined = baselined and sweeps.times_s[0] < 0
        shown = thinned(sweeps.step_s, _SHOWN_STEP_S)
        shown_ms = 1000 * sweeps.times_s[shown]
        for waveform in _waveforms(sweeps):
            found = largest_peak(sweeps.times_s, waveform.each_sweep_uv, settings)
            labels = sweeps.about(waveform.channel)
            peak_rows.append(labels | {"n_sweeps": len(sweeps.samples_uv), "p": waveform.p} | columns(found))
            average_uv = waveform.each_sweep_uv.mean(axis=0)
            waveform_rows += curve_rows(labels, time_ms=shown_ms, average_uv=average_uv[shown])
    if not baselined:
        warnings.append(f"'{name}': nothing before the onset is in the window, so there is no baseline. See window_s.")
    return [_peak_table(peak_rows, settings, name, warnings), _waveform_table(waveform_rows, name)]


def _searchable(trials: TrialSet, settings: Peak, name: str) -> tuple[list[Condition], list[str]]:
    """The conditions whose window holds the whole search, and a warning of any others."""
    first_s, last_s = settings.search_s
    searchable = []
    refusal = ""
    for condition in trials.conditions(settings):
        start_s, stop_s = settings.window_s or trials.design.window_s(condition)
        if start_s <= first_s and last_s <= stop_s:
            searchable.append(condition)
        else:
            refusal = (
                f"search_s [{first_s:g}, {last_s:g}] is not within the window of '{condition.name}', "
                f"[{start_s:g}, {stop_s:g}]. Give the analysis a longer window_s, or move search_s."
            )
    if not searchable:
        raise InputError(refusal)
    return searchable, [f"'{name}' leaves out some conditions: {refusal}"] if refusal else []


def largest_peak(times_s: Array, each_sweep_uv: Array, settings: Peak) -> FoundPeak | None:
    """Only a turning point counts, so a slope that runs through the search window has none."""
    sign = 1 if settings.sign == "positive" else -1
    first_s, last_s = settings.search_s
    # One sample more on each side lets a turning point lie at an end.
    searched = slice(max(np.searchsorted(times_s, first_s) - 1, 0), np.searchsorted(times_s, last_s, "right") + 1)
    times_ms = 1000 * times_s[searched]
    sweeps_uv = sign * each_sweep_uv[:, searched].astype(float)
    average_uv = sweeps_uv.mean(axis=0)
    top = highest_tops(average_uv[None])
    position, height_uv = top.positions[0], top.heights_uv[0]
    if np.isnan(position):
        return None

    def at_ms(positions: Array) -> Array:
        return np.interp(positions, np.arange(times_ms.size), times_ms)

    n_sweeps = len(sweeps_uv)
    if n_sweeps < 2:
        return FoundPeak(sign * height_uv, float(at_ms(position)), latency_ms_ambiguous=True)

    signs = np.random.default_rng(_SEED).choice([-1.0, 1.0], (_DRAWS, n_sweeps))
    # Noise is as likely upside down, so these averages are what noise alone would give.
    n_as_high = np.count_nonzero(highest_tops(signs @ sweeps_uv / n_sweeps).heights_uv >= height_uv)
    peak_p = (n_as_high + 1) / (_DRAWS + 1)
    # The wild bootstrap: the same average under other noise.
    redrawn = highest_tops(average_uv + signs @ (sweeps_uv - average_uv) / np.sqrt(n_sweeps * (n_sweeps - 1)))
    stayed = _on_the_same_peak(redrawn.positions, position, average_uv)
    low_ms, high_ms = np.quantile(at_ms(np.append(redrawn.positions[stayed], position)), [_ALPHA / 2, 1 - _ALPHA / 2])
    error_uv = sweeps_uv[:, round(position)].std(ddof=1) / np.sqrt(n_sweeps)
    margin_uv = special.stdtrit(n_sweeps - 1, 1 - _ALPHA / 2) * error_uv
    return FoundPeak(
        amplitude_uv=sign * height_uv,
        latency_ms=float(at_ms(position)),
        latency_ms_ambiguous=bool(peak_p > _ALPHA or stayed.mean() < 1 - _ALPHA),
        peak_p=peak_p,
        amplitude_uv_low=sign * height_uv - margin_uv,
        amplitude_uv_high=sign * height_uv + margin_uv,
        latency_ms_low=low_ms,
        latency_ms_high=high_ms,
    )


def _on_the_same_peak(positions: Array, position: float, average_uv: Array) -> Array:
    """True for each that no trough of the average parts from `position`."""
    troughs, _ = signal.find_peaks(-average_uv)
    return np.isfinite(positions) & (np.searchsorted(troughs, positions) == np.searchsorted(troughs, position))


def _waveforms(sweeps: Sweeps) -> list[Waveform]:
    samples_uv = sweeps.samples_uv
    baseline = sweeps.times_s < 0
    if baseline.any():
        samples_uv = samples_uv - samples_uv[..., baseline].mean(axis=2, keepdims=True)
    test = ShapeTest(len(sweeps.channels), time_bins(sweeps.times_s))
    for sweep_uv in samples_uv:
        test.add(sweep_uv)
    p_values = test.p()
    return [
        Waveform(channel, samples_uv[:, index], None if p_values is None else p_values[index])
        for index, channel in enumerate(sweeps.channels)
    ]


def _peak_table(rows: list[Row], settings: Peak, name: str, warnings: list[str]) -> Table:
    first_s, last_s = settings.search_s
    return Table(
        name,
        f"The {settings.sign} peak from {1000 * first_s:g} to {1000 * last_s:g} ms, with 95 % intervals",
        rows,
        measures=("n_sweeps", "p", *column_names(FoundPeak)),
        drawn=("amplitude_uv", "latency_ms"),
        remark=(
            "Against the mean before the onset. p is for the whole waveform, by Hotelling's T². The latency is "
            "ambiguous where noise could have made the peak (peak_p), or could have made another the larger."
        ),
        warnings=warnings,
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
