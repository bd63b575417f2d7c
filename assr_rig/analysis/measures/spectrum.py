"""The amplitude at each modulation rate, its F-test against the neighbouring bins, and the spectrum around it."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from assr_rig.analysis.measures.rates import complex_amplitudes_nv, modulated_stimuli
from assr_rig.analysis.measures.rows import column_names, columns, curve_rows
from assr_rig.analysis.registry import register_sweep_analysis
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.detection.sweeps import criterion_db, f_test_p, neighbours_hz
from assr_rig.protocol.analyses import OnSweeps
from assr_rig.results.table import Row, Table
from assr_rig.schema import Positive

_SHOWN_MULTIPLE = 2.4
"""A judgement: a spectrum that ends at this multiple of the highest rate shows its second harmonic and some noise."""
_MOST_SHOWN_BINS = 600
"""A judgement: it bounds the size of the table for long sweeps, whose spectrum then ends lower."""
_LEAST_SHOWN_GAIN = 0.5
"""A judgement: bins that the filters cut by 6 dB or more are not drawn, since undoing that would inflate noise."""


class Spectrum(OnSweeps):
    kind: Literal["spectrum"] = "spectrum"
    pool_repeats: bool = False
    noise_bins: Annotated[int, Field(ge=2, le=200)] = 10
    alpha: Annotated[float, Field(gt=0, lt=1)] = 0.05
    most_noise_nv: Positive | None = None
    least_amplitude_nv: Positive | None = None


@dataclass(frozen=True)
class FTest:
    """Of one rate in one channel."""

    n_sweeps: int
    amplitude_nv: float
    noise_nv: float
    split_noise_nv: float
    snr_db: float
    p: float
    response: bool


@register_sweep_analysis(Spectrum)
def spectrum(trials: TrialSet, settings: Spectrum, name: str) -> list[Table]:
    return [_test_table(trials, settings, name), _curve_table(trials, settings, name)]


def f_tests(sweeps: Sweeps, rate_hz: float, settings: Spectrum) -> list[FTest]:
    """One for each channel."""
    bins_hz = np.append(rate_hz, neighbours_hz(rate_hz, sweeps.span_s, settings.noise_bins))
    average_nv = np.abs(complex_amplitudes_nv(sweeps, sweeps.samples_uv.mean(axis=0), bins_hz))
    split_nv = np.abs(complex_amplitudes_nv(sweeps, _split_buffer_uv(sweeps.samples_uv), bins_hz))
    tests = []
    for bins_nv, split_bins_nv in zip(average_nv, split_nv, strict=True):
        amplitude_nv = bins_nv[0]
        noise_nv = _rms(bins_nv[1:])
        p = float(f_test_p((amplitude_nv / noise_nv) ** 2, settings.noise_bins))
        quiet_enough = noise_nv <= (settings.most_noise_nv or np.inf)
        large_enough = amplitude_nv >= (settings.least_amplitude_nv or 0)
        tests.append(
            FTest(
                n_sweeps=len(sweeps.samples_uv),
                amplitude_nv=amplitude_nv,
                noise_nv=noise_nv,
                split_noise_nv=_rms(split_bins_nv),
                snr_db=20 * np.log10(amplitude_nv / noise_nv),
                p=p,
                response=bool(p <= settings.alpha and quiet_enough and large_enough),
            )
        )
    return tests


def _rms(values: Array) -> float:
    return np.sqrt(np.mean(values**2))


def _split_buffer_uv(samples_uv: Array) -> Array:
    """Half the difference of two buffers' averages, in which the response cancels. NaN if one buffer is empty."""
    # The buffers take pairs of sweeps in turn, so that each gets both of two alternating polarities.
    in_first = np.arange(len(samples_uv)) // 2 % 2 == 0
    if in_first.all():
        return np.full(samples_uv.shape[1:], np.nan)
    return (samples_uv[in_first].mean(axis=0) - samples_uv[~in_first].mean(axis=0)) / 2


def _shown_bins_hz(sweeps: Sweeps) -> Array:
    top_hz = _SHOWN_MULTIPLE * max(sweeps.condition.rates_hz, default=0)
    bins_hz = np.arange(1, top_hz * sweeps.span_s)[:_MOST_SHOWN_BINS] / sweeps.span_s
    return bins_hz[sweeps.gain(bins_hz) > _LEAST_SHOWN_GAIN]


def _test_table(trials: TrialSet, settings: Spectrum, name: str) -> Table:
    rows: list[Row] = []
    for sweeps in trials.each(settings, pooled=settings.pool_repeats):
        for modulated in modulated_stimuli(sweeps.condition):
            tests = f_tests(sweeps, modulated.rate_hz, settings)
            for channel, test in zip(sweeps.channels, tests, strict=True):
                rows.append(sweeps.about(channel) | modulated.labels | columns(test))
    needed_db = criterion_db(settings.alpha, settings.noise_bins)
    return Table(
        name,
        "Amplitude and SNR at the rate",
        rows,
        measures=column_names(FTest),
        drawn=("amplitude_nv", "snr_db"),
        remark=(
            f"F(2, {2 * settings.noise_bins}) reaches p = {settings.alpha:g} at {needed_db:.2f} dB, "
            "in each channel alone."
        ),
    )


def _curve_table(trials: TrialSet, settings: Spectrum, name: str) -> Table:
    rows: list[Row] = []
    for sweeps in trials.each(settings):
        bins_hz = _shown_bins_hz(sweeps)
        spectra_nv = np.abs(complex_amplitudes_nv(sweeps, sweeps.samples_uv.mean(axis=0), bins_hz))
        for channel, spectrum_nv in zip(sweeps.channels, spectra_nv, strict=True):
            rows += curve_rows(sweeps.about(channel), frequency_hz=bins_hz, amplitude_nv=spectrum_nv)
    return Table(
        f"{name}-curves",
        "Amplitude spectrum",
        rows,
        measures=("amplitude_nv",),
        drawn=("amplitude_nv",),
        x="frequency_hz",
        curve=True,
    )
