"""The `difference` analysis: from trials to its two tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from assr_rig.analysis.measures.difference.mean_amplitude import FEWEST_SWEEPS, MeanAmplitude, compare_means
from assr_rig.analysis.measures.difference.peak_latency import DifferencePeak, difference_peak
from assr_rig.analysis.measures.difference.settings import Difference
from assr_rig.analysis.measures.difference.waves import against_baseline, average, not_following
from assr_rig.analysis.measures.left_out import LeftOut, UnmeasurableError
from assr_rig.analysis.measures.rows import column_names, columns, curve_rows
from assr_rig.analysis.registry import register_sweep_analysis
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.errors import InputError
from assr_rig.protocol.model import Condition
from assr_rig.results.table import CHANNEL, CONDITION, Row, Table

_SHOWN_POINTS = 250
"""A judgement: enough to draw a wave, in a small table."""
_SHOWN_STEPS_S = (0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.004, 0.01, 0.02, 0.1)
"""Round steps, so that people who were recorded at different sample rates share their times in a group's mean."""
_ROUNDING_S = 1e-9
_LEAST_KEPT_SHARE = 0.5
"""A judgement: filters that take over half of a wave as long as measure_s leave its amplitude with little meaning."""


@register_sweep_analysis(Difference)
def difference(trials: TrialSet, settings: Difference, name: str) -> list[Table]:
    left_out = LeftOut(name)
    pairs = _suitable_pairs(trials, settings, left_out)
    needed = {condition.name: condition for pair in pairs for condition in pair}
    by_name = {
        sweeps.condition.name: against_baseline(not_following(sweeps, settings.not_after))
        for sweeps in trials.each(settings, list(needed.values()))
    }
    trials.n_used.update({condition: len(sweeps.trials) for condition, sweeps in by_name.items() if sweeps.trials})
    rows: list[Row] = []
    wave_rows: list[Row] = []
    warnings: list[str] = []
    for condition, minus in pairs:
        with left_out.if_unmeasurable(condition.name):
            first = _enough(by_name, condition, settings)
            second = _enough(by_name, minus, settings)
            rows += measured_rows(first, second, settings)
            wave_rows += _waves(first, second)
            warnings += _cautions(first, settings, name)
    main, curves = left_out.told_in([_main_table(rows, settings, name), _curves_table(wave_rows, name)])
    return [replace(main, warnings=[*main.warnings, *dict.fromkeys(warnings)]), curves]


def _suitable_pairs(trials: TrialSet, settings: Difference, left_out: LeftOut) -> list[tuple[Condition, Condition]]:
    conditions = trials.conditions()
    window_of = {condition.name: settings.window_s or trials.design.window_s(condition) for condition in conditions}
    pairs = settings.paired(conditions)
    if not pairs:
        raise InputError("no pair has both of its conditions in this recording. Change pairs.")
    suitable = []
    for condition, minus in pairs:
        if misfit := settings.pair_misfit(condition, minus, window_of):
            left_out.add(condition.name, misfit)
        else:
            suitable.append((condition, minus))
    return suitable


def _enough(by_name: Mapping[str, Sweeps], condition: Condition, settings: Difference) -> Sweeps:
    sweeps = by_name.get(condition.name)
    if sweeps is None or len(sweeps.trials) < FEWEST_SWEEPS:
        remedies = (
            "Record more, raise reject_uv, or remove not_after"
            if settings.not_after
            else "Record more, or raise reject_uv"
        )
        raise UnmeasurableError(f"'{condition.name}' has fewer than {FEWEST_SWEEPS} usable sweeps. {remedies}.")
    return sweeps


def _measured(sweeps: Sweeps, settings: Difference) -> Array:
    first_s, last_s = settings.measure_s
    inside = np.flatnonzero((sweeps.times_s >= first_s - _ROUNDING_S) & (sweeps.times_s <= last_s + _ROUNDING_S))
    if not inside.size:
        raise UnmeasurableError(f"measure_s holds none of the samples, {1000 * sweeps.step_s:.3g} ms apart. Widen it.")
    return inside


def _labels(first: Sweeps, second: Sweeps, channel: str) -> Row:
    return first.about() | {"minus": second.condition.name, CHANNEL: channel}


def measured_rows(first: Sweeps, second: Sweeps, settings: Difference) -> list[Row]:
    inside = _measured(first, settings)
    # One sample more on each side lets a turning point lie at an end.
    searched = slice(max(inside[0] - 1, 0), inside[-1] + 2)
    sign = 1 if settings.sign == "positive" else -1
    trials = [*first.trials, *second.trials]
    as_played = np.lexsort(([trial.sample for trial in trials], [trial.part for trial in trials]))
    means_uv = np.concatenate([sweeps.samples_uv[..., inside].mean(axis=2) for sweeps in (first, second)])
    means = compare_means(means_uv[as_played], as_played < len(first.trials), settings.alpha)
    counts = {"n_sweeps": len(first.trials), "n_minus_sweeps": len(second.trials)}
    rows = []
    for index, (channel, mean) in enumerate(zip(first.channels, means, strict=True)):
        peak = None
        if mean.different and sign * mean.amplitude_uv > 0:
            first_uv = first.samples_uv[:, index, searched]
            peak = difference_peak(first.times_s[searched], first_uv, second.samples_uv[:, index, searched], sign)
        rows.append(_labels(first, second, channel) | counts | columns(mean) | columns(peak))
    return rows


def _waves(first: Sweeps, second: Sweeps) -> list[Row]:
    minuend = average(first.samples_uv)
    subtrahend = average(second.samples_uv)
    waves = [
        (first.condition.name, minuend),
        (second.condition.name, subtrahend),
        ("difference wave", minuend.minus(subtrahend)),
    ]
    shown_s = _shown_times_s(first)
    rows = []
    for series, wave in waves:
        for channel, mean_uv, margin_uv in zip(first.channels, wave.mean_uv, wave.margin_uv, strict=True):
            rows += curve_rows(
                _labels(first, second, channel) | {"series": series},
                time_ms=1000 * shown_s,
                average_uv=np.interp(shown_s, first.times_s, mean_uv),
                average_uv_low=np.interp(shown_s, first.times_s, mean_uv - margin_uv),
                average_uv_high=np.interp(shown_s, first.times_s, mean_uv + margin_uv),
            )
    return rows


def _shown_times_s(sweeps: Sweeps) -> Array:
    step_s = min(_SHOWN_STEPS_S, key=lambda step_s: abs(np.log(step_s * _SHOWN_POINTS / sweeps.span_s)))
    first = np.ceil((sweeps.times_s[0] - _ROUNDING_S) / step_s)
    return step_s * np.arange(first, np.floor((sweeps.times_s[-1] + _ROUNDING_S) / step_s) + 1)


def _cautions(sweeps: Sweeps, settings: Difference, name: str) -> Sequence[str]:
    cautions = []
    if sweeps.times_s[0] >= 0:
        cautions.append(f"'{name}': nothing before the onset is in the window, so there is no baseline. See window_s.")
    first_s, last_s = settings.measure_s
    half_cycle_hz = 0.5 / (last_s - first_s)
    if sweeps.gain(np.array([half_cycle_hz]))[0] < _LEAST_KEPT_SHARE:
        cautions.append(
            f"'{name}': the filters take most of a wave as long as measure_s, so a difference may be missed. Give a "
            f"band_hz that reaches well below {half_cycle_hz:.3g} Hz and above it."
        )
    return cautions


def _main_table(rows: list[Row], settings: Difference, name: str) -> Table:
    first_s, last_s = settings.measure_s
    return Table(
        name,
        f"The difference from {1000 * first_s:g} to {1000 * last_s:g} ms, with 95 % intervals",
        rows,
        measures=("n_sweeps", "n_minus_sweeps", *column_names(MeanAmplitude), *column_names(DifferencePeak)),
        drawn=("amplitude_uv", "latency_ms"),
        remark=(
            f"The amplitude is the mean over that window. Noise alone makes a pair different in some channel at most "
            f"{100 * settings.alpha:g} % of the time; p and the interval are for one channel. A pair that is not "
            f"different may have a difference as large as its interval. Only a {settings.sign} difference has a "
            "latency."
        ),
    )


def _curves_table(rows: list[Row], name: str) -> Table:
    return Table(
        f"{name}-curves",
        "The averages and their difference, with each point's 95 % interval",
        rows,
        measures=("average_uv", "average_uv_low", "average_uv_high"),
        drawn=("average_uv",),
        x="time_ms",
        curve=True,
        panels=(CONDITION, "minus", CHANNEL),
        lines=("series",),
    )
