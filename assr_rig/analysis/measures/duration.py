"""Amplitude, SNR and detection against the length of a burst."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from assr_rig.analysis.measures.half_duration import Outcome, half_duration_table
from assr_rig.analysis.measures.rates import ModulatedStimulus, modulated_stimuli
from assr_rig.analysis.measures.rows import columns
from assr_rig.analysis.registry import register_sweep_analysis
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.detection.sweeps import f_test_p, neighbours_hz, waves
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.results.table import Row, Table
from assr_rig.schema import Positive

_PADDED_S = 1.0
"""The temporal integration study pads each burst to a resolution of 1 Hz."""
_FEWEST_SAMPLES = 3
"""A judgement: a burst must span more samples than this for its window to have any shape."""
_END_SLACK_SAMPLES = 2
"""A sweep's last sample is one step short of its window's end; a second step allows for rounding."""
_ROUNDING_S = 1e-9
"""Far less than a sample, so that one which falls exactly on the burst's end is always left out."""


class Duration(OnSweeps):
    kind: Literal["duration"] = "duration"
    noise_bins: Annotated[int, Field(ge=2, le=100)] = 16
    criterion_sd: Positive = 2.0
    alpha: Annotated[float, Field(gt=0, lt=1)] = 0.05


@dataclass(frozen=True)
class BurstResponse:
    """In one channel, over the length of the burst."""

    n_sweeps: int
    amplitude_nv: float
    noise_nv: float
    snr_db: float
    detected: bool
    """By the published rule."""
    p: float
    significant: bool
    """By the test across trials."""


@dataclass(frozen=True)
class AgainstControl:
    """The control is the silent condition of the same repeat, cut to the burst's length."""

    amplitude_re_control_db: float
    snr_re_control_db: float
    control_detected: bool
    control_significant: bool


@dataclass(frozen=True)
class Burst:
    labels: Row
    duration_ms: float
    response: BurstResponse
    against_control: AgainstControl | None


@register_sweep_analysis(Duration)
def duration(trials: TrialSet, settings: Duration, name: str) -> list[Table]:
    runs = list(trials.each(settings, pooled=False))
    controls = {sweeps.repeat: sweeps for sweeps in runs if sweeps.condition.silent}
    bursts: list[Burst] = []
    for sweeps in runs:
        if sweeps.condition.silent:
            continue
        for modulated in modulated_stimuli(sweeps.condition):
            bursts += _measure_bursts(sweeps, controls.get(sweeps.repeat), modulated, settings)
    outcomes = [
        Outcome(burst.labels, burst.duration_ms, burst.response.detected, burst.response.significant)
        for burst in bursts
    ]
    table = _burst_table(bursts, name)
    return [table, half_duration_table(outcomes, table.keys, f"{name}-half")]


def _measure_bursts(
    sweeps: Sweeps, control: Sweeps | None, modulated: ModulatedStimulus, settings: Duration
) -> list[Burst]:
    """One for each channel, or none if the sweeps do not hold the whole burst."""
    duration_s = modulated.stimulus.duration_s or sweeps.end_s
    if not _covers(sweeps, duration_s):
        return []
    responses = _responses(sweeps, modulated.rate_hz, duration_s, settings)
    in_silence = None
    if control is not None and _covers(control, duration_s):
        in_silence = _responses(control, modulated.rate_hz, duration_s, settings)
    bursts = []
    for index, channel in enumerate(sweeps.channels):
        against_control = _compare(responses[index], in_silence[index]) if in_silence else None
        labels = sweeps.about(channel) | modulated.labels
        bursts.append(Burst(labels, 1000 * duration_s, responses[index], against_control))
    return bursts


def _covers(sweeps: Sweeps, duration_s: float) -> bool:
    step_s = sweeps.step_s
    has_onset = sweeps.times_s[0] <= step_s
    has_offset = duration_s <= sweeps.times_s[-1] + _END_SLACK_SAMPLES * step_s
    long_enough = duration_s > _FEWEST_SAMPLES * step_s
    return bool(has_onset and has_offset and long_enough)


def _responses(sweeps: Sweeps, rate_hz: float, duration_s: float, settings: Duration) -> list[BurstResponse]:
    """One for each channel."""
    inside = (sweeps.times_s >= 0) & (sweeps.times_s < duration_s - _ROUNDING_S)
    window = np.hamming(inside.sum())
    windowed_nv = 1000 * (sweeps.samples_uv[..., inside] * window / window.mean())
    # Reading the spectrum at whole hertz from the rate is what padding to 1 Hz does.
    bins_hz = np.append(rate_hz, neighbours_hz(rate_hz, _PADDED_S, settings.noise_bins))
    each_sweep_nv = windowed_nv @ waves(sweeps.times_s[inside], bins_hz) / sweeps.gain(rate_hz)
    n_sweeps = len(each_sweep_nv)
    spectra_nv = np.abs(each_sweep_nv.mean(axis=0))
    variances = each_sweep_nv[..., 0].var(axis=0, ddof=1)

    responses = []
    for bins_nv, variance in zip(spectra_nv, variances, strict=True):
        amplitude_nv = bins_nv[0]
        noise_nv = bins_nv[1:].mean()
        criterion_nv = noise_nv + settings.criterion_sd * bins_nv[1:].std(ddof=1)
        p = float(f_test_p(amplitude_nv**2 / variance * n_sweeps, n_sweeps - 1))
        responses.append(
            BurstResponse(
                n_sweeps=n_sweeps,
                amplitude_nv=amplitude_nv,
                noise_nv=noise_nv,
                snr_db=20 * np.log10(amplitude_nv / noise_nv),
                detected=bool(amplitude_nv > criterion_nv),
                p=p,
                significant=p <= settings.alpha,
            )
        )
    return responses


def _compare(response: BurstResponse, control: BurstResponse) -> AgainstControl:
    return AgainstControl(
        amplitude_re_control_db=20 * np.log10(response.amplitude_nv / control.amplitude_nv),
        snr_re_control_db=response.snr_db - control.snr_db,
        control_detected=control.detected,
        control_significant=control.significant,
    )


def _burst_table(bursts: list[Burst], name: str) -> Table:
    rows = [
        burst.labels | {"duration_ms": burst.duration_ms} | columns(burst.response) | columns(burst.against_control)
        for burst in bursts
    ]
    sizes = ("n_sweeps", "amplitude_nv", "noise_nv", "snr_db", "amplitude_re_control_db", "snr_re_control_db")
    decisions = ("detected", "p", "significant", "control_detected", "control_significant")
    return Table(
        name,
        "Response against duration",
        rows,
        measures=sizes + decisions,
        drawn=("amplitude_nv", "snr_db"),
        x="duration_ms",
        remark=(
            "'detected' is the published rule. Padded bins are not independent, so it cannot fire for short bursts, "
            "and its error rate is unknown. 'significant' is a valid test across trials."
        ),
    )
